"""Whether an answer may be given now, and what it scores."""

import threading
import time

from callbacks.classroom.challenges import challenge
from callbacks.classroom.game import ROUNDS, game_board, run_of, seen_and_hidden
from callbacks.classroom.records import Answer, Player, RefusalError, Room
from callbacks.classroom.stages import phase_of, stage_of
from callbacks.tasks.learn.three_edits import TRIES

_VOTES = {"open": 0, "again": 1}
_ATTEMPTS = {"game": ROUNDS, "edits": TRIES, "potential": TRIES}
# Scoring takes some milliseconds. A crowd is asked to come back, so that it cannot take every thread.
_scorers = threading.BoundedSemaphore(4)


def next_attempt(room: Room, player: Player) -> int | None:
    """The vote, round or try that is open to the player. A vote can be changed until it is shown."""
    kind, done = stage_of(room).kind, len(player["answers"].get(room["stage"], ()))
    if kind == "question":
        return _VOTES.get(phase_of(room))
    return done if phase_of(room) == "open" and done < _ATTEMPTS.get(kind, 0) else None


def marked(
    room: Room, player: Player, name: str, attempt: int, given: str | int | list[int]
) -> Answer | None:
    """None for an answer that has been counted already. One that arrives in a pause was given before it."""
    if any((each["attempt"], each["given"]) == (attempt, given) for each in player["answers"].get(name, ())):
        return None
    if name != room["stage"] or attempt != next_attempt(room, player):
        raise RefusalError(409, "That answer did not count: its turn is over, or has not begun.")
    stage, run = stage_of(room), []
    if stage.kind == "question" and isinstance(given, str) and given in stage.choices:
        score = float(given == stage.right)
    elif stage.kind == "game" and given in range(len(game_board(room, stage)["labels"])):
        run = run_of(room, stage, player, attempt)
        score = float(given == seen_and_hidden(room, run)[1])
    elif stage.kind in ("edits", "potential") and isinstance(given, list):
        score = _gain(room, stage.kind, given)
    else:
        raise RefusalError(400, "That is not one of the possible answers.")
    return {"attempt": attempt, "given": given, "score": score, "run": run, "time": round(time.time(), 3)}


def _gain(room: Room, kind: str, given: list[int]) -> float:
    if not _scorers.acquire(blocking=False):
        raise RefusalError(503, "Many entries are being scored.")
    try:
        # Rounded, so that entries which differ only by rounding tie, and the earlier one leads.
        return round(challenge(room, kind).gain(given), 12)
    finally:
        _scorers.release()
