"""Guessing by trial: draw a start, take t single steps, and score the likeliest guess in each direction."""

import math
from dataclasses import dataclass

import numpy as np

from inference_core.basics import GOALS, Goal, Indices, Matrix, Progress, portion
from inference_core.chains.chain import Chain, checked_chain, transitions
from inference_core.chains.power import matrix_power
from inference_core.chains.storage import is_sparse
from inference_core.checks import whole_number
from inference_core.display import Printable, Table, counted
from inference_core.dynamics import propagate
from inference_core.dynamics.work import streamed_visits

_TRIALS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Simulation(Printable):
    """The share of right guesses in a number of trials.

    Attributes
    ----------
    prediction_success, retrodiction_success : float
    prediction_error, retrodiction_error : float
        Their binomial standard errors.
    trials : int

    Examples
    --------
    >>> from inference_core import Chain, simulate
    >>> simulate(Chain([[0, 1], [1, 0]]), 3, trials=100).retrodiction_success
    1.0
    """

    prediction_success: float
    retrodiction_success: float
    prediction_error: float
    retrodiction_error: float
    trials: int

    def _table(self) -> Table:
        rows = [
            ["guess was right", f"{self.prediction_success:.1%}", f"{self.retrodiction_success:.1%}"],
            ["standard error", f"{self.prediction_error:.2%}", f"{self.retrodiction_error:.2%}"],
        ]
        return Table(f"Simulation of {counted(self.trials, 'trial')}", ["", *GOALS], rows)


class Sampler:
    """Draws from the rows of a dense or sparse matrix of probabilities, for many walkers at once."""

    def __init__(self, rows: Matrix) -> None:
        # Only non-zero entries are searched, so a sparse chain is quick and a zero is never drawn.
        if is_sparse(rows):
            counts, self._targets, shares = np.diff(rows.indptr), rows.indices.astype(np.intp), rows.data
        else:
            counts, self._targets, shares = (
                np.count_nonzero(rows, axis=1),
                np.nonzero(rows)[1],
                rows[rows != 0],
            )
        self._width = 1 << (int(counts.max()) - 1).bit_length()
        self._lasts = np.cumsum(counts, dtype=np.intp) - 1
        self._firsts = self._lasts + 1 - counts
        totals = np.cumsum(shares)
        self._bounds = totals - np.repeat(np.append(0, totals)[self._firsts], counts)
        self._bounds[self._lasts] = np.inf

    def draw(self, origins: Indices, generator: np.random.Generator) -> Indices:
        chance = generator.random(len(origins))
        slots, lasts = self._firsts.take(origins), self._lasts.take(origins)
        jump = self._width
        while jump := jump // 2:
            slots += jump * (self._bounds.take(np.minimum(slots + (jump - 1), lasts)) <= chance)
        return self._targets.take(slots)


def draw_starts(chain: Chain, count: int, generator: np.random.Generator) -> Indices:
    return Sampler(chain.prior[None]).draw(np.zeros(count, dtype=np.intp), generator)


def sample_paths(chain: Chain, t: int, count: int, generator: np.random.Generator) -> Indices:
    """`count` runs, one in each row, from the start to the state after `t` steps."""
    sampler, states = Sampler(transitions(chain)), [draw_starts(chain, count, generator)]
    for _ in range(t):
        states.append(sampler.draw(states[-1], generator))
    return np.stack(states, axis=1)


def best_guesses(chain: Chain, t: int) -> tuple[Indices, Indices]:
    """The likeliest end for each start, and the likeliest start for each end. Ties go to the first state."""
    joint = chain.prior[:, None] * matrix_power(chain.matrix, t)
    return joint.argmax(axis=1), joint.argmax(axis=0)


def simulate(
    chain: Chain, t: int, *, trials: int = 10_000, seed: int = 0, progress: Progress | None = None
) -> Simulation:
    """Run `chain` many times, and count how often the best guess is right.

    Parameters
    ----------
    chain : Chain
    t : int
        The number of steps in each run.
    trials : int
        The number of runs.
    seed : int
    progress : callable, optional
        Called with the share done, from 0 to 1. An exception raised in it stops the work.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> from inference_core import Chain, simulate
    >>> result = simulate(Chain([[0.9, 0.1], [0.1, 0.9]]), 1)
    >>> abs(result.prediction_success - 0.9) < 3 * result.prediction_error
    True
    """
    chain, t, trials = checked_chain(chain), whole_number(t, "t"), whole_number(trials, "trials")
    generator = np.random.default_rng(whole_number(seed, "seed", 0))
    sampler, guesser = Sampler(transitions(chain)), _Guesser(chain, t, trials)
    predicted = retrodicted = 0
    for done in range(0, trials, _TRIALS_AT_ONCE):
        states = starts = draw_starts(chain, min(_TRIALS_AT_ONCE, trials - done), generator)
        report = portion(progress, done / trials, (done + len(starts)) / trials)
        # On a large sparse chain, finding the guesses is most of the work.
        running = 0.1 if guesser.is_lazy else 1.0
        for taken in range(1, t + 1):
            states = sampler.draw(states, generator)
            report(running * taken / t)
        ends = guesser.guess("prediction", starts, portion(report, running, (1 + running) / 2))
        origins = guesser.guess("retrodiction", states, portion(report, (1 + running) / 2, 1))
        predicted += int(np.count_nonzero(ends == states))
        retrodicted += int(np.count_nonzero(origins == starts))
    forward, backward = predicted / trials, retrodicted / trials
    return Simulation(forward, backward, _error(forward, trials), _error(backward, trials), trials)


class _Guesser:
    """The best guess for each state seen. On a large sparse chain it is found when first needed."""

    def __init__(self, chain: Chain, t: int, trials: int) -> None:
        self.is_lazy = streamed_visits(chain, t, 2 * trials) is not None
        if self.is_lazy:
            self._propagator = propagate(chain, t, lines=2 * trials)
        tables = np.full((2, len(chain)), -1) if self.is_lazy else best_guesses(chain, t)
        self._tables = dict(zip(GOALS, tables, strict=True))

    def guess(self, goal: Goal, seen: Indices, progress: Progress) -> Indices:
        table = self._tables[goal]
        if self.is_lazy:
            new = np.unique(seen[table[seen] < 0])
            table[new] = self._propagator.guesses(goal, new, progress=progress).best[:, 0]
        return table[seen]


def _error(rate: float, trials: int) -> float:
    return math.sqrt(rate * (1 - rate) / trials)
