"""The stages of a class in order, and where the clicker's two buttons lead from each."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from callbacks.classroom.records import Phase, Room
from layouts.pages.lesson import STEPS

Kind = Literal["lobby", "question", "game", "edits", "potential", "end"]


@dataclass(frozen=True)
class Stage:
    name: str
    kind: Kind
    title: str
    #: Which of its kind it is, from 0.
    index: int = 0


_ORDER = (
    Stage("lobby", "lobby", "Joining"),
    *(Stage(f"question-{k + 1}", "question", f"{k + 1}. {step.title}", k) for k, step in enumerate(STEPS)),
    Stage("game", "game", "The game"),
    Stage("tuned-game", "game", "The game, tuned", 1),
    Stage("edits", "edits", "Make three edits"),
    Stage("potential", "potential", "Draw a potential"),
    Stage("end", "end", "End the class"),
)
STAGES = {stage.name: stage for stage in _ORDER}
_LEADS = {"question": "Question {}", "game": "Play", "edits": "Challenge", "potential": "Challenge"}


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
    ("question", "compared", "forward"): ("Show the answer", "solved"),
    ("game", "open", "forward"): ("Stop the game", "shown"),
    ("game", "shown", "back"): ("Play on", "open"),
    ("edits", "open", "forward"): ("Show the best", "shown"),
    ("potential", "open", "forward"): ("Show the best", "shown"),
}


def phase_of(room: Room) -> Phase:
    return room["phases"].get(room["stage"], "open")


def move(room: Room, way: str) -> Move | None:
    """`way` is "forward" or "back". None at either end of the class."""
    stage = STAGES[room["stage"]]
    if within := _WITHIN.get((stage.kind, phase_of(room), way)):
        return Move(within[0], stage.name, within[1])
    place = _ORDER.index(stage) + (1 if way == "forward" else -1)
    if not 0 <= place < len(_ORDER):
        return None
    target = _ORDER[place]
    if way == "back":
        return Move("Reopen" if stage.kind == "end" else "Back", target.name)
    return Move(_LEADS.get(target.kind, target.title).format(target.index + 1), target.name)
