"""Random walks on networks: the paper's ring, and two real ones that ship with networkx."""

from typing import Any

import numpy as np

from inference_core.chains.chain import Chain
from inference_core.checks import finite_number, whole_number

MAX_RING_NODES = 5_000


def ring_network(n: int = 30, beta: float = 0.5, *, seed: int = 0) -> Chain:
    """A random network of `n` nodes that stand on a circle, one unit of arc apart.

    Nodes a straight-line distance d apart are linked with probability exp(−`beta` d), each direction
    on its own. Neighbours are always linked, and no node to itself. One draw serves every `beta`,
    so for a fixed `seed` raising it only removes links.
    """
    n = whole_number(n, "n", 2, MAX_RING_NODES)
    beta = finite_number(beta, "beta", 0)
    draws = np.random.default_rng(whole_number(seed, "seed", 0)).random((n, n))
    apart = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    apart = np.minimum(apart, n - apart)
    distance = n / np.pi * np.sin(np.pi * np.arange(n) / n)
    with np.errstate(over="ignore"):
        chance = np.exp(-beta * distance)
    links = ((draws < chance[apart]) | (apart == 1)) & (apart != 0)
    return Chain(links / links.sum(axis=1, keepdims=True))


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
