"""Hit rates on held-out cases, with their 95% margins."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from inference_core.basics import Array
from inference_core.measures.shares import unseen_allowed_for

Guesser: TypeAlias = Literal["chain", "blind", "hindsight", "stay", "direct", "two states", "history"]

# Every observation both trains and tests, which doubles the variance that independent tests would have.
_REUSE = 2
_NO_VARIANCE = 1e-24


def wilson(rate: float, pull: float) -> tuple[float, float]:
    """`pull` is the squared quantile over the number of trials."""
    centre, margin = rate + pull / 2, (pull * rate * (1 - rate) + pull**2 / 4) ** 0.5
    low, high = (centre - margin) / (1 + pull), (centre + margin) / (1 + pull)
    return min(rate, max(0.0, low)), max(rate, min(1.0, high))


@dataclass(frozen=True)
class Scores(ABC):
    """For each of some units, the cases that it held and how many of them each guesser got right."""

    cases: Array
    hits: dict[Guesser, Array]

    @abstractmethod
    def _mean_and_variance(self, hits: Array) -> tuple[float, float]: ...

    @property
    @abstractmethod
    def sample_size(self) -> float:
        """How many independent units the variance is taken over."""

    def rate(self, guesser: Guesser) -> float:
        return min(1.0, max(0.0, self._mean_and_variance(self.hits[guesser])[0]))

    def lead(self, guesser: Guesser, rival: Guesser) -> tuple[float, float]:
        """The interval of one guesser's lead over another, judged on the same cases."""
        mean, variance = self._mean_and_variance(self.hits[guesser] - self.hits[rival])
        margin = self._quantile() * (_REUSE * variance) ** 0.5
        if variance < _NO_VARIANCE:
            margin = abs(mean) - float(unseen_allowed_for(1, 1, abs(mean), self.sample_size)[0])
        return max(-1.0, mean - margin), min(1.0, mean + margin)

    def interval(self, guesser: Guesser, observations: float, reuse: float = _REUSE) -> tuple[float, float]:
        """Wilson's interval, for as many independent trials as would give the variance found.

        With no hit or no miss there is no variance to go by, and the `observations` are the trials.
        """
        rate, variance = self.rate(guesser), self._mean_and_variance(self.hits[guesser])[1]
        spread = rate * (1 - rate)
        if spread > 1e-12 and variance < _NO_VARIANCE:  # every unit did alike
            low, high = unseen_allowed_for(rate, rate, rate, observations)
            return float(low), float(high)
        one_trial = variance / spread if spread > 1e-12 else 1 / observations
        return wilson(rate, reuse * self._quantile() ** 2 * one_trial)

    def _quantile(self) -> float:
        from scipy.special import stdtrit

        return float(stdtrit(max(self.sample_size - 1, 1), 0.975))


@dataclass(frozen=True)
class SequenceScores(Scores):
    """A unit is a person or a block of time. Cases within one are not independent; units are.

    A unit may stand for several `copies` of itself, whose cases and hits it holds together.
    """

    copies: Array

    @property
    def sample_size(self) -> float:
        """Kish's number: units of unequal weight are worth fewer."""
        shares = self.cases / self.cases.sum()
        return float(1 / (shares**2 / self.copies).sum())

    def _mean_and_variance(self, hits: Array) -> tuple[float, float]:
        total, units = self.cases.sum(), self.sample_size
        mean = hits.sum() / total
        residuals = (hits - mean * self.cases) / total
        return float(mean), float((residuals**2 / self.copies).sum() * units / max(units - 1, 0.5))


@dataclass(frozen=True)
class SplitScores(Scores):
    """A unit is one random split of the same counts, scored on the share `held_out` of them."""

    held_out: float

    @property
    def sample_size(self) -> float:
        return float(np.count_nonzero(self.cases))

    def _mean_and_variance(self, hits: Array) -> tuple[float, float]:
        mean = hits.sum() / self.cases.sum()
        residuals = (hits - mean * self.cases) / self.cases.mean()
        between_splits = (residuals**2).sum() / max(len(hits) - 1, 1)
        # A share h of N observations varies about the whole by σ²(1/hN − 1/N), and the whole by σ²/N.
        return float(mean), float(between_splits * self.held_out / (1 - self.held_out))
