"""The Network page's sweep. Each cell is walked as the page would walk that case."""

from collections.abc import Mapping
from typing import Any

from callbacks.cache.store import Store
from callbacks.tasks.network.budget import walk_budget
from callbacks.tasks.network.points import DashboardWalk
from callbacks.tasks.shared.sources import chosen_process, random_network, with_prior
from callbacks.tasks.shared.sweeps import PageSweep, sweep_task
from callbacks.tasks.task import SettingError
from inference_core import Chain
from inference_core.basics import Goal
from inference_core.sweeps import Study
from layouts.settings.common import RANDOM_NETWORKS
from layouts.settings.exploring import SweepGrid
from layouts.settings.network import SWEPT, PointOnWalk

MAX_SWEPT_STATES = 300


class NetworkSweepQuestion(SweepGrid, PointOnWalk):
    pass


class NetworkSweep(PageSweep[NetworkSweepQuestion]):
    names = tuple(SWEPT)

    def __init__(self, question: NetworkSweepQuestion, store: Store) -> None:
        super().__init__(question, store)
        self.random = question.source in RANDOM_NETWORKS
        if self.random and max(self.axes.get("n", [question.n])) > MAX_SWEPT_STATES:
            raise SettingError("n", f"Many networks can be compared only up to {MAX_SWEPT_STATES} states.")

    def study(self, goal: Goal, swept: Mapping[str, list[Any]], seeds: range) -> Study:
        case = self.case(swept)
        if self.random:
            options = {
                "step": case.step,
                "method": case.method,
                "max_steps": walk_budget(case, self.store).step_limit,
            }
            held = {name: getattr(case, name) for name in ("t", "lam") if name not in swept}
            return Study(self._network, goal, {**swept, **held, "seed": seeds}, options=options)
        walk = DashboardWalk(
            case, walk_budget(case, self.store), chosen_process(case, self.store), self.store
        )
        return Study(
            walk.start, goal, {"t": walk.t, "lam": swept.get("lam", case.lam)}, options=walk.options()
        )

    def _network(self, **changes: Any) -> Chain:
        case = self.question.model_copy(update=changes)
        return with_prior(random_network(case), case)


NETWORK_SWEEP = sweep_task("network_sweep", NetworkSweepQuestion, NetworkSweep)
