"""How large a sweep may be, and how much work one takes, in the operations of work_limits.py."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from inference_core.basics import Time
from inference_core.chains.chain import Chain
from inference_core.dynamics import dynamics_of, equivalent_steps, exact_work
from inference_core.gradient_walk.ensemble import stack_size
from inference_core.gradient_walk.side import default_step
from inference_core.numerics.storage import MAX_DENSE_WORK_STATES
from inference_core.quantum.cost import response_operations
from inference_core.quantum.quench import Quench
from inference_core.work_limits import MAX_WALK_STEPS, Workload, walk_step_operations

#: Settings times seeds.
MAX_CELLS = 1_000_000
#: Without an executor.
MAX_OPERATIONS = 1e14
# Past this many steps of the default size, a side of a walk has usually converged.
_USUAL_STEPS = 400
# Making a system, or measuring a small one.
_CALLS = 3e6
# With memory, a descent often zigzags: it takes this many times the steps, each with some ten trials.
_ZIGZAG = 6


def batch_size(system: Chain | Quench) -> int:
    """How many such systems go to a worker together."""
    return 4 if isinstance(system, Quench) else stack_size(len(system))


def system_operations(
    system: Chain | Quench,
    times: Sequence[Time],
    lams: Sequence[float],
    options: Mapping[str, Any],
    count: int,
) -> float:
    """For one of `count` like systems, at every t and λ, to a factor of about 3."""
    some = sorted(times)[len(times) // 10 :: math.ceil(len(times) / 5)]
    if isinstance(system, Quench):
        each = [response_operations(system, t, len(lams)) for t in some]
    else:
        each = [_walk_operations(system, t, lams, options, min(count, batch_size(system))) for t in some]
    return _CALLS + len(times) * sum(each) / len(each)


def _walk_operations(
    chain: Chain, t: Time, lams: Sequence[float], options: Mapping[str, Any], stacked: int
) -> float:
    n, measuring = len(chain), exact_work(chain, t)
    size = Workload(n, equivalent_steps(chain, t))
    usual = default_step(n) * (dynamics_of(chain, t).scale if chain.continuous else 1)
    length = options.get("step") or usual
    most = min(_USUAL_STEPS * usual / length, options.get("max_steps", MAX_WALK_STEPS))
    down, up = (min(math.ceil(max(reach, 0) / length), most) for reach in (-min(lams), max(lams)))
    # A stack shares most of a step's cost. Going up, steps are soon halved, and so taken alone.
    steps = down * (1 + 2 / stacked) / 3 + 1.5 * up
    step = walk_step_operations(size, options.get("method") == "finite-difference")
    if chain.substates > 1:
        steps, step = _ZIGZAG * down + up, 5 * measuring + 10 * _CALLS
    elif n > MAX_DENSE_WORK_STATES or not options.get("new_links", True):
        step = 5 * measuring + _CALLS
    return steps * step + (len(lams) + 1) * (measuring + _CALLS)
