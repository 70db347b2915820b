"""The matrices of one side of a walk, in bounded memory. Those that do not fit are walked to again."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from inference_core.basics import Array
from inference_core.gradient_walk.stepper import Stepper
from inference_core.numerics.products import compressed

_STORED_BYTES = 56 * 2**20


class Checkpoints:
    def __init__(self, stepper: Stepper, start: Array) -> None:
        self._stepper = stepper
        self._stored: dict[int, Any] = {0: start}
        self._steps = self._bytes = 0
        self._stride = 1
        # Calls that move outwards carry on from the last, so a whole sweep replays the walk only once.
        self._latest = 0, start

    def add(self, values: Array) -> None:
        self._steps += 1
        if self._steps % self._stride:
            return
        sparse = compressed(values) if values.ndim == 2 else None
        self._stored[self._steps] = kept = values if sparse is None else sparse
        self._bytes += _size(kept)
        while self._bytes > _STORED_BYTES:
            self._stride *= 2
            self._stored = {k: kept for k, kept in self._stored.items() if k % self._stride == 0}
            self._bytes = sum(_size(kept) for k, kept in self._stored.items() if k)

    def from_step(self, index: int) -> Iterator[Array]:
        """The values after `index` steps, and then those after the next."""
        first, here = self._latest
        if not index - index % self._stride <= first <= index:
            first = index - index % self._stride
            here = _dense(self._stored[first])
        replay = self._stepper.steps_from(here)
        for _ in range(first, index):
            here = next(replay).values
        self._latest = index, here
        yield here
        yield _dense(self._stored[index + 1]) if index + 1 in self._stored else next(replay).values


def _size(kept: Any) -> int:
    parts = [kept] if isinstance(kept, np.ndarray) else [kept.data, kept.indices, kept.indptr]
    return sum(part.nbytes for part in parts)


def _dense(kept: Any) -> Array:
    return kept if isinstance(kept, np.ndarray) else np.ascontiguousarray(kept.toarray())
