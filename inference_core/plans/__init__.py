"""The most useful change that can be found within limits: a budget, or a few edits."""

from inference_core.plans.curve import GainCurve, budget_curve, edits_curve
from inference_core.plans.influence import Influence, influence
from inference_core.plans.loosening import Loosening, loosenings
from inference_core.plans.moves import Instruction, Move, moves_of
from inference_core.plans.plan import OBSERVATIONS, notable_ends
from inference_core.plans.settings import COSTS, Cost

__all__ = [
    "COSTS",
    "OBSERVATIONS",
    "Cost",
    "GainCurve",
    "Influence",
    "Instruction",
    "Loosening",
    "Move",
    "budget_curve",
    "edits_curve",
    "influence",
    "loosenings",
    "moves_of",
    "notable_ends",
]
