"""Settings of the Network page."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from inference_core.gradient_walk import Method
from layouts.settings.common import IN_STEPS, OWN_SOURCES, RANDOM, Display, Guessing, Threshold, Units
from layouts.settings.exploring import IN_A_SWEEP, MAX_NETWORKS, Exploring, axis_controls
from layouts.settings.fields import Control, ImportPreset, evenly
from layouts.settings.pictures import PictureSettings, StatesShown
from layouts.settings.slides import Slide

Lambda = Annotated[float, Field(ge=-10_000, le=10_000)]
#: In the order in which they stand in for one that does not apply to the chain.
SWEPT = {
    "t": "Steps t",
    "duration": "Time t",
    "beta": "Link decay β",
    "rewiring": "Rewiring q",
    "neighbours": "Neighbours k",
    "links": "New links m",
    "lam": "Change λ",
    "n": "States n",
}
_Swept = Literal["t", "duration", "beta", "rewiring", "neighbours", "links", "lam", "n"]
_ACROSS, _AGAINST = axis_controls(SWEPT)


class WalkQuestion(Guessing):
    on_import: ClassVar[ImportPreset] = {"lock_absorbing": True}

    method: Annotated[
        Method,
        Control(
            "Gradient method",
            "The paper's finite differences are far slower.",
            options={"exact": "Exact", "finite-difference": "Paper's"},
            when=IN_STEPS,
        ),
    ] = "exact"
    step: Annotated[
        float | None, Field(ge=0.005, le=1), Control("Step h", "Left empty, it is 0.05 √(n/30).")
    ] = None
    lock_absorbing: Annotated[
        bool,
        Control(
            "Lock absorbing states", "A state that is never left stays so.", when={"source": OWN_SOURCES}
        ),
    ] = False

    @property
    def gradient_method(self) -> Method:
        """The paper's differences are defined only for steps."""
        return "exact" if self.continuous else self.method


class PointOnWalk(WalkQuestion):
    lam: Annotated[Lambda, Control("Change λ")] = 0.0


class PointQuestion(StatesShown, PointOnWalk):
    """The pictures at one λ."""


class NetworkSettings(Slide, Display, Exploring, PictureSettings, PointOnWalk):
    across: Annotated[_Swept, _ACROSS] = "t"
    against: Annotated[Literal["none", _Swept], _AGAINST] = "beta"
    sweep_lam: Annotated[Lambda, Control("Change λ", stops=evenly(-5, 2, 0.1), when=IN_A_SWEEP)] = -1.0
    networks: Annotated[
        int,
        Field(ge=5, le=MAX_NETWORKS),
        Control("Networks compared", stops=[5, 10, 20, 30, 50, 100, 200], when=RANDOM),
    ] = 20
    typical: Annotated[bool, Control("Is this network typical?", when=RANDOM | {"mode": ["case"]})] = False
    view: Annotated[
        Literal["links", "changes"], Control("Show", options={"links": "Links", "changes": "What changed"})
    ] = "links"
    shade: Annotated[
        Literal["forward", "backward"],
        Control("A clicked state shows", options={"forward": "Where it goes", "backward": "Came from"}),
    ] = "forward"
    threshold: Threshold = 0.025
    units: Units = "nats"
