"""Settings that say which states a picture shows, and in what order."""

from typing import Annotated, Literal

from pydantic import Field

from layouts.settings.common import MAX_STATES
from layouts.settings.fields import Control, Settings

MAX_SHOWN_STATES = 300
_StateNumber = Annotated[int | None, Field(ge=0, le=MAX_STATES - 1)]


class StatesShown(Settings):
    """The part that the server needs: a large chain's pictures hold only some of its states."""

    around: Annotated[_StateNumber, Control("Neighbourhood of")] = None
    shown: Annotated[
        int | None,
        Field(ge=5, le=MAX_SHOWN_STATES),
        Control("States drawn", f"Up to {MAX_SHOWN_STATES}. Left empty, as many as can be read."),
    ] = None


class PictureSettings(StatesShown):
    focus: Annotated[_StateNumber, Control("Chosen state")] = None
    order: Annotated[
        Literal["given", "linked"],
        Control("Order on the ring", options={"given": "As given", "linked": "Linked together"}),
    ] = "given"
