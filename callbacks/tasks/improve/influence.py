"""Which transitions matter most, as a heat map."""

from typing import TypedDict

import numpy as np

from callbacks.tasks.improve.problem import PlanProblem
from callbacks.tasks.shared.pictures import HeatMap, shown_heat_map
from callbacks.tasks.shared.shown_states import ShownStates, stored_matrix
from inference_core import Chain
from inference_core.basics import Matrix, Progress
from inference_core.plans import influence

# A slope under this is rounding.
_LEAST_SLOPE = 1e-12


class BestTransition(TypedDict):
    origin: str
    destination: str
    #: 0 for a link that would be new.
    weight: float
    slope: float


class InfluenceMap(TypedDict):
    states: ShownStates
    map: HeatMap
    #: The one to raise, of all transitions and not only those drawn.
    best: BestTransition | None


def slopes_of(problem: PlanProblem, progress: Progress) -> Matrix:
    """With NaN for a transition that cannot change."""
    asked = problem.question
    found = influence(problem.chain, asked.horizon, asked.goal, progress=progress, **problem.options)
    if isinstance(found.slopes, np.ndarray):
        return np.where(found.fixed, np.nan, found.slopes)
    slopes = found.slopes.copy()
    slopes.data[found.fixed.data] = np.nan
    return slopes


def influence_map(chain: Chain, slopes: Matrix, states: ShownStates) -> InfluenceMap:
    return {"states": states, "map": shown_heat_map(slopes, states), "best": _best_transition(chain, slopes)}


def _best_transition(chain: Chain, slopes: Matrix) -> BestTransition | None:
    values = np.nan_to_num(slopes.ravel() if isinstance(slopes, np.ndarray) else slopes.data)
    best = int(values.argmax())
    if values[best] < _LEAST_SLOPE:
        return None
    if isinstance(slopes, np.ndarray):
        origin, destination = divmod(best, len(chain))
    else:
        origin, destination = int(np.searchsorted(slopes.indptr, best, "right")) - 1, slopes.indices[best]
    return {
        "origin": chain.labels[origin],
        "destination": chain.labels[destination],
        "weight": float(stored_matrix(chain)[origin, destination]),
        "slope": float(values[best]),
    }
