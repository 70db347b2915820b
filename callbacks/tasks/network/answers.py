"""What the Network page is sent about a walk."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Literal, NotRequired, TypeAlias, TypedDict, cast

import numpy as np
from numpy.typing import ArrayLike

from callbacks.tasks.shared.description import ChainDescription
from callbacks.tasks.shared.measure_columns import MeasureColumns, MeasureValues, measure_columns
from callbacks.tasks.shared.pictures import Frame, TransitionMaps
from callbacks.tasks.shared.shown_states import ShownStates
from inference_core import Change, Measures, SampledMeasures, Simulation
from inference_core.basics import Array, Goal

Ending: TypeAlias = Literal["converged", "span", "step limit"]


class WalkPoint(MeasureValues):
    """The figures at one λ, and how far the matrix there is from the start."""

    lam: float
    l2: float
    l1: float
    large_changes: float
    largest: float
    # Standard errors, where the figures come from sampled states.
    error_of_prediction_entropy: NotRequired[float]
    error_of_retrodiction_entropy: NotRequired[float]
    error_of_prediction_success: NotRequired[float]
    error_of_retrodiction_success: NotRequired[float]


class WalkCurve(MeasureColumns):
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
    t: float
    #: For rates, their mean exit rate: the unit of λ, distances and frames. Otherwise 1.
    rate_unit: float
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


def curve_columns(lams: ArrayLike, measures: Sequence[Measures]) -> WalkCurve:
    curve: WalkCurve = {"lam": np.array(lams, dtype=float), **measure_columns(measures)}
    if sampled := [each for each in measures if isinstance(each, SampledMeasures)]:
        errors = _columns(sampled)
        curve["error_of_prediction_entropy"] = errors["prediction_entropy_error"]
        curve["error_of_retrodiction_entropy"] = errors["retrodiction_entropy_error"]
        curve["error_of_prediction_success"] = errors["prediction_success_error"]
        curve["error_of_retrodiction_success"] = errors["retrodiction_success_error"]
    return curve


def stop_columns(lams: ArrayLike, measures: Sequence[Measures], changes: Sequence[Change]) -> WalkStops:
    return cast(WalkStops, {**curve_columns(lams, measures), **_columns(changes)})


def trial_columns(lams: ArrayLike, trials: Sequence[Simulation]) -> WalkTrials:
    return cast(WalkTrials, {"lam": np.array(lams, dtype=float), **_columns(trials)})


def walk_point(lam: float, measures: Measures, change: Change) -> WalkPoint:
    columns = cast(dict[str, Array], stop_columns([lam], [measures], [change]))
    return cast(WalkPoint, {name: float(column[0]) for name, column in columns.items()})


def _columns(records: Sequence[Measures | Change | Simulation]) -> dict[str, Array]:
    names = [field.name for field in fields(records[0])]
    return {name: np.array([getattr(record, name) for record in records], dtype=float) for name in names}
