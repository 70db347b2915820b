"""`best_edits` against trying every plan, on chains of 3 to 5 states.

Run as ``python -m benchmarks.edits [CASES]``, with 100 cases for each target by default. The 500
problems with limits take another two minutes.
"""

import sys
from itertools import product

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import report
from inference_core import Chain, best_edits
from tests.inference_core.plans.limited import best_limited_gain, keeps_limits, limited_problem
from tests.inference_core.plans.oracles import AIMS, aim_name, best_plan_of_edits


def case(seed: int) -> tuple[Chain, int, int, float]:
    """A chain, t, and the number and size of the edits."""
    random = np.random.default_rng(seed)
    n, count = list(product((3, 4, 5), (2, 3)))[seed % 6]
    weights = random.dirichlet(np.full(n, random.choice([0.4, 1])), n) * (
        random.random((n, n)) > 0.15
    ) + 1e-3 * np.eye(n)
    chain = Chain(weights / weights.sum(axis=1, keepdims=True), random.dirichlet(np.full(n, 3.0)))
    return chain, int(random.choice([1, 2, 3, 5])), count, float(random.choice([0.1, 0.2]))


def under_limits(count: int = 500) -> None:
    shares, broken = [], 0
    for chain, asked in map(limited_problem, range(count)):
        plan = best_edits(chain, **asked)
        shares.append((plan.gain + 1e-9) / (best_limited_gain(chain, asked) + 1e-9))
        broken += not keeps_limits(chain, plan.chain.matrix, asked)
    report(f"Of {count} plans with limits, the worst share of brute force's gain", min(shares), at_least=0.95)
    report("  those that break a limit", broken, at_most=0)


def main() -> None:
    cases = int(sys.argv[1]) if sys.argv[1:] else 100
    with threadpool_limits(1):
        for aim in AIMS:
            near, proven, beaten = 0, 0, 0
            for chain, t, count, size in map(case, range(cases)):
                plan = best_edits(chain, t, count=count, size=size, **aim)
                # Parts of an edit are tried too, where there is time for them.
                shares = (1, 2 / 3, 1 / 3) if count == 2 else (1, 0.5) if len(chain) == 3 else (1,)
                best = best_plan_of_edits(chain, t, count, size, aim, shares)
                near += plan.gain >= 0.99 * best - 1e-9
                if any(finding.code == "proven best" for finding in plan.findings):
                    proven, beaten = proven + 1, beaten + (best > plan.gain * 1.0001)
            report(f"{aim_name(aim)}: share within 1% of the best", near / cases, at_least=0.95)
            report(f"  of {proven} plans proven best, those beaten by parts of edits", beaten)
        under_limits()


if __name__ == "__main__":
    main()
