"""The two challenges: what a player is given, what an entry gains, and the answers to beat."""

from functools import cache
from typing import NotRequired, TypedDict

import numpy as np

from callbacks.classroom.records import RefusalError
from callbacks.tasks.learn.puzzle import puzzle_network
from inference_core import (
    Chain,
    Field,
    Quench,
    apply_field,
    best_edits,
    best_potential,
    extremal_potential,
    measure,
    walk,
)
from inference_core.quantum import WELLS, drawn_basis, drawn_positions, drawn_potential

TRIES = 5
_EDITS, _EDIT_SIZE, _EDIT_STEPS = 3, 0.2, 2
# The Quantum page opens on the same cooling oscillator.
_QUENCH, _QUENCH_STEPS, _TALLEST = Quench(10, 1), 3, 100
_X = np.linspace(-5, 5, 61)


class ChallengeEntry(TypedDict):
    name: str
    #: In the chance that the best guess of the end is right.
    gain: float
    #: The edited matrix row by row, or the potential along x. It is held back while the challenge is open.
    shape: NotRequired[list[float]]


class EditsBoard(TypedDict):
    matrix: list[list[float]]
    steps: int
    edits: int
    size: float
    success: float


class PotentialBoard(TypedDict):
    x: list[float]
    well: list[float]
    positions: list[float]
    #: For each point, the curve along x that is 1 there and 0 at the others.
    curves: list[list[float]]
    tallest: int
    steps: int
    success: float


class Edits:
    """An entry lists arrows as row × n + column. Each takes its share from the other arrow of its row."""

    def __init__(self) -> None:
        self._chain = puzzle_network(6, _EDIT_STEPS, seed=1)
        self.board: EditsBoard = {
            "matrix": self._chain.matrix.round(4).tolist(),
            "steps": _EDIT_STEPS,
            "edits": _EDITS,
            "size": _EDIT_SIZE,
            "success": measure(self._chain, _EDIT_STEPS).prediction_success,
        }

    def gain(self, arrows: list[int]) -> float:
        return self._entry("", self._edited(arrows))["gain"]

    def shape(self, arrows: list[int]) -> list[float]:
        return self._entry("", self._edited(arrows))["shape"]

    def arrow_name(self, arrow: int) -> str:
        return "{}→{}".format(*divmod(arrow, len(self._chain)))

    def _edited(self, arrows: list[int]) -> Chain:
        matrix, is_arrow = self._chain.matrix.copy(), self._chain.matrix > 0
        if not 1 <= len(arrows) <= _EDITS or not set(arrows) <= set(np.flatnonzero(is_arrow).tolist()):
            raise RefusalError(400, f"Choose up to {_EDITS} of the network's arrows.")
        for row, column in (divmod(arrow, len(matrix)) for arrow in arrows):
            (other,) = (k for k in range(len(matrix)) if is_arrow[row, k] and k != column)
            moved = min(_EDIT_SIZE, matrix[row, other])
            matrix[row, [column, other]] += moved, -moved
        return Chain(matrix)

    def rivals(self) -> list[ChallengeEntry]:
        """The paper makes no single edits, so its walk goes as far, in L², as the search's edits do."""
        start = self._chain
        found = best_edits(start, _EDIT_STEPS, "prediction", count=_EDITS, size=_EDIT_SIZE, new_links=False)
        length = float(np.linalg.norm(found.chain.matrix - start.matrix))
        path = walk(start, _EDIT_STEPS, "prediction", span=(-length, 0))
        return [
            self._entry("The paper's walk", path.at(path.lambdas[0])),
            self._entry("The search", found.chain),
        ]

    def _entry(self, name: str, chain: Chain) -> ChallengeEntry:
        gain = measure(chain, _EDIT_STEPS).prediction_success - self.board["success"]
        return {"name": name, "gain": gain, "shape": chain.matrix.round(4).ravel().tolist()}


class Potential:
    """An entry is a height at each point. Every shape is scaled to norm 1, which is the budget."""

    def __init__(self) -> None:
        positions = drawn_positions(_QUENCH.well)
        self.board: PotentialBoard = {
            "x": _X.round(3).tolist(),
            "well": WELLS[_QUENCH.well].potential(_X).round(3).tolist(),
            "positions": positions.round(3).tolist(),
            "curves": drawn_basis(_QUENCH.well, _X).round(3).tolist(),
            "tallest": _TALLEST,
            "steps": _QUENCH_STEPS,
            "success": self._success(drawn_potential(_QUENCH.well, np.ones_like(positions)), strength=0),
        }

    def gain(self, heights: list[int]) -> float:
        points = len(self.board["positions"])
        if len(heights) != points or not 0 < max(map(abs, heights)) <= _TALLEST:
            raise RefusalError(
                400, f"Give {points} heights from −{_TALLEST} to {_TALLEST}, not all of them 0."
            )
        return self._success(drawn_potential(_QUENCH.well, heights)) - self.board["success"]

    def shape(self, heights: list[int]) -> list[float]:
        return drawn_potential(_QUENCH.well, heights)(_X).round(3).tolist()

    def rivals(self) -> list[ChallengeEntry]:
        papers = extremal_potential(_QUENCH, _QUENCH_STEPS, "prediction", prior_shift=False)
        found = best_potential(_QUENCH, _QUENCH_STEPS, "prediction")
        return [self._entry("The paper's", papers), self._entry("The search", found)]

    def _entry(self, name: str, field: Field) -> ChallengeEntry:
        gain = self._success(field) - self.board["success"]
        return {"name": name, "gain": gain, "shape": field(_X).round(3).tolist()}

    @staticmethod
    def _success(field: Field, strength: float = 1) -> float:
        return measure(apply_field(_QUENCH, field, strength).chain, _QUENCH_STEPS).prediction_success


@cache
def challenge(kind: str) -> Edits | Potential:
    return Edits() if kind == "edits" else Potential()


@cache
def rivals(kind: str) -> list[ChallengeEntry]:
    return challenge(kind).rivals()
