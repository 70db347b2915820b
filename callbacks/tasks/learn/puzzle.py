"""A network for the guessing game on which thinking pays.

On the paper's ring every link runs both ways, so after two steps the best guess is mostly the start itself.
"""

import math

import numpy as np
from numpy.typing import NDArray

from callbacks.tasks.learn.own_chain import own_chain
from inference_core import Chain, ring_network, walk
from inference_core.basics import Goal
from inference_core.chains import absorbing_states
from layouts.settings.learn import GameQuestion

_CANDIDATES = 2_000
_TUNING = {"prediction": 0.3, "retrodiction": 0.7}
_OWN_TUNING = 0.2


def game_networks(question: GameQuestion) -> tuple[Chain, Chain]:
    """The original network, and the one that the paper's walk has tuned."""
    n, t, is_ring = question.n, question.hops, question.board == "ring" and not question.chain
    if question.chain:
        before = own_chain(question.chain)
    else:
        before = ring_network(n, 0.5, seed=question.seed) if is_ring else puzzle_network(n, t, question.seed)
    # Far enough to feel, yet short of the end, where nothing is left to guess.
    share = 0.7 if is_ring else _OWN_TUNING if question.chain else _TUNING[question.guess]
    return before, tuned(before, t, question.guess, share * math.sqrt(len(before)))


def tuned(chain: Chain, t: int, goal: Goal, length: float) -> Chain:
    """A state that is never left stays so."""
    locked = np.zeros(chain.matrix.shape, dtype=bool)
    locked[absorbing_states(chain)] = True
    path = walk(chain, t, goal, span=(-length, 0), locked=locked if locked.any() else None)
    return path.at(path.lambdas[0])


def puzzle_network(n: int, t: int, seed: int) -> Chain:
    """Two arrows leave each state. Of many such networks, the one that quick rules do worst on."""
    steps = _candidates(n, np.random.default_rng([seed, n]))
    power = np.linalg.matrix_power(steps, t)
    backwards = steps.transpose(0, 2, 1), power.transpose(0, 2, 1)
    worth = np.array([_worth_of_thinking(steps, power, t), _worth_of_thinking(*backwards, t)])
    # It serves both guesses, so the one that it serves worse counts most.
    scores = worth.min(axis=0) + 0.05 * worth.max(axis=0)
    return Chain(steps[scores.round(9).argmax()])


def _candidates(n: int, generator: np.random.Generator) -> NDArray[np.float64]:
    """One arrow leads to the next state, so none is cut off. The other is short, and so easy to follow."""
    steps, each, states = np.zeros((_CANDIDATES, n, n)), np.arange(_CANDIDATES)[:, None], np.arange(n)
    shares = generator.choice([0.3, 0.4, 0.6, 0.7], (_CANDIDATES, n))
    skips = generator.choice([skip for skip in (2, 3, -2, -3) if 2 <= skip % n <= n - 2], shares.shape)
    steps[each, states, (states + 1) % n] = shares
    steps[each, states, (states + skips) % n] = 1 - shares
    return steps


def _worth_of_thinking(steps: NDArray[np.float64], power: NDArray[np.float64], t: int) -> NDArray[np.float64]:
    """The best guess's lead over a blind guess, staying put and following the thickest arrows.

    Each state whose best guess is itself counts against it.
    """
    each, seen = np.arange(len(steps))[:, None], np.arange(steps.shape[1])
    thickest, followed = steps.argmax(axis=2), seen
    for _ in range(t):
        followed = thickest[each, followed]
    rules = [
        power.mean(axis=1).max(axis=1),
        power[:, seen, seen].mean(axis=1),
        power[each, seen, followed].mean(axis=1),
    ]
    stays = (power[:, seen, seen] > power.max(axis=2) - 1e-9).mean(axis=1)
    return power.max(axis=2).mean(axis=1) - np.max(rules, axis=0) - stays
