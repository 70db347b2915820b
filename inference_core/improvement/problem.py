"""A chain, an aim and the entries that may move, checked once."""

import reprlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from inference_core.basics import InputError, Mask
from inference_core.chains.chain import Chain, checked_chain
from inference_core.chains.measures import Measures, measure
from inference_core.checks import checked_goal, lock_mask, one_of, whole_number
from inference_core.improvement.aim import LEAST_GAIN, TARGETS, Aim

MAX_STATES = 2_000
MAX_T = 1_000_000


@dataclass(frozen=True, eq=False)
class Problem:
    """`locked` is the user's; `held` adds the zeros if new links are off; `free` is what can move."""

    chain: Chain
    aim: Aim
    before: Measures
    locked: Mask
    held: Mask
    free: Mask

    @property
    def start_score(self) -> float:
        return self.aim.score_of(self.before)

    @property
    def has_room(self) -> bool:
        return bool(self.free.any()) and self.start_score < self.aim.ceiling() - LEAST_GAIN


def checked_problem(
    chain: Any, t: Any, goal: Any, target: Any, harder: Any, locked: Any, new_links: Any
) -> Problem:
    n = len(checked_chain(chain))
    if n > MAX_STATES:
        raise InputError(f"chain has {n:,} states, and up to {MAX_STATES:,} can be improved. Merge some.")
    t, goal = whole_number(t, "t", 1, MAX_T), checked_goal(goal)
    aim = Aim(chain.prior, t, goal, one_of(target, "target", TARGETS), _flag(harder, "harder"))
    locks = lock_mask(locked, n)
    if locks is None:
        locks = np.zeros((n, n), dtype=bool)
    held = locks if _flag(new_links, "new_links") else locks | (chain.matrix == 0)
    return Problem(chain, aim, measure(chain, t), locks, held, movable(chain, held))


def movable(chain: Chain, held: Mask) -> Mask:
    """An entry can move only if its row has a second free entry, and some probability to share."""
    free = ~held
    return free & ((free.sum(axis=1) > 1) & (free & (chain.matrix > 0)).any(axis=1))[:, None]


def _flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {reprlib.repr(value)}.")
    return bool(value)
