"""The two challenges: what a player is given, what an entry gains, and the answers to beat."""

from functools import cache, cached_property
from typing import TypedDict

import numpy as np

from callbacks.classroom.records import RefusalError, Room
from callbacks.tasks.learn.three_edits import ChallengeEntry, Edits, edits_on
from inference_core import Field, Quench, apply_field, best_potential, extremal_potential, measure
from inference_core.quantum import drawn_basis, drawn_positions, drawn_potential, well_of

# The Quantum page opens on the same cooling oscillator.
_QUENCH, _QUENCH_STEPS, _TALLEST = Quench(10, 1), 3, 100
_X = np.linspace(-5, 5, 61)


class PotentialBoard(TypedDict):
    x: list[float]
    well: list[float]
    positions: list[float]
    #: For each point, the curve along x that is 1 there and 0 at the others.
    curves: list[list[float]]
    tallest: int
    steps: int
    success: float


class Potential:
    """An entry is a height at each point. Every shape is scaled to norm 1, which is the budget."""

    def __init__(self) -> None:
        positions = drawn_positions(_QUENCH.well)
        self.board: PotentialBoard = {
            "x": _X.round(3).tolist(),
            "well": well_of(_QUENCH.well).potential(_X).round(3).tolist(),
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

    @cached_property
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


_potential = cache(Potential)


def challenge(room: Room, kind: str) -> Edits | Potential:
    game = room["game"]
    return edits_on(game.get("chain", ""), game["hops"], game["guess"]) if kind == "edits" else _potential()
