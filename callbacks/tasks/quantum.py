"""The Quantum page's questions: a field with its response, one strength in detail, and Figure 4."""

import numpy as np

from callbacks.cache.store import Store
from callbacks.tasks.pictures import columns
from callbacks.tasks.task import Result, SettingError, Task
from callbacks.tasks.well_picture import level_densities, plotting_grid
from inference_core import Field, InputError, Quench, extremal_potential
from inference_core.basics import Goal, Progress, portion
from inference_core.quantum.cost import estimated_seconds
from inference_core.quantum.field import VanishingDerivativeError, entropy_slopes
from inference_core.quantum.response import Response, response_curve
from inference_core.quantum.truncation import truncation
from inference_core.quantum.wells import WELLS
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


def _stops(response: Response) -> Result:
    return {
        "lam": response.strengths,
        "spacing_change": response.spacing_changes,
        **columns(response.measures),
    }


def _frames(response: Response) -> list[Result]:
    rows = {
        "energies": response.energies,
        "initial": response.initial_populations,
        "final": response.final_populations,
        "equilibrium": response.equilibrium_populations,
    }
    return [
        {name: row[k].astype(np.float32) for name, row in rows.items()}
        for k in range(len(response.strengths))
    ]


def _respond(question: QuenchQuestion, _store: Store, progress: Progress) -> Result:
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
        "zero": np.searchsorted(strengths, 0),
        "frames": _frames(response),
        "truncation": vars(truncation(quench)),
        "notes": response.notes,
    }


def _levels(question: QuenchAtStrength, _store: Store, progress: Progress) -> Result:
    quench = _quench(question)
    field, _ = _field(question, quench)
    response = response_curve(quench, field, question.t, [question.lam], progress=portion(progress, 0, 0.5))
    x = plotting_grid(quench)
    densities = level_densities(quench, field, [question.lam], x, progress=portion(progress, 0.5, 1))[0]
    # Only its shape is drawn, so each density is scaled to its own peak.
    shapes = 255 * densities / np.maximum(densities.max(axis=1, keepdims=True), 1e-3)
    return {
        "place": {name: values[0] for name, values in _stops(response).items()},
        "frame": _frames(response)[0],
        "densities": list(shapes.round().astype(np.uint8)),
    }


def _figure_4(question: FieldChoice, _store: Store, progress: Progress) -> Result:
    panels = []
    for row, (initial, final, goals) in enumerate(_FIGURE_4_ROWS):
        quench = Quench(initial, final)
        x = plotting_grid(quench)
        for t in _FIGURE_4_STEPS:
            curves = []
            for goal in goals:
                field = extremal_potential(quench, t, goal, prior_shift=question.prior == "follows")
                measures = response_curve(quench, field, t, _FIGURE_4_STRENGTHS).measures
                success = np.array([each.success(goal) for each in measures])
                curves.append({"goal": goal, "field": field(x), "gain": success - success[len(success) // 2]})
            panels.append({"initial": initial, "final": final, "t": t, "x": x, "curves": curves})
        progress((row + 1) / len(_FIGURE_4_ROWS))
    return {"prior": question.prior, "strengths": _FIGURE_4_STRENGTHS, "panels": panels}


QUENCH = Task(
    "quench", QuenchQuestion, _respond, lambda q, _: estimated_seconds(_quench(q), q.t, len(_STRENGTHS))
)
LEVELS = Task("levels", QuenchAtStrength, _levels, lambda q, _: 2 * estimated_seconds(_quench(q), q.t, 1))
FIGURE_4 = Task("figure_4", FieldChoice, _figure_4, lambda _question, _store: 0.4)
