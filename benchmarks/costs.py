"""Schedules against fixed changes, and both other costs against SciPy's SLSQP.

Run as ``python -m benchmarks.costs``.
"""

from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.improve import RING_CASES, T, slsqp_gain
from benchmarks.timing import report
from inference_core import improve, ring_network
from inference_core.basics import GOALS
from inference_core.plans import budget_curve


def schedules() -> None:
    print("Schedules on ring networks, n = 30, ten seeds")
    for goal, budget, _ in RING_CASES:
        rings = (ring_network(seed=seed) for seed in range(10))
        curves = [budget_curve(ring, T, goal, budget=budget, points=2, schedule=True) for ring in rings]
        ends = [(curve.gains[-1], curve.fixed_gains[-1], curve.paper_gains[-1]) for curve in curves]
        ours, fixed, walked = 100 * np.mean(ends, axis=0)
        what = f"{goal} at {budget}: {ours:.2f} points over the fixed plan's {fixed:.2f}"
        report(what, ours / fixed, at_least=1.6 if goal == "prediction" else 1.1)
        report(f"  over the walk's {walked:.2f}", ours / walked)


def against_slsqp(name: str, budgets: tuple[float, float], **costs: Any) -> None:
    cases = [
        (ring_network(10, seed=seed), goal, budget)
        for seed in range(10)
        for goal in GOALS
        for budget in budgets
    ]
    ours = 100 * np.mean(
        [improve(chain, T, goal, budget=budget, **costs).gain for chain, goal, budget in cases]
    )
    theirs = 100 * np.mean([slsqp_gain(*case, **costs) for case in cases])
    report(f"{name}: mean gain of {ours:.2f} points over SLSQP's {theirs:.2f}", ours / theirs, at_least=1)


def main() -> None:
    with threadpool_limits(1):
        schedules()
        print("SLSQP, n = 10, ten seeds, both goals, two budgets")
        against_slsqp(
            "prices from 1 to 10", (0.5, 1.5), prices=np.random.default_rng(0).uniform(1, 10, (10, 10))
        )
        against_slsqp("relative cost", (0.02, 0.1), cost="relative")


if __name__ == "__main__":
    main()
