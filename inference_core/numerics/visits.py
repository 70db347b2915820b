"""N = (I − Q)⁻¹: the visits that a run from each state pays to each, before it leaves them all.

For rates it is the time spent there. N is never formed, and neither is the diagonal of I − Q by subtraction.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from inference_core.basics import Array, InputError, Sparse
from inference_core.numerics.elimination import LARGEST_DENSE, Round, eliminate, eliminate_sparse
from inference_core.numerics.storage import as_sparse, divide_rows, link_rows, row_sums

_ALWAYS_DENSE, _DENSE_SHARE = 1_000, 0.05
_MOST_RESTARTS, _TOLERANCE, _MOST_BAND_WORK = 200, 1e-11, 1e11
_UNSETTLED = "This chain is too large and mixes too slowly for its outcomes to be found. Merge some states."


class Visits:
    """For the (m, m) `flows` among states that can all be left, and the flow `out` of them from each."""

    def __init__(self, flows: Sparse, out: Array) -> None:
        from scipy.sparse import block_array, csr_array

        m = len(out)
        # The outside is state 0. Nothing leaves it, so it is never taken out.
        whole = as_sparse(block_array([[csr_array((1, 1)), None], [csr_array(out[:, None]), flows]]))
        self._rounds: list[Round] = []
        if thin := m > _ALWAYS_DENSE and whole.nnz < _DENSE_SHARE * m * m:
            whole, self._rounds = eliminate_sparse(whole)
        #: Whether each solution costs many passes over the links.
        self.iterates = thin and whole.shape[0] > LARGEST_DENSE
        self._solve = _iteration(whole) if self.iterates else _substitution(whole.toarray())

    def times(self, columns: Array, *, transposed: bool = False) -> Array:
        """N, or Nᵀ, times an (m,) or (m, c) array with no negative entry."""
        if not columns.size:
            return columns
        loads, set_aside = np.insert(columns.reshape(len(columns), -1), 0, 0, axis=0), []
        for chosen, entries, exits, leaving in self._rounds:
            set_aside.append(own := loads[chosen] / leaving[:, None])
            loads = loads[~chosen] + (exits.T @ loads[chosen] if transposed else entries @ own)
        found = np.insert(self._solve(loads[1:], transposed), 0, 0, axis=0)
        for (chosen, entries, exits, leaving), own in zip(self._rounds[::-1], set_aside[::-1], strict=True):
            restored = np.empty((len(chosen), found.shape[1]))
            restored[~chosen] = found
            restored[chosen] = own + (entries.T @ found / leaving[:, None] if transposed else exits @ found)
            found = restored
        return found[1:].reshape(columns.shape)


def _substitution(flows: Array) -> Callable[[Array, bool], Array]:
    from scipy.linalg import solve_triangular

    leaving = eliminate(flows, 1)
    # Every entry off the diagonal is negative, so the triangular solutions only add.
    factors = np.asfortranarray(-flows[1:, 1:])
    np.fill_diagonal(factors, leaving[1:])

    def solve(loads: Array, transposed: bool) -> Array:
        for lower in (transposed, not transposed):
            loads = solve_triangular(factors, loads, int(transposed), lower, lower, check_finite=False)
        return loads

    return solve


def _iteration(whole: Sparse) -> Callable[[Array, bool], Array]:
    """Where runs seldom leave, a solution is nearly constant. That constant is given its own scale."""
    from scipy.sparse.linalg import LinearOperator, lgmres

    whole.data[link_rows(whole) == whole.indices] = 0
    leaving = np.maximum(row_sums(whole), 1e-300)
    divide_rows(whole, leaving)
    moves, out, leaving = whole[1:, 1:], whole[1:, [0]].toarray().ravel(), leaving[1:]
    m, scale, origins, rough = len(out), out.mean(), link_rows(moves), _rough_factors(moves)

    def forward(y: Array) -> Array:
        rest = y - y.mean()
        return rest - moves @ rest + out * (y.mean() / scale)

    def backward(z: Array) -> Array:
        return unscaled(z - z @ moves, z @ out / m)

    def unscaled(y: Array, level: float) -> Array:
        return y - y.mean() + level / scale

    def settle(apply: Callable[[Array], Array], load: Array) -> Array:
        operator, side = LinearOperator((m, m), apply, dtype=float), "N" if apply is forward else "T"
        guess = rough and LinearOperator((m, m), lambda load: rough.solve(load, side), dtype=float)
        found, failed = lgmres(operator, load, rtol=_TOLERANCE, maxiter=_MOST_RESTARTS, M=guess)
        if failed:
            raise InputError(_UNSETTLED)
        return found

    def column(load: Array, refine: bool) -> Array:
        y = settle(forward, load)
        x = unscaled(y, y.mean())
        if refine:  # with a residual that keeps the digits of small entries
            y = settle(
                forward,
                load - out * x - np.bincount(origins, moves.data * (x[origins] - x[moves.indices]), m),
            )
            x += unscaled(y, y.mean())
        return x

    def solve(loads: Array, transposed: bool) -> Array:
        found = [
            settle(backward, unscaled(load, load.mean())) / leaving
            if transposed
            else column(load / leaving, loads.shape[1] == 1)
            for load in loads.T
        ]
        return np.maximum(np.column_stack(found), 0)

    return solve


def _rough_factors(moves: Sparse) -> Any:
    """For a chain like a lattice, which mixes too slowly to iterate unaided but has small factors."""
    from scipy.sparse import eye_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee
    from scipy.sparse.linalg import splu

    m, places = moves.shape[0], np.argsort(reverse_cuthill_mckee(moves))
    if m * float(abs(places[link_rows(moves)] - places[moves.indices]).max()) ** 2 > _MOST_BAND_WORK:
        return None
    return splu(((1 + 1e-7) * eye_array(m) - moves).tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0)
