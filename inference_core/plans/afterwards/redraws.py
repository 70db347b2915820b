"""Other estimates that the same study might have given."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from inference_core.basics import Array, Sparse
from inference_core.chains.chain import Chain, with_matrix
from inference_core.chains.endings import runs_of
from inference_core.chains.estimation import unit_weight
from inference_core.chains.people import session_owners
from inference_core.chains.rates import Rates
from inference_core.chains.sequences import count_steps, in_observations
from inference_core.memory.fitting import refit
from inference_core.numerics.storage import row_sums
from inference_core.plans.problem.problem import Problem
from inference_core.regions.entries import positions, run_starts
from inference_core.validation.folds import FEWEST_CASES, Fold, blocks_of_time

# NumPy draws counts as 64-bit integers. Rows with more observations than this have no noise to speak of.
_MOST_OBSERVATIONS = 1e15
# Few sequences are cut into about this many stretches, of at least this length, to be drawn from.
_STRETCHES = 50


def redraws_of(estimate: Problem, random: np.random.Generator) -> Iterator[Chain]:
    """Without end. They have no link that the estimate lacks."""
    chain = estimate.chain
    if isinstance(chain, Rates):
        while True:
            yield with_matrix(chain, chain.redrawn(1, random)[0])
    if chain.substates > 1:
        yield from _refits(chain, random)
    people = session_owners(sequences := chain.sequences)
    while people and sequences:
        drawn = replace(sequences, weights=people.redrawn(sequences.weights, random))
        yield estimate.fixed.dynamics.chain(_recounted(estimate.fixed, count_steps(drawn, len(chain))))
    totals = _row_observations(chain)
    while True:
        yield estimate.fixed.dynamics.chain(_redrawn(estimate.fixed, totals, random))


def _refits(model: Chain, random: np.random.Generator) -> Iterator[Chain]:
    """What a case remembers is lost in counts, so whole cases are drawn, and the model fitted to them."""
    given = model.sequences
    assert given is not None
    runs = runs_of(given, np.zeros(len(model), dtype=bool))
    runs = replace(runs, weight=in_observations(runs.weight, given.unit_weight)) if given.survey else runs
    if not session_owners(given):
        runs = replace(runs, owner=runs.sequence)
        if runs.copies.sum() < FEWEST_CASES:
            runs = blocks_of_time(runs, max(runs.length.sum() / _STRETCHES, _STRETCHES))
    sequences, people = replace(Fold(given.states, runs).sequences, survey=given.survey), runs.people
    while True:
        yield refit(model, replace(sequences, weights=people.redrawn(runs.weight, random)), warm=True)


def _recounted(estimate: Problem, counts: Sparse) -> Array:
    """The estimate from other counts. A row that was not drawn stays as it is."""
    point = estimate.origin.copy()
    links = np.flatnonzero(point)
    rows, columns = positions(estimate.layout, links)
    totals = row_sums(counts)[rows]
    point.flat[links] = np.divide(counts[rows, columns], totals, out=point.flat[links], where=totals > 0)
    return point


def _row_observations(chain: Chain) -> Array:
    """What each row's count is worth. A survey's weights may be more unequal in one state than in another."""
    totals, sequences = row_sums(chain.counts), chain.sequences
    if sequences is None or not sequences.survey:
        return totals if unit_weight(chain) == 1 else in_observations(totals, unit_weight(chain))
    weights = in_observations(sequences.weights, sequences.unit_weight)
    sums, squares = (
        row_sums(count_steps(replace(sequences, weights=w), len(chain))) for w in (weights, weights**2)
    )
    return np.divide(sums**2 / sequences.overlap, squares, out=np.zeros(len(chain)), where=squares > 0)


def _redrawn(estimate: Problem, totals: Array, random: np.random.Generator) -> Array:
    """The estimate from as many observations of each row, drawn anew. Unobserved rows stay as they are."""
    point = estimate.origin.copy()
    links = np.flatnonzero(point)
    rows, _ = positions(estimate.layout, links)
    chances, starts = point.flat[links], run_starts(rows)
    lengths, sizes = np.diff(starts, append=len(links)), np.clip(np.rint(totals), 1, _MOST_OBSERVATIONS)
    # Rows with the same number of links are drawn together.
    for length in np.unique(lengths[totals > 0]):
        alike = np.flatnonzero((lengths == length) & (totals > 0))
        block = starts[alike, None] + np.arange(length)
        drawn = random.multinomial(sizes[alike].astype(np.int64), chances[block])
        point.flat[links[block]] = drawn / sizes[alike, None]
    return point
