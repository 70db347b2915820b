"""The Quantum page's questions: a field with its response, one strength in detail, and Figure 4."""

from typing import TypedDict, cast

import numpy as np
from numpy.typing import NDArray

from callbacks.cache.store import Store
from callbacks.tasks.measure_columns import MeasureColumns, MeasureValues, measure_columns, measure_values
from callbacks.tasks.task import SettingError, Task
from callbacks.tasks.well_picture import plotting_grid
from callbacks.time_estimates import seconds
from inference_core import Field, InputError, Quench, VanishingDerivativeError, extremal_potential
from inference_core.basics import Array, Goal, Progress, portion
from inference_core.quantum import (
    WELLS,
    Response,
    entropy_slopes,
    level_densities,
    response_curve,
    response_operations,
    truncation,
)
from layouts.settings.fields import evenly
from layouts.settings.quantum import MAX_STRENGTH, FieldChoice, QuenchAtStrength, QuenchQuestion

_STRENGTHS = np.array(evenly(-MAX_STRENGTH, MAX_STRENGTH, 0.05)) + 0.0
_FIGURE_4_STRENGTHS = np.array(evenly(-1, 1, 0.1))
_FIGURE_4_STEPS = (1, 3, 7)
#: Initial temperature, final temperature and the goals of each row.
_FIGURE_4_ROWS: tuple[tuple[float, float, tuple[Goal, ...]], ...] = (
    (10, 1, ("retrodiction",)),
    (1, 10, ("retrodiction", "prediction")),
    (10, 1, ("prediction",)),
)


class FieldStops(MeasureColumns):
    lam: Array
    spacing_change: Array


class FieldPoint(MeasureValues):
    lam: float
    spacing_change: float


class LevelFrame(TypedDict):
    """The energy of each level, and its populations."""

    energies: NDArray[np.float32]
    initial: NDArray[np.float32]
    final: NDArray[np.float32]
    equilibrium: NDArray[np.float32]


class MissedShares(TypedDict):
    initial_share: float
    final_share: float
    enough_levels: int | None
    note: str


class QuenchAnswer(TypedDict):
    question: dict[str, str | float]
    x: Array
    well: Array
    walls: bool
    field: Array
    #: Why no field is extremal, or "".
    no_field: str
    slopes: dict[Goal, float] | None
    stops: FieldStops
    #: The stop at λ = 0.
    zero: int
    frames: list[LevelFrame]
    truncation: MissedShares
    notes: tuple[str, ...]


class LevelsAnswer(TypedDict):
    place: FieldPoint
    frame: LevelFrame
    densities: list[NDArray[np.uint8]]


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


class Figure4Answer(TypedDict):
    prior: str
    strengths: Array
    panels: list[Figure4Panel]


def _quench(question: QuenchQuestion) -> Quench:
    try:
        return Quench(question.initial, question.final, levels=question.levels, well=question.well)
    except InputError:
        well = WELLS[question.well]
        message = f"The {well.title} binds only {well.max_levels} levels. Keep fewer, or choose another well."
        raise SettingError("levels", message) from None


def _field(question: QuenchQuestion, quench: Quench) -> tuple[Field | None, str]:
    """The extremal field, or None and the reason."""
    try:
        return extremal_potential(
            quench, question.t, question.goal, prior_shift=question.prior == "follows"
        ), ""
    except VanishingDerivativeError as error:
        return None, str(error)


def _stops(response: Response) -> FieldStops:
    return {
        "lam": response.strengths,
        "spacing_change": response.spacing_changes,
        **measure_columns(response.measures),
    }


def _frames(response: Response) -> list[LevelFrame]:
    return [
        {
            "energies": response.energies[k].astype(np.float32),
            "initial": response.initial_populations[k].astype(np.float32),
            "final": response.final_populations[k].astype(np.float32),
            "equilibrium": response.equilibrium_populations[k].astype(np.float32),
        }
        for k in range(len(response.strengths))
    ]


def _respond(question: QuenchQuestion, _store: Store, progress: Progress) -> QuenchAnswer:
    quench = _quench(question)
    field, no_field = _field(question, quench)
    strengths = _STRENGTHS if field else np.zeros(1)
    response = response_curve(quench, field, question.t, strengths, progress=progress)
    x = plotting_grid(quench)
    return {
        "question": question.model_dump(),
        "x": x,
        "well": WELLS[quench.well].potential(x),
        "walls": WELLS[quench.well].hard_walls,
        "field": field(x) if field else np.zeros_like(x),
        "no_field": no_field,
        "slopes": entropy_slopes(quench, field, question.t) if field else None,
        "stops": _stops(response),
        "zero": int(np.searchsorted(strengths, 0)),
        "frames": _frames(response),
        "truncation": cast(MissedShares, vars(truncation(quench))),
        "notes": response.notes,
    }


def _levels(question: QuenchAtStrength, _store: Store, progress: Progress) -> LevelsAnswer:
    quench = _quench(question)
    field, _ = _field(question, quench)
    response = response_curve(quench, field, question.t, [question.lam], progress=portion(progress, 0, 0.5))
    x = plotting_grid(quench)
    densities = level_densities(quench, field, [question.lam], x, progress=portion(progress, 0.5, 1))[0]
    # Only its shape is drawn, so each density is scaled to its own peak.
    shapes = 255 * densities / np.maximum(densities.max(axis=1, keepdims=True), 1e-3)
    return {
        "place": {
            "lam": question.lam,
            "spacing_change": response.spacing_changes[0],
            **measure_values(response.measures[0]),
        },
        "frame": _frames(response)[0],
        "densities": list(shapes.round().astype(np.uint8)),
    }


def _figure_4(question: FieldChoice, _store: Store, progress: Progress) -> Figure4Answer:
    panels: list[Figure4Panel] = []
    for row, (initial, final, goals) in enumerate(_FIGURE_4_ROWS):
        quench = Quench(initial, final)
        x = plotting_grid(quench)
        for t in _FIGURE_4_STEPS:
            curves: list[GainCurve] = []
            for goal in goals:
                field = extremal_potential(quench, t, goal, prior_shift=question.prior == "follows")
                measures = response_curve(quench, field, t, _FIGURE_4_STRENGTHS).measures
                success = np.array([each.success(goal) for each in measures])
                curves.append({"goal": goal, "field": field(x), "gain": success - success[len(success) // 2]})
            panels.append({"initial": initial, "final": final, "t": t, "x": x, "curves": curves})
        progress((row + 1) / len(_FIGURE_4_ROWS))
    return {"prior": question.prior, "strengths": _FIGURE_4_STRENGTHS, "panels": panels}


def _respond_seconds(question: QuenchQuestion, _store: Store) -> float:
    return seconds(response_operations(_quench(question), question.t, len(_STRENGTHS)))


def _levels_seconds(question: QuenchAtStrength, _store: Store) -> float:
    return seconds(2 * response_operations(_quench(question), question.t, 1))


def _figure_4_seconds(_question: FieldChoice, _store: Store) -> float:
    return seconds(
        sum(
            len(goals) * response_operations(Quench(initial, final), t, len(_FIGURE_4_STRENGTHS))
            for initial, final, goals in _FIGURE_4_ROWS
            for t in _FIGURE_4_STEPS
        )
    )


QUENCH = Task("quench", QuenchQuestion, _respond, _respond_seconds)
LEVELS = Task("levels", QuenchAtStrength, _levels, _levels_seconds)
FIGURE_4 = Task("figure_4", FieldChoice, _figure_4, _figure_4_seconds)
