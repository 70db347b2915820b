"""Settings of the Improve page."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from layouts.settings.common import IN_CONTINUOUS_TIME, IN_STEPS, Display, Guessing, Threshold, Units
from layouts.settings.fields import Control, ImportPreset, Settings, evenly
from layouts.settings.paging import TableView
from layouts.settings.pictures import PictureSettings, StatesShown

MAX_EDITS = 50
#: The longest text of locks, and of prices, which leaves room in a link for a chain.
MAX_LOCKS_LENGTH, MAX_PRICES_LENGTH = 20_000, 18_000
LOWEST_PRICE, HIGHEST_PRICE = 1e-6, 1e6

_LOCK = r"[0-9]{1,5}(-[0-9]{1,5})?"
_PRICE = _LOCK + r"\*[0-9]{1,7}(\.[0-9]{1,20})?"
_CHANGE = r"([0-9]{1,5}-){2}[0-9]{1,5}\*[0-9]{1,21}(\.[0-9]{1,25})?(e-[0-9]{1,2})?%?"
_EDITS, _BUDGET, _SEARCH = {"limit": ["edits"]}, {"limit": ["budget"]}, {"limit": ["edits", "budget"]}
_DISTANCE = _BUDGET | {"cost": ["l2"]}
_Rate = Annotated[float | None, Field(ge=1e-12, le=1e12)]


class PlanQuestion(Guessing):
    on_import: ClassVar[ImportPreset] = {
        "target": "success",
        "limit": "edits",
        "count": 4,
        "drift": 0.01,
        "limits_at": "end",
        "growth": 3,
        "keep": 0.5,
    }

    aim: Annotated[
        Literal["easier", "harder"],
        Control(
            "Make it", "Harder hides a past or a route.", options={"easier": "Easier", "harder": "Harder"}
        ),
    ] = "easier"
    limit: Annotated[
        Literal["edits", "budget", "own"],
        Control("The change", options={"edits": "A few edits", "budget": "A budget", "own": "My own"}),
    ] = "edits"
    #: "0-2-1*0.1" sends 10 in 100 of state 0's cases to 1 and not to 2; "0-2-1*10%", a tenth of that link.
    what_if: Annotated[
        str,
        Field(pattern=f"^({_CHANGE}(_{_CHANGE}){{0,{MAX_EDITS - 1}}})?$"),
        Control("What if", when={"limit": ["own"]}, in_fragment=True),
    ] = ""
    count: Annotated[
        int,
        Field(ge=1, le=MAX_EDITS),
        Control("Edits k", stops=[*range(1, 11), 12, 15, 20, 30, 50], when=_EDITS),
    ] = 3
    size: Annotated[
        float,
        Field(ge=0.0001, le=1),
        Control(
            "Largest edit δ",
            "The most probability that one edit moves.",
            [0.01, 0.02, *evenly(0.05, 0.5, 0.05), 0.75, 1],
            when=_EDITS | IN_STEPS,
        ),
    ] = 0.1
    budget: Annotated[
        float,
        Field(ge=0, le=20),
        Control(
            "Budget r",
            "The L² distance: √(sum of squared changes).",
            [0, 0.01, 0.02, 0.05, *evenly(0.1, 1, 0.1), 1.25, 1.5, 2, 3, 5],
            when=_DISTANCE | IN_STEPS,
        ),
    ] = 0.5
    cost: Annotated[
        Literal["l2", "relative"],
        Control(
            "Cost of a change",
            "Relative makes rare transitions dear to change: 0.001 → 0.101 costs more than 0.5 → 0.6.",
            options={"l2": "Distance", "relative": "Relative"},
            when=_BUDGET,
        ),
    ] = "l2"
    divergence: Annotated[
        float,
        Field(ge=0, le=20),
        Control(
            "Budget (nats)",
            "The mean over states of KL(new ‖ old).",
            [0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 1],
            when=_BUDGET | {"cost": ["relative"]} | IN_STEPS,
        ),
    ] = 0.05
    rate_size: Annotated[
        _Rate,
        Control(
            "Largest edit δ",
            "In the rates' unit. Empty: a share of the mean rate.",
            when=_EDITS | IN_CONTINUOUS_TIME,
        ),
    ] = None
    rate_budget: Annotated[
        _Rate,
        Control(
            "Budget r",
            "In the rates' unit. Empty: a share of the mean rate.",
            when=_BUDGET | IN_CONTINUOUS_TIME,
        ),
    ] = None
    schedule: Annotated[bool, Control("A change for each step", when=_BUDGET | IN_STEPS)] = False
    target: Annotated[
        Literal["lift", "success", "entropy"],
        Control(
            "Judge by",
            "Lift is right guesses less those of a blind guess. Entropy is the paper's measure.",
            options={"lift": "Lift", "success": "Success", "entropy": "Entropy"},
        ),
    ] = "success"
    drift: Annotated[
        float | None,
        Field(ge=0, le=1),
        Control("Outcomes may shift by", "A share of cases.", when=_SEARCH),
    ] = None
    limits_at: Annotated[
        Literal["t", "end"],
        Control("Hold outcomes and avoid states", options={"t": "At t", "end": "In the end"}, when=_SEARCH),
    ] = "t"
    growth: Annotated[
        float | None,
        Field(ge=1, le=1e12),
        Control("A link may grow", "At most this many times; empty for any.", when=_SEARCH),
    ] = None
    keep: Annotated[
        float,
        Field(ge=0, le=0.99),
        Control("A link keeps at least", "This share of itself; at 0 it may vanish.", when=_EDITS),
    ] = 0.0
    #: "4_7": no more cases may end in state 4 or in state 7.
    avoid: Annotated[
        str,
        Field(max_length=MAX_LOCKS_LENGTH, pattern="^([0-9]{1,5}(_[0-9]{1,5})*)?$"),
        Control("States to avoid", when=_SEARCH, in_fragment=True),
    ] = ""
    new_links: Annotated[bool, Control("Allow new links", when=_SEARCH)] = False
    lock_absorbing: Annotated[bool, Control("Lock absorbing states", when=_SEARCH)] = True
    #: "4_0-1" locks every step out of state 4, and the step from 0 to 1.
    locks: Annotated[
        str,
        Field(max_length=MAX_LOCKS_LENGTH, pattern=f"^({_LOCK}(_{_LOCK})*)?$"),
        Control("Locks", when=_SEARCH, in_fragment=True),
    ] = ""
    #: "4*5_0-1*0.2" prices every step out of state 4 at 5, and the step from 0 to 1 at 0.2. Others cost 1.
    prices: Annotated[
        str,
        Field(max_length=MAX_PRICES_LENGTH, pattern=f"^({_PRICE}(_{_PRICE})*)?$"),
        Control("Prices", when=_DISTANCE, in_fragment=True),
    ] = ""


class ShownStep(Settings):
    schedule_step: Annotated[int, Field(ge=1, le=1000), Control("Step shown")] = 1


class DrawnPlanQuestion(StatesShown, PlanQuestion):
    """A plan, and which states its pictures show."""


class ImproveSettings(Display, TableView, PictureSettings, ShownStep, PlanQuestion):
    on_import: ClassVar[ImportPreset] = {"extras": False}

    extras: Annotated[bool, Control("Show schedules, prices and the paper's rule", when=_SEARCH)] = True
    click: Annotated[
        Literal["lock", "price"],
        Control("A click", options={"lock": "Click to lock", "price": "Click to price"}, when=_DISTANCE),
    ] = "lock"
    price: Annotated[
        float,
        Field(ge=LOWEST_PRICE, le=HIGHEST_PRICE),
        Control("Price", when=_DISTANCE | {"click": ["price"]}),
    ] = 10
    threshold: Threshold = 0.005
    units: Units = "nats"
