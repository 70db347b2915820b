"""Settings of the Network page."""

from typing import Annotated, Literal

from pydantic import Field

from inference_core.optimisation.gradient import Method
from layouts.settings.common import MAX_STATES, Display, Guessing, Threshold, Units
from layouts.settings.fields import Control


class WalkQuestion(Guessing):
    method: Annotated[
        Method,
        Control(
            "Gradient method",
            "The paper's finite differences are far slower.",
            options={"exact": "Exact", "finite-difference": "Paper's"},
        ),
    ] = "exact"
    step: Annotated[
        float | None, Field(ge=0.005, le=1), Control("Step h", "Left empty, it is 0.05 √(n/30).")
    ] = None


class PlaceOnWalk(WalkQuestion):
    lam: Annotated[float, Field(ge=-10_000, le=10_000), Control("Change λ")] = 0.0


class PointQuestion(PlaceOnWalk):
    focus: Annotated[int | None, Field(ge=0, le=MAX_STATES - 1), Control("Chosen state")] = None


class NetworkSettings(Display, PointQuestion):
    view: Annotated[
        Literal["links", "changes"], Control("Show", options={"links": "Links", "changes": "What changed"})
    ] = "links"
    shade: Annotated[
        Literal["forward", "backward"],
        Control("A clicked state shows", options={"forward": "Where it goes", "backward": "Came from"}),
    ] = "forward"
    threshold: Threshold = 0.025
    units: Units = "nats"
