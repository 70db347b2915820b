"""Which states of a chain its pictures show, and an order that keeps linked ones together."""

from collections.abc import Iterable
from itertools import product
from typing import TYPE_CHECKING, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from inference_core import Chain
from layouts.settings.pictures import MAX_SHOWN_STATES, StatesShown

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Matrix: TypeAlias = "NDArray[np.float64] | csr_array"
_Kind: TypeAlias = Literal["all", "busiest", "kept", "around"]

#: A chain this small is always shown whole.
ALL_SHOWN_UP_TO = 50
_USUAL_COUNT = 40
# The names of a larger chain can be read round one circle if together they are no longer than this.
_READABLE_LETTERS = 1_000
# Names stand level round a ring of a dozen. Slanted ones can be read up to about this length.
_LEVEL_NAMES, _SLANTED_LETTERS = range(8, 13), 14
# Visits are counted as in PageRank: each step weighs this much of the one before, so that an absorbing
# state does not take them all.
_DISCOUNT = 0.85
_STEPS_COUNTED = 20


class ShownStates(TypedDict):
    """The m states in a picture. Frames and heat maps count them by position in `index`."""

    #: Their numbers in the chain, ascending.
    index: NDArray[np.int64]
    labels: list[str]
    prior: NDArray[np.float64]
    #: The share of all visits that each gets.
    visits: NDArray[np.float32]
    #: The positions, in an order that keeps linked states together.
    linked: NDArray[np.int64]
    #: The number of states in the chain.
    total: int
    #: "kept": those that had to be shown, and the busiest others.
    kind: _Kind
    #: The state whose neighbourhood is shown; None for that of several.
    centre: int | None
    #: The share of all visits that they get together.
    share: float


def stored_matrix(chain: Chain) -> Matrix:
    return chain.sparse if chain.is_sparse else chain.matrix


def link_weights(chain: Chain) -> Matrix:
    """What the arrows stand for: chances, or rates without their diagonal."""
    return np.maximum(chain.matrix, 0) if chain.continuous else stored_matrix(chain)


def _next_states(chain: Chain) -> Matrix:
    """The chances of where a run goes next, whenever that is."""
    if not chain.continuous:
        return stored_matrix(chain)
    rates = np.maximum(chain.matrix, 0)
    rates += np.diag(~rates.any(axis=1))
    return rates / rates.sum(axis=1, keepdims=True)


def submatrix(matrix: Matrix, index: NDArray[np.int64]) -> NDArray[np.float64]:
    """The rows and columns `index` (ascending), as a dense array."""
    if not isinstance(matrix, np.ndarray):
        return matrix[index][:, index].toarray()
    return matrix if len(index) == len(matrix) else matrix[np.ix_(index, index)]


def states_drawn_at_most(n: int, question: StatesShown) -> int:
    """A bound for cost estimates, from the number of states alone."""
    if n <= ALL_SHOWN_UP_TO:
        return n
    return min(n, question.shown or (n if n <= MAX_SHOWN_STATES else _USUAL_COUNT))


