"""`improve` against the paper's walk and SciPy's SLSQP, and on a large chain.

Run as ``python -m benchmarks.improve [CHAIN_FILE]``. The large chain is a 297-state ring by default.
SLSQP at n = 30 comes last, and takes several minutes.
"""

import argparse
import time
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import kl_div
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_times, report
from callbacks.time_estimates import seconds as estimated_seconds
from inference_core import Chain, best_edits, improve, measure, read_chain, ring_network
from inference_core.basics import GOALS, Goal
from inference_core.chains.estimation import reordered
from inference_core.examples.gallery import ehrenfest_urn
from inference_core.numerics.power import Power
from inference_core.plans.afterwards.curve import budget_curve
from inference_core.work_limits import Workload, best_edits_operations, improve_operations

T = 3
# The L² distances of the paper's Table 1, with the least gain wanted as a multiple of the walk's.
RING_CASES: list[tuple[Goal, float, float]] = [
    ("prediction", 0.54, 1.5),
    ("prediction", 0.91, 1.7),
    ("retrodiction", 1.03, 1.35),
    ("retrodiction", 1.63, 1.28),
]


def against_walk() -> None:
    print("Ring networks, n = 30, ten seeds")
    for goal, budget, wanted in RING_CASES:
        curves = [budget_curve(ring_network(seed=s), T, goal, budget=budget, points=2) for s in range(10)]
        ours, walks = np.mean([(curve.plan.gain, curve.paper_gains[-1]) for curve in curves], axis=0) * 100
        what = f"{goal} at {budget}: {ours:.2f} points over the walk's {walks:.2f}"
        report(what, ours / walks, at_least=wanted)


def lift_of_rings() -> None:
    print("Lift of prediction on ring networks, n = 30, five seeds")
    for budget, wanted in ((0.54, 5.7), (0.91, 10.5)):
        rings = (ring_network(seed=seed) for seed in range(5))
        gains = [improve(ring, T, "prediction", budget=budget, target="lift").gain for ring in rings]
        report(f"points gained at {budget}", 100 * float(np.mean(gains)), at_least=wanted)


def orders_of_states() -> None:
    print("Ehrenfest's urn in 30 orders of its states, retrodiction at 0.5")
    random = np.random.default_rng(0)
    urns = (reordered(ehrenfest_urn(), random.permutation(11)) for _ in range(30))
    gains = [100 * improve(urn, T, "retrodiction", budget=0.5).gain for urn in urns]
    report(f"least gain, {min(gains):.2f} points, over the most", min(gains) / max(gains), at_least=0.98)


def slsqp_gain(chain: Chain, goal: Goal, budget: float, cost: str = "l2", prices: Any = 1.0) -> float:
    """From the original, with exact gradients of the success and of every constraint."""
    n, origin = len(chain), chain.matrix.ravel()
    row_sums = np.kron(np.eye(n), np.ones(n))

    def loss(x: np.ndarray) -> tuple[float, np.ndarray]:
        power = Power(x.reshape(n, n), T)
        joint, axis = chain.prior[:, None] * power.matrix, 1 if goal == "prediction" else 0
        guesses = np.zeros((n, n))
        np.put_along_axis(guesses, joint.argmax(axis=axis, keepdims=True), 1, axis=axis)
        # In points: SLSQP's first steps are far too short on a scale of 0 to 1.
        weights = -100 * chain.prior[:, None] * guesses
        return float(np.vdot(weights, power.matrix)), power.pull_back(weights).ravel()

    paid, relative = np.ravel(prices), cost == "relative"
    limit = budget if relative else budget**2

    def spent(x: np.ndarray) -> tuple[float, np.ndarray]:
        """The cost, or for L² its square, with its gradient."""
        if relative:
            logs = np.log(np.maximum(x, 1e-12) / np.maximum(origin, 1e-12))
            return kl_div(np.maximum(x, 0), origin)[origin > 0].sum() / n, logs / n
        return np.sum(paid * (x - origin) ** 2), 2 * paid * (x - origin)

    constraints = [
        {"type": "eq", "fun": lambda x: row_sums @ x - 1, "jac": lambda _: row_sums},
        {"type": "ineq", "fun": lambda x: limit - spent(x)[0], "jac": lambda x: -spent(x)[1]},
    ]
    bounds = [(0, 0 if relative and value == 0 else None) for value in origin]
    found = minimize(loss, origin, jac=True, method="SLSQP", bounds=bounds, constraints=constraints)
    matrix = np.maximum(found.x, 0).reshape(n, n)
    change = matrix / matrix.sum(axis=1, keepdims=True) - chain.matrix
    share = min(1, limit / spent(origin + change.ravel())[0]) ** (1 if relative else 0.5)
    reached = Chain(np.maximum(chain.matrix + share * change, 0))
    return measure(reached, T).success(goal) - measure(chain, T).success(goal)


