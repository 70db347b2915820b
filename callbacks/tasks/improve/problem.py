"""The Improve page's settings as a search's arguments, and the work that they ask for."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from callbacks import time_estimates
from callbacks.cache.store import Store
from callbacks.tasks.improve.marks import parsed_avoid, parsed_locks, parsed_prices
from callbacks.tasks.improve.own_changes import own_curve, parsed_changes
from callbacks.tasks.shared import limits
from callbacks.tasks.shared.sources import chosen_process
from callbacks.tasks.task import SettingError
from inference_core import Chain, work_limits
from inference_core.basics import Indices, Progress
from inference_core.chains import Mark, absorbing_states, lock_matrix, price_matrix
from inference_core.plans import (
    GainCurve,
    Settings,
    budget_curve,
    edits_curve,
    search_size,
    where_no_link_opens,
    why_no_schedule,
)
from layouts.settings.improve import PlanQuestion

# The usual limits of a change to rates, as shares of the mean rate of leaving a state.
_RATE_SHARES = {"edits": 0.1, "l2": 0.2, "relative": 0.05}
# How much longer a search takes if it holds the ends, and if its links outgrow the processor's cache.
_HELD, _PAST_THE_CACHE, _CACHED_LINKS = 1.6, 2.0, 1_000_000


@dataclass(frozen=True, eq=False)
class PlanProblem:
    """A question, with the chain that it is about."""

    question: PlanQuestion
    chain: Chain

    @classmethod
    def of(cls, question: PlanQuestion, store: Store) -> "PlanProblem":
        """From any question about a plan. Settings that do not bear on it go, so all share one search."""
        asked = PlanQuestion.model_validate(PlanQuestion.taken_from(question).in_force())
        problem = cls(asked, chosen_process(question, store))
        if asked.schedule and (why := why_no_schedule(problem.chain, asked.t)):
            raise SettingError("schedule", why)
        return problem

    @property
    def why_no_new_links(self) -> str:
        """Empty where the switch applies. Elsewhere it stays as it was set, and the page says this."""
        where = where_no_link_opens(self.chain, self.question.cost, self.question.growth)
        return where and f"Only existing links change {where}."

    @property
    def new_links(self) -> bool:
        return self.question.new_links and not self.why_no_new_links

    @property
    def allowance(self) -> float:
        """The largest edit, or the budget."""
        asked = self.question
        kind = asked.cost if asked.limit == "budget" else "edits"
        if not self.chain.continuous:
            return {"edits": asked.size, "l2": asked.budget, "relative": asked.divergence}[kind]
        usual = _RATE_SHARES[kind] * (-self.chain.matrix.diagonal().mean() or 1)
        return asked.rate_size or asked.rate_budget or float(f"{usual:.1g}")

    @cached_property
    def absorbing(self) -> Indices:
        """Without new links they cannot change anyway, so a large chain's many need no lock."""
        return np.empty(0, np.int64) if self.why_no_new_links else absorbing_states(self.chain)

    @cached_property
    def locks(self) -> list[Mark]:
        return parsed_locks(self.question.locks, self.chain)

    @cached_property
    def prices(self) -> dict[Mark, float]:
        return parsed_prices(self.question.prices, self.chain)

    @cached_property
    def options(self) -> dict[str, Any]:
        absorbing = [(state,) for state in self.absorbing.tolist() if self.question.lock_absorbing]
        return {
            "target": self.question.target,
            "harder": self.question.aim == "harder",
            "locked": lock_matrix([*self.locks, *absorbing], self.chain, self.new_links),
            "new_links": self.new_links,
            "samples": self.workload.samples,
        }

    def arguments(self) -> dict[str, Any]:
        """All the named arguments of `best_edits`, `improve` or `what_if`."""
        asked, avoid = self.question, parsed_avoid(self.question.avoid, self.chain)
        if asked.limit == "own":
            judging = {name: self.options[name] for name in ("target", "harder", "samples")}
            return {"edits": parsed_changes(asked.what_if, self.chain), **judging}
        holding = {"drift": asked.drift, "avoid": avoid or None, "limits_at": asked.limits_at}
        shared = self.options | holding | {"growth": asked.growth}
        if asked.limit == "edits":
            return {"count": asked.count, "size": self.allowance, **shared, "keep": asked.keep}
        prices = price_matrix(self.prices, self.chain, self.new_links) if self.prices else None
        return {
            "budget": self.allowance,
            **shared,
            "cost": asked.cost,
            "prices": prices,
            "schedule": asked.schedule,
        }

    def curve(self, progress: Progress) -> GainCurve:
        problem = (self.chain, self.question.horizon, self.question.goal)
        if self.question.limit == "own":
            return own_curve(*problem, progress=progress, **self.arguments())
        if self.question.limit == "edits":
            return edits_curve(*problem, progress=progress, **self.arguments())
        points = limits.curve_points(self.workload)
        return budget_curve(*problem, points=points, progress=progress, **self.arguments())

    @cached_property
    def workload(self) -> work_limits.Workload:
        """With samples, where following every state would take too long."""
        asked = self.question
        settings = Settings(asked.horizon, asked.goal, new_links=self.new_links, schedule=asked.schedule)
        avoid = tuple(parsed_avoid(asked.avoid, self.chain))
        exact = search_size(
            self.chain, replace(settings, drift=asked.drift, avoid=avoid, limits_at=asked.limits_at)
        )
        return replace(exact, samples=limits.search_samples(exact, self.operations))

    def operations(self, size: work_limits.Workload, *, curve: bool = True) -> float:
        """What the search takes, with or without the other points of its curve."""
        if self.question.limit == "own":
            return (self.question.what_if.count("*") + 4) * size.ascent_step
        if self.question.limit == "edits":
            return work_limits.best_edits_operations(size, self.question.count)
        points = limits.curve_points(size) if curve else 2
        return work_limits.improve_operations(size, self.question.aim == "harder", points)

    def search_seconds(self, *, curve: bool = True) -> float:
        held = self.question.drift is not None or bool(self.question.avoid)
        slowing = (_HELD if held else 1) * (_PAST_THE_CACHE if self.chain.link_count > _CACHED_LINKS else 1)
        return slowing * time_estimates.seconds(self.operations(self.workload, curve=curve))

    def pictures_seconds(self) -> float:
        """For choosing the states to draw, which follows every link some twenty times."""
        return time_estimates.seconds(links=20 * self.chain.link_count, calls=2_000)