def choose_states(
    chain: Chain, question: StatesShown, keep: Iterable[int] = (), *, level_names: bool = False
) -> ShownStates:
    """Every state if their circle can be read, and otherwise the busiest or those round `question.around`.

    The states `keep` are shown too, as far as there is room, in the order given. With `level_names`, few
    are drawn if their names are long.
    """
    n, matrix = len(chain), _next_states(chain)
    visits = _visits(matrix, chain.prior)
    centre = question.around if question.around is not None and question.around < n else None
    count = _count(chain, question.shown, centre)
    kind: _Kind = "around"
    first = list(dict.fromkeys(map(int, keep)))
    if level_names and n > _LEVEL_NAMES[-1] and sum(map(len, chain.labels)) > n * _SLANTED_LETTERS:
        count = min(n, question.shown or int(np.clip(len(first) + 1, _LEVEL_NAMES[0], _LEVEL_NAMES[-1])))
    first = first[:count]
    if count == n:
        index, kind, centre = np.arange(n), "all", None
    elif centre is not None:
        index = _neighbourhood(matrix, visits, [centre], count, first[: count // 2])
    else:
        index = _busiest(visits, first, count)
        if _are_linked(submatrix(matrix, index)):
            kind = "kept" if first else "busiest"
        else:  # as on a long ring or a road grid, where the busiest states would be scattered dots
            centre = None if first else int(visits.argmax())
            index = _neighbourhood(matrix, visits, first or [int(visits.argmax())], count, [])
    return {
        "index": index,
        "labels": [chain.labels[state] for state in index],
        "prior": chain.prior[index],
        "visits": visits[index].astype(np.float32),
        "linked": linked_order(submatrix(matrix, index)),
        "total": n,
        "kind": kind,
        "centre": centre,
        "share": float(visits[index].sum()),
    }


def _count(chain: Chain, asked: int | None, centre: int | None) -> int:
    n = len(chain)
    if n <= ALL_SHOWN_UP_TO:
        return n
    if asked:
        return min(asked, n)
    readable = n <= MAX_SHOWN_STATES and sum(map(len, chain.labels)) <= _READABLE_LETTERS
    return n if readable and centre is None else _USUAL_COUNT


def _visits(matrix: Matrix, prior: NDArray[np.float64]) -> NDArray[np.float64]:
    now, total = prior, prior.copy()
    for _ in range(_STEPS_COUNTED):
        now = _DISCOUNT * (now @ matrix)
        total += now
    return total / total.sum()


def _largest_first(values: NDArray[np.float64]) -> NDArray[np.int64]:
    """Single precision leaves ties to the states' order, and not to rounding."""
    return np.argsort(-values.astype(np.float32), kind="stable")


def _busiest(visits: NDArray[np.float64], first: list[int], count: int) -> NDArray[np.int64]:
    rank = visits.copy()
    rank[first] = np.inf
    return np.sort(_largest_first(rank)[:count])


def _are_linked(steps: NDArray[np.float64]) -> bool:
    """Whether most of these states have a link with another of them."""
    between = (steps + steps.T > 0) & ~np.eye(len(steps), dtype=bool)
    return bool(between.any(axis=1).mean() >= 0.75)


def _neighbourhood(
    matrix: Matrix, visits: NDArray[np.float64], centres: list[int], count: int, extra: list[int]
) -> NDArray[np.int64]:
    """The states fewest links from `centres`, either way. Among equals, those with most traffic win."""
    reached, chosen = np.zeros(len(visits)), np.zeros(len(visits), dtype=bool)
    reached[centres], chosen[centres + extra] = 1, True
    weights = visits + 1e-12  # a state that no run visits is a neighbour all the same
    while (room := count - np.count_nonzero(chosen)) > 0:
        traffic = (reached * weights) @ matrix + weights * (matrix @ reached)
        layer = np.flatnonzero((traffic > 0) & (reached == 0))
        if not len(layer):
            break
        fresh = layer[~chosen[layer]]
        reached[layer], chosen[fresh[_largest_first(traffic[fresh])[:room]]] = 1, True
    return np.flatnonzero(chosen)


def linked_order(steps: NDArray[np.float64]) -> NDArray[np.int64]:
    """An order of the states of `steps` (m, m) in which strong links are short.

    This is clustering by average linkage, with each pair of clusters joined at their closest ends.
    """
    ties = steps + steps.T
    np.fill_diagonal(ties, 0)
    # Without this a hub, which is tied to everything, would draw all states into one cluster.
    scale = np.sqrt(np.maximum(ties.sum(axis=1), 1e-12))
    ties /= np.outer(scale, scale)
    clusters = [np.array([state]) for state in range(len(steps))]
    linkage = ties.copy()
    np.fill_diagonal(linkage, -np.inf)
    for _ in range(len(steps) - 1):
        a, b = sorted(divmod(int(linkage.argmax()), len(steps)))
        left, right = clusters[a], clusters[b]
        p, q = len(left), len(right)
        linkage[a] = linkage[:, a] = (linkage[a] * p + linkage[b] * q) / (p + q)
        linkage[b] = linkage[:, b] = -np.inf
        clusters[a] = _joined(left, right, ties[left[:, None], right])
    return clusters[0]


def _joined(
    left: NDArray[np.int64], right: NDArray[np.int64], ties: NDArray[np.float64]
) -> NDArray[np.int64]:
    """Two runs of states end to end, each turned the way that brings their ties closest."""
    closeness = 1 / np.add.outer(np.arange(len(left), 0, -1), np.arange(len(right)))
    ways = product((1, -1)[: len(left)], (1, -1)[: len(right)])  # a single state has no ends to swap
    a, b = max(ways, key=lambda way: (ties[:: way[0], :: way[1]] * closeness).sum())
    return np.concatenate([left[::a], right[::b]])
