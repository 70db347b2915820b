"""Matrices and measures cut down to what a page can draw, so that what is sent stays bounded."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from callbacks.tasks.task import Result
from inference_core.basics import Array

#: Up to this many states, the browser gets whole matrices for every stop of a slider.
WHOLE_FRAMES_UP_TO = 50
#: Up to this many, heat maps have a cell for every entry.
WHOLE_HEAT_MAPS_UP_TO = 300
MOST_LINKS = 600
_BLOCKS = 200


def columns(records: Sequence[Any]) -> dict[str, Array]:
    """Dataclasses of numbers as one array for each field."""
    names = [field.name for field in dataclasses.fields(records[0])]
    return {name: np.array([getattr(record, name) for record in records], dtype=float) for name in names}


def frame(matrix: Array, start: Array) -> Result:
    """One network: all of it, or its strongest links and the links that moved most since `start`."""
    if len(matrix) <= WHOLE_FRAMES_UP_TO:
        return {"matrix": matrix.astype(np.float32)}
    return {
        "links": _largest(matrix, matrix, start),
        "changes": _largest(np.abs(matrix - start), matrix, start),
    }


def _largest(sizes: Array, matrix: Array, start: Array) -> Result:
    """One more than is drawn, so that the page can tell when some are left out."""
    index = np.flatnonzero(sizes > 1e-9)
    if len(index) > MOST_LINKS + 1:
        index = np.sort(index[np.argpartition(-sizes.take(index), MOST_LINKS)[: MOST_LINKS + 1]])
    return {
        "index": index,
        "weight": matrix.take(index).astype(np.float32),
        "before": start.take(index).astype(np.float32),
    }


def heat_map(values: Array) -> Result:
    """`values`, or for a large matrix the entry furthest from 0 in each square block. NaN marks a blank."""
    block = 1 if len(values) <= WHOLE_HEAT_MAPS_UP_TO else -(-len(values) // _BLOCKS)
    if block > 1:
        edges = np.arange(0, len(values), block)
        high, low = (f.reduceat(f.reduceat(values, edges), edges, axis=1) for f in (np.fmax, np.fmin))
        values = np.where(high >= -low, high, low)
    return {"values": values.astype(np.float32), "size": len(values), "block": block}
