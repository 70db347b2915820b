"""Where along a walk success has changed by a given amount: the rows of the paper's Table 1."""

from functools import cache
from itertools import count

from inference_core.basics import Goal, Progress
from inference_core.dynamics.results import SampledMeasures
from inference_core.gradient_walk.walk import Walk


def first_lambda_with_gain(
    path: Walk, goal: Goal, gain: float, progress: Progress | None = None
) -> float | None:
    """The first λ at which the goal's success has changed by `gain`, or None if the walk never gets there.

    A gain is sought on the way down (λ < 0), and a loss on the way up.
    """
    from scipy.optimize import brentq

    zero = int((path.lambdas < 0).sum())
    wanted = path.measures[zero].success(goal) + gain
    way = -1 if gain > 0 else 1
    outwards = range(zero + way, -1 if gain > 0 else len(path.lambdas), way)
    passed = next((k for k in outwards if (path.measures[k].success(goal) - wanted) * gain >= 0), None)
    if passed is None:
        return None
    near, far = path.lambdas[passed - way], path.lambdas[passed]
    dynamics = path._dynamics
    start, end = (dynamics.values_of(path.at(lam)) for lam in (near, far))

    tries = count()

    @cache
    def shortfall(share: float) -> float:
        if progress:
            progress(1 - 0.8 ** next(tries))
        return dynamics.forward((1 - share) * start + share * end).measures().success(goal) - wanted

    if shortfall(0) * shortfall(1) >= 0:
        return float(far)
    # An estimate jumps as its draws change, so it has no exact crossing to find.
    tolerance = 0.02 if isinstance(path.measures[zero], SampledMeasures) else 1e-10
    return float(near + (far - near) * brentq(shortfall, 0, 1, xtol=tolerance))
