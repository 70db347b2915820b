"""The gain between two nearby chains, from the states whose guesses can differ.

Success and entropy are sums over the state seen. Where those states are too many, some are drawn, the same
for both chains. The chance of each follows the probability that the change moves among its routes, which
bounds its part of a gain in success. So no rare state can hold much of the gain unseen.
"""

import math
from typing import NamedTuple

import numpy as np

from inference_core.basics import Array, Indices, Progress, portion
from inference_core.plans.problem.scoring import Scorer


class Gain(NamedTuple):
    """`error` is a standard error, and None for an exact gain."""

    value: float
    error: float | None = None


class Selection(NamedTuple):
    """States seen. `factors` scale each one's term up to the whole sum; None if no state is left out."""

    states: Indices
    factors: Array | None


def sampled_selection(
    scorer: Scorer, before: Array, after: Array, samples: int, random: np.random.Generator
) -> Selection:
    """The states seen whose routes differ between two points, or `samples` draws from them."""
    moved = _moved_probability(scorer, before, after)
    states = np.flatnonzero(moved)
    if len(states) <= samples:
        return Selection(states, None)
    chances = moved[states] / moved.sum()
    drawn = np.sort(random.choice(len(states), samples, p=chances))
    return Selection(states[drawn], 1 / (samples * chances[drawn]))


def _moved_probability(scorer: Scorer, before: Array, after: Array) -> Array:
    """For each state seen, its routes' probability with one step replaced by the size of its change."""
    dynamics, layout = scorer.dynamics, scorer.dynamics.layout
    steps, changes = layout.matrix((before + after) / 2), np.abs(after - before)
    moved = np.zeros(layout.n)
    if scorer.goal == "prediction":
        leaving = layout.row_sums(changes)
        for _ in range(int(dynamics.t)):
            moved = leaving + steps @ moved
        return dynamics.prior * moved
    arriving, changed, here = steps.T, layout.matrix(changes).T, dynamics.prior
    for _ in range(int(dynamics.t)):
        moved, here = arriving @ moved + changed @ here, arriving @ here
    return moved


def score_terms(scorer: Scorer, point: Array, seen: Selection, progress: Progress) -> tuple[Array, float]:
    """Each selected state's part of the score, and the part that belongs to no state."""
    propagator = scorer.dynamics.forward(point)
    guesses = propagator.guesses(scorer.goal, seen.states, progress=progress)
    terms = (
        scorer.sign
        * guesses.weight
        * (guesses.entropy if scorer.target == "entropy" else guesses.chance[:, 0])
    )
    blind_varies = scorer.target == "lift" and scorer.goal == "prediction"
    rest = -scorer.sign * float(propagator.final.max()) if blind_varies else 0.0
    return terms if seen.factors is None else terms * seen.factors, rest


def gain_between(scorer: Scorer, before: Array, after: Array, seen: Selection, progress: Progress) -> Gain:
    old_terms, old_rest = score_terms(scorer, before, seen, portion(progress, 0, 0.5))
    new_terms, new_rest = score_terms(scorer, after, seen, portion(progress, 0.5, 1))
    changes = new_terms - old_terms
    error = None if seen.factors is None else float(changes.std(ddof=1)) * math.sqrt(len(changes))
    return Gain(float(changes.sum()) + new_rest - old_rest, error)
