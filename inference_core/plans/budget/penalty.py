"""How a search within a budget keeps the limits on where cases end.

It climbs an augmented Lagrangian: with x = d + u, the score less ρ/2 (‖excess of x‖² − ‖u‖²). Setting u to
that excess between climbs turns it into the price of the limits. What is then left over is balanced away.
"""

import numpy as np

from inference_core.basics import Array, Progress
from inference_core.dynamics import Objective
from inference_core.plans.problem.balancing import balanced
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.scoring import Scorer
from inference_core.plans.problem.transfers import moved_by
from inference_core.regions.region import Region
from inference_core.work_limits import balanced_parts

# ρ, in units that the prior and the budget give. A stiffer penalty holds sooner, and climbs more slowly.
_STIFFNESS = 10.0


class Penalty:
    """For a stack of starts, each with its own u."""

    def __init__(self, problem: Problem, region: Region, starts: int) -> None:
        dynamics, self._limits = problem.dynamics, problem.limits
        self.offsets = np.zeros((starts, dynamics.layout.n))
        reach = min(region.radius / dynamics.scale, 1) * np.linalg.norm(dynamics.prior)
        self._stiffness = _STIFFNESS / reach

    def surrogate(
        self, scorer: Scorer, points: Array, sharpness: Array, progress: Progress
    ) -> tuple[Array, Array]:
        """The scorer's, less the penalty."""
        limits, stack = self._limits, scorer.dynamics.forward(points)
        values, slopes = stack.gradient(Objective(scorer.goal, scorer.target, sharpness), progress)
        each = [limits.held(point) for point in points] if limits.streams else []
        held = limits.held(points) if limits.cases and not each else stack
        finals = np.array([one.final for one in each]) if each else held.final
        excess = limits.excess(finals - limits.ends + self.offsets)
        pushes = self._stiffness * excess
        pulled = [one.pull_back_final(push) for one, push in zip(each, pushes, strict=False)]
        pulled_back = np.array(pulled) if each else held.pull_back_final(pushes)
        return scorer.sign * values - np.vecdot(pushes, excess) / 2, scorer.sign * slopes - pulled_back

    def updated(self, points: Array) -> Array:
        """Sets u for these points, and returns what each would lose by keeping the limits."""
        shifts = self._limits.shifts(points)
        self.offsets, over = self._limits.excess(shifts + self.offsets), self._limits.excess(shifts)
        return self._stiffness * np.maximum(np.vecdot(self.offsets, over), np.vecdot(over, over))


def within_limits(problem: Problem, region: Region, point: Array, progress: Progress) -> Array:
    """`point` settled in `region`, with some of its change taken back if the limits on the ends need that."""
    limits, origin, point = problem.limits, problem.origin, region.settle(point)
    if not limits.on_ends or limits.allow(shift := limits.shifts(point)):
        return point
    transfers, amounts = problem.valid.as_transfers(point - origin)
    # Transfers that do like harm are scaled together.
    harms = limits.held(point).pull_back_final(limits.excess(shift[None])[0]).take(transfers)
    ranks = np.argsort(np.argsort(harms[:, 1] - harms[:, 0], kind="stable"))
    parts = ranks * min(balanced_parts(problem.size), len(ranks)) // len(ranks)
    if (kept := balanced(problem, origin, transfers, amounts, amounts, parts, progress)) is not None:
        point = moved_by(problem, origin, transfers, kept[None])[0]
    point = region.settle(origin + limits.reach(origin, point) * (point - origin))
    return point if limits.allow(limits.shifts(point)) else origin
