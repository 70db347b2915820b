"""What a stored model holds beside its matrix, counts and fit, and the way back from it."""

from dataclasses import astuple
from typing import Any

import numpy as np

from inference_core.basics import InputError
from inference_core.chains.chain import Chain, knowing
from inference_core.chains.cohort import described_cohort
from inference_core.chains.memory import MemoryChain, fitted_split, with_split
from inference_core.chains.probabilities import SUM_TOLERANCE
from inference_core.chains.substates import MAX_SUBSTATES, Split
from inference_core.findings import Finding

#: The arrays of a memory, each with what its first axis runs over and the number of its substate axes.
MEMORY_ARRAYS = {
    "sources": ("links", 1),
    "entries": ("links", 2),
    "shares": ("states", 1),
    "first": ("states", 1),
}
_DAMAGED = "The record of what was observed is damaged. Read the observations again."


def carried_parts(chain: Chain) -> dict[str, Any]:
    """The "record" and the "memory" of an export, where the model has them."""
    memory = isinstance(chain, MemoryChain) and chain.substates > 1 and described_memory(chain)
    return {name: part for name, part in (("record", described_record(chain)), ("memory", memory)) if part}


def described_record(chain: Chain) -> dict[str, Any]:
    """For JSON. It is empty for an exact chain."""
    evidence = chain.evidence
    record = {
        "cases": evidence.cohort and evidence.cohort.described(),
        "changed": evidence.changed,
        "prior_sets_starts": evidence.prior_sets_starts,
        "findings": list(map(astuple, evidence.inherited_findings)),
    }
    return {name: part for name, part in record.items() if part}


def with_record(chain: Chain, record: Any) -> Chain:
    """The way back from `described_record`. Sequences speak for themselves."""
    if not isinstance(record, dict):
        raise InputError(_DAMAGED)
    cohort = described_cohort(record["cases"], len(chain)) if "cases" in record else None
    return knowing(
        chain,
        stated_cohort=cohort if chain.sequences is None else None,
        changed=record.get("changed") is True,
        prior_sets_starts=record.get("prior_sets_starts") is True and chain.sequences is None,
        inherited_findings=_findings(record),
    )


def described_memory(model: MemoryChain) -> dict[str, Any]:
    """The links are the model's own, row by row."""
    split = fitted_split(model).on(model.sparse)
    about = {"substates": model.substates, "findings": list(map(astuple, model.findings))}
    return about | {name: np.ascontiguousarray(getattr(split, name)) for name in MEMORY_ARRAYS}


def memory_shapes(chain: Chain, substates: Any) -> dict[str, tuple[int, ...]]:
    if type(substates) is not int or not 1 <= substates <= MAX_SUBSTATES or chain.continuous:
        raise InputError(_DAMAGED)
    lengths = {"links": chain.link_count, "states": len(chain)}
    return {name: (lengths[over], *[substates] * axes) for name, (over, axes) in MEMORY_ARRAYS.items()}


def with_memory(chain: Chain, description: Any) -> MemoryChain:
    """The way back from `described_memory`."""
    try:
        shapes = memory_shapes(chain, description["substates"])
        parts = {name: np.array(description[name], float).reshape(shape) for name, shape in shapes.items()}
        for part in parts.values():
            if not ((part > 0).all() and (np.abs(part.sum(axis=-1) - 1) <= SUM_TOLERANCE).all()):
                raise ValueError("not shares")
    except (ValueError, TypeError, KeyError, OverflowError):
        raise InputError("The stored memory is damaged, or is that of other links. Fit it again.") from None
    links = chain.sparse
    return with_split(chain, Split(links.indptr, links.indices, **parts), _findings(description))


def _findings(description: dict[str, Any]) -> tuple[Finding, ...]:
    try:
        findings = tuple(Finding(code, text) for code, text in description.get("findings", ()))
        "".join(each.code + each.text for each in findings).encode()
    except (ValueError, TypeError):
        raise InputError(_DAMAGED) from None
    return findings
