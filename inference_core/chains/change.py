"""The size of a change to a transition matrix, in the columns of the paper's Table 1."""

from dataclasses import dataclass

import numpy as np

from inference_core.basics import InputError
from inference_core.chains.chain import Chain, checked_chain

# Just under 0.1, so that 0.4 − 0.3 and 0.3 − 0.2 both count.
_LARGE = 0.1 - 1e-12


@dataclass(frozen=True)
class Change:
    """L² and L¹ distance, the number of entries that moved by 0.1 or more, and the largest move."""

    l2: float
    l1: float
    large_changes: int
    largest: float


def compare(before: Chain, after: Chain) -> Change:
    """How far the transitions of `after` are from those of `before`, entry by entry."""
    if len(checked_chain(before, "before")) != len(checked_chain(after, "after")):
        raise InputError(f"before has {len(before)} states and after has {len(after)}; they must be equal.")
    moves = np.abs(after.matrix - before.matrix)
    return Change(
        l2=float(np.linalg.norm(moves)),
        l1=float(moves.sum()),
        large_changes=int(np.count_nonzero(moves >= _LARGE)),
        largest=float(moves.max()),
    )
