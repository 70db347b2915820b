"""Whether an answer may be given now, and what it scores."""

import threading
import time

from callbacks.classroom.challenges import TRIES, challenge
from callbacks.classroom.game import ROUNDS, run_of, seen_and_hidden
from callbacks.classroom.records import Answer, Player, RefusalError, Room
from callbacks.classroom.stages import STAGES, phase_of
from layouts.pages.lesson import STEPS

_VOTES = {"open": 0, "again": 1}
_ATTEMPTS = {"game": ROUNDS, "edits": TRIES, "potential": TRIES}
# Scoring takes some milliseconds. A crowd is asked to come back, so that it cannot take every thread.
_scorers = threading.BoundedSemaphore(4)


def next_attempt(room: Room, player: Player) -> int | None:
    """The vote, round or try that is open to the player. A vote can be changed until it is shown."""
    kind, done = STAGES[room["stage"]].kind, len(player["answers"].get(room["stage"], ()))
    if kind == "question":
        return _VOTES.get(phase_of(room))
    return done if phase_of(room) == "open" and done < _ATTEMPTS.get(kind, 0) else None


def marked(
    room: Room, player: Player, name: str, attempt: int, given: str | int | list[int]
) -> Answer | None:
    """None for an answer that has been counted already."""
    if any((each["attempt"], each["given"]) == (attempt, given) for each in player["answers"].get(name, ())):
        return None
    if room["paused"]:
        raise RefusalError(409, "The class is paused, so that answer did not count.")
    if name != room["stage"] or attempt != next_attempt(room, player):
        raise RefusalError(409, "That answer did not count: its turn is over, or has not begun.")
    stage, run = STAGES[name], []
    if stage.kind == "question" and isinstance(given, str) and given in STEPS[stage.index].question.choices:
        score = float(given == STEPS[stage.index].question.right)
    elif stage.kind == "game" and given in range(int(room["game"]["n"])):
        run = run_of(room, stage, player, attempt)
        score = float(given == seen_and_hidden(room, run)[1])
    elif stage.kind in ("edits", "potential") and isinstance(given, list):
        score = _gain(stage.kind, given)
    else:
        raise RefusalError(400, "That is not one of the possible answers.")
    return {"attempt": attempt, "given": given, "score": score, "run": run, "time": round(time.time(), 3)}


def _gain(kind: str, given: list[int]) -> float:
    if not _scorers.acquire(blocking=False):
        raise RefusalError(503, "Many entries are being scored.")
    try:
        # Rounded, so that entries which differ only by rounding tie, and the earlier one leads.
        return round(challenge(kind).gain(given), 12)
    finally:
        _scorers.release()
