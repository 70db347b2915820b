"""The three-edits challenge, alone or in a class: what an entry gains, and the answers to beat."""

from functools import cached_property, lru_cache
from typing import NotRequired, TypedDict

import numpy as np

from callbacks.cache.store import Store
from callbacks.tasks.learn.own_chain import own_chain
from callbacks.tasks.learn.puzzle import puzzle_network, tuned
from callbacks.tasks.task import Task, negligible
from inference_core import Chain, InputError, measure
from inference_core.basics import Array, Goal, Progress
from layouts.settings.learn import EditsQuestion

TRIES = 5
_EDITS, _EDIT_SIZE = 3, 0.2
# The search keeps this many plans of each length.
_PLANS_KEPT = 60


class ChallengeEntry(TypedDict):
    name: str
    #: In the chance that the best guess is right.
    gain: float
    #: The edited matrix row by row, or the potential along x. It is held back while the challenge is open.
    shape: NotRequired[list[float]]


class EditsBoard(TypedDict):
    matrix: list[list[float]]
    labels: list[str]
    steps: int
    goal: Goal
    edits: int
    size: float
    success: float


class EditsAnswer(TypedDict):
    board: EditsBoard
    tries: int
    gain: float
    rivals: list[ChallengeEntry]


class Edits:
    """An entry lists arrows as row × n + column. Each takes from the others of its row, in proportion."""

    def __init__(self, chain: Chain, t: int, goal: Goal) -> None:
        self._chain, self._t, self._goal = chain, t, goal
        self._arrows: list[int] = np.flatnonzero(chain.matrix).tolist()
        self.board: EditsBoard = {
            "matrix": chain.matrix.round(4).tolist(),
            "labels": list(chain.labels),
            "steps": t,
            "goal": goal,
            "edits": _EDITS,
            "size": _EDIT_SIZE,
            "success": measure(chain, t).success(goal),
        }

    def gain(self, arrows: list[int]) -> float:
        return self._entry("", self._edited(arrows))["gain"]

    def shape(self, arrows: list[int]) -> list[float]:
        return self._entry("", self._edited(arrows))["shape"]

    def arrow_name(self, arrow: int) -> str:
        return "→".join(self._chain.labels[state] for state in divmod(arrow, len(self._chain)))

    def _edited(self, arrows: list[int]) -> Array:
        if not 1 <= len(arrows) <= _EDITS or not set(arrows) <= set(self._arrows):
            raise InputError(f"Choose up to {_EDITS} of the network's arrows.")
        matrix = self._chain.matrix.copy()
        for row, column in (divmod(arrow, len(matrix)) for arrow in arrows):
            before, raised = matrix[row, column], min(1, matrix[row, column] + _EDIT_SIZE)
            matrix[row] *= (1 - raised) / (1 - before) if raised < 1 else 0
            matrix[row, column] = raised
        return matrix

    @cached_property
    def rivals(self) -> list[ChallengeEntry]:
        """The paper makes no single edits, so its walk goes as far, in L², as the search's edits do."""
        found = self._searched()
        length = float(np.linalg.norm(found - self._chain.matrix))
        walked = tuned(self._chain, self._t, self._goal, length) if length else self._chain
        return [self._entry("The paper's walk", walked.matrix), self._entry("The search", found)]

    def _searched(self) -> Array:
        """It has only the players' moves, which those of `best_edits` are not."""
        plans: list[list[int]] = [[]]
        best = self.board["success"], self._chain.matrix
        for _ in range(_EDITS):
            # Edits to different rows can be made in any order.
            longer = (
                sorted([*plan, k], key=lambda k: k // len(self._chain))
                for plan in plans
                for k in self._arrows
            )
            plans = [list(plan) for plan in dict.fromkeys(map(tuple, longer))]
            matrices = np.array([self._edited(plan) for plan in plans])
            joint = self._chain.prior[:, None] * np.linalg.matrix_power(matrices, self._t)
            success = joint.max(axis=2 if self._goal == "prediction" else 1).sum(axis=1)
            order = np.argsort(-success.round(12), kind="stable")[:_PLANS_KEPT]
            if success[order[0]] > best[0] + 1e-12:
                best = success[order[0]], matrices[order[0]]
            plans = [plans[k] for k in order]
        return best[1]

    def _entry(self, name: str, matrix: Array) -> ChallengeEntry:
        success = measure(Chain(matrix, self._chain.prior), self._t).success(self._goal)
        return {
            "name": name,
            "gain": success - self.board["success"],
            "shape": matrix.round(4).ravel().tolist(),
        }


@lru_cache(maxsize=256)
def edits_on(packed: str, t: int, goal: Goal) -> Edits:
    """Without a chain of the teacher's, the challenge is always the same."""
    return (
        Edits(own_chain(packed), t, goal) if packed else Edits(puzzle_network(6, 2, seed=1), 2, "prediction")
    )


def _scored(question: EditsQuestion, _store: Store, _progress: Progress) -> EditsAnswer:
    task = edits_on(question.chain, question.hops, question.guess)
    gain = task.gain([int(arrow) for arrow in question.arrows.split(",")]) if question.arrows else 0
    return {"board": task.board, "tries": TRIES, "gain": gain, "rivals": task.rivals}


EDITS = Task("three_edits", EditsQuestion, _scored, negligible)
