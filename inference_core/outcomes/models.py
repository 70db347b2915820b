"""The runs of each kind of model, and those of others that its observations leave plausible."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from inference_core.basics import Array, Mask, Sparse, Time
from inference_core.chains.chain import Chain, absorbing_states
from inference_core.chains.estimation import unit_weight
from inference_core.chains.memory import split_of, starting_substates, substate_steps
from inference_core.chains.people import people_of, poisson, session_owners
from inference_core.chains.rates import Rates, cases_by_state, off_diagonal
from inference_core.chains.sequences import Sequences, first_states, steps_by_sequence
from inference_core.memory.fitting import refit
from inference_core.numerics.storage import as_sparse, link_rows, row_sums
from inference_core.outcomes.runs import Runs

# Fewer cases say too little about how cases differ, so their steps are drawn one by one.
_FEWEST_CASES = 20


def runs_to(chain: Chain, wanted: Mask) -> Runs:
    starts = (chain.prior if chain.starts is None else chain.starts)[:, None]
    if chain.substates > 1:
        split = split_of(chain)
        return Runs(as_sparse(substate_steps(chain)), starting_substates(chain), split.shares, wanted)
    flows = as_sparse(off_diagonal(chain.matrix)) if chain.continuous else chain.sparse
    return Runs(flows, starts, np.ones((len(chain), 1)), wanted, chain.continuous)


def is_estimate(chain: Chain) -> bool:
    """One whose observations can be redrawn. What a case remembers is lost in counts."""
    return chain.evidence.is_estimate and (chain.substates == 1 or chain.sequences is not None)


def redrawn_runs(chain: Chain, runs: Runs, random: np.random.Generator) -> Iterator[Runs]:
    """Without end. Each person, or else each case, or else each step, is drawn a Poisson number of times."""
    from scipy.sparse import csr_array

    sequences, n = chain.sequences, len(chain)
    while isinstance(chain, Rates):
        flows = as_sparse(off_diagonal(chain.redrawn(1, random)[0]))
        yield replace(runs, flows=flows, starts=_redrawn_starts(chain, runs, random))
    owners = session_owners(sequences)
    few = sequences is None or (owners is None and sequences.cases < _FEWEST_CASES)
    if sequences is None or (few and chain.substates == 1):
        counts = as_sparse(chain.counts) / unit_weight(chain)
        while True:
            drawn = csr_array((poisson(counts.data, random), counts.indices, counts.indptr), shape=(n, n))
            yield replace(
                runs, flows=_estimated(drawn, runs.flows), starts=_redrawn_starts(chain, runs, random)
            )
    if few:  # with memory, stretches of them stand in for the cases
        cuts = np.union1d(
            sequences.bounds, np.linspace(0, len(sequences.states), 2 * _FEWEST_CASES, dtype=int)
        )
        weights = sequences.weights[np.searchsorted(sequences.bounds, cuts[:-1], side="right") - 1]
        stretches = Sequences(sequences.states, cuts, weights, sequences.survey)
        people = people_of(stretches)
        while True:
            model = refit(chain, replace(stretches, weights=people.redrawn(weights, random)), warm=True)
            yield replace(runs_to(model, runs.wanted), starts=runs.starts)
    people = owners or people_of(replace(sequences, owners=sequences.records))
    while chain.substates > 1:
        weights = people.redrawn(sequences.weights, random)
        yield runs_to(refit(chain, replace(sequences, weights=weights), warm=True), runs.wanted)
    taken, *links = steps_by_sequence(sequences, n)
    while True:
        weights = people.redrawn(sequences.weights, random)
        drawn = csr_array((weights @ taken, links), shape=(n, n))
        yield replace(runs, flows=_estimated(drawn, runs.flows), starts=_starts(sequences, weights, n))


def trials(chain: Chain, runs: Runs, within: Time | None) -> Array:
    """How many independent tries were seen from each state, and last from the starts."""
    over, most = runs.wanted.copy(), np.inf
    over[absorbing_states(chain)] = True
    if chain.continuous:
        tries = cases_by_state(chain)
    else:
        counts = as_sparse(chain.counts) / unit_weight(chain)
        tries = np.maximum(row_sums(counts) - counts.diagonal(), row_sums(counts) / (within or np.inf))
        if within is None:  # a run may come by many times, but ends once
            most = (counts @ over.astype(float))[~over].sum() or most
    if people := session_owners(chain.sequences):
        most = min(most, people.count)
    tries = np.append(np.where(over, 0, tries), tries[~over & runs.starts.any(axis=1)].sum())
    return np.where(tries > 0, np.minimum(tries, most), np.inf)


def redrawing_work(chain: Chain) -> float:
    """For one draw, in passes over a link."""
    observations = 0 if chain.sequences is None else len(chain.sequences.states)
    return observations * (10 if chain.substates == 1 else 100 + 10 * chain.substates**2)


def _redrawn_starts(chain: Chain, runs: Runs, random: np.random.Generator) -> Array:
    cohort = chain.evidence.stated_cohort
    if cohort is None or cohort.size < _FEWEST_CASES or chain.evidence.prior_sets_starts:
        return runs.starts
    drawn = poisson(cohort.size * runs.starts, random)
    return drawn / drawn.sum()


def _starts(sequences: Sequences, weights: Array, n: int) -> Array:
    weights = weights if sequences.phases is None else weights * (sequences.phases == 0)
    counts = np.bincount(first_states(sequences) + 1, weights, n + 1)[1:]
    return counts[:, None] / counts.sum()


def _estimated(counts: Sparse, otherwise: Sparse) -> Sparse:
    """A state that was not drawn at all keeps its row."""
    totals, kept = row_sums(counts), otherwise.copy()
    counts.data = counts.data / np.where(totals, totals, 1)[link_rows(counts)]
    kept.data = kept.data * (totals == 0)[link_rows(kept)]
    return counts + kept
