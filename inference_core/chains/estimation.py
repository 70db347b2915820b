"""From counts to a chain that keeps them, and their sequences, as its evidence."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import InputError, Matrix, Sparse
from inference_core.chains.chain import Chain, knowing, replaced, transitions
from inference_core.chains.evidence import Evidence
from inference_core.chains.sequences import Sequences, count_steps
from inference_core.checks import positive_number
from inference_core.numerics import storage


def estimate_chain(
    counts: ArrayLike | Sparse,
    labels: Iterable[object] | None,
    *,
    sequences: Sequences | None = None,
    prior: Any = None,
    notes: Iterable[str] = (),
) -> Chain:
    """The maximum-likelihood chain for (n, n) counts. A state that was never left stays where it is."""
    tallies = storage.stored(_checked_counts(counts))
    with np.errstate(over="ignore"):
        totals = storage.row_sums(tallies)
    if not np.isfinite(totals).all():
        raise InputError(f"counts row {np.isinf(totals).argmax()} adds up to more than a number can hold.")
    return _attached(Chain(storage.row_shares(tallies), prior, labels, notes=notes), tallies, sequences)


def with_evidence(
    chain: Chain,
    counts: ArrayLike | Sparse | None,
    sequences: Sequences | None = None,
    unit_weight: float = 1,
) -> Chain:
    """`chain`, bit for bit, with these (n, n) counts and sequences. Sequences alone are counted.

    `unit_weight` is the count that is worth one observation, where there are no sequences to say so.
    """
    tallies = None if counts is None else _checked_counts(counts)
    return _attached(chain, tallies, sequences, positive_number(unit_weight, "unit_weight"))


def unit_weight(chain: Chain) -> float:
    return chain.evidence.unit_weight


def reordered(chain: Chain, order: ArrayLike) -> Chain:
    """The same chain and evidence, with the state `order[k]` in place k."""
    old = np.asarray(order)
    if old.dtype.kind not in "iu" or old.ndim != 1 or not np.array_equal(np.sort(old), np.arange(len(chain))):
        raise InputError(f"order must hold each of the numbers from 0 to {len(chain) - 1} once.")
    if (fit := chain.evidence.fit) is not None and fit.groups is not None:
        groups = replace(fit.groups, rates=tuple(reordered(each, old) for each in fit.groups.rates))
        chain = knowing(chain, fit=replace(fit, groups=groups))
    if (split := vars(chain).get("_split")) is not None:
        chain = replaced(chain, _split=split.permuted(old))
    return replaced(
        chain,
        _stored=storage.permuted(transitions(chain), old),
        prior=chain.prior[old],
        labels=tuple(chain.labels[k] for k in old.tolist()),
        evidence=chain.evidence.permuted(old),
    )


def _checked_counts(counts: Any) -> Matrix:
    tallies = storage.real_square(counts, "counts")
    if invalid := storage.first_invalid(tallies):
        place = f"counts row {invalid[0]}, column {invalid[1]}"
        raise InputError(f"{place} is {tallies[invalid]:g}, but a count is a finite number from 0 up.")
    return tallies


def _attached(chain: Chain, counts: Matrix | None, sequences: Sequences | None, unit: float = 1.0) -> Chain:
    n = len(chain)
    if sequences is not None:
        if (highest := sequences.states.max(initial=0)) >= n:
            raise InputError(f"The sequences hold state {highest}, but the chain has only {n} states.")
        counts = count_steps(sequences, n) if counts is None else counts
    if counts is not None:
        if counts.shape != (n, n):
            raise InputError(f"counts must have the matrix's shape ({n}, {n}), not {counts.shape}.")
        counts = storage.in_form(counts, sparse=chain.is_sparse)
    return replaced(chain, evidence=Evidence(counts, sequences, unit))
