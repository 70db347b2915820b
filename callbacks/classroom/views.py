"""What the projector and a phone are told. Nothing is sent before the teacher shows it."""

from collections import Counter
from typing import Any, NotRequired, TypedDict, cast

from callbacks.classroom.challenges import PotentialBoard, challenge
from callbacks.classroom.game import GameBoard, GameScores, game_board, game_scores, run_of, seen_and_hidden
from callbacks.classroom.marking import next_attempt
from callbacks.classroom.records import Phase, Player, Room
from callbacks.classroom.stages import Kind, Stage, move, phase_of, stage_of, stages_of
from callbacks.tasks.learn.three_edits import TRIES, ChallengeEntry, Edits, EditsBoard

_LEADERS = 5


class Poll(TypedDict):
    text: str
    choices: list[str]
    #: These two come once the teacher shows the answer. There is a reason for each choice.
    right: NotRequired[str]
    reasons: NotRequired[list[str]]


class StageView(TypedDict):
    turn: int
    stage: str
    kind: Kind
    title: str
    index: int
    phase: Phase
    paused: bool
    #: The one that the stage has.
    poll: NotRequired[Poll]
    game: NotRequired[GameBoard]
    edits: NotRequired[EditsBoard]
    potential: NotRequired[PotentialBoard]


class OwnAnswer(TypedDict):
    attempt: int
    given: str | int | list[int]
    #: A vote has none, since it would give the right answer away.
    score: float | None
    run: list[int]


class StudentView(StageView):
    name: str
    #: Changes with each answer, so that the player's other tabs hear of it.
    stamp: str
    #: The vote, round or try that is open, if any.
    attempt: int | None
    answers: list[OwnAnswer]
    tries: int
    #: In the game, the state that the open round shows.
    seen: NotRequired[int]


class TeacherView(StageView):
    players: list[str]
    removed: list[str]
    joining: bool
    #: What the clicker's two buttons do now.
    moves: dict[str, str | None]
    stages: dict[str, str]
    #: The players who have answered in this stage, or in this vote.
    answered: int
    #: For each vote that has been shown, a count for each choice.
    tallies: NotRequired[list[list[int]]]
    #: Only for a question of the teacher's: the link to project beside it, or "".
    beside: NotRequired[str]
    scores: NotRequired[GameScores]
    leaders: NotRequired[list[ChallengeEntry]]
    rivals: NotRequired[list[ChallengeEntry]]


def stamp(room: Room, player: Player) -> str:
    return str(max((each["time"] for each in player["answers"].get(room["stage"], ())), default=0))


def student_view(room: Room, player: Player) -> StudentView:
    stage, attempt = stage_of(room), next_attempt(room, player)
    answers: list[OwnAnswer] = [
        {
            "attempt": each["attempt"],
            "given": each["given"],
            "score": None if stage.kind == "question" else each["score"],
            "run": each["run"],
        }
        for each in player["answers"].get(stage.name, ())
    ]
    own = {"name": player["name"], "attempt": attempt, "answers": answers, "tries": TRIES}
    view = cast(StudentView, {**_stage_view(room), **own, "stamp": stamp(room, player)})
    if stage.kind == "game" and attempt is not None:
        view["seen"] = seen_and_hidden(room, run_of(room, stage, player, attempt))[0]
    return view


def teacher_view(room: Room, everyone: list[Player]) -> TeacherView:
    stage, phase, removed = stage_of(room), phase_of(room), set(room["removed"])
    players = [player for player in everyone if player["seat"] not in removed]
    own = {
        "players": [player["name"] for player in players],
        "removed": [player["name"] for player in everyone if player["seat"] in removed],
        "joining": room["joining"],
        "moves": {way: step.label if (step := move(room, way)) else None for way in ("back", "forward")},
        "stages": {name: each.in_menu for name, each in stages_of(room).items()},
        "answered": sum(stage.name in player["answers"] for player in players),
    }
    view = cast(TeacherView, {**_stage_view(room), **own})
    if stage.kind == "question":
        answers = [each for player in players for each in player["answers"].get(stage.name, ())]
        votes = Counter((each["attempt"], each["given"]) for each in answers)
        first, second = ([votes[attempt, choice] for choice in view["poll"]["choices"]] for attempt in (0, 1))
        again = phase in ("again", "compared") or (phase != "open" and any(second))
        view["answered"] = sum(second if again else first)
        view["tallies"] = [first, second][: again + (phase not in ("open", "again"))]
        if stage.view is not None:
            view["beside"] = stage.view
    elif stage.kind in ("game", "end"):
        view["scores"] = game_scores(room, players)
    elif stage.kind != "lobby":
        view["leaders"] = _leaders(room, stage, players, with_shapes=phase == "shown")
        view["rivals"] = [
            each if phase == "shown" else {"name": each["name"], "gain": each["gain"]}
            for each in challenge(room, stage.kind).rivals
        ]
    return view


def _stage_view(room: Room) -> StageView:
    stage = stage_of(room)
    view: StageView = {
        "turn": room["turn"],
        "stage": stage.name,
        "kind": stage.kind,
        "title": stage.title,
        "index": stage.index,
        "phase": phase_of(room),
        "paused": room["paused"],
    }
    if stage.kind == "question":
        view["poll"] = {"text": stage.text, "choices": list(stage.choices)}
        if stage.right and view["phase"] == "solved":
            view["poll"].update({"right": stage.right, "reasons": list(stage.choices.values())})
    elif stage.kind in ("game", "end"):
        view["game"] = game_board(room, stage)
    elif stage.kind in ("edits", "potential"):
        if isinstance(task := challenge(room, stage.kind), Edits):
            view["edits"] = task.board
        else:
            view["potential"] = task.board
    return view


def _leaders(room: Room, stage: Stage, players: list[Player], *, with_shapes: bool) -> list[ChallengeEntry]:
    """Each player's best try. Of two that gain the same, the earlier leads."""

    def rank(answer: Any) -> tuple[float, float]:
        return -answer["score"], answer["time"]

    tried = {each["name"]: each["answers"][stage.name] for each in players if stage.name in each["answers"]}
    best = sorted(((min(tries, key=rank), name) for name, tries in tried.items()), key=lambda b: rank(b[0]))
    leaders: list[ChallengeEntry] = []
    for answer, name in best[:_LEADERS]:
        leaders.append({"name": name, "gain": answer["score"]})
        if with_shapes:
            leaders[-1]["shape"] = challenge(room, stage.kind).shape(cast(list[int], answer["given"]))
    return leaders
