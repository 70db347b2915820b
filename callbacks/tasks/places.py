"""The dashboard's walk, and the way back to one place on it.

A slow walk leaves some of its matrices in the cache as anchors, and a place is found by walking on from
the nearest. Without them the same place is found from the start.
"""

import math
import zlib

import numpy as np

from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from callbacks.tasks import walk_budget as budget
from callbacks.tasks.sources import count_states, loading_seconds
from inference_core import Chain, Walk, walk
from inference_core.basics import Array, Progress
from inference_core.chains.chain import with_matrix
from layouts.settings.network import PlaceOnWalk, WalkQuestion

_SLOW_SECONDS = 0.25
_ANCHOR_BYTES = 32 * 2**20


def take_walk(
    question: WalkQuestion, chain: Chain, span: tuple[float, float] | None, progress: Progress
) -> Walk:
    return walk(
        chain,
        question.t,
        question.goal,
        span=span,
        step=question.step,
        method=question.method,
        max_steps=budget.step_limit(question, len(chain)),
        progress=progress,
    )


def _key(question: WalkQuestion, which: float | str) -> str:
    return "anchor:" + content_key(WalkQuestion.taken_from(question).in_force(), which)


class AnchorKeeper:
    """Offered the stops of a walk from 0 outwards, it keeps as many anchors as its room allows."""

    def __init__(self, question: WalkQuestion, n: int, path: Walk, stops: int, store: Store) -> None:
        self._question, self._path, self._store = question, path, store
        self._wanted = budget.walk_seconds(question, n) > _SLOW_SECONDS
        self._room, self._room_per_stop = 0.0, _ANCHOR_BYTES / stops
        self._kept = {0.0}

    def offer(self, stop: float) -> None:
        # An anchor must be a whole step of the path, since the walk goes on from it.
        lam = _last_on_the_way(self._path.lambdas, stop)
        self._room += self._room_per_stop
        if not self._wanted or lam in self._kept:
            return
        matrix = self._path.at(lam).matrix
        # Only a mostly empty matrix repays the time that compressing takes.
        content = zlib.compress(matrix.tobytes(), level=1 if np.mean(matrix != 0) < 0.1 else 0)
        if len(content) <= self._room:
            self._store.set(_key(self._question, lam), content)
            self._room -= len(content)
            self._kept.add(lam)

    def close(self) -> None:
        """List the anchors, and the ends too: the step limit is counted from the start."""
        if self._wanted:
            places = [self._path.lambdas[0], *self._kept, self._path.lambdas[-1]]
            self._store.set(_key(self._question, "list"), np.array(places).tobytes())


def _last_on_the_way(places: Array, lam: float) -> float:
    on_the_way = places[(min(lam, 0) <= places) & (places <= max(lam, 0))]
    return float(on_the_way[np.abs(on_the_way).argmax()])


def _route(question: PlaceOnWalk, store: Store) -> tuple[float, bytes | None, float]:
    """The λ to set out from, the matrix there unless that is the start, and the λ to reach."""
    if not (listed := store.get(_key(question, "list"))):
        return 0.0, None, question.lam
    places = np.frombuffer(listed)
    lam = float(np.clip(question.lam, places[0], places[-1]))
    anchor = _last_on_the_way(places[1:-1], lam)
    kept = store.get(_key(question, anchor)) if anchor else None
    return anchor if kept else 0.0, kept, lam


def chain_at(question: PlaceOnWalk, start: Chain, store: Store, progress: Progress) -> tuple[float, Chain]:
    """The question's λ and the chain there, or the end of the walk if that comes first."""
    anchor, kept, lam = _route(question, store)
    if kept:
        start = with_matrix(start, np.frombuffer(zlib.decompress(kept)).reshape(start.matrix.shape))
    left = lam - anchor
    path = take_walk(question, start, (min(left, 0), max(left, 0)), progress)
    reached = path.lambdas[0 if left < 0 else -1]
    return lam if reached == left else anchor + reached, path.at(reached)


def place_seconds(question: PlaceOnWalk, store: Store) -> float:
    n = count_states(question, store)
    anchor, _, lam = _route(question, store)
    share = min(1, abs(lam - anchor) / (2 * math.sqrt(n)))
    steps = budget.step_seconds(question, n) if lam != anchor else 0
    return loading_seconds(question, n) + share * budget.walk_seconds(question, n) + steps
