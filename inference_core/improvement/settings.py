"""What a search was asked for, checked once."""

from dataclasses import dataclass, replace
from typing import Any, TypedDict

from numpy.typing import ArrayLike

from inference_core.basics import Goal, InputError, Matrix, Sparse
from inference_core.chains.chain import Chain, checked_chain
from inference_core.chains.locks import checked_locks
from inference_core.checks import checked_goal, finite_number, one_of, true_or_false, whole_number
from inference_core.dynamics import TARGETS, Target
from inference_core.work_limits import MAX_NEW_LINK_STATES

MAX_T = 1_000_000
MAX_EDITS = 1_000


class Options(TypedDict, total=False):
    """The keyword arguments that all searches share. `improve` describes them."""

    target: Target
    harder: bool
    locked: ArrayLike | Sparse | None
    new_links: bool
    samples: int | None
    seed: int


@dataclass(frozen=True, eq=False)
class Settings:
    """The arguments of a search. `budget` is None for a search by edits."""

    t: int
    goal: Goal
    target: Target
    harder: bool
    locked: Matrix | None
    new_links: bool
    samples: int | None
    seed: int
    budget: float | None = None
    count: int = 0
    size: float = 0.0

    def with_budget(self, budget: Any) -> "Settings":
        return replace(self, budget=finite_number(budget, "budget", 0))

    def with_edits(self, count: Any, size: Any) -> "Settings":
        count = whole_number(count, "count", 0, MAX_EDITS)
        return replace(self, count=count, size=finite_number(size, "size", 0))


def checked_settings(
    chain: Chain,
    t: Any,
    goal: Any,
    target: Any = "success",
    harder: Any = False,
    locked: Any = None,
    new_links: Any = True,
    samples: Any = None,
    seed: Any = 0,
) -> Settings:
    n, new_links = len(checked_chain(chain)), true_or_false(new_links, "new_links")
    if new_links and n > MAX_NEW_LINK_STATES:
        raise InputError(
            f"chain has {n:,} states, and new links can be sought for up to {MAX_NEW_LINK_STATES:,}. "
            "Change existing links only, with new_links=False."
        )
    if new_links and samples is not None:
        raise InputError("samples must go with new_links=False: only existing links are sampled.")
    return Settings(
        whole_number(t, "t", 1, MAX_T),
        checked_goal(goal),
        one_of(target, "target", TARGETS),
        true_or_false(harder, "harder"),
        checked_locks(locked, chain),
        new_links,
        None if samples is None else whole_number(samples, "samples", 2),
        whole_number(seed, "seed", 0),
    )
