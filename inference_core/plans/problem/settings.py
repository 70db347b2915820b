"""What a search was asked for, checked once."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from inference_core.basics import Goal, InputError, Matrix, Time
from inference_core.chains.chain import Chain, checked_process, checked_time
from inference_core.chains.locks import WHERE_POSSIBLE, checked_locks, checked_new_links
from inference_core.chains.names import in_order_of, weights_in_order
from inference_core.checks import checked_goal, finite_number, one_of, real_array, true_or_false, whole_number
from inference_core.display import listed
from inference_core.dynamics import TARGETS, Target
from inference_core.numerics.storage import as_sparse, is_sparse
from inference_core.work_limits import MAX_NEW_LINK_STATES, MAX_SCHEDULE_ENTRIES, MAX_SCHEDULE_STEPS

Cost: TypeAlias = Literal["l2", "relative"]
COSTS: tuple[Cost, Cost] = ("l2", "relative")
LimitsAt: TypeAlias = Literal["t", "end"]
LIMITS_AT: tuple[LimitsAt, LimitsAt] = ("t", "end")

MAX_T = 1_000_000
MAX_EDITS = 1_000
# Past this ratio, the cheap entries of a row are lost in the rounding of the dear ones.
_WIDEST_PRICES = 1e12
_TOO_LARGE = f"on a chain of over {MAX_NEW_LINK_STATES:,} states"


def _option(default: Any, check: Callable[[Any, str, Chain], Any]) -> Any:
    """A field of `Settings`. `check` gets what was given, its name and the chain, and returns the value."""
    return field(default=default, metadata={"check": check})


def _plain(default: Any, check: Callable[..., Any], *limits: Any) -> Any:
    """An option whose check needs no chain. None passes where it is the default."""
    return _option(
        default, lambda value, name, _: None if value is None is default else check(value, name, *limits)
    )


@dataclass(frozen=True, eq=False)
class Settings:
    """The arguments of a search, which `improve` describes. `budget` is None for a search by edits."""

    t: Time
    goal: Goal
    target: Target = _plain("success", one_of, TARGETS)
    harder: bool = _plain(False, true_or_false)
    locked: Matrix | None = _option(None, lambda locked, _, chain: checked_locks(locked, chain))
    new_links: bool = _option(True, lambda asked, _, chain: checked_new_links(asked, chain))
    samples: int | None = _plain(None, whole_number, 2)
    seed: int = _plain(0, whole_number, 0)
    count: int = _plain(0, whole_number, 0, MAX_EDITS)
    size: float = _plain(0.0, finite_number, 0)
    budget: float | None = _option(None, lambda budget, name, _: finite_number(budget, name, 0))
    cost: Cost = _plain("l2", one_of, COSTS)
    prices: Matrix | None = _option(None, lambda prices, _, chain: _checked_prices(prices, chain))
    schedule: bool = _plain(False, true_or_false)
    drift: float | None = _plain(None, finite_number, 0)
    avoid: tuple[str, ...] = _option((), lambda names, _, chain: _checked_avoid(names, chain))
    growth: float | None = _plain(None, finite_number, 1)
    keep: float = _plain(0.0, finite_number, 0)
    limits_at: LimitsAt = _plain("t", one_of, LIMITS_AT)

    @property
    def holds_cases(self) -> bool:
        """Whether `drift` or `avoid` limits anything."""
        return bool(self.avoid) or (self.drift is not None and self.drift < 1)


def checked_settings(chain: Chain, t: Any, goal: Any, progress: Any = None, **options: Any) -> Settings:
    """From the arguments of a search, which passes on its `locals()`. `progress` is no setting."""
    n, checks = len(checked_process(chain)), {each.name: each.metadata for each in fields(Settings)}
    options.setdefault("new_links", WHERE_POSSIBLE)
    settings = Settings(
        checked_time(chain, t) if chain.continuous else whole_number(t, "t", 1, MAX_T),
        checked_goal(goal),
        **{name: checks[name]["check"](value, name, chain) for name, value in options.items()},
    )
    if settings.cost == "relative" and settings.prices is not None:
        raise InputError('prices must go with cost="l2". The relative cost prices each change by itself.')
    if set(bars := _bars_to_links(chain, settings.cost, settings.growth)) - {_TOO_LARGE}:
        settings = replace(settings, new_links=False)
    if settings.drift is not None and settings.drift > 1:
        raise InputError(f"drift must be a share from 0 to 1, not {settings.drift:g}. One point is 0.01.")
    if settings.keep >= 1:
        raise InputError(f"keep must be a share under 1, not {settings.keep:g}. Half of each link is 0.5.")
    if settings.new_links and bars:
        raise InputError(
            f"chain has {n:,} states, and new links can be sought for up to {MAX_NEW_LINK_STATES:,}. "
            "Change existing links only, with new_links=False."
        )
    if settings.samples is not None and chain.continuous:
        raise InputError("samples must be left out for rates, which are always worked out exactly.")
    if settings.samples is not None and settings.new_links:
        raise InputError("samples must go with new_links=False: only existing links are sampled.")
    if settings.schedule and settings.samples is not None:
        raise InputError("schedule must be False with samples: a schedule is always worked out exactly.")
    if settings.schedule and (why := why_no_schedule(chain, settings.t)):
        raise InputError(f"schedule must be False here. {why}")
    return settings


def where_no_link_opens(chain: Chain, cost: Cost, growth: float | None) -> str:
    """What rules out new links, as the end of a sentence. Empty if nothing does."""
    return next(iter(_bars_to_links(chain, cost, growth)), "")


def _bars_to_links(chain: Chain, cost: Cost, growth: float | None) -> list[str]:
    reasons = {
        _TOO_LARGE: len(chain) > MAX_NEW_LINK_STATES,
        "in a model with memory": not chain.opens_links,
        "while their growth is limited": growth is not None,
        "at a relative cost": cost == "relative",
    }
    return [where for where, holds in reasons.items() if holds]


def why_no_schedule(chain: Chain, t: Time) -> str:
    """Empty if each of the t steps can have a change of its own."""
    n, most = len(chain), min(MAX_SCHEDULE_STEPS, MAX_SCHEDULE_ENTRIES // len(chain) ** 2)
    if chain.continuous:
        return "Rates have no steps. Use rates.over(t) for steps."
    if not chain.opens_links:
        return "A change for each step needs the plain chain, not a model with memory."
    room = f"there is room for up to {most} steps, and t is {t:,}" if most > 1 else "that is too many"
    return f"Each step needs a whole matrix. With {n:,} states {room}." * (t > most)


def _checked_avoid(names: Any, chain: Chain) -> tuple[str, ...]:
    if names is None:
        return ()
    several = isinstance(names, Iterable) and not isinstance(names, str)
    names = tuple(dict.fromkeys(map(str, names if several else [names])))
    if unknown := sorted(set(names).difference(chain.labels)):
        raise InputError(f"avoid must name states, such as {listed(chain.labels)}. None is {unknown[0]!r}.")
    return names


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
