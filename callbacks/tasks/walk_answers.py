"""What the Network page is sent about a walk."""

from collections.abc import Mapping, Sequence
from typing import Literal, NotRequired, TypeAlias, TypedDict

import numpy as np

from callbacks.tasks.description import ChainDescription
from callbacks.tasks.measure_columns import MeasureColumns, MeasureValues, measure_values
from callbacks.tasks.pictures import Frame, TransitionMaps
from callbacks.tasks.shown_states import ShownStates
from inference_core import Change, Measures, SampledMeasures
from inference_core.basics import Array, Goal

Ending: TypeAlias = Literal["converged", "span", "step limit"]


class CurvePoint(MeasureValues):
    lam: float
    # Standard errors, where the figures come from sampled states.
    error_of_prediction_entropy: NotRequired[float]
    error_of_retrodiction_entropy: NotRequired[float]
    error_of_prediction_success: NotRequired[float]
    error_of_retrodiction_success: NotRequired[float]


class WalkPoint(CurvePoint):
    """The figures at one λ, and how far the matrix there is from the start."""

    l2: float
    l1: float
    large_changes: int
    largest: float


class WalkCurve(MeasureColumns):
    """`CurvePoint`s by column."""

    lam: Array
    error_of_prediction_entropy: NotRequired[Array]
    error_of_retrodiction_entropy: NotRequired[Array]
    error_of_prediction_success: NotRequired[Array]
    error_of_retrodiction_success: NotRequired[Array]


class WalkStops(WalkCurve):
    """`WalkPoint`s by column."""

    l2: Array
    l1: Array
    large_changes: Array
    largest: Array


class WalkTrials(TypedDict):
    """Simulated runs at some of the stops. The errors are those of the simulation alone."""

    lam: Array
    prediction_success: Array
    retrodiction_success: Array
    prediction_error: Array
    retrodiction_error: Array
    trials: Array


class Milestone(TypedDict):
    """Where success first changes by `gain`, if it does."""

    gain: float
    point: WalkPoint | None


class PublishedRow(TypedDict):
    goal: Goal
    gain: float
    #: λ and then the columns of Table 1, as printed.
    figures: list[str]


class WalkAnswer(TypedDict):
    chain: ChainDescription
    states: ShownStates
    goal: Goal
    t: int
    links_only: bool
    #: How many states stand in for all of them, unless the figures are exact.
    samples: int | None
    #: Why the lower and the upper side stopped; None in a partial answer.
    ends: tuple[Ending, Ending] | None
    curve: WalkCurve
    #: The slider's, with a frame for each. `zero` is the position of λ = 0.
    stops: WalkStops
    frames: list[Frame]
    zero: int
    trials: WalkTrials | None
    milestones: list[Milestone]
    #: Empty unless the settings are the paper's.
    published: list[PublishedRow]


class FramesAnswer(TypedDict):
    states: ShownStates
    frames: list[Frame]


class Guess(TypedDict):
    label: str
    chance: float
    drawn: bool


class Likeliest(TypedDict):
    """For each state that is drawn, the best guess among all states; None if it is never reached."""

    forward: list[Guess | None]
    backward: list[Guess | None]


class PointAnswer(TypedDict):
    point: WalkPoint
    states: ShownStates
    frame: Frame
    maps: TransitionMaps
    #: None if every state is drawn, since the maps then tell.
    likeliest: Likeliest | None


def curve_point(lam: float, measures: Measures) -> CurvePoint:
    point: CurvePoint = {"lam": lam, **measure_values(measures)}
    if isinstance(measures, SampledMeasures):
        point["error_of_prediction_entropy"] = measures.prediction_entropy_error
        point["error_of_retrodiction_entropy"] = measures.retrodiction_entropy_error
        point["error_of_prediction_success"] = measures.prediction_success_error
        point["error_of_retrodiction_success"] = measures.retrodiction_success_error
    return point


def walk_point(lam: float, measures: Measures, change: Change) -> WalkPoint:
    return {
        **curve_point(lam, measures),
        "l2": change.l2,
        "l1": change.l1,
        "large_changes": change.large_changes,
        "largest": change.largest,
    }


def by_column(rows: Sequence[Mapping[str, object]]) -> dict[str, Array]:
    """Rows of numbers under the same keys, as one array for each key."""
    return {key: np.array([row[key] for row in rows], dtype=float) for key in rows[0]}
