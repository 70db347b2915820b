"""The guessing game in a class. Each player has rounds of their own, so the guesses are independent."""

import threading
from functools import lru_cache
from typing import TypedDict

import numpy as np

from callbacks.classroom.records import Answer, Player, Room
from callbacks.classroom.stages import GAMES, Stage
from callbacks.tasks.learn.own_chain import uneven_starts
from callbacks.tasks.learn.puzzle import game_networks
from inference_core import Chain, measure
from inference_core.measures import gain_interval, sample_paths, share_interval
from layouts.settings.learn import GameQuestion

ROUNDS = 15

_networks = lru_cache(maxsize=256)(game_networks)
# A whole class asks for a new network at once, and one of them is enough to work it out.
_working = threading.Lock()


class GameBoard(TypedDict):
    matrix: list[list[float]]
    labels: list[str]
    steps: int
    goal: str
    rounds: int
    starts: list[str]


class RoomScore(TypedDict):
    guesses: int
    right: int
    #: 95%, for the room's share of right guesses. None before any guess.
    interval: tuple[float, float] | None
    blind: float
    best: float


class GameScores(TypedDict):
    #: On the original network, and on the tuned one.
    networks: list[RoomScore]
    #: The 95% interval of the rise between them.
    gain: tuple[float, float] | None


def _setting(room: Room, stage: Stage) -> tuple[GameQuestion, Chain]:
    question = GameQuestion.model_validate(room["game"])
    with _working:
        return question, _networks(question)[stage.index]


def game_board(room: Room, stage: Stage) -> GameBoard:
    question, chain = _setting(room, stage)
    matrix, labels = chain.matrix.round(4).tolist(), list(chain.labels)
    t, goal, starts = question.hops, question.guess, uneven_starts(chain, question.guess)
    return {"matrix": matrix, "labels": labels, "steps": t, "goal": goal, "rounds": ROUNDS, "starts": starts}


def run_of(room: Room, stage: Stage, player: Player, attempt: int) -> list[int]:
    question, chain = _setting(room, stage)
    generator = np.random.default_rng([room["secret"], stage.index, player["seat"], attempt])
    return sample_paths(chain, question.hops, 1, generator)[0].tolist()


def seen_and_hidden(room: Room, run: list[int]) -> tuple[int, int]:
    return (run[0], run[-1]) if room["game"]["guess"] == "prediction" else (run[-1], run[0])


def game_scores(room: Room, players: list[Player]) -> GameScores:
    networks = [
        _score(room, stage, [each for player in players for each in player["answers"].get(stage.name, ())])
        for stage in GAMES
    ]
    before, after = ((score["right"], score["guesses"]) for score in networks)
    return {"networks": networks, "gain": gain_interval(before, after) if before[1] and after[1] else None}


def _score(room: Room, stage: Stage, answers: list[Answer]) -> RoomScore:
    question, chain = _setting(room, stage)
    measures, right = measure(chain, question.hops), round(sum(answer["score"] for answer in answers))
    return {
        "guesses": len(answers),
        "right": right,
        "interval": share_interval(right, len(answers)) if answers else None,
        "blind": measures.blind_success(question.guess),
        "best": measures.success(question.guess),
    }
