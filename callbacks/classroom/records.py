"""What is kept of a class, as JSON: one record for the room and one for each player.

This is a stored format. A change to it, or to the name of a stage, needs a new version and a new fixture.
"""

from typing import Literal, TypedDict

VERSION = 2
#: The room's name among its class's records. A player's is the digest of their key.
ROOM = "room"

#: Only a question has the last three.
Phase = Literal["open", "shown", "again", "compared", "solved"]


class OwnQuestion(TypedDict):
    text: str
    choices: list[str]
    #: None for a question of opinion.
    right: str | None
    reason: str
    #: A link from the dashboard's root, or "".
    view: str


class Material(TypedDict):
    #: Names of stages.
    dropped: list[str]
    questions: list[OwnQuestion]


class Room(TypedDict):
    version: int
    #: The digest of the teacher's key.
    teacher: str
    #: Seeds the players' rounds, so that no one can work theirs out.
    secret: int
    #: When the class is deleted, in seconds since 1970.
    expires: int
    #: The settings of the guessing game, with the teacher's chain if there is one.
    game: dict[str, str | int]
    #: Counts the teacher's moves.
    turn: int
    stage: str
    #: By stage. One that is missing is open.
    phases: dict[str, Phase]
    paused: bool
    joining: bool
    #: Seats.
    removed: list[int]
    #: Version 1 lacks these two. The second is the stage from which the class was ended.
    material: Material
    ended_at: str | None


class Answer(TypedDict):
    #: Which of the stage's votes, rounds or tries it is, from 0.
    attempt: int
    #: A choice's words, a state, the arrows to strengthen, or a potential's heights.
    given: str | int | list[int]
    #: 1 for right and 0 for wrong; in a challenge, the gain in success.
    score: float
    #: In the game, the round's states from start to end.
    run: list[int]
    time: float


class Player(TypedDict):
    #: From 0, in order of joining.
    seat: int
    name: str
    #: By stage.
    answers: dict[str, list[Answer]]


class RefusalError(Exception):
    """Its words are for the visitor, and its status is HTTP's."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status
