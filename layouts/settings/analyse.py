"""Settings of the Analyse page."""

from typing import Annotated, Literal

from pydantic import Field

from layouts.settings.common import MAX_STATES, ChainChoice, Display, GoalChoice, Guessing, Steps, Units
from layouts.settings.fields import Control
from layouts.settings.paging import TableRequest, TableView

#: States by their numbers, such as "3-0-12".
_STATES = Field(pattern=r"^([0-9]{1,5}(-[0-9]{1,5}){0,49})?$")
LONGEST_PATH = 200
#: "-" is a path of no steps.
_PATH = Field(pattern=rf"^(-|[0-9]{{1,5}}(-[0-9]{{1,5}}){{0,{LONGEST_PATH - 1}}})?$")


def listed_states(text: str, n: int) -> list[int]:
    """A link may name states that its chain lacks."""
    return [state for state in map(int, filter(None, text.split("-"))) if state < n]


class StateQuestion(Guessing):
    #: The state whose distribution is drawn; the commonest unless one is chosen.
    state: Annotated[int | None, Field(ge=0, le=MAX_STATES - 1), Control("Chosen state")] = None


class GuessTableQuestion(Guessing, TableRequest):
    pass


class HorizonsQuestion(ChainChoice):
    goal: GoalChoice = "prediction"
    #: The curves do not depend on t, so that moving it costs nothing, but they go further for a long one.
    span: Literal["short", "long"] = "short"
    #: For rates, the curves span a hundredth to a hundred times 10 to this power.
    decade: Annotated[int, Field(ge=-12, le=12)] = 0


class ForecastQuestion(ChainChoice):
    t: Steps = 3
    path: Annotated[str, _PATH, Control("Path so far")] = ""


class TargetsQuestion(ChainChoice):
    #: With none, the page proposes one.
    targets: Annotated[str, _STATES, Control("Reaches")] = ""


class OutcomeQuestion(TargetsQuestion):
    within: Annotated[
        float | None, Field(ge=1e-12, le=1e12), Control("Within", "Leave it empty for no time limit.")
    ] = None


class OutcomeTableQuestion(OutcomeQuestion, TableRequest):
    pass


class AnalyseSettings(Display, StateQuestion, OutcomeQuestion, TableView):
    ask: Annotated[
        Literal["steps", "reach"],
        Control("Question", options={"steps": "After t steps", "reach": "Ever reaches"}),
    ] = "steps"
    path: Annotated[str, _PATH, Control("Path so far")] = ""
    doubt: Annotated[bool, Control("Show the doubt left", "The entropy, once a state is seen.")] = False
    units: Units = "nats"
