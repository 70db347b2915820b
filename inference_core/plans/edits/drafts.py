"""A plan of edits in the making."""

from typing import NamedTuple

import numpy as np

from inference_core.basics import Array, Indices
from inference_core.plans.problem.problem import Problem


class Draft(NamedTuple):
    """Transfers (k, 2) in the order made, and the point reached. An amount may take several edits."""

    transfers: Indices
    amounts: Array
    gain: float
    point: Array


def unchanged_draft(problem: Problem) -> Draft:
    return Draft(np.empty((0, 2), dtype=np.intp), np.empty(0), 0.0, problem.origin)


def edit_counts(amounts: Array, size: float) -> Indices:
    """How many edits each amount takes."""
    return np.ceil(amounts / size * (1 - 1e-12)).astype(np.intp)


def merged(transfers: Indices, amounts: Array) -> tuple[Indices, Array]:
    """Each transfer that moves anything once, with all its amounts."""
    totals: dict[tuple[int, ...], float] = {}
    for transfer, amount in zip(map(tuple, transfers[amounts > 0]), amounts[amounts > 0], strict=True):
        totals[transfer] = totals.get(transfer, 0) + amount
    return np.array(list(totals)), np.array(list(totals.values()))
