"""The Quantum page's potentials: the extremal ones, the best that is found, and the visitor's own."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, TypedDict

import numpy as np

from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from callbacks.tasks.quantum.well_picture import plotting_grid
from callbacks.tasks.shared.measure_columns import (
    MeasureColumns,
    MeasureValues,
    measure_columns,
    measure_values,
)
from callbacks.tasks.task import SettingError, Task, stages
from callbacks.time_estimates import seconds
from inference_core import (
    Field,
    InputError,
    Quench,
    VanishingDerivativeError,
    best_potential,
    extremal_potential,
)
from inference_core.basics import Array, Progress
from inference_core.quantum import (
    SeriesField,
    drawn_potential,
    response_curve,
    response_operations,
    search_operations,
    well_of,
)
from layouts.settings.fields import evenly
from layouts.settings.quantum import MAX_STRENGTH, QuenchChoice, QuenchQuestion, SearchQuestion

_RIVAL_STRENGTHS = np.array(evenly(-MAX_STRENGTH, MAX_STRENGTH, 0.1)) + 0.0


class Rival(TypedDict):
    #: The paper's extremal potential, the complete one, or the best found.
    kind: Literal["held", "follows", "best"]
    field: Array
    lam: Array
    stops: MeasureColumns
    #: At the strength that the potentials are compared at.
    scored: MeasureValues


class RivalsAnswer(TypedDict):
    x: Array
    rivals: list[Rival]


def chosen_quench(question: QuenchChoice) -> Quench:
    choice = question.formula if question.well == "own" else question.well
    with _blaming_the_formula():
        well = well_of(choice)
    if question.levels > well.max_levels:
        raise SettingError("levels", f"{well.level_limit} Keep fewer, or choose another well.")
    return Quench(question.initial, question.final, levels=question.levels, well=choice)


def solved_quench(question: QuenchChoice) -> Quench:
    """Some faults of a formula show only once its levels are sought."""
    quench = chosen_quench(question)
    with _blaming_the_formula():
        _ = quench.energies
    return quench


@contextmanager
def _blaming_the_formula() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise SettingError("formula", str(error)) from None


def extremal_gain(question: QuenchChoice, prior_shift: bool) -> float | None:
    """In success, at λ = 1."""
    if not (field := _extremal(question, prior_shift)[0]):
        return None
    before, after = response_curve(chosen_quench(question), field, question.t, [0, 1]).measures
    return after.success(question.goal) - before.success(question.goal)


def chosen_field(question: QuenchQuestion, store: Store, progress: Progress) -> tuple[Field | None, str]:
    """The field that the settings choose, or None and the reason."""
    if question.shape == "best":
        field = _best(SearchQuestion.taken_from(question), store, progress)
        return (field, "") if field.peak else (None, "No potential was found that does better than none.")
    if question.shape == "drawn":
        heights = [int(height) for height in question.heights.split("_")]
        if not any(heights):
            return None, "Every point is at 0. Drag one up or down."
        return drawn_potential(chosen_quench(question).well, heights), ""
    return _extremal(question, question.prior == "follows")


def field_operations(question: QuenchQuestion, store: Store) -> float:
    return _search_operations(SearchQuestion.taken_from(question), store) if question.shape == "best" else 0


def _extremal(question: QuenchChoice, prior_shift: bool) -> tuple[Field | None, str]:
    try:
        return extremal_potential(
            chosen_quench(question), question.t, question.goal, prior_shift=prior_shift
        ), ""
    except VanishingDerivativeError as error:
        return None, str(error)


def _key(question: SearchQuestion) -> str:
    return "best-potential:" + content_key(question.in_force())


def _best(question: SearchQuestion, store: Store, progress: Progress) -> Field:
    if kept := store.get(_key(question)):
        numbers = np.frombuffer(kept).copy()
        return SeriesField.from_series(chosen_quench(question).well, numbers[0], numbers[1], numbers[2:])
    field = best_potential(
        chosen_quench(question),
        question.t,
        question.goal,
        strength=question.strength,
        target=question.target,
        progress=progress,
    )
    if isinstance(field, SeriesField):
        store.set(
            _key(question), np.append([field.grid.left, field.grid.right], field.coefficients).tobytes()
        )
    return field


def _search_operations(question: SearchQuestion, store: Store) -> float:
    quench = chosen_quench(question)
    return 0 if store.get(_key(question)) else search_operations(quench, question.t, question.strength)


def _rivals(question: SearchQuestion, store: Store, progress: Progress) -> RivalsAnswer:
    quench, (searching, *responding) = chosen_quench(question), stages(progress, [3, 1, 1, 1])
    fields: dict[Literal["held", "follows", "best"], Field | None] = {
        "held": _extremal(question, prior_shift=False)[0],
        "follows": _extremal(question, prior_shift=True)[0],
        "best": _best(question, store, searching),
    }
    x, strengths = plotting_grid(quench), np.append(_RIVAL_STRENGTHS, question.strength)
    rivals: list[Rival] = []
    for (kind, field), report in zip(fields.items(), responding, strict=True):
        if field:
            *stops, scored = response_curve(quench, field, question.t, strengths, progress=report).measures
            rivals.append(
                {
                    "kind": kind,
                    "field": field(x),
                    "lam": _RIVAL_STRENGTHS,
                    "stops": measure_columns(stops),
                    "scored": measure_values(scored),
                }
            )
    return {"x": x, "rivals": rivals}


def _rivals_seconds(question: SearchQuestion, store: Store) -> float:
    responses = 4 * response_operations(chosen_quench(question), question.t, len(_RIVAL_STRENGTHS))
    return seconds(_search_operations(question, store) + responses)


RIVAL_POTENTIALS = Task("rival_potentials", SearchQuestion, _rivals, _rivals_seconds)
