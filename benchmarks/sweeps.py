"""A sweep of rings against a loop over the public functions, with exact slopes and with the paper's."""

import time
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_times, report
from inference_core import ring_network, sweep, walk
from inference_core.basics import GOALS, Array, Goal
from inference_core.gradient_walk import Method

_RINGS = 100
# Finite differences are timed on fewer rings.
_SLOW_RINGS = 2


def looped(goal: Goal, lam: float, rings: int, method: Method = "exact") -> Array:
    """The quickest such loop: each walk stops at λ, and its own measures are used."""
    gains = []
    for seed in range(rings):
        path = walk(ring_network(seed=seed), 3, goal, span=(min(lam, 0), max(lam, 0)), method=method)
        gains.append(np.sign(lam) * (path.measures[-1].success(goal) - path.measures[0].success(goal)))
    return np.array(gains)


def main() -> None:
    print(f"Sweeps of {_RINGS} rings, n = 30, t = 3")
    with threadpool_limits(1):
        for goal in GOALS:
            for lam, target in ((-1, 3), (1, None)):
                swept = partial(sweep, ring_network, goal, t=3, lam=lam, repeats=_RINGS)
                loop = partial(looped, goal, lam, _RINGS)
                np.testing.assert_allclose(swept().gain, loop(), atol=1e-12)
                papers = partial(looped, goal, lam, _SLOW_RINGS, "finite-difference")
                ours, plain, slow = best_times(swept, loop, papers, rounds=9, clock=time.process_time)
                report(f"{goal}, λ = {lam:+}: times faster than a loop", plain / ours, at_least=target)
                report("    and than that loop with finite differences", slow * _RINGS / _SLOW_RINGS / ours)


if __name__ == "__main__":
    main()
