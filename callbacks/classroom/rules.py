"""Who may do what in a class. Every change reads a record and writes it back only if no one else has."""

import hashlib
import secrets
import time
from typing import Annotated, Any, Literal

import orjson
from pydantic import BaseModel, ConfigDict, Field

from callbacks.classroom.marking import marked
from callbacks.classroom.names import name_for, new_code
from callbacks.classroom.records import ROOM, VERSION, Material, Player, RefusalError, Room
from callbacks.classroom.stages import Move, move, stages_of
from callbacks.classroom.store import ClassStore
from callbacks.tasks.learn.own_chain import own_chain
from layouts.settings.learn import GameQuestion

MOST_PLAYERS = 1_000
LIFETIME_SECONDS = 24 * 3600
_SHORTEST_KEY = 32
_NO_MATERIAL: Material = {"dropped": [], "questions": []}


class Steering(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    #: The turn that the teacher saw. A press that arrives twice, or late, then does nothing.
    turn: int
    way: Literal["forward", "back"] | None = None
    stage: str | None = None
    paused: bool | None = None
    joining: bool | None = None
    #: Players' names.
    remove: str | None = None
    restore: str | None = None


class Submission(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    stage: str
    attempt: Annotated[int, Field(ge=0)]
    given: str | int | Annotated[list[int], Field(max_length=16)]


class Classes:
    def __init__(self, store: ClassStore, most_classes: int) -> None:
        self._store, self._most_classes = store, most_classes

    def start(self, game: GameQuestion, material: Material = _NO_MATERIAL) -> tuple[str, str, int]:
        """A new class's code, its teacher's key, and when it expires."""
        if game.chain:
            own_chain(game.chain)
        code, key = new_code(), secrets.token_hex(_SHORTEST_KEY // 2)
        room: Room = {
            "version": VERSION,
            "teacher": _digest(key),
            "secret": secrets.randbits(63),
            "expires": int(time.time()) + LIFETIME_SECONDS,
            "game": game.model_dump(),
            "turn": 0,
            "stage": "lobby",
            "phases": {},
            "paused": False,
            "joining": True,
            "removed": [],
            "material": material,
            "ended_at": None,
        }
        if not self._store.create(code, _text(room), room["expires"], self._most_classes):
            limit = f"This server is at its limit of {self._most_classes:,} classes a day."
            raise RefusalError(429, f"{limit} Try later, or run the dashboard on your own computer.")
        return code, key, room["expires"]

    def for_teacher(self, code: str, key: str) -> tuple[Room, list[Player]]:
        """The room, and its players in order of joining, with those who were removed."""
        room = _teachers_room(self._store.read(code, ROOM)[0], key)
        players = [orjson.loads(each) for name, each in self._store.read_all(code).items() if name != ROOM]
        return room, sorted(players, key=lambda player: player["seat"])

    def steer(self, code: str, key: str, wish: Steering) -> None:
        old = self._store.read(code, ROOM)[0]
        room = _teachers_room(old, key)
        if wish.stage not in (None, *stages_of(room)):
            raise RefusalError(400, "The class has no such stage.")
        if old is None or wish.turn != room["turn"]:
            return
        if step := move(room, wish.way) if wish.way else wish.stage and Move("", wish.stage):
            if step.stage == "end" != room["stage"]:
                room["ended_at"] = room["stage"]
            room["stage"], room["paused"] = step.stage, False
            if step.phase:
                room["phases"][step.stage] = step.phase
        if wish.paused is not None:
            room["paused"] = wish.paused
        if wish.joining is not None:
            room["joining"] = wish.joining
        if wish.remove or wish.restore:
            seats = {player["name"]: player["seat"] for player in self.for_teacher(code, key)[1]}
            removed = {*room["removed"], seats.get(wish.remove or "")} - {seats.get(wish.restore or "")}
            room["removed"] = [seat for seat in seats.values() if seat in removed]
            if len(seats) - len(room["removed"]) > MOST_PLAYERS:
                raise _full()
        room["turn"] += 1
        self._store.replace(code, ROOM, old, _text(room))

    def join(self, code: str, key: str) -> None:
        """The player's browser makes up the key, so asking twice takes one seat."""
        if len(key) < _SHORTEST_KEY:
            raise RefusalError(400, f"A player's key needs {_SHORTEST_KEY} characters.")
        while True:
            stored, known, count = self._store.read(code, _digest(key))
            room, seat = _room(stored), count - 1
            if known:
                return
            if room["stage"] == "end":
                raise RefusalError(403, "This class has ended.")
            if not room["joining"]:
                raise RefusalError(403, "Joining is closed. Ask your teacher to open it.")
            if seat - len(room["removed"]) >= MOST_PLAYERS:
                raise _full()
            player: Player = {"seat": seat, "name": name_for(seat, room["expires"]), "answers": {}}
            if self._store.add(code, _digest(key), _text(player), count):
                return

    def for_player(self, code: str, key: str) -> tuple[Room, Player, int]:
        """The room, the player, and how many have joined."""
        stored, record, count = self._store.read(code, _digest(key))
        room = _room(stored)
        return room, _player(room, record), count - 1

    def answer(self, code: str, key: str, sent: Submission) -> None:
        while True:
            stored, old, _ = self._store.read(code, _digest(key))
            room = _room(stored)
            player = _player(room, old)
            if old is None or (answer := marked(room, player, sent.stage, sent.attempt, sent.given)) is None:
                return
            others = [
                each for each in player["answers"].get(sent.stage, ()) if each["attempt"] != sent.attempt
            ]
            player["answers"][sent.stage] = [*others, answer]
            if self._store.replace(code, _digest(key), old, _text(player)):
                return


def _full() -> RefusalError:
    return RefusalError(403, f"This class is full: it holds {MOST_PLAYERS:,} students.")


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()[:32]


def _text(record: Any) -> str:
    return orjson.dumps(record).decode()


def _room(stored: str | None) -> Room:
    room: Room | None = orjson.loads(stored) if stored else None
    if room and room["version"] > VERSION:
        raise RefusalError(409, "A newer version of the dashboard started this class. Update this server.")
    if not room or room["expires"] <= time.time():
        raise RefusalError(404, "There is no class with this code. A class is deleted after a day.")
    room.setdefault("material", _NO_MATERIAL)
    room.setdefault("ended_at", None)
    return room


def _teachers_room(stored: str | None, key: str) -> Room:
    room = _room(stored)
    if not secrets.compare_digest(room["teacher"], _digest(key)):
        raise RefusalError(403, "Only the browser that started this class can lead it.")
    return room


def _player(room: Room, record: str | None) -> Player:
    if record is None:
        raise RefusalError(403, "You have not joined this class.")
    player: Player = orjson.loads(record)
    if player["seat"] in room["removed"]:
        raise RefusalError(403, "Your teacher has removed you from this class.")
    return player
