"""Processes with memory whose truth is known: a chain of hidden states, each of which shows one state."""

from dataclasses import dataclass

import numpy as np

from inference_core.chains.estimation import estimate_chain
from inference_core.chains.sequences import Sequences, count_steps


@dataclass
class Truth:
    steps: np.ndarray
    shown: np.ndarray
    start: np.ndarray

    def __post_init__(self):
        """Runs begin once the process has settled."""
        self.start = self.start @ np.linalg.matrix_power((self.steps + np.eye(len(self.steps))) / 2, 4096)
        self.shows = np.eye(self.shown.max() + 1)[self.shown]

    def runs(self, cases, length, seed=0):
        random, bounds = np.random.default_rng(seed), self.steps.cumsum(axis=1)[:, :-1]
        hidden = [random.choice(len(self.start), cases, p=self.start / self.start.sum())]
        for draws in random.random((length - 1, cases, 1)):
            hidden.append((draws > bounds[hidden[-1]]).sum(axis=1))
        return self.shown[np.array(hidden).T]

    def chain(self, cases, length, seed=0):
        return chain_of(self.runs(cases, length, seed))

    def ends(self, t):
        return np.linalg.matrix_power(self.steps, t) @ self.shows

    def joint(self, t):
        """Of the state seen now and that seen t steps later."""
        return self.shows.T @ (self.start[:, None] * self.ends(t))

    def best_guesses(self, runs, t):
        """At each position, from the path up to it."""
        beliefs, guesses, ends = self.start[None], [], self.ends(t)
        for seen in runs.T:
            beliefs = beliefs * (self.shown == seen[:, None])
            guesses.append((beliefs @ ends).argmax(axis=1))
            beliefs = beliefs / beliefs.sum(axis=1, keepdims=True) @ self.steps
        return np.array(guesses).T


def chain_of(runs, weights=None, survey=False):
    """From a table with a row for each case."""
    sequences = Sequences(runs.ravel(), np.arange(len(runs) + 1) * runs.shape[1], weights, survey)
    counts = count_steps(sequences, runs.max() + 1)
    return estimate_chain(counts, None, sequences=sequences).with_prior("observed")


def no_memory(n=4, seed=0):
    return Truth(np.random.default_rng(seed).dirichlet(np.ones(n), n), np.arange(n), np.full(n, 1 / n))


def second_order(n=3, seed=0):
    """A hidden state is the last two seen."""
    pairs, steps = np.arange(n * n), np.zeros((n * n, n, n))
    steps[pairs, pairs % n] = np.random.default_rng(seed).dirichlet(np.full(n, 0.4), n * n)
    return Truth(steps.reshape(n * n, -1), pairs % n, np.full(n * n, 1 / n**2))


def movers_and_stayers(n=4, seed=0):
    moving = np.random.default_rng(seed).dirichlet(np.ones(n), n)
    steps = np.kron([[1, 0], [0, 0]], moving) + np.kron([[0, 0], [0, 1]], 0.97 * np.eye(n) + 0.03 / n)
    return Truth(steps, np.tile(np.arange(n), 2), np.full(2 * n, 0.5 / n))


def fixed_stays(lengths=(2, 3, 4), seed=0):
    """Each state is kept for its own number of steps, and then left at random."""
    n, shown, lasts = len(lengths), np.repeat(np.arange(len(lengths)), lengths), np.cumsum(lengths) - 1
    steps, onward = (
        np.eye(len(shown), k=1),
        np.random.default_rng(seed).uniform(0.2, 1, (n, n)) * (1 - np.eye(n)),
    )
    steps[lasts] = 0
    steps[np.ix_(lasts, lasts + 1 - lengths)] = onward / onward.sum(axis=1, keepdims=True)
    return Truth(steps, shown, np.full(len(shown), 1 / len(shown)))
