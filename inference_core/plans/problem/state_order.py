"""A numbering of the states that follows from the chain alone, by colour refinement.

Each state gets a colour from its prior, and then, round after round, from the colours at the other end of
its entries. Where states stay alike, one is singled out and the rounds go on. Such states are nearly always
images of each other under a symmetry of the chain, so it does not matter which.
"""

import numpy as np
from numpy.typing import NDArray

from inference_core.basics import Array, Indices, Mask
from inference_core.dynamics import Layout
from inference_core.regions.entries import positions
from inference_core.work_limits import refinement_rounds

Colours = NDArray[np.uint64]


def canonical_ranks(
    layout: Layout, values: Array, free: Mask, prior: Array, prices: Array | None = None
) -> Indices:
    """The place of each state in an order that is the same however the states were listed."""
    # Zeros that are like most zeros say nothing about a state.
    usual = free[values == 0].mean() > 0.5 if (values == 0).any() else True
    entries = np.flatnonzero((values > 0) | (free != usual) | (prices is not None and prices > prices.min()))
    rows, columns = positions(layout, entries)
    kinds = _hashed(2 * _bits(values.flat[entries]) + free.flat[entries])
    if prices is not None:
        kinds = kinds + _hashed(_bits(prices.flat[entries] / prices.min()) - _bits(np.ones(1)))
    colours, classes = _hashed(_bits(prior)), 0
    for _ in range(refinement_rounds(len(entries))):
        # Sums that wrap around do not depend on the order of their terms.
        sums = colours.copy()
        np.add.at(sums, rows, _hashed(kinds + colours[columns]))
        np.add.at(sums, columns, _hashed(kinds - colours[rows]))
        colours = _hashed(sums)
        _, firsts, sizes = np.unique(colours, return_index=True, return_counts=True)
        if len(sizes) == layout.n:
            break
        if len(sizes) == classes:
            colours[firsts[sizes.argmax(), None]] += 1
        classes = len(sizes)
    return np.argsort(np.argsort(colours, kind="stable"))


def _bits(values: Array) -> Colours:
    """In single precision, since the last digits depend on the order in which a row was added up."""
    return values.astype(np.float32).view(np.uint32).astype(np.uint64)


def _hashed(numbers: Colours) -> Colours:
    """The mixing function of the SplitMix64 generator."""
    numbers = (numbers ^ numbers >> 30) * 0xBF58476D1CE4E5B9
    numbers = (numbers ^ numbers >> 27) * 0x94D049BB133111EB
    return np.bitwise_xor(numbers, numbers >> 31)
