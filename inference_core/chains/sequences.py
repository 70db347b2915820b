"""Observed sequences of states, and the steps that they count."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inference_core.basics import Array, Indices, InputError, Mask, Sparse, read_only
from inference_core.display import counted
from inference_core.numerics import storage

MISSING = -1
MAX_GROUPS = 50
_FOR_EACH = ("weights", "time_ranks", "groups", "owners", "phases")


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
        How much each sequence counts; 1 by default.
    survey : bool
        Whether each sequence is one case with a survey's weight, and not so many copies. Fractions are.
    time_ranks : (k,) int32 array or None
        The order in which the sequences began, where the data have one clock for all. Ties share a rank.
    groups : (k,) int32 array or None
        Each sequence's place in `group_names`; −1 for none.
    group_names : tuple of str
    owners : (k,) int32 array or None
        A number for the person behind each sequence, where some have several. Theirs are not independent.
    phases : (k,) int32 array or None
        With a lag, a record is a sequence from each of its first observations in turn: which one, from 0.
    """

    states: NDArray[np.int32]
    bounds: NDArray[np.int64]
    weights: Array
    survey: bool
    time_ranks: NDArray[np.int32] | None
    groups: NDArray[np.int32] | None
    group_names: tuple[str, ...]
    owners: NDArray[np.int32] | None
    phases: NDArray[np.int32] | None

    def __init__(
        self,
        states: ArrayLike,
        bounds: ArrayLike,
        weights: ArrayLike | None = None,
        survey: bool = False,
        time_ranks: ArrayLike | None = None,
        groups: ArrayLike | None = None,
        group_names: Iterable[str] = (),
        owners: ArrayLike | None = None,
        phases: ArrayLike | None = None,
    ) -> None:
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
        if len(set(names := tuple(group_names))) != len(names) or len(names) > MAX_GROUPS:
            raise InputError(f"There may be up to {MAX_GROUPS} groups, each with a name of its own.")
        vars(self).update(
            states=read_only(joined),
            bounds=read_only(offsets),
            weights=read_only(times),
            survey=bool(survey or (times != np.rint(times)).any()),
            time_ranks=_one_each(time_ranks, "rank in time", len(times), range(2**31)),
            groups=_one_each(groups, "group", len(times), range(-1, len(names))),
            group_names=names,
            owners=_one_each(owners, "owner", len(times), range(2**31)),
            phases=_one_each(phases, "phase", len(times), range(2**31)),
        )

    @property
    def unshifted(self) -> "Sequences":
        """One sequence for each record, so that no steps overlap."""
        return self if self.phases is None else self.take(np.flatnonzero(self.phases == 0))

    @property
    def records(self) -> Indices | None:
        """With a lag, a number for the record that each sequence is a phase of."""
        return None if self.phases is None else np.cumsum(self.phases == 0)

    @property
    def overlap(self) -> float:
        """How many steps there are for each that overlaps no other. Their mean varies no more than those."""
        if self.phases is None:
            return 1.0
        steps = self.weights * np.maximum(np.diff(self.bounds) - 1, 0)
        return float(steps.sum() / apart) if (apart := steps[self.phases == 0].sum()) else 1.0

    @property
    def unit_weight(self) -> float:
        """The weight worth one observation: the overlap, times Kish's Σw² / Σw over a survey's steps."""
        if not self.survey:
            return self.overlap
        largest = self.weights.max(initial=0) or 1
        shares = self.weights / largest
        steps = shares * np.maximum(np.diff(self.bounds) - 1, 0)
        return float(self.overlap * largest * (steps @ shares) / steps.sum()) if steps.any() else 1.0

    @property
    def cases(self) -> float:
        """How many cases there are: every copy, or each of a survey's sequences that has a weight."""
        weights = self.unshifted.weights
        return float(np.count_nonzero(weights) if self.survey else weights.sum())

    def take(self, chosen: Indices) -> "Sequences":
        """The sequences with these indices, in that order."""
        lengths = np.diff(self.bounds)[chosen]
        bounds = np.append(0, np.cumsum(lengths))
        return replace(
            self,
            states=self.states[np.repeat(self.bounds[chosen] - bounds[:-1], lengths) + np.arange(bounds[-1])],
            bounds=bounds,
            **{name: part[chosen] for name in _FOR_EACH if (part := vars(self)[name]) is not None},
        )

    def __len__(self) -> int:
        return len(self.weights)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequences) and all(
            np.array_equal(part, getattr(other, name)) for name, part in vars(self).items()
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Sequences, tuple(vars(self).values())

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'sequence')} of {counted(len(self.states), 'observation')} in all>"


def _one_each(values: ArrayLike | None, what: str, count: int, allowed: range) -> NDArray[np.int32] | None:
    if values is None:
        return None
    array = np.array(values, dtype=np.int32)
    if array.shape != (count,) or ((array < allowed.start) | (array >= allowed.stop)).any():
        raise InputError(f"Each sequence must have one {what}, from {allowed.start} to {allowed[-1]:,}.")
    return read_only(array)


def count_steps(sequences: Sequences, n: int) -> Sparse:
    """The weighted number of steps from each of n states to each, as an (n, n) csr_array."""
    from scipy.sparse import coo_array

    states, is_step = sequences.states, _begins_a_step(sequences)
    origins, targets = states[:-1][is_step], states[1:][is_step]
    weights = np.repeat(sequences.weights, np.diff(sequences.bounds))[:-1][is_step]
    if n * n <= len(origins):  # quicker than sorting the steps
        cells = origins.astype(np.intp) * n + targets
        return storage.as_sparse(np.bincount(cells, weights, n * n).reshape(n, n))
    return storage.as_sparse(coo_array((weights, (origins, targets)), shape=(n, n)).tocsr())


def steps_by_sequence(sequences: Sequences, n: int) -> tuple[Sparse, Indices, Indices]:
    """How often each sequence took each link, as a csr_array; and the links' origins and destinations."""
    from scipy.sparse import csr_array

    states, steps = sequences.states.astype(np.intp), np.flatnonzero(_begins_a_step(sequences))
    cells, links = np.unique(states[steps] * n + states[steps + 1], return_inverse=True)
    within = np.searchsorted(sequences.bounds, steps, side="right") - 1
    taken = csr_array((np.ones(len(steps)), (within, links)), shape=(len(sequences), len(cells)))
    return taken, cells // n, cells % n


def first_states(sequences: Sequences) -> NDArray[np.int32]:
    """The first state that was observed in each sequence, or −1."""
    seen = np.append(np.flatnonzero(sequences.states != MISSING), len(sequences.states))
    first = seen[np.searchsorted(seen, sequences.bounds[:-1])]
    return np.where(first < sequences.bounds[1:], np.append(sequences.states, MISSING)[first], MISSING)


def _begins_a_step(sequences: Sequences) -> Mask:
    observed = sequences.states != MISSING
    begins = np.zeros(len(observed) + 1, dtype=bool)
    begins[sequences.bounds] = True
    return observed[:-1] & observed[1:] & ~begins[1:-1]


def in_observations(weights: Array, unit: float) -> Array:
    """A survey's weights or counts in observations, rounded so that no trace of their scale is left."""
    mantissas, exponents = np.frexp(weights / unit)
    return np.asarray(np.ldexp(np.round(mantissas * 2**32), exponents - 32))
