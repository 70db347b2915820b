"""Settings of the Learn page: its lesson, its game and its landscape."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import Field

from layouts.settings.common import MAX_INLINE_CHAIN, Display, GoalChoice, Guessing, Seed, Steps
from layouts.settings.fields import Control, Settings, evenly

LESSON_STEPS = 7
DIARIES = 12
DIARY_LENGTHS = (20, 50, 100, 200, 500, 1000, 2000)
LESSON_RING = Guessing(n=12, seed=7)
MAX_DAYS = 10
MAX_NUDGE = 0.5
MAX_HOPS = 6
MAX_TAUGHT_STATES = 12
_MADE_UP = {"chain": [""]}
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
    record: Annotated[
        int,
        Field(ge=DIARY_LENGTHS[0], le=DIARY_LENGTHS[-1]),
        Control("Days in the diary", stops=DIARY_LENGTHS),
    ] = DIARY_LENGTHS[0]
    diary: Annotated[int, Field(ge=0, le=DIARIES - 1), Control("Diary")] = 0


class PlayedChain(Settings):
    #: A packed chain of the teacher's, in place of a made-up network.
    chain: Annotated[str, Field(max_length=MAX_INLINE_CHAIN), Control("Your chain", in_fragment=True)] = ""
    hops: Annotated[int, Field(ge=1, le=MAX_HOPS), Control("Steps t", stops=range(1, MAX_HOPS + 1))] = 2
    guess: Annotated[
        Literal["prediction", "retrodiction"],
        Control("Guess", options={"prediction": "The end", "retrodiction": "The start"}),
    ] = "prediction"


class EditsQuestion(PlayedChain):
    #: Those to strengthen, each as row × n + column.
    arrows: Annotated[str, Field(pattern=r"^([0-9]{1,3}(,[0-9]{1,3}){0,2})?$")] = ""


class GameQuestion(PlayedChain):
    board: Annotated[
        Literal["puzzle", "ring"],
        Control(
            "Kind of network",
            "On the paper's kind of ring, every link runs both ways.",
            options={"puzzle": "One-way", "ring": "Ring"},
            when=_MADE_UP,
        ),
    ] = "puzzle"
    n: Annotated[int, Field(ge=4, le=16), Control("States n", stops=range(4, 17), when=_MADE_UP)] = 8
    seed: Annotated[Seed, Control("Seed", "The same seed gives everyone the same rounds.")] = 1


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
    #: The three edits have no tab: the game on a teacher's chain leads to them.
    part: Annotated[
        Literal["lesson", "game", "edits", "landscape", "exercises"],
        Control(
            "Part",
            options={
                "lesson": "Lesson",
                "game": "Guessing game",
                "landscape": "Landscape",
                "exercises": "Exercises",
            },
        ),
    ] = "lesson"
    network: Annotated[
        Literal["before", "after"],
        Control(
            "Network",
            options={"before": "Original", "after": "Tuned"},
        ),
    ] = "before"

    @classmethod
    def earlier_defaults(cls, given: Mapping[str, str], version: str | None) -> dict[str, str]:
        """Version 1 had only the ring. A link of that version, or of none, keeps the game that it names."""
        names_a_game = given.keys() & {"n", "hops", "seed"} or (
            version == "1" and given.get("part") == "game"
        )
        return {"board": "ring"} if names_a_game else {}
