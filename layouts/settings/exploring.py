"""Settings of sweeps and pins, which the Network and Quantum pages share."""

from typing import Annotated, Literal

from pydantic import Field

from inference_core.basics import GOALS, Goal
from layouts.settings.common import MAX_INLINE_CHAIN
from layouts.settings.fields import Control, Settings

MAX_NETWORKS = 200
#: For `Control.when`.
IN_A_SWEEP = {"mode": ["sweep"]}
Measure = Literal["gain", "success", "lift", "entropy"]
_Axis = tuple[str, Annotated[list[float], Field(min_length=1, max_length=210)]]


def axis_controls(options: dict[str, str]) -> tuple[Control, Control]:
    """For the setting that a curve runs along, and the second one that makes a map."""
    return (
        Control("Vary", options=options, when=IN_A_SWEEP),
        Control("and", options={"none": "Nothing else"} | options, when=IN_A_SWEEP),
    )


class Exploring(Settings):
    mode: Annotated[
        Literal["case", "sweep"], Control("View", options={"case": "This case", "sweep": "Sweep"})
    ] = "case"
    measure: Annotated[
        Measure,
        Control(
            "Show",
            options={"gain": "Gain", "success": "Success", "lift": "Lift", "entropy": "Entropy"},
            when=IN_A_SWEEP,
        ),
    ] = "gain"
    both_goals: Annotated[bool, Control("Both goals", when=IN_A_SWEEP)] = True
    #: Joined by "|". Each is the query of a link, with the settings of one pinned case.
    pins: Annotated[str, Field(max_length=4 * MAX_INLINE_CHAIN), Control("Pins", in_fragment=True)] = ""


class SweepGrid(Settings):
    """What a sweep's question has besides the settings that it holds."""

    #: Each swept setting with its values. A curve runs along the first.
    axes: list[_Axis] = Field([("t", [2, 3])], min_length=1, max_length=2)
    goals: list[Goal] = Field(list(GOALS), min_length=1, max_length=2)
    networks: Annotated[int, Field(ge=1, le=MAX_NETWORKS)] = 1
