"""What a schedule does that one change for all steps cannot."""

from typing import TypedDict

import numpy as np

from inference_core import Plan
from inference_core.basics import Array


class ScheduleContrast(TypedDict):
    #: What one change for all steps gains with the same budget.
    fixed_gain: float
    #: The transition that is treated most differently at two steps, by its states' names.
    origin: str
    destination: str
    #: Its change at each step.
    changes: list[float]


def schedule_contrast(plan: Plan, steps: Array) -> ScheduleContrast:
    """`steps` (t, n, n) are the matrices of the plan's schedule."""
    changes, labels = steps - plan.original.matrix, plan.original.labels
    origin, destination = divmod(int(np.ptp(changes, axis=0).argmax()), len(labels))
    return {
        "fixed_gain": (plan.fixed or plan).gain,
        "origin": labels[origin],
        "destination": labels[destination],
        "changes": changes[:, origin, destination].tolist(),
    }
