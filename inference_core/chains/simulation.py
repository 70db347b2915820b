"""Guessing by trial: draw a start, take t single steps, and score the likeliest guess in each direction."""

import math
from dataclasses import dataclass

import numpy as np

from inference_core.basics import Array, Indices, Progress
from inference_core.chains.chain import Chain, checked_chain
from inference_core.chains.power import matrix_power
from inference_core.checks import whole_number

_TRIALS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Simulation:
    """The share of right guesses, each with its binomial standard error."""

    prediction_success: float
    retrodiction_success: float
    prediction_error: float
    retrodiction_error: float
    trials: int


class Sampler:
    """Draws from the rows of a matrix of probabilities, for many walkers at once."""

    def __init__(self, rows: Array) -> None:
        # Only non-zero entries are searched, so a sparse chain is quick and a zero is never drawn.
        counts = np.count_nonzero(rows, axis=1)
        self._width = 1 << (int(counts.max()) - 1).bit_length()
        origins, targets = np.nonzero(rows)
        slots = np.arange(len(origins)) - (np.cumsum(counts) - counts)[origins]
        shares = np.zeros((len(rows), self._width))
        shares[origins, slots] = rows[origins, targets]
        bounds = np.cumsum(shares, axis=1)
        bounds[np.arange(self._width) >= counts[:, None] - 1] = np.inf
        self._bounds = bounds.ravel()
        self._targets = np.zeros(bounds.size, dtype=np.intp)
        self._targets[origins * self._width + slots] = targets

    def draw(self, origins: Indices, generator: np.random.Generator) -> Indices:
        chance = generator.random(len(origins))
        slots = origins * self._width
        jump = self._width
        while jump := jump // 2:
            slots += jump * (self._bounds[jump - 1 :].take(slots) <= chance)
        return self._targets.take(slots)


def draw_starts(chain: Chain, count: int, generator: np.random.Generator) -> Indices:
    return Sampler(chain.prior[None]).draw(np.zeros(count, dtype=np.intp), generator)


def sample_paths(chain: Chain, t: int, count: int, generator: np.random.Generator) -> Indices:
    """`count` runs, one in each row, from the start to the state after `t` steps."""
    sampler, states = Sampler(chain.matrix), [draw_starts(chain, count, generator)]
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
    """Run `chain` for `t` steps, `trials` times, and count how often the best guess is right."""
    chain, t, trials = checked_chain(chain), whole_number(t, "t"), whole_number(trials, "trials")
    generator = np.random.default_rng(whole_number(seed, "seed", 0))
    likeliest_end, likeliest_start = best_guesses(chain, t)
    sampler = Sampler(chain.matrix)
    predicted = retrodicted = 0
    for done in range(0, trials, _TRIALS_AT_ONCE):
        states = starts = draw_starts(chain, min(_TRIALS_AT_ONCE, trials - done), generator)
        for taken in range(1, t + 1):
            states = sampler.draw(states, generator)
            if progress:
                progress((done + len(starts) * taken / t) / trials)
        predicted += int(np.count_nonzero(likeliest_end[starts] == states))
        retrodicted += int(np.count_nonzero(likeliest_start[states] == starts))
    forward, backward = predicted / trials, retrodicted / trials
    return Simulation(forward, backward, _error(forward, trials), _error(backward, trials), trials)


def _error(rate: float, trials: int) -> float:
    return math.sqrt(rate * (1 - rate) / trials)
