"""Locks and prices as people give them, for states or single links, as the matrices that searches take."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np

from inference_core.basics import Matrix
from inference_core.chains.chain import Chain
from inference_core.numerics.storage import MAX_DENSE_WORK_STATES, link_rows

#: (state,) for every step out of a state, or (from, to) for one transition.
Mark: TypeAlias = tuple[int, ...]


def lock_matrix(locks: Iterable[Mark], chain: Chain, new_links: bool) -> Matrix:
    locked = _spread(dict.fromkeys(locks, 1), 0, chain, new_links).astype(bool)
    if not isinstance(locked, np.ndarray):
        locked.eliminate_zeros()
    return locked


def price_matrix(prices: Mapping[Mark, float], chain: Chain, new_links: bool) -> Matrix:
    return _spread(prices, 1, chain, new_links)


def _spread(values: Mapping[Mark, float], default: float, chain: Chain, new_links: bool) -> Matrix:
    """A value for each transition, or for each link if no other can change. Its own overrides its state's."""
    n = len(chain)
    rows = np.full(n, float(default))
    for mark, value in values.items():
        if len(mark) == 1:
            rows[mark] = value
    pairs = {n * mark[0] + mark[1]: value for mark, value in values.items() if len(mark) == 2}
    if not chain.is_sparse or (new_links and n <= MAX_DENSE_WORK_STATES):
        matrix = np.repeat(rows[:, None], n, axis=1)
        matrix.flat[list(pairs)] = list(pairs.values())
        return matrix
    links = chain.sparse.copy()
    origins = link_rows(links).astype(np.int64)
    keys = n * origins + links.indices
    found = np.flatnonzero(np.isin(keys, list(pairs)))
    links.data = rows[origins]
    links.data[found] = [pairs[key] for key in keys[found].tolist()]
    return links
