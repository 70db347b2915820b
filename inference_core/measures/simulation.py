"""Guessing by trial: draw a start, take t single steps, and score the likeliest guess in each direction."""

import math
from dataclasses import dataclass

import numpy as np

from inference_core.basics import GOALS, Goal, Indices, Progress, Time, portion
from inference_core.chains.chain import Chain
from inference_core.chains.schedule import Schedule, checked_run
from inference_core.checks import whole_number
from inference_core.display import Table, counted
from inference_core.dynamics import propagate
from inference_core.dynamics.choice import dense_propagator
from inference_core.dynamics.work import streamed_visits
from inference_core.findings import Inheriting
from inference_core.measures.paths import draw_ends, draw_starts

_TRIALS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Simulation(Inheriting):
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


def _best_guesses(chain: Chain | Schedule, t: Time) -> tuple[Indices, Indices]:
    """The likeliest end for each start, and the likeliest start for each end, from a dense M."""
    joint = chain.prior[:, None] * dense_propagator(chain, t).matrix
    return joint.argmax(axis=1), joint.argmax(axis=0)


def simulate(
    chain: Chain | Schedule,
    t: float | None = None,
    *,
    trials: int = 10_000,
    seed: int = 0,
    progress: Progress | None = None,
) -> Simulation:
    """Run `chain` many times, and count how often the best guess is right.

    Parameters
    ----------
    chain : Chain, Rates or Schedule
        Rates run jump by jump, unless the fastest would make over 2,000 jumps in the time `t`.
    t : int, or float for rates
        The length of each run. A schedule knows its own.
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
    (chain, t), trials = checked_run(chain, t), whole_number(trials, "trials")
    generator = np.random.default_rng(whole_number(seed, "seed", 0))
    guesser = _Guesser(chain, t, trials)
    predicted = retrodicted = 0
    for done in range(0, trials, _TRIALS_AT_ONCE):
        starts = draw_starts(chain, min(_TRIALS_AT_ONCE, trials - done), generator)
        report = portion(progress, done / trials, (done + len(starts)) / trials)
        # On a large sparse chain, finding the guesses is most of the work.
        running = 0.1 if guesser.is_lazy else 1.0
        states = draw_ends(chain, t, starts, generator, portion(report, 0, running))
        ends = guesser.guess("prediction", starts, portion(report, running, (1 + running) / 2))
        origins = guesser.guess("retrodiction", states, portion(report, (1 + running) / 2, 1))
        predicted += int(np.count_nonzero(ends == states))
        retrodicted += int(np.count_nonzero(origins == starts))
    forward, backward = predicted / trials, retrodicted / trials
    found = Simulation(forward, backward, _error(forward, trials), _error(backward, trials), trials)
    return found.inheriting(chain.evidence.findings)


class _Guesser:
    """The best guess for each state seen. On a large sparse chain it is found when first needed."""

    def __init__(self, chain: Chain | Schedule, t: Time, trials: int) -> None:
        self.is_lazy = isinstance(chain, Chain) and streamed_visits(chain, t, 2 * trials) is not None
        if self.is_lazy:
            self._propagator = propagate(chain, t, lines=2 * trials)
        tables = np.full((2, len(chain.prior)), -1) if self.is_lazy else _best_guesses(chain, t)
        self._tables = dict(zip(GOALS, tables, strict=True))

    def guess(self, goal: Goal, seen: Indices, progress: Progress) -> Indices:
        table = self._tables[goal]
        if self.is_lazy:
            new = np.unique(seen[table[seen] < 0])
            table[new] = self._propagator.guesses(goal, new, progress=progress).best[:, 0]
        return table[seen]


def _error(rate: float, trials: int) -> float:
    return math.sqrt(rate * (1 - rate) / trials)
