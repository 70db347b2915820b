"""The Quantum page's questions: a field with its response, and one strength in detail."""

from collections.abc import Iterator, Sequence
from typing import Annotated, TypedDict, cast

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from callbacks.cache.store import Store
from callbacks.tasks.quantum.fields import (
    chosen_field,
    chosen_quench,
    extremal_gain,
    field_operations,
    solved_quench,
)
from callbacks.tasks.quantum.well_picture import plotting_grid
from callbacks.tasks.shared.measure_columns import (
    MeasureColumns,
    MeasureValues,
    measure_columns,
    measure_values,
)
from callbacks.tasks.shared.recordings import AtStops, RecordedAnswers, recorded
from callbacks.tasks.task import Task, stages
from callbacks.time_estimates import seconds
from inference_core.basics import Array, Goal, Progress
from inference_core.quantum import (
    Response,
    WellChoice,
    drawn_basis,
    drawn_positions,
    entropy_slopes,
    level_densities,
    response_curve,
    response_operations,
    truncation,
    well_of,
)
from layouts.settings.fields import evenly
from layouts.settings.quantum import MAX_STRENGTH, QuenchAtStrength, QuenchQuestion, SignedStrength

_STRENGTHS = np.array(evenly(-MAX_STRENGTH, MAX_STRENGTH, 0.05)) + 0.0


class LevelsAtStops(AtStops, QuenchQuestion):
    lams: Annotated[list[SignedStrength], Field(min_length=1, max_length=len(_STRENGTHS))]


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


class Sketch(TypedDict):
    """What the browser needs to draw the visitor's potential while a point is dragged."""

    positions: Array
    #: For each point, the curve that is 1 there and 0 at the others.
    curves: list[Array]
    #: The (9, 9) integrals of their products.
    overlaps: Array


class Gains(TypedDict):
    """Of the paper's extremal potential and of the complete one, at λ = 1. None where there is none."""

    held: float | None
    follows: float | None


class QuenchAnswer(TypedDict):
    question: dict[str, str | float]
    title: str
    #: Only where the paper has a potential of its own to compare.
    gains: Gains | None
    x: Array
    well: Array
    walls: bool
    field: Array
    #: Why there is no field, or "".
    no_field: str
    slopes: dict[Goal, float] | None
    stops: FieldStops
    #: The stop at λ = 0.
    zero: int
    frames: list[LevelFrame]
    truncation: MissedShares
    notes: tuple[str, ...]
    #: At the strength that potentials are compared at; None for an extremal one.
    scored: MeasureValues | None
    sketch: Sketch | None


class LevelsAnswer(TypedDict):
    place: FieldPoint
    frame: LevelFrame
    densities: list[NDArray[np.uint8]]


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


def _sketch(well: WellChoice, x: Array) -> Sketch:
    positions = drawn_positions(well)
    # The curves reach further than x does where few levels are kept.
    reach = positions[-1] - positions[0]
    span = x[[0, -1]] if well_of(well).hard_walls else (positions[0] - reach, positions[-1] + reach)
    fine = np.linspace(span[0], span[1], 400)
    whole = drawn_basis(well, fine)
    overlaps = np.asarray(np.trapezoid(whole[:, None] * whole, fine))
    return {"positions": positions, "curves": list(drawn_basis(well, x)), "overlaps": overlaps}


def _gains(question: QuenchQuestion) -> Gains | None:
    if (question.well, question.shape) != ("harmonic", "extremal"):
        return None
    return {"held": extremal_gain(question, False), "follows": extremal_gain(question, True)}


def _respond(question: QuenchQuestion, store: Store, progress: Progress) -> QuenchAnswer:
    quench = solved_quench(question)
    searching, responding = stages(progress, [2 * (question.shape == "best"), 1])
    field, no_field = chosen_field(question, store, searching)
    strengths = _STRENGTHS if field else np.zeros(1)
    response = response_curve(quench, field, question.t, strengths, progress=responding)
    x, well, scored = plotting_grid(quench), well_of(quench.well), None
    if question.shape != "extremal":
        scored = measure_values(response_curve(quench, field, question.t, [question.strength]).measures[0])
    return {
        "question": question.model_dump(),
        "title": well.title,
        "gains": _gains(question),
        "x": x,
        "well": well.given(x),
        "walls": well.hard_walls,
        "field": field(x) if field else np.zeros_like(x),
        "no_field": no_field,
        "slopes": entropy_slopes(quench, field, question.t) if field else None,
        "stops": _stops(response),
        "zero": int(np.searchsorted(strengths, 0)),
        "frames": _frames(response),
        "truncation": cast(MissedShares, vars(truncation(quench))),
        "notes": response.notes,
        "scored": scored,
        "sketch": _sketch(quench.well, x) if question.shape == "drawn" else None,
    }


def _levels_at(
    question: QuenchQuestion, lams: Sequence[float], store: Store, progress: Progress
) -> Iterator[LevelsAnswer]:
    quench = chosen_quench(question)
    searching, responding, shaping = stages(progress, [question.shape == "best", 1, 1])
    field, _ = chosen_field(question, store, searching)
    response = response_curve(quench, field, question.t, lams, progress=responding)
    densities = level_densities(quench, field, lams, plotting_grid(quench), progress=shaping)
    for k, frame in enumerate(_frames(response)):
        # Only its shape is drawn, so each density is scaled to its own peak.
        shapes = 255 * densities[k] / np.maximum(densities[k].max(axis=1, keepdims=True), 1e-3)
        yield {
            "place": {
                "lam": lams[k],
                "spacing_change": response.spacing_changes[k],
                **measure_values(response.measures[k]),
            },
            "frame": frame,
            "densities": list(shapes.round().astype(np.uint8)),
        }


def _levels(question: QuenchAtStrength, store: Store, progress: Progress) -> LevelsAnswer:
    return next(_levels_at(question, [question.lam], store, progress))


def _levels_at_stops(question: LevelsAtStops, store: Store, progress: Progress) -> RecordedAnswers:
    reports = iter(stages(progress, [1, 9]))
    return recorded(question, lambda lams: enumerate(_levels_at(question, lams, store, next(reports))))


def _respond_seconds(question: QuenchQuestion, store: Store) -> float:
    # A lopsided field leaves the even and odd waves mixed, which takes longer.
    responses = response_operations(chosen_quench(question), question.t, len(_STRENGTHS))
    return seconds(field_operations(question, store) + responses * (1 if question.shape == "extremal" else 2))


def _levels_seconds(question: QuenchAtStrength, store: Store) -> float:
    return seconds(
        field_operations(question, store) + 2 * response_operations(chosen_quench(question), question.t, 1)
    )


QUENCH = Task("quench", QuenchQuestion, _respond, _respond_seconds)
LEVELS_AT_STOPS = Task(
    "levels_at_stops", LevelsAtStops, _levels_at_stops, lambda *asked: 3 * _respond_seconds(*asked)
)
LEVELS = Task("levels", QuenchAtStrength, _levels, _levels_seconds)
