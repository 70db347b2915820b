"""Estimates from a sample of states, for when hubs or a long t make an exact pass too costly.

Starts are drawn from p and ends from P. Each is then treated exactly, so the mean over the sample is
unbiased. Its spread gives the standard error, with an allowance for rare states that no draw met.
"""

import copy
import math
import zlib

import numpy as np

from inference_core.basics import GOALS, Array, Goal, Indices, Progress, portion
from inference_core.chains.chain import Chain
from inference_core.checks import whole_number
from inference_core.dynamics.entropies import TINY, entropies
from inference_core.dynamics.interface import Dynamics, Propagator
from inference_core.dynamics.layout import Links
from inference_core.dynamics.objectives import LOG_FLOOR, Objective, Target
from inference_core.dynamics.results import Measures, SampledMeasures
from inference_core.dynamics.sparse import LinkDynamics, LinkPropagator

_MAX_SAMPLES = 10_000_000
#: One time in 20, k draws all miss a kind of state that has this many kths of the weight.
_MOST_MISSED = 3


def checked_samples(samples: object, seed: object) -> tuple[int | None, int]:
    count = None if samples is None else whole_number(samples, "samples", 2, _MAX_SAMPLES)
    return count, whole_number(seed, "seed", 0)


def draw_states(weights: Array, samples: int, generator: np.random.Generator) -> tuple[Indices, Indices]:
    """Independent draws: the distinct states, and how often each came.

    Each draw halves the range of states again and again, with a fresh number every time. Unlike a search
    of the running total, that leaves most draws as they are when the weights change a little, which keeps
    a curve of estimates smooth.
    """
    totals = np.concatenate([[0], np.cumsum(weights)])
    low, high = np.zeros(samples, dtype=np.intp), np.full(samples, len(weights))
    for _ in range((len(weights) - 1).bit_length()):
        middle = (low + high) // 2
        lower_share = (totals[middle] - totals[low]) / (totals[high] - totals[low])
        lower = generator.random(samples) < lower_share
        low, high = np.where(lower, low, middle), np.where(lower, middle, high)
    return np.unique(low, return_counts=True)


def sampled_measures(
    propagator: Propagator, samples: int, seed: int, progress: Progress | None = None
) -> SampledMeasures:
    generator, prior, final = np.random.default_rng(seed), propagator.prior, propagator.final
    figures = {}
    for half, (goal, weights) in enumerate(zip(GOALS, (prior, final), strict=True)):
        states, times = draw_states(weights, samples, generator)
        unmet = np.setdiff1d(np.flatnonzero(weights), states, assume_unique=True)
        # Repeated draws cost nothing, and what they save may pay for a look at every other state.
        checked = unmet if len(states) + len(unmet) <= samples else unmet[:0]
        part = portion(progress, half / 2, (half + 1) / 2)
        found = propagator.guesses(goal, np.append(states, checked), progress=part)
        ranges = ("entropy", found.entropy, math.log(len(weights))), ("success", found.chance[:, 0], 1)
        for name, every, highest in ranges:
            values, others = np.split(every, [len(states)])
            figures[f"{goal}_{name}"] = mean = float((times * values).sum() / samples)
            variance = (times * (values - mean) ** 2).sum() / (samples - 1)
            missed = float(weights[checked] @ (others - mean))
            if len(checked) < len(unmet):
                missed = min(weights[unmet].sum(), _MOST_MISSED / samples) * max(mean, highest - mean)
            figures[f"{goal}_{name}_error"] = math.hypot(math.sqrt(variance / samples), missed / 1.96)
    return SampledMeasures(
        initial_entropy=float(entropies(prior)),
        final_entropy=float(entropies(final)),
        blind_prediction_success=min(float(final.max()), 1.0),
        blind_retrodiction_success=float(prior.max()),
        samples=samples,
        **figures,
    )


class SampledDynamics(LinkDynamics):
    """Values and gradients from one sample of lines, and measures from another.

    A change fitted to a sample looks better on that sample than it is, so the two are independent.
    """

    def __init__(
        self, chain: Chain, t: int, layout: Links, start: Array, visits: float, samples: int, seed: int
    ) -> None:
        super().__init__(chain, t, layout, start, visits)
        self.samples, self.seed = samples, seed
        self.work *= min(samples / layout.n, 1)
        self._drawn_at = start
        self._terms: dict[Goal, tuple[Indices, Array]] = {}

    def forward(self, values: Array) -> Propagator:
        return _SampledPropagator(self, values)

    def redrawn(self, values: Array) -> Dynamics:
        fresh = copy.copy(self)
        fresh._drawn_at, fresh._terms = values, {}
        return fresh

    def terms(self, goal: Goal) -> tuple[Indices, Array]:
        if goal not in self._terms:
            # Seeded by the values, so that a walk that is taken up again draws as it did.
            generator = np.random.default_rng([self.seed, 1, zlib.crc32(self._drawn_at.tobytes())])
            weights = self.prior if goal == "prediction" else self.forward(self._drawn_at).final
            lines, times = draw_states(weights, self.samples, generator)
            # A column of J carries the weight that it was drawn by, and a row of M does not.
            self._terms[goal] = lines, times / self.samples / (1 if goal == "prediction" else weights[lines])
        return self._terms[goal]


class _SampledPropagator(LinkPropagator):
    """Retrodiction's sum is divided by the sampled ends' share of P.

    Otherwise merely steering runs towards those ends, or away from them, would look like a gain.
    """

    _dynamics: SampledDynamics

    def _share_of_final(self) -> float:
        ends, weights = self._dynamics.terms("retrodiction")
        return max(float((weights * self.final[ends]).sum()), TINY)

    def _sum_of_lines(self, objective: Objective, progress: Progress | None) -> float:
        value = super()._sum_of_lines(objective, progress)
        return value if objective.goal == "prediction" else value / self._share_of_final()

    def _gradient_of_lines(
        self, goal: Goal, target: Target, alpha: float | None, progress: Progress | None
    ) -> tuple[float, Array]:
        value, slopes = super()._gradient_of_lines(goal, target, alpha, progress)
        if goal == "prediction":
            return value, slopes
        share, (ends, weights) = self._share_of_final(), self._dynamics.terms(goal)
        slopes -= (
            value / share * self.pull_back_final(np.bincount(ends, weights, self._layout.n).astype(float))
        )
        return value / share, slopes / max(share, LOG_FLOOR)

    def measures(self, progress: Progress | None = None) -> Measures:
        return sampled_measures(self, self._dynamics.samples, self._dynamics.seed, progress)
