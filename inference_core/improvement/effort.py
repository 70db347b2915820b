"""How much work a search is given, and how long that takes.

Work is set by a model of the cost and never by the clock, so that results can be repeated.
"""

import math
from typing import NamedTuple

from inference_core.chains.power import product_count

#: The work for each further point of a curve, as a share of a full search.
CURVE_EFFORT = 0.25

# Seconds on one core for a multiply-add in a matrix product, and for the calls in a climbing step.
_MULTIPLY_ADD, _STEP_CALLS = 4e-11, 2.5e-4
# Seconds for each matrix entry in a climbing step, in a score, and in one term of an update.
_STEP_ENTRY, _SCORE_ENTRY, _UPDATE_ENTRY = 7e-8, 5e-9, 8e-10

# Seconds that all the starts may take on a small chain, and that each may take on a large one.
_QUICK_SEARCH, _LONG_START = 0.045, 10

# α, the share of the starts still climbing, and steps.
_EASIER = ((2, 1, 8), (3, 0.7, 8), (5, 0.5, 10), (10, 0.3, 10), (40, 0.2, 12), (3000, 0.1, 14))
_HARDER = ((4, 1, 10), (12, 0.5, 20), (40, 0.25, 30), (150, 0.12, 40), (600, 0.1, 40), (4000, 0.05, 30))


class Stage(NamedTuple):
    sharpness: float
    starts: int
    steps: int


def power_seconds(n: int, t: int) -> float:
    """For T^t, as one of a stack."""
    return product_count(t) * (_MULTIPLY_ADD * n**3 + 1e-9 * n**2 + 1e-7)


def _step_seconds(n: int, t: int) -> float:
    return 3 * power_seconds(n, t) + _STEP_ENTRY * n**2 + 5e-7 * n


def climbing_stages(n: int, t: int, harder: bool, share: float = 1) -> list[Stage]:
    """The stages of one search, given `share` of the usual work."""
    schedule = _HARDER if harder else _EASIER
    seconds = _step_seconds(n, t) * sum(alive * steps for _, alive, steps in schedule)
    # The smallest chains can afford more steps, and the largest get fewer.
    patience = 2 if n <= 8 else min(max(share * _LONG_START / seconds, 0.2), 1)
    starts = min(max(round(share * _QUICK_SEARCH / (patience * seconds)), 4), 200)
    return [
        Stage(alpha, max(1, round(alive * starts)), math.ceil(patience * steps))
        for alpha, alive, steps in schedule
    ]


def measured_edits(n: int, t: int) -> int:
    """How many edits of a budget's plan get a measured gain."""
    return min(max(int(0.2 / _score_seconds(n, t)), 10), 200)


def affordable_ties(n: int, t: int) -> int:
    """How many tied guesses `influence` follows one by one."""
    return int(0.4 / (2 * power_seconds(n, t) + 2e-8 * n**2 + 5e-5))


class Sifting(NamedTuple):
    """The work for one edit: pairs judged, amounts for each, and how the best amounts are refined."""

    candidates: int
    amounts: int
    finalists: int
    zooms: int


def sifting(n: int, t: int) -> Sifting:
    if n <= 8:
        return Sifting(n * n * (n - 1), 16, 64, 22)
    seconds = _judging_seconds(n, t)
    if seconds > 0.1:
        return Sifting(9, 2, 1, 2)
    if seconds > 0.003:
        return Sifting(30, 2, 2, 5)
    return Sifting(min(max(int(0.006 / seconds), 80), 600), 3, 8, 12)


def _score_seconds(n: int, t: int) -> float:
    return power_seconds(n, t) + _SCORE_ENTRY * n**2 + 1e-7 * n


def _update_seconds(n: int, t: int) -> float:
    return _score_seconds(n, 1) + t * (_UPDATE_ENTRY * n**2 + 5e-7)


def updates_are_cheaper(n: int, t: int) -> bool:
    """Whether updating T^t after one edit beats working it out afresh."""
    return _update_seconds(n, t) < _score_seconds(n, t)


def _judging_seconds(n: int, t: int) -> float:
    return min(_update_seconds(n, t), _score_seconds(n, t))


def improve_seconds(n: int, t: int, *, harder: bool = False, points: int = 2) -> float:
    """Roughly how long `improve` takes on one core, or `budget_curve` with that many `points`."""

    def searching(effort: float) -> float:
        stages = climbing_stages(n, t, harder, effort)
        return sum((stage.steps + 2) * (stage.starts * _step_seconds(n, t) + _STEP_CALLS) for stage in stages)

    # Suits a budget of about 0.2 √n. The walk to a much larger one can take far more steps.
    walking = (100 if harder else 40) * (3 * power_seconds(n, t) + 3e-8 * n**2 + 1e-4)
    listing = measured_edits(n, t) * _score_seconds(n, t) + 1e-6 * n**2
    curve = (points - 2) * searching(CURVE_EFFORT) + 3 * walking if points > 2 else 0
    return searching(1) + walking + listing + curve


def best_edits_seconds(n: int, t: int, count: int) -> float:
    """Roughly how long `best_edits` takes on one core if it uses every edit."""
    work = sifting(n, t)
    zoomed = sum(max(work.finalists >> done, 1) for done in range(work.zooms))
    judging = (work.candidates * work.amounts + 4 * zoomed) * _judging_seconds(n, t)
    return count * (judging + 11 * power_seconds(n, t) + 2e-7 * n**2 + 1e-4 * work.zooms)
