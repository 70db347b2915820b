"""The Improve page's settings as a search's arguments, and the work that they ask for."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypedDict

import numpy as np

from callbacks import time_estimates
from callbacks.cache.store import Store
from callbacks.tasks.sources import chosen_chain
from callbacks.tasks.task import SettingError
from inference_core import Chain, Plan, best_edits, improve, work_limits
from inference_core.basics import Indices, Mask, Progress, Sparse
from inference_core.chains import absorbing_states
from inference_core.dynamics import Target, link_visits
from inference_core.improvement import GainCurve, budget_curve, edits_curve
from layouts.settings.improve import PlanQuestion


class SearchOptions(TypedDict):
    target: Target
    harder: bool
    locked: Mask | Sparse
    new_links: bool
    samples: int | None


@dataclass(frozen=True, eq=False)
class PlanProblem:
    """A question, with the chain that it is about."""

    question: PlanQuestion
    chain: Chain

    @classmethod
    def of(cls, question: PlanQuestion, store: Store) -> "PlanProblem":
        """From any question about a plan. Its other settings are dropped, so they share one search."""
        return cls(PlanQuestion.taken_from(question), chosen_chain(question, store))

    @property
    def may_open_links(self) -> bool:
        return len(self.chain) <= work_limits.MAX_NEW_LINK_STATES

    @property
    def new_links(self) -> bool:
        """The switch stays as it was set for a smaller chain, and the page says that it cannot apply."""
        return self.question.new_links and self.may_open_links

    @cached_property
    def absorbing(self) -> Indices:
        """Without new links they cannot change anyway, so a large chain's many need no lock."""
        return absorbing_states(self.chain) if self.may_open_links else np.empty(0, np.int64)

    @cached_property
    def locks(self) -> list[tuple[int, ...]]:
        """Those that the user chose: (state,) or (from, to)."""
        locks = [tuple(map(int, lock.split("-"))) for lock in self.question.locks.split("_") if lock]
        if (last := max(map(max, locks), default=0)) >= len(self.chain):
            raise SettingError(
                "locks", f"A lock names state {last}, which this chain does not have. Clear the locks."
            )
        return locks

    @cached_property
    def options(self) -> SearchOptions:
        return {
            "target": self.question.target,
            "harder": self.question.aim == "harder",
            "locked": self._locked(),
            "new_links": self.new_links,
            "samples": self.workload.samples,
        }

    def _locked(self) -> Mask | Sparse:
        n = len(self.chain)
        rows = np.zeros(n, dtype=bool)
        rows[[lock[0] for lock in self.locks if len(lock) == 1]] = True
        rows[self.absorbing] |= self.question.lock_absorbing
        pairs = np.array([lock for lock in self.locks if len(lock) == 2], dtype=np.int64).reshape(-1, 2)
        if self.chain.is_sparse and not self.new_links:
            locked = self.chain.sparse.astype(bool)
            origins = np.repeat(np.arange(n), np.diff(locked.indptr))
            locked.data = rows[origins] | np.isin(origins * n + locked.indices, pairs @ (n, 1))
            locked.eliminate_zeros()
            return locked
        mask = np.repeat(rows[:, None], n, axis=1)
        mask[pairs[:, 0], pairs[:, 1]] = True
        return mask

    def plan(self, progress: Progress) -> Plan:
        """The plan of `curve`, without the work for its other points."""
        asked = self.question
        problem = (self.chain, asked.t, asked.goal)
        if asked.limit == "edits":
            return best_edits(*problem, count=asked.count, size=asked.size, progress=progress, **self.options)
        return improve(*problem, budget=asked.budget, progress=progress, **self.options)

    def curve(self, progress: Progress) -> GainCurve:
        asked = self.question
        problem = (self.chain, asked.t, asked.goal)
        if asked.limit == "edits":
            return edits_curve(
                *problem, count=asked.count, size=asked.size, progress=progress, **self.options
            )
        points = work_limits.curve_points(self.workload)
        return budget_curve(*problem, budget=asked.budget, points=points, progress=progress, **self.options)

    @cached_property
    def workload(self) -> work_limits.Workload:
        """With samples, where following every state would take too long."""
        chain, t = self.chain, self.question.t
        if self.new_links:
            return work_limits.Workload(len(chain), t)
        if not chain.is_sparse:
            return work_limits.Workload(len(chain), t, chain.link_count)
        exact = work_limits.Workload(len(chain), t, chain.link_count, link_visits(chain.sparse, t))
        return replace(exact, samples=work_limits.search_samples(exact, self.operations))

    def operations(self, size: work_limits.Workload, *, curve: bool = True) -> float:
        """What the search takes, with or without the other points of its curve."""
        if self.question.limit == "edits":
            return work_limits.best_edits_operations(size, self.question.count)
        points = work_limits.curve_points(size) if curve else 2
        return work_limits.improve_operations(size, self.question.aim == "harder", points)

    def pictures_seconds(self) -> float:
        """For choosing the states to draw, which follows every link some twenty times."""
        return time_estimates.seconds(links=20 * self.chain.link_count, calls=2_000)