def against_slsqp(n: int, seeds: int) -> None:
    print(f"SLSQP, n = {n}, {seeds} seeds at each of the four distances")
    gains, seconds = np.zeros(2), np.zeros(2)
    for goal, budget, _ in RING_CASES:
        for seed in range(seeds):
            chain, scaled = ring_network(n, seed=seed), budget * np.sqrt(n / 30)
            start = time.perf_counter()
            ours = improve(chain, T, goal, budget=scaled).gain
            middle = time.perf_counter()
            gains += ours, slsqp_gain(chain, goal, scaled)
            seconds += middle - start, time.perf_counter() - middle
    gains, seconds = gains * 100 / (4 * seeds), seconds / (4 * seeds)
    report(f"mean gain: {gains[0]:.2f} points over SLSQP's {gains[1]:.2f}", gains[0] / gains[1], at_least=1)
    what = f"time: SLSQP's {seconds[1]:.3g} s over {seconds[0]:.3g} s"
    report(what, seconds[1] / seconds[0], at_least=20 if n == 30 else None)


def page_times() -> None:
    print("Seconds at n = 30")
    chain = ring_network()
    for harder in (False, True):
        calls = {
            "improve": partial(improve, budget=0.91),
            "budget_curve": partial(budget_curve, budget=0.91),
            "best_edits, 5 edits": partial(best_edits, count=5, size=0.1),
        }
        timed = (partial(call, chain, T, "prediction", harder=harder) for call in calls.values())
        for name, seconds in zip(calls, best_times(*timed, rounds=3), strict=True):
            report(f"{name}, {'harder' if harder else 'easier'}", seconds)


def large_chain(chain: Chain) -> None:
    size = Workload(len(chain), T)
    print(f"{size.n} states")
    searches = {
        "improve, budget 2": (partial(improve, budget=2), improve_operations(size)),
        "best_edits, 5 of 0.2": (partial(best_edits, count=5, size=0.2), best_edits_operations(size, 5)),
    }
    for goal in GOALS:
        for name, (call, operations) in searches.items():
            moments = [time.perf_counter()]
            plan = call(chain, T, goal, progress=lambda _, seen=moments: seen.append(time.perf_counter()))
            estimate = estimated_seconds(operations)
            what = f"{goal}, {name}: +{100 * plan.gain:.2f} points; seconds (estimate {estimate:.2g})"
            report(what, moments[-1] - moments[0])
            longest = max(later - earlier for earlier, later in pairwise(moments))
            report(f"  longest wait between {len(moments) - 1} reports of progress, seconds", longest)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", help="a chain to use as the large one")
    file = parser.parse_args().file
    chain = read_chain(file) if file else ring_network(297)
    with threadpool_limits(1):
        against_walk()
        lift_of_rings()
        orders_of_states()
        page_times()
        large_chain(chain)
        against_slsqp(10, seeds=10)
        against_slsqp(30, seeds=2)


if __name__ == "__main__":
    main()
