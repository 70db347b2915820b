"""The paper's Figure 4: the oscillator's extremal potentials, cooling and warming."""

from typing import TypedDict

import numpy as np

from callbacks.cache.store import Store
from callbacks.tasks.quantum.well_picture import plotting_grid
from callbacks.tasks.task import Task
from callbacks.time_estimates import seconds
from inference_core import Quench, extremal_potential
from inference_core.basics import Array, Goal, Progress
from inference_core.quantum import response_curve, response_operations
from layouts.settings.fields import evenly
from layouts.settings.quantum import FieldChoice

_STRENGTHS = np.array(evenly(-1, 1, 0.1))
_STEPS = (1, 3, 7)
#: Initial temperature, final temperature and the goals of each row.
_ROWS: tuple[tuple[float, float, tuple[Goal, ...]], ...] = (
    (10, 1, ("retrodiction",)),
    (1, 10, ("retrodiction", "prediction")),
    (10, 1, ("prediction",)),
)


class GainCurve(TypedDict):
    goal: Goal
    field: Array
    gain: Array


class Figure4Panel(TypedDict):
    initial: float
    final: float
    t: int
    x: Array
    curves: list[GainCurve]
    #: ∫ u u′ dx for a panel's two potentials, which is 1 if they are the same. None where it has one.
    overlap: float | None


class Figure4Answer(TypedDict):
    prior: str
    strengths: Array
    panels: list[Figure4Panel]


def _figure_4(question: FieldChoice, _store: Store, progress: Progress) -> Figure4Answer:
    panels: list[Figure4Panel] = []
    for row, (initial, final, goals) in enumerate(_ROWS):
        quench = Quench(initial, final)
        x = plotting_grid(quench)
        for t in _STEPS:
            curves: list[GainCurve] = []
            for goal in goals:
                field = extremal_potential(quench, t, goal, prior_shift=question.prior == "follows")
                measures = response_curve(quench, field, t, _STRENGTHS).measures
                success = np.array([each.success(goal) for each in measures])
                curves.append({"goal": goal, "field": field(x), "gain": success - success[len(success) // 2]})
            fields = [curve["field"] for curve in curves]
            overlap = float(np.trapezoid(fields[0] * fields[1], x)) if len(fields) > 1 else None
            panels.append(
                {"initial": initial, "final": final, "t": t, "x": x, "curves": curves, "overlap": overlap}
            )
        progress((row + 1) / len(_ROWS))
    return {"prior": question.prior, "strengths": _STRENGTHS, "panels": panels}


def _figure_4_seconds(_question: FieldChoice, _store: Store) -> float:
    return seconds(
        sum(
            len(goals) * response_operations(Quench(initial, final), t, len(_STRENGTHS))
            for initial, final, goals in _ROWS
            for t in _STEPS
        )
    )


FIGURE_4 = Task("figure_4", FieldChoice, _figure_4, _figure_4_seconds)
