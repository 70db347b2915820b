"""The size of a change to a transition matrix, in the columns of the paper's Table 1."""

from dataclasses import dataclass

import numpy as np

from inference_core.basics import Array, InputError
from inference_core.chains.chain import Chain, checked_process, transitions
from inference_core.chains.names import matching_order
from inference_core.display import Printable, Table
from inference_core.numerics.storage import is_sparse, permuted

# Just under 0.1, so that 0.4 − 0.3 and 0.3 − 0.2 both count.
_LARGE = 0.1 - 1e-12


@dataclass(frozen=True)
class Change(Printable):
    """How far apart two matrices are.

    Attributes
    ----------
    l2, l1 : float
        The L² and L¹ distance.
    large_changes : int
        The number of entries that moved by 0.1 or more.
    largest : float
        The largest move.

    Examples
    --------
    >>> from inference_core import Chain, compare
    >>> compare(Chain([[1, 0], [0, 1]]), Chain([[0.5, 0.5], [0, 1]])).large_changes
    2
    """

    l2: float
    l1: float
    large_changes: int
    largest: float

    def _table(self) -> Table:
        rows = [
            ["L2 distance", f"{self.l2:.4g}"],
            ["L1 distance", f"{self.l1:.4g}"],
            ["changes of 0.1 or more", f"{self.large_changes:,}"],
            ["largest change", f"{self.largest:.4g}"],
        ]
        return Table("Change of the matrix", [], rows)


def compare(before: Chain, after: Chain) -> Change:
    """How far the transitions of `after` are from those of `before`, entry by entry.

    Parameters
    ----------
    before, after : Chain or Rates
        With the same states, in any order. If one has no names of its own, states pair by position.
        Rates are compared off the diagonal.

    Returns
    -------
    Change

    Examples
    --------
    >>> from inference_core import Chain, compare
    >>> before = Chain([[0.5, 0.5], [0, 1]], labels=["a", "b"])
    >>> compare(before, Chain([[1, 0], [0.25, 0.75]], labels=["b", "a"])).largest
    0.25
    """
    if checked_process(before, "before").continuous != checked_process(after, "after").continuous:
        raise InputError("Rates can be compared only with rates. For steps of length t, use rates.over(t).")
    if len(before) != len(after):
        raise InputError(f"before has {len(before)} states and after has {len(after)}; they must be equal.")
    order = matching_order(after.labels, before.labels, "after")
    changed = transitions(after) if order is None else permuted(transitions(after), order)
    difference = changed - transitions(before)
    if before.continuous:
        np.fill_diagonal(difference, 0)
    return stacked_changes((difference.data if is_sparse(difference) else difference)[None])[0]


def stacked_changes(differences: Array) -> list[Change]:
    """`compare` for each of a stack of differences. Small ones are far quicker so than one by one."""
    moves = np.abs(differences).reshape(len(differences), -1)
    figures = (
        np.sqrt(np.vecdot(moves, moves)),
        moves.sum(axis=1),
        (moves >= _LARGE).sum(axis=1),
        moves.max(axis=1, initial=0),
    )
    return list(map(Change, *(column.tolist() for column in figures)))
