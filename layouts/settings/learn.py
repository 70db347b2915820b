"""Settings of the Learn page: its lesson, its game and its landscape."""

from typing import Annotated, Literal

from pydantic import Field

from layouts.settings.common import Display, GoalChoice, Guessing, Seed, Steps
from layouts.settings.fields import Control, Settings, evenly

LESSON_STEPS = 6
LESSON_RING = Guessing(n=12, seed=7)
MAX_DAYS = 10
MAX_NUDGE = 0.5
MAX_EARLIER_POINTS = 7
_SHARES = evenly(0, 1, 0.02)
_Share = Annotated[float, Field(ge=0, le=1)]
_SHARE = r"(0(\.[0-9]{1,4})?|1)"
_POINT = f"{_SHARE}-{_SHARE}"


class LessonQuestion(Settings):
    """The lesson has one answer, which covers every position of its controls."""


class LessonSettings(Settings):
    step: Annotated[int, Field(ge=1, le=LESSON_STEPS), Control("Lesson step")] = 1
    days: Annotated[int, Field(ge=1, le=MAX_DAYS), Control("Days apart t", stops=range(1, MAX_DAYS + 1))] = 1
    state: Annotated[int, Field(ge=0, le=2), Control("Chosen state")] = 0
    nudge: Annotated[
        float, Field(ge=0, le=MAX_NUDGE), Control("Nudge ε", stops=evenly(0, MAX_NUDGE, 0.01))
    ] = 0.0
    walked: Annotated[int, Field(ge=0, le=100), Control("Share of the walk, %", stops=range(0, 101, 2))] = 0


class GameQuestion(Settings):
    n: Annotated[int, Field(ge=4, le=16), Control("States n", stops=range(4, 17))] = 8
    hops: Annotated[int, Field(ge=1, le=6), Control("Steps t", stops=range(1, 7))] = 2
    seed: Annotated[Seed, Control("Seed", "The same seed gives everyone the same rounds.")] = 1
    guess: Annotated[
        Literal["prediction", "retrodiction"],
        Control("Guess", options={"prediction": "The end", "retrodiction": "The start"}),
    ] = "prediction"


class LandscapeQuestion(Settings):
    goal: GoalChoice = "prediction"
    t: Steps = 3
    p: Annotated[_Share, Control("Prior p(A)", "How often a run starts in A.", _SHARES)] = 0.5
    a: Annotated[_Share, Control("Start: A → B", "Or click the map.", _SHARES)] = 0.2
    b: Annotated[_Share, Control("Start: B → A", stops=_SHARES)] = 0.1
    #: Points dropped before the latest, as "0.1-0.8_0.6-0.9".
    earlier: Annotated[
        str,
        Field(pattern=f"^({_POINT}(_{_POINT}){{0,{MAX_EARLIER_POINTS - 1}}})?$"),
        Control("Earlier points"),
    ] = ""


class LearnSettings(Display, LessonSettings, GameQuestion, LandscapeQuestion):
    part: Annotated[
        Literal["lesson", "game", "landscape"],
        Control("Part", options={"lesson": "Lesson", "game": "Guessing game", "landscape": "Landscape"}),
    ] = "lesson"
    network: Annotated[
        Literal["before", "after"],
        Control(
            "Network",
            "Tuned: after the paper's gradient walk has reshaped the arrows for this guess.",
            options={"before": "Original", "after": "Tuned"},
        ),
    ] = "before"
