"""Expectation-maximisation for the substates (the cloned hidden Markov model of Dedieu and others, 2019).

It finds only a local optimum, so each new k sets out from several starts, and the one in front goes on.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from inference_core.basics import Array, Progress
from inference_core.chains.substates import Split
from inference_core.memory.runs import Runs

# Added to each substate's row, spread as its state's row is; and to every count, so that none is 0.
_PSEUDO_COUNTS, _FLOOR = 4.0, 1e-6
#: Passes for each start, and then at most for the best.
TRIAL_PASSES, MOST_PASSES = 12, 40
# A fit has settled when a pass gains less than this share of the log-likelihood.
_SETTLED, _FEWEST_PASSES, _MOMENTUM = 2e-5, 7, 0.9
# How a start leans: the share that goes astray, and the spread of the logarithms that part a split's halves.
_ASTRAY, _SPREAD = 0.04, 0.4


class Fit(NamedTuple):
    """Expected counts of steps, (links, k, k), and of first substates, (2n, k), with the log-likelihood."""

    counts: Array
    starts: Array
    likelihood: float = -np.inf


class Climber:
    """Fits to the runs with these weights. `tick` is called after every pass."""

    def __init__(self, runs: Runs, weights: Array, random: np.random.Generator, tick: Progress) -> None:
        self._runs, self._weights, self._random, self._tick = runs, weights, random, tick
        self._links, self._n = runs.split, len(runs.split.shares)
        ones = np.ones((len(self._links.rows), 1, 1)), np.ones((2 * self._n, 1))
        #: The fit with one substate, which is the plain count.
        self.plain = Fit(*runs.expect(weights, *ones)[:2])

    def chances(self, fit: Fit) -> tuple[Array, Array]:
        """A by link; and the first substate of a case in the first n rows, above o."""
        rows, firsts = self._links.rows, self._links.indptr[:-1]
        pooled = np.einsum("lab->lb", fit.counts) + _FLOOR
        pooled *= (_PSEUDO_COUNTS / np.add.reduceat(np.einsum("lb->l", pooled), firsts))[rows, None]
        departures = np.add.reduceat(np.einsum("lab->la", fit.counts), firsts)
        blocks = fit.counts + pooled[:, None, :]
        blocks /= (departures + _PSEUDO_COUNTS)[rows, :, None]
        shares = _rescaled(departures + _FLOOR)
        return blocks, np.concatenate([_rescaled(fit.starts[: self._n] + _PSEUDO_COUNTS * shares), shares])

    def split(self, fit: Fit) -> Split:
        links, (blocks, starts) = self._links, self.chances(fit)
        first, shares = np.split(starts, 2)
        sources = _rescaled(shares[links.rows] * blocks.sum(axis=2))
        return Split(links.indptr, links.columns, sources, _rescaled(blocks), shares, first)

    def losses(self, fit: Fit) -> Array:
        """Each run's log loss. A link that the fit never saw costs nothing, whatever k is."""
        blocks, starts = self.chances(fit)
        blocks[self.plain.counts[:, 0, 0] == 0] = 1 / blocks.shape[1]
        return -self._runs.expect(self._weights, blocks, starts)[2]

    def expected(self, blocks: Array, starts: Array) -> Fit:
        counts, firsts, logs = self._runs.expect(self._weights, blocks, starts)
        self._tick(1)
        return Fit(counts, firsts, float(np.einsum("r,r->", logs, self._weights)))

    def climbed(self, fit: Fit, passes: int = MOST_PASSES) -> Fit:
        """Each pass sets out from beyond the last, as in Nesterov's method, unless that has just overshot."""
        aim, streak = fit, 0
        for done in range(1, passes + 1):
            before, fit = fit, self.expected(*self.chances(aim))
            gain = fit.likelihood - before.likelihood
            if done >= _FEWEST_PASSES and abs(gain) < _SETTLED * -fit.likelihood:
                break
            streak = streak + 1 if gain >= 0 else 0
            trend = np.clip((fit.counts + _FLOOR) / (before.counts + _FLOOR), 0.5, 2)
            aim = fit._replace(counts=fit.counts * trend ** min(streak / (streak + 2), _MOMENTUM))
        return fit

    def grown(self, fit: Fit, k: int) -> Fit:
        """The best fit found with k substates, given one with fewer."""
        trials = (self.climbed(start, TRIAL_PASSES) for start in self._starts(fit, k))
        return self.climbed(max(trials, key=lambda trial: trial.likelihood))

    def _starts(self, fit: Fit, k: int) -> Iterator[Fit]:
        links, counts, each = self._links, self.plain.counts, np.arange(k)
        # The substates so far, in halves that mostly keep to their own side.
        sides, parents = np.divmod(each, fit.counts.shape[1])
        halves = fit.counts[:, parents[:, None], parents] * np.where(
            sides[:, None] == sides, 1 - _ASTRAY, _ASTRAY
        )
        halves *= np.exp(_SPREAD * self._random.standard_normal((len(counts), k, 1))) / 2
        yield Fit(halves, fit.starts[:, parents] / 2)
        # A substate for each of the commonest ways in.
        order = np.lexsort((-counts[:, 0, 0].astype(np.float32), links.columns))
        ranks, targets = np.empty_like(order), links.columns[order]
        ranks[order] = np.arange(len(order)) - np.searchsorted(targets, targets)
        yield self._leaning(np.broadcast_to(ranks[:, None] % k, (len(ranks), k)))
        # A substate for each length of stay.
        if counts[stays := links.rows == links.columns].any():
            yield self._leaning(stays[:, None] * np.minimum(each + 1, k - 1))

    def _leaning(self, entered: Array) -> Fit:
        """The start in which each link, from each substate, mostly enters the one given."""
        k, chances = entered.shape[1], self.chances(self.plain)[0]
        blocks = chances * ((entered[..., None] == np.arange(k)) * (1 - _ASTRAY) + _ASTRAY / k)
        return self.expected(blocks, np.full((2 * self._n, k), 1 / k))


def _rescaled(weights: Array) -> Array:
    return weights / weights.sum(axis=-1, keepdims=True)
