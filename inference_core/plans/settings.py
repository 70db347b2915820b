"""What a search was asked for, checked once."""

from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Goal, InputError, Matrix, Sparse, Time
from inference_core.chains.chain import Chain, checked_process, checked_time
from inference_core.chains.locks import checked_locks
from inference_core.chains.names import in_order_of, weights_in_order
from inference_core.checks import checked_goal, finite_number, one_of, real_array, true_or_false, whole_number
from inference_core.dynamics import TARGETS, Target
from inference_core.numerics.storage import as_sparse, is_sparse
from inference_core.work_limits import MAX_NEW_LINK_STATES, MAX_SCHEDULE_ENTRIES, MAX_SCHEDULE_STEPS

Cost: TypeAlias = Literal["l2", "relative"]
COSTS: tuple[Cost, Cost] = ("l2", "relative")

MAX_T = 1_000_000
MAX_EDITS = 1_000
# Past this ratio, the cheap entries of a row are lost in the rounding of the dear ones.
_WIDEST_PRICES = 1e12


class Options(TypedDict, total=False):
    """The keyword arguments that all searches share. `improve` describes them."""

    target: Target
    harder: bool
    locked: ArrayLike | Sparse | None
    new_links: bool
    samples: int | None
    seed: int


class BudgetOptions(Options, total=False):
    cost: Cost
    prices: ArrayLike | Sparse | None
    schedule: bool


@dataclass(frozen=True, eq=False)
class Settings:
    """The arguments of a search. `budget` is None for a search by edits."""

    t: Time
    goal: Goal
    target: Target
    harder: bool
    locked: Matrix | None
    new_links: bool
    samples: int | None
    seed: int
    count: int = 0
    size: float = 0.0
    budget: float | None = None
    cost: Cost = "l2"
    prices: Matrix | None = None
    schedule: bool = False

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
    n, new_links = len(checked_process(chain)), true_or_false(new_links, "new_links")
    if new_links and n > MAX_NEW_LINK_STATES:
        raise InputError(
            f"chain has {n:,} states, and new links can be sought for up to {MAX_NEW_LINK_STATES:,}. "
            "Change existing links only, with new_links=False."
        )
    if samples is not None and chain.continuous:
        raise InputError("samples must be left out for rates, which are always worked out exactly.")
    if samples is not None and new_links:
        raise InputError("samples must go with new_links=False: only existing links are sampled.")
    return Settings(
        checked_time(chain, t) if chain.continuous else whole_number(t, "t", 1, MAX_T),
        checked_goal(goal),
        one_of(target, "target", TARGETS),
        true_or_false(harder, "harder"),
        checked_locks(locked, chain),
        new_links,
        None if samples is None else whole_number(samples, "samples", 2),
        whole_number(seed, "seed", 0),
    )


def budget_settings(
    chain: Chain,
    t: Any,
    goal: Any,
    budget: Any,
    *,
    cost: Any = "l2",
    prices: Any = None,
    schedule: Any = False,
    new_links: Any = True,
    **options: Any,
) -> Settings:
    cost = one_of(cost, "cost", COSTS)
    if prices is not None and cost == "relative":
        raise InputError('prices must go with cost="l2". The relative cost prices each change by itself.')
    new_links = true_or_false(new_links, "new_links") and cost != "relative"
    settings = checked_settings(chain, t, goal, new_links=new_links, **options)
    if schedule := true_or_false(schedule, "schedule"):
        _check_schedule(chain, settings)
    budget, prices = finite_number(budget, "budget", 0), _checked_prices(prices, chain)
    return replace(settings, budget=budget, cost=cost, prices=prices, schedule=schedule)


def _check_schedule(chain: Chain, settings: Settings) -> None:
    n, most = len(chain), min(MAX_SCHEDULE_STEPS, MAX_SCHEDULE_ENTRIES // len(chain) ** 2)
    if chain.continuous:
        raise InputError(
            "schedule must be False for rates, which have no steps. Use rates.over(t) for steps."
        )
    if settings.samples is not None:
        raise InputError("schedule must be False with samples: a schedule is always worked out exactly.")
    if settings.t > most:
        remedy = (
            f"it may have up to {most} steps, and t is {settings.t:,}" if most > 1 else "that is too many"
        )
        raise InputError(f"schedule holds a whole matrix for each step. With {n:,} states {remedy}.")


def _checked_prices(prices: Any, chain: Chain) -> Matrix | None:
    """A copy: dense (n, n), sparse (n, n), or (n,) for whole rows."""
    if prices is None:
        return None
    n, prices = len(chain), in_order_of(chain.labels, prices, "prices")
    if not is_sparse(prices) and hasattr(prices, "keys"):
        by_row = weights_in_order(prices, chain.labels, "prices")
        prices = by_row if 0 in dict(prices).values() else np.where(by_row == 0, 1, by_row)
    prices = prices.tocsr(copy=True) if is_sparse(prices) else real_array(prices, "prices")
    if prices.shape != (n, n) and (prices.shape != (n,) or is_sparse(prices)):
        raise InputError(f"prices must have shape ({n}, {n}), or ({n},) for whole rows, not {prices.shape}.")
    if chain.continuous and prices.ndim == 2:
        prices = np.where(prices.toarray() == 0, 1, prices.toarray()) if is_sparse(prices) else prices
        paid = prices[~np.eye(n, dtype=bool)]
    else:
        paid = np.append(prices.data, [1] * (prices.nnz < n * n)) if is_sparse(prices) else prices
    if not (valid := np.isfinite(paid) & (paid > 0)).all():
        raise InputError(
            f"prices must be positive and finite, not {paid[~valid].flat[0]:g}. To forbid a change, lock it."
        )
    if paid.size and paid.max() / _WIDEST_PRICES > paid.min():
        raise InputError(
            "prices must lie within a factor of 10¹² of each other. Lock the dearest transitions."
        )
    return as_sparse(prices) if is_sparse(prices) else prices
