"""From observed sequences to counts, and from counts to a chain that keeps both as its evidence."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inference_core.basics import Array, InputError, Matrix, Sparse, read_only
from inference_core.chains import storage
from inference_core.chains.chain import Chain, replaced, transitions
from inference_core.display import counted

MISSING = -1


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Sequences:
    """Observed sequences of states, joined end to end.

    Attributes
    ----------
    states : (m,) int32 array
        Indices of states. −1 is a missing observation: it takes up a time step, and no step crosses it.
    bounds : (k + 1,) int64 array
        Sequence s is ``states[bounds[s]:bounds[s + 1]]``.
    weights : (k,) array
        How many times each sequence counts; 1 by default.
    """

    states: NDArray[np.int32]
    bounds: NDArray[np.int64]
    weights: Array

    def __init__(self, states: ArrayLike, bounds: ArrayLike, weights: ArrayLike | None = None) -> None:
        joined, offsets = np.array(states, dtype=np.int32), np.array(bounds, dtype=np.int64)
        if joined.ndim != 1 or joined.min(initial=0) < MISSING:
            raise InputError("The sequences must be one list of state indices, with -1 for a missing one.")
        if offsets.ndim != 1 or not offsets.size or offsets[0] or offsets[-1] != len(joined):
            raise InputError("The bounds of the sequences must run from 0 to the number of observations.")
        if (np.diff(offsets) < 0).any():
            raise InputError("The bounds of the sequences must not fall.")
        times = np.ones(len(offsets) - 1) if weights is None else np.array(weights, dtype=np.float64)
        if times.shape != (len(offsets) - 1,) or not (np.isfinite(times) & (times >= 0)).all():
            raise InputError("Each sequence must have one finite weight, from 0 up.")
        vars(self).update(states=read_only(joined), bounds=read_only(offsets), weights=read_only(times))

    def __len__(self) -> int:
        return len(self.weights)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequences) and all(
            np.array_equal(array, getattr(other, name)) for name, array in vars(self).items()
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Sequences, (self.states, self.bounds, self.weights)

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'sequence')} of {counted(len(self.states), 'observation')} in all>"


def count_steps(sequences: Sequences, n: int) -> Sparse:
    """The weighted number of steps from each of n states to each, as an (n, n) csr_array."""
    from scipy.sparse import coo_array

    states = sequences.states
    observed = states != MISSING
    begins = np.zeros(len(states) + 1, dtype=bool)
    begins[sequences.bounds] = True
    is_step = observed[:-1] & observed[1:] & ~begins[1:-1]
    origins, targets = states[:-1][is_step], states[1:][is_step]
    weights = np.repeat(sequences.weights, np.diff(sequences.bounds))[:-1][is_step]
    if n * n <= len(origins):  # quicker than sorting the steps
        cells = origins.astype(np.intp) * n + targets
        return storage.as_sparse(np.bincount(cells, weights, n * n).reshape(n, n))
    return storage.as_sparse(coo_array((weights, (origins, targets)), shape=(n, n)).tocsr())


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
    matrix, never_left = tallies.copy(), totals == 0
    storage.divide_rows(matrix, np.where(never_left, 1, totals))
    if storage.is_sparse(matrix):
        from scipy.sparse import diags_array

        matrix = matrix + diags_array(never_left.astype(float))
    else:
        matrix[never_left, never_left] = 1
    return _attached(Chain(matrix, prior, labels, notes=notes), tallies, sequences)


def with_evidence(
    chain: Chain, counts: ArrayLike | Sparse | None, sequences: Sequences | None = None
) -> Chain:
    """`chain`, bit for bit, with these (n, n) counts and sequences. Sequences alone are counted."""
    return _attached(chain, None if counts is None else _checked_counts(counts), sequences)


def reordered(chain: Chain, order: ArrayLike) -> Chain:
    """The same chain and evidence, with the state `order[k]` in place k."""
    old = np.asarray(order)
    if old.dtype.kind not in "iu" or old.ndim != 1 or not np.array_equal(np.sort(old), np.arange(len(chain))):
        raise InputError(f"order must hold each of the numbers from 0 to {len(chain) - 1} once.")
    sequences = chain.sequences
    if sequences is not None:
        new = np.append(np.argsort(old), MISSING)
        sequences = Sequences(new[sequences.states], sequences.bounds, sequences.weights)
    return replaced(
        chain,
        _stored=storage.permuted(transitions(chain), old),
        prior=chain.prior[old],
        labels=tuple(chain.labels[k] for k in old.tolist()),
        _counts=None if chain.counts is None else storage.permuted(chain.counts, old),
        _sequences=sequences,
    )


def _checked_counts(counts: Any) -> Matrix:
    tallies = storage.real_square(counts, "counts")
    if invalid := storage.first_invalid(tallies):
        place = f"counts row {invalid[0]}, column {invalid[1]}"
        raise InputError(f"{place} is {tallies[invalid]:g}, but a count is a finite number from 0 up.")
    return tallies


def _attached(chain: Chain, counts: Matrix | None, sequences: Sequences | None) -> Chain:
    n = len(chain)
    if sequences is not None:
        if (highest := sequences.states.max(initial=0)) >= n:
            raise InputError(f"The sequences hold state {highest}, but the chain has only {n} states.")
        counts = count_steps(sequences, n) if counts is None else counts
    if counts is not None:
        if counts.shape != (n, n):
            raise InputError(f"counts must have the matrix's shape ({n}, {n}), not {counts.shape}.")
        counts = storage.in_form(counts, sparse=chain.is_sparse)
    return replaced(chain, _counts=counts, _sequences=sequences)
