"""Matrices and measures cut down to what a page can draw, so that what is sent stays bounded.

Every picture is over the m states that `choose_states` shows, and counts them by position.
"""

from collections.abc import Callable, Sequence
from typing import NotRequired, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from callbacks.tasks.shared.shown_states import (
    ALL_SHOWN_UP_TO,
    Matrix,
    ShownStates,
    link_weights,
    states_drawn_at_most,
    submatrix,
)
from inference_core import Chain
from inference_core.dynamics import propagate
from layouts.settings.pictures import MAX_SHOWN_STATES, StatesShown

_Array: TypeAlias = NDArray[np.float64]

#: Up to this many states, the browser gets whole matrices for every stop of a slider.
WHOLE_FRAMES_UP_TO = ALL_SHOWN_UP_TO
MOST_LINKS = 600
# Whole rows of a large chain's maps are found this many at a time, which bounds the memory.
_ROWS_AT_ONCE = 10


class Links(TypedDict):
    #: m × from + to.
    index: NDArray[np.int64]
    weight: NDArray[np.float32]
    before: NDArray[np.float32]


class Frame(TypedDict):
    """A small chain's whole `matrix`, or else its strongest `links` and the `changes` that are largest."""

    matrix: NotRequired[NDArray[np.float32]]
    links: NotRequired[Links]
    changes: NotRequired[Links]
    #: For rates, the largest at the start, which is drawn as thick as a chance of 1.
    scale: NotRequired[float]


class HeatMap(TypedDict):
    #: (size, size), with NaN for a blank.
    values: NDArray[np.float32]
    size: int


class TransitionMaps(TypedDict):
    step: HeatMap
    forward: HeatMap
    backward: HeatMap


def among(matrix: Matrix, states: ShownStates) -> _Array:
    """The (m, m) entries of a dense or sparse matrix that join shown states."""
    return submatrix(matrix, states["index"])


def frame(chain: Chain, start: Chain, states: ShownStates) -> Frame:
    """One network, and how it differs from `start`."""
    return frames([chain], start, states)[0]


def frames(chains: Sequence[Chain], start: Chain, states: ShownStates) -> list[Frame]:
    before = among(link_weights(start), states)
    stack = np.array([among(link_weights(chain), states) for chain in chains])
    drawn: list[Frame]
    if len(start) <= WHOLE_FRAMES_UP_TO:
        # The browser finds its own posterior, so a link must not round to no link.
        matrices = np.maximum(stack.astype(np.float32), (stack > 0) * np.float32(2e-38))
        drawn = [{"matrix": matrix} for matrix in matrices]
    else:
        drawn = [
            {"links": _largest(now, now, before), "changes": _largest(np.abs(now - before), now, before)}
            for now in stack
        ]
    for each in drawn if start.continuous else ():
        each["scale"] = float(before.max()) or 1.0
    return drawn


def _largest(sizes: _Array, now: _Array, before: _Array) -> Links:
    """One more than is drawn, so that the page can tell when some are left out."""
    index = np.flatnonzero(sizes > 1e-9)
    if len(index) > MOST_LINKS + 1:
        index = np.sort(index[np.argpartition(-sizes.take(index), MOST_LINKS)[: MOST_LINKS + 1]])
    return {
        "index": index,
        "weight": now.take(index).astype(np.float32),
        "before": before.take(index).astype(np.float32),
    }


def heat_map(values: _Array) -> HeatMap:
    """`values` (m, m) are over the shown states already. NaN marks a blank."""
    return {"values": values.astype(np.float32), "size": len(values)}


def shown_heat_map(matrix: Matrix, states: ShownStates) -> HeatMap:
    """The shown part of an (n, n) matrix. An entry that a sparse one does not store is blank."""
    if isinstance(matrix, np.ndarray):
        return heat_map(among(matrix, states))
    index = states["index"]
    stored = matrix[index][:, index].tocoo()
    values = np.full(stored.shape, np.nan)
    values[stored.row, stored.col] = stored.data
    return heat_map(values)


def transition_maps(
    chain: Chain, t: float, states: ShownStates, progress: Callable[[float], None] = lambda _: None
) -> TransitionMaps:
    """T, T^t and the posterior between shown states. Routes through the others count too."""
    index = states["index"]
    propagator = propagate(chain, t, lines=2 * len(index))
    forward, backward = np.empty((2, len(index), len(index)))
    for first in range(0, len(index), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        forward[rows] = propagator.distributions("prediction", index[rows])[:, index].toarray()
        starts = propagator.distributions("retrodiction", index[rows])
        backward[rows] = np.where(starts.sum(axis=1)[:, None] > 0, starts[:, index].toarray(), np.nan)
        progress(min(1, rows.stop / len(index)))
    step = among(link_weights(chain), states)
    if chain.continuous:
        np.fill_diagonal(step, np.nan)
    return {
        "step": heat_map(step),
        "forward": heat_map(forward),
        "backward": heat_map(backward),
    }


def transition_maps_work(n: int, links: int, t: int, question: StatesShown) -> float:
    """The multiply-adds of `transition_maps`, in the unit of a dense product's."""
    dense = 4 * t.bit_length() * n**3
    # A scattered multiply-add costs about as much as 25 inside a dense product.
    sparse = 25 * t * (links + n) * 2 * states_drawn_at_most(n, question)
    return float(min(dense, sparse) if n > MAX_SHOWN_STATES else dense)
