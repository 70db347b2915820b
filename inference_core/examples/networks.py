"""Random walks on networks: the paper's ring, and two real ones that ship with networkx."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from inference_core.basics import Array, Indices, InputError
from inference_core.chains.chain import Chain
from inference_core.checks import finite_number, whole_number
from inference_core.numerics.storage import FEWEST_SPARSE_STATES

MAX_RING_NODES = 1_000_000
# Up to this size every pair of nodes has a draw of its own.
_EVERY_PAIR_NODES = 5_000
_MAX_RING_LINKS = 30_000_000
_DRAWS_AT_ONCE = 2**18


def ring_network(n: int = 30, beta: float = 0.5, *, seed: int = 0) -> Chain:
    """A random network of nodes that stand on a circle, one unit of arc apart.

    Nodes a straight-line distance d apart are linked with probability exp(−`beta` d), each direction
    on its own. Neighbours are always linked, and no node to itself. A node's links are equally likely.

    Parameters
    ----------
    n : int
        The number of nodes, from 2 to a million.
    beta : float
        How fast links thin out with distance. The ring may have up to 30 million of them.
    seed : int
        One draw serves every `beta`, so for a fixed seed raising it only removes links.

    Returns
    -------
    Chain

    Examples
    --------
    >>> from inference_core import ring_network
    >>> ring_network(6, beta=100).link_count
    12
    """
    n = whole_number(n, "n", 2, MAX_RING_NODES)
    beta = finite_number(beta, "beta", 0)
    generator = np.random.default_rng(whole_number(seed, "seed", 0))
    offsets = np.arange(n)
    distance = n / np.pi * np.sin(np.pi * np.minimum(offsets, n - offsets) / n)
    with np.errstate(over="ignore"):
        chance = np.exp(-beta * distance)
    chance[[1, -1]], chance[0] = 1, 0
    if (expected := n * chance.sum()) > _MAX_RING_LINKS:
        raise InputError(
            f"beta must be larger: this ring would have {expected:,.0f} links, "
            f"and the limit is {_MAX_RING_LINKS:,}."
        )
    draw = _draw_every_pair if n <= _EVERY_PAIR_NODES else _draw_near_pairs
    origins, targets = (
        np.concatenate(part, dtype=np.int32) for part in zip(*draw(chance, generator), strict=True)
    )
    shares = (1 / np.bincount(origins))[origins]
    if n < FEWEST_SPARSE_STATES:
        matrix = np.zeros((n, n))
        matrix[origins, targets] = shares
        return Chain(matrix)
    from scipy.sparse import csr_array

    return Chain(csr_array((shares, (origins, targets)), shape=(n, n)))


def _draw_every_pair(chance: Array, generator: np.random.Generator) -> Iterator[tuple[Indices, Indices]]:
    """The origins and targets of links, some rows at a time. `chance` goes by target − origin."""
    n = len(chance)
    for first in range(0, n, at_once := _DRAWS_AT_ONCE // n):
        rows = np.arange(first, min(first + at_once, n))
        origins, targets = np.nonzero(generator.random((len(rows), n)) < chance[np.arange(n) - rows[:, None]])
        yield rows[origins], targets


def _draw_near_pairs(chance: Array, generator: np.random.Generator) -> Iterator[tuple[Indices, Indices]]:
    """The same one distance at a time, outwards until the odds of any link are below one in a million."""
    n = len(chance)
    for apart in range(1, n // 2 + 1):
        if n * chance[apart] < 1e-6:
            return
        for offset in sorted({apart, n - apart}):
            origins = np.flatnonzero(generator.random(n) < chance[offset])
            yield origins, (origins + offset) % n


def karate_club() -> Chain:
    """Zachary's karate club (1977); steps follow ties in proportion to their strength."""
    import networkx

    return _random_walk(networkx.karate_club_graph())


def les_miserables() -> Chain:
    """Knuth's network of Les Misérables (1993); steps follow shared chapters."""
    import networkx

    return _random_walk(networkx.les_miserables_graph())


def _random_walk(graph: Any) -> Chain:
    import networkx

    weights = networkx.to_numpy_array(graph)
    return Chain(weights / weights.sum(axis=1, keepdims=True), labels=graph.nodes)
