"""Settings of the Analyse page."""

from typing import Annotated, Literal

from pydantic import Field

from layouts.settings.common import MAX_STATES, ChainChoice, Display, GoalChoice, Guessing, Units
from layouts.settings.fields import Control
from layouts.settings.paging import TableRequest, TableView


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


class AnalyseSettings(Display, StateQuestion, TableView):
    doubt: Annotated[bool, Control("Show the doubt left", "The entropy, once a state is seen.")] = False
    units: Units = "nats"
