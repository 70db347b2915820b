"""Random walks on networkx's small-world and scale-free graphs, numbered for drawing on a circle."""

from typing import Any

from inference_core.basics import InputError
from inference_core.chains.chain import Chain
from inference_core.checks import finite_number, whole_number
from inference_core.numerics.storage import FEWEST_SPARSE_STATES, row_shares

# networkx builds a graph link by link, in Python.
MAX_GRAPH_LINKS = 1_000_000


def small_world_network(n: int = 30, neighbours: int = 4, rewiring: float = 0.1, *, seed: int = 0) -> Chain:
    """Watts and Strogatz's ring with short cuts. Links run both ways, and a node's are equally likely.

    Parameters
    ----------
    n : int
        The number of nodes, from 2 up. The network may have up to a million links.
    neighbours : int
        An even number: each node starts linked to this many of the nearest, or to all if there are fewer.
    rewiring : float
        The chance, from 0 to 1, that a link's far end is then moved to a random node.
    seed : int

    Returns
    -------
    Chain

    Examples
    --------
    >>> from inference_core import small_world_network
    >>> small_world_network(6, 2, rewiring=0).matrix[0].tolist()
    [0.0, 0.5, 0.0, 0.0, 0.0, 0.5]
    """
    n, neighbours = whole_number(n, "n", 2), whole_number(neighbours, "neighbours", 2)
    if neighbours % 2:
        raise InputError(f"neighbours must be even, half on each side, not {neighbours}.")
    if finite_number(rewiring, "rewiring", 0) > 1:
        raise InputError(f"rewiring is a chance, from 0 to 1, not {rewiring:g}.")
    _check_size(n * min(neighbours, n - 1))
    import networkx

    graph = networkx.watts_strogatz_graph(n, min(neighbours, n), rewiring, whole_number(seed, "seed", 0))
    return _equal_steps(graph, range(n))


def scale_free_network(n: int = 30, links: int = 2, *, seed: int = 0) -> Chain:
    """Barabási and Albert's network with hubs. Links run both ways, and a node's are equally likely.

    State 0 is the largest hub, and each node is followed by those that are reached through it.

    Parameters
    ----------
    n : int
        The number of nodes, from 2 up. The network may have up to a million links.
    links : int
        How many links each new node makes, at most n − 1. It favours nodes that already have many.
    seed : int

    Returns
    -------
    Chain

    Examples
    --------
    >>> from inference_core import scale_free_network
    >>> scale_free_network(10, links=1).link_count
    18
    """
    n = whole_number(n, "n", 2)
    links = min(whole_number(links, "links"), n - 1)
    _check_size(2 * links * (n - links))
    import networkx

    graph = networkx.barabasi_albert_graph(n, links, whole_number(seed, "seed", 0))
    hub = max(graph, key=graph.degree)
    return _equal_steps(graph, networkx.dfs_preorder_nodes(networkx.bfs_tree(graph, hub), hub))


def _check_size(links: int) -> None:
    if links > MAX_GRAPH_LINKS:
        raise InputError(f"This network would have {links:,} links, and the limit is {MAX_GRAPH_LINKS:,}.")


def _equal_steps(graph: Any, order: Any) -> Chain:
    import networkx

    as_matrix = (
        networkx.to_numpy_array if len(graph) < FEWEST_SPARSE_STATES else networkx.to_scipy_sparse_array
    )
    return Chain(row_shares(as_matrix(graph, list(order), dtype=float)))
