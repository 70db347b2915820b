"""The priors that can be asked for by name, and one that is concentrated near a state."""

from typing import Any

import numpy as np

from inference_core.basics import Array, InputError, Matrix, Sparse
from inference_core.chains.probabilities import checked_prior
from inference_core.checks import one_of
from inference_core.numerics.stationary import stationary_distribution
from inference_core.numerics.storage import row_sums

PRIORS = ("uniform", "stationary", "observed")
_NOT_UNIQUE = "The stationary prior is not unique"


def chosen_prior(
    prior: Any, labels: tuple[str, ...], matrix: Matrix, counts: Matrix | None, notes: tuple[str, ...]
) -> tuple[Array, tuple[str, ...]]:
    """The prior that `Chain.with_prior` is asked for, and the notes that the chain then has."""
    notes = tuple(note for note in notes if not note.startswith(_NOT_UNIQUE))
    if not isinstance(prior, str):
        return checked_prior(prior, labels, any_total=True), notes
    if one_of(prior, "prior", PRIORS) == "uniform":
        return checked_prior(None, labels), notes
    if prior == "observed":
        return _observed_prior(counts), notes
    weights, groups = stationary_distribution(matrix)
    if groups > 1:
        notes += (
            f"{_NOT_UNIQUE}, since {groups:,} groups of states are never left. "
            "This is the one in which a uniform start settles.",
        )
    return weights, notes


def _observed_prior(counts: Matrix | None) -> Array:
    leaving = None if counts is None else row_sums(counts)
    if leaving is None or not leaving.any():
        raise InputError(
            "The observed prior needs counted steps, and this chain has none. "
            "Read it from observations or counts, or choose the uniform or the stationary prior."
        )
    return leaving / leaving.sum()


def concentrated_prior(links: Sparse, state: int) -> Array:
    """Weight that falls to a quarter with each link away from `state`, whichever way the link points."""
    from scipy.sparse.csgraph import shortest_path

    hops = shortest_path(abs(links), directed=False, unweighted=True, indices=state)
    reached = np.isfinite(hops)
    rings = hops[reached].astype(int)
    # The states at one distance share that distance's weight, so a hub's many neighbours cannot outweigh it.
    prior = np.zeros(len(hops))
    prior[reached] = 0.25**rings / np.bincount(rings)[rings]
    return prior / prior.sum()
