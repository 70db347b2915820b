"""The most useful change that can be found within limits: a budget, or a few edits.

A **point** is one matrix that the chain could become, as the array of values that its dynamics works on:
all n² entries, the links alone, or a matrix for each step of a schedule. The **origin** is the unchanged one.

A **transfer** is a pair of flat indices into a point, in one row: probability leaves the first, its source,
and goes to the second, its destination. Searches hold transfers as arrays, with their amounts beside them.

A **draft** is a plan in the making: some transfers, their amounts, and the point that they lead to.

An **edit** is a transfer as a finished plan lists it: by state, with its amount and what it gains.

A **move** is one or more edits of a row, put as a person would say them.

The folders import only from those above them:

    problem      the settings, the score, the limits, and the transfers that are possible
    result       the plan, its words and its findings
    budget       `improve`
    edits        `best_edits`, and `what_if` for edits of the user's own
    afterwards   what follows a plan: its curve, its likely gain, and what a looser limit would give
"""

from inference_core.plans.afterwards.curve import GainCurve, budget_curve, edits_curve
from inference_core.plans.afterwards.influence import Influence, influence
from inference_core.plans.afterwards.loosening import Loosening, loosenings
from inference_core.plans.problem.problem import search_size
from inference_core.plans.problem.settings import (
    COSTS,
    LIMITS_AT,
    Cost,
    LimitsAt,
    Settings,
    where_no_link_opens,
    why_no_schedule,
)
from inference_core.plans.result.moves import Instruction, Move, moves_of
from inference_core.plans.result.plan import OBSERVATIONS, notable_ends

__all__ = [
    "COSTS",
    "LIMITS_AT",
    "OBSERVATIONS",
    "Cost",
    "GainCurve",
    "Influence",
    "Instruction",
    "LimitsAt",
    "Loosening",
    "Move",
    "Settings",
    "budget_curve",
    "edits_curve",
    "influence",
    "loosenings",
    "moves_of",
    "notable_ends",
    "search_size",
    "where_no_link_opens",
    "why_no_schedule",
]
