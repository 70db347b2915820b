"""The stages of a class in order, and where the clicker's two buttons lead from each."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from callbacks.classroom.records import OwnQuestion, Phase, Room
from layouts.classroom.projector import ACTIVITIES
from layouts.pages.lesson import STEPS

Kind = Literal["lobby", "question", "game", "edits", "potential", "end"]


@dataclass(frozen=True)
class Stage:
    name: str
    kind: Kind
    title: str
    #: Which step of the lesson it is, or which of the games, from 0.
    index: int = 0
    #: A question's words, the reason for each of its choices, and the right one if there is one.
    text: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    right: str | None = None
    #: None for a question of the lesson, which has its own figures.
    view: str | None = None

    @property
    def in_menu(self) -> str:
        """A teacher's questions share a title, so their first words stand in for it."""
        words = self.text if len(self.text) <= _MENU_LETTERS else f"{self.text[:_MENU_LETTERS]}…"
        return self.title.replace(_OWN_TITLE, words)


_LESSON = [
    Stage(f"question-{k + 1}", "question", step.title, k, asked.text, asked.choices, asked.right)
    for k, step in enumerate(STEPS)
    for asked in [step.question]
]
GAMES = [Stage(name, "game", ACTIVITIES[name], k) for k, name in enumerate(("game", "tuned-game"))]
_CHALLENGES = [
    Stage("edits", "edits", ACTIVITIES["edits"]),
    Stage("potential", "potential", ACTIVITIES["potential"]),
]
OPTIONAL_STAGES = [stage.name for stage in (*_LESSON, *GAMES, *_CHALLENGES)]
_OWN_TITLE, _MENU_LETTERS = "Teacher's question", 48


def stages_of(room: Room) -> dict[str, Stage]:
    dropped = room["material"]["dropped"]
    own = [_own(k, question) for k, question in enumerate(room["material"]["questions"], 1)]
    questions = [stage for stage in (*_LESSON, *own) if stage.name not in dropped]
    order = (
        Stage("lobby", "lobby", "Joining"),
        *(replace(stage, title=f"{k}. {stage.title}") for k, stage in enumerate(questions, 1)),
        *(stage for stage in (*GAMES, *_CHALLENGES) if stage.name not in dropped),
        Stage("end", "end", "End the class"),
    )
    return {stage.name: stage for stage in order}


def stage_of(room: Room) -> Stage:
    return stages_of(room)[room["stage"]]


def _own(number: int, question: OwnQuestion) -> Stage:
    text, right = question["text"], question["right"]
    choices = {choice: question["reason"] * (choice == right) for choice in question["choices"]}
    return Stage(f"own-{number}", "question", _OWN_TITLE, 0, text, choices, right, question["view"])


class Move(NamedTuple):
    label: str
    stage: str
    #: None leaves the stage as it was last seen.
    phase: Phase | None = None


_WITHIN: dict[tuple[Kind, Phase, str], tuple[str, Phase]] = {
    ("question", "open", "forward"): ("Show the tally", "shown"),
    ("question", "shown", "forward"): ("Show the answer", "solved"),
    ("question", "shown", "back"): ("Vote again", "again"),
    ("question", "again", "forward"): ("Show both tallies", "compared"),
    ("question", "again", "back"): ("First vote", "open"),
    ("question", "compared", "forward"): ("Show the answer", "solved"),
    ("question", "compared", "back"): ("Reopen", "again"),
    ("question", "solved", "back"): ("Vote again", "again"),
    ("game", "open", "forward"): ("Stop the game", "shown"),
    ("game", "shown", "back"): ("Play on", "open"),
    ("edits", "open", "forward"): ("Show the best", "shown"),
    ("edits", "shown", "back"): ("Reopen", "open"),
    ("potential", "open", "forward"): ("Show the best", "shown"),
    ("potential", "shown", "back"): ("Reopen", "open"),
}


def phase_of(room: Room) -> Phase:
    return room["phases"].get(room["stage"], "open")


def move(room: Room, way: str) -> Move | None:
    """`way` is "forward" or "back". None at either end of the class."""
    stage, order = stage_of(room), list(stages_of(room).values())
    within = _WITHIN.get((stage.kind, phase_of(room), way))
    if within and (stage.right or within[1] != "solved"):
        return Move(within[0], stage.name, within[1])
    if stage.kind == "end" and way == "back":
        return Move("Reopen", room["ended_at"] or order[-2].name)
    place = order.index(stage) + (1 if way == "forward" else -1)
    if not 0 <= place < len(order):
        return None
    target = order[place]
    lead = f"Question {place}" if target.kind == "question" else target.title
    return Move("Back" if way == "back" else lead, target.name)
