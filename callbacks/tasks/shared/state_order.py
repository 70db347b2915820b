"""Orders in which to list a chain's states."""

import re
from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

from inference_core import Chain
from inference_core.basics import Indices

NamedOrder: TypeAlias = Literal["natural", "frequency"]

# The agencies' grades from best to worst, then default, then withdrawn.
_GRADES = "aaa aa a bbb|baa bb|ba b ccc|caa cc|ca c rd|sd d|def|default nr|wr|wd"
_GRADE_RANKS = {name: rank for rank, names in enumerate(_GRADES.split()) for name in names.split("|")}
_RATING = re.compile(r"([a-z]+)\s*([-−–+123]?)(?:\s*[-/–]\s*c{1,2})?")
_NOTCHES = {"+": 0, "1": 0, "": 1, "2": 1}
_SCALES = [
    scale.split(",")
    for scale in (
        "monday,tuesday,wednesday,thursday,friday,saturday,sunday",
        "mon,tue,wed,thu,fri,sat,sun",
        "january,february,march,april,may,june,july,august,september,october,november,december",
        "jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec",
        "spring,summer,autumn,fall,winter",
        "none,very low,low,lower,mild,medium,mid,middle,moderate,high,upper,severe,very high,critical",
        "very poor,poor,fair,good,very good,excellent",
    )
]
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII)


def named_order(chain: Chain, name: NamedOrder) -> Indices:
    """The state for each place."""
    return (
        natural_order(chain.labels) if name == "natural" else np.argsort(-_frequencies(chain), kind="stable")
    )


def natural_order(labels: Sequence[str]) -> Indices:
    """By a known scale such as credit ratings, then numbers by value, then names, with 2 before 10."""
    names = _plain(labels)
    ranks = _scale_ranks(names) or [None] * len(names)
    keys = [(rank is None, rank or 0, *_natural_key(name)) for rank, name in zip(ranks, names, strict=True)]
    return np.array(sorted(range(len(names)), key=keys.__getitem__))


def has_own_order(labels: Sequence[str]) -> bool:
    """Whether the names are numbers or lie on a scale, so that any other order would look shuffled."""
    names = _plain(labels)
    return all(map(_NUMBER.fullmatch, names)) or _scale_ranks(names) is not None


def _plain(labels: Sequence[str]) -> list[str]:
    return [label.strip().casefold().replace("_", " ").replace("−", "-") for label in labels]


def _natural_key(name: str) -> tuple[float, list[str]]:
    value = float(name) if _NUMBER.fullmatch(name) else np.inf
    parts = re.split(r"([0-9]+)", name)
    parts[1::2] = [digits.zfill(30) for digits in parts[1::2]]
    return value, parts


def _scale_ranks(names: list[str]) -> list[int | None] | None:
    """Each name's place on the scale that most of them belong to, or None if there is no such scale."""
    candidates = [[scale.index(name) if name in scale else None for name in names] for scale in _SCALES]
    ratings = [_rating_rank(name) for name in names]
    # Single letters, or cells such as A1 and B2, sort rightly as they are.
    if any(
        rank is not None and not name[1:].isdigit() and name[1:]
        for rank, name in zip(ratings, names, strict=True)
    ):
        candidates.append(ratings)
    best = min(candidates, key=lambda ranks: ranks.count(None))
    return best if len(names) - best.count(None) > max(1, len(names) / 2) else None


def _rating_rank(name: str) -> int | None:
    match = _RATING.fullmatch(name)
    if not match or match[1] not in _GRADE_RANKS:
        return None
    return 3 * _GRADE_RANKS[match[1]] + _NOTCHES.get(match[2], 2)


def _frequencies(chain: Chain) -> np.ndarray:
    """How often each state was seen or, without counts, how much probability or rate leads into it."""
    if chain.continuous:
        return np.asarray(chain.matrix.clip(0).sum(axis=0))
    if (sequences := chain.sequences) is not None:
        weights = np.repeat(sequences.weights, np.diff(sequences.bounds))
        return np.bincount(sequences.states + 1, weights, len(chain) + 1)[1:]
    if chain.counts is not None:
        return np.maximum(chain.counts.sum(axis=0), chain.counts.sum(axis=1))
    return np.asarray(chain.sparse.sum(axis=0))
