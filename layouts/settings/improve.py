"""Settings of the Improve page."""

from typing import Annotated, Literal

from pydantic import Field

from layouts.settings.common import Display, Guessing, Threshold, Units
from layouts.settings.fields import Control, evenly
from layouts.settings.paging import TableView
from layouts.settings.pictures import PictureSettings, StatesShown

MAX_EDITS = 50
_LOCK = r"[0-9]{1,5}(-[0-9]{1,5})?"


class PlanQuestion(Guessing):
    aim: Annotated[
        Literal["easier", "harder"],
        Control(
            "Make it", "Harder hides a past or a route.", options={"easier": "Easier", "harder": "Harder"}
        ),
    ] = "easier"
    limit: Annotated[
        Literal["edits", "budget"],
        Control("Limit the change by", options={"edits": "A few edits", "budget": "A budget"}),
    ] = "edits"
    count: Annotated[
        int,
        Field(ge=1, le=MAX_EDITS),
        Control(
            "Edits k",
            "Each moves probability within one row.",
            [*range(1, 11), 12, 15, 20, 30, 50],
            when={"limit": ["edits"]},
        ),
    ] = 3
    size: Annotated[
        float,
        Field(ge=0.0001, le=1),
        Control(
            "Largest edit δ",
            "The most probability that one edit moves.",
            [0.01, 0.02, *evenly(0.05, 0.5, 0.05), 0.75, 1],
            when={"limit": ["edits"]},
        ),
    ] = 0.1
    budget: Annotated[
        float,
        Field(ge=0, le=20),
        Control(
            "Budget r",
            "The L² distance: √(sum of squared changes).",
            [0, 0.01, 0.02, 0.05, *evenly(0.1, 1, 0.1), 1.25, 1.5, 2, 3, 5],
            when={"limit": ["budget"]},
        ),
    ] = 0.5
    target: Annotated[
        Literal["lift", "success", "entropy"],
        Control(
            "Judge by",
            "Lift is right guesses less those of a blind guess. Entropy is the paper's measure.",
            options={"lift": "Lift", "success": "Success", "entropy": "Entropy"},
        ),
    ] = "success"
    new_links: Annotated[bool, Control("Allow new links")] = False
    lock_absorbing: Annotated[bool, Control("Lock absorbing states")] = True
    #: "4_0-1" locks every step out of state 4, and the step from 0 to 1.
    locks: Annotated[
        str,
        Field(max_length=20_000, pattern=f"^({_LOCK}(_{_LOCK})*)?$"),
        Control("Locks", in_fragment=True),
    ] = ""


class DrawnPlanQuestion(StatesShown, PlanQuestion):
    """A plan, and which states its pictures show."""


class ImproveSettings(Display, TableView, PictureSettings, PlanQuestion):
    threshold: Threshold = 0.005
    units: Units = "nats"
