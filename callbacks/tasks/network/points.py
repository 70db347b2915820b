"""The dashboard's walk, and the way back to chosen points of it.

A slow walk leaves some of its matrices in the cache as checkpoints, and a point is found by walking on
from the last one before it. Without them the same point is found from the start.
"""

import io
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from callbacks.tasks.network.budget import WalkBudget
from callbacks.tasks.task import stages
from callbacks.time_estimates import seconds
from inference_core import Chain, Change, Measures, Walk, compare, measure, walk
from inference_core.basics import Array, Progress
from inference_core.chains import absorbing_states, lock_matrix, stacked_changes, with_matrix
from inference_core.dynamics import dynamics_of, stacked_measures
from inference_core.numerics import matrix_power
from layouts.settings.network import WalkQuestion

# A shorter walk is as quickly taken again.
_FEWEST_OPERATIONS = 6e9
_CHECKPOINT_BYTES = 32 * 2**20


class DashboardWalk:
    """The walk that a question describes, within its budget.

    Rates are walked in a unit of time that makes their mean exit rate 1, so that λ, steps and distances
    have the same sizes as a chain's, whatever the user's unit. `start`, `t` and every point are in it.
    """

    def __init__(self, question: WalkQuestion, budget: WalkBudget, given: Chain, store: Store) -> None:
        self.question, self.budget, self.given = question, budget, given
        self.checkpoints = Checkpoints(question, store)
        self.start, self.t, self.rate_unit = given, question.horizon, 1.0
        if given.continuous:
            self.rate_unit = dynamics_of(given, self.t).scale
            self.start, self.t = with_matrix(given, given.matrix / self.rate_unit), self.t * self.rate_unit

    def in_given_unit(self, point: Chain) -> Chain:
        if point is self.start:
            return self.given
        return with_matrix(point, point.matrix * self.rate_unit) if point.continuous else point

    def options(self) -> dict[str, Any]:
        """The arguments of `walk` that the question and its budget decide."""
        new_links = self.start.opens_links and not self.budget.links_only
        # Without new links they cannot change anyway.
        locking = self.question.in_force().get("lock_absorbing") and new_links
        locks = [(state,) for state in absorbing_states(self.start).tolist()] if locking else []
        return {
            "step": self.question.step,
            "method": self.question.gradient_method,
            "locked": lock_matrix(locks, self.start, True) if locks else None,
            "max_steps": self.budget.step_limit,
            "new_links": new_links,
            "samples": self.budget.size.samples,
        }

    def take(
        self,
        progress: Progress,
        *,
        span: tuple[float, float] | None = None,
        resume_from: Chain | None = None,
        on_point: Callable[[float, Measures, Chain], None] | None = None,
    ) -> Walk:
        return walk(
            self.start,
            self.t,
            self.question.goal,
            span=span or (-self.budget.reach, self.budget.reach),
            resume_from=resume_from,
            on_point=on_point,
            progress=progress,
            **self.options(),
        )

    def measure(self, chain: Chain, progress: Progress | None = None) -> Measures:
        """As the walk measures its own steps."""
        return measure(chain, self.t, samples=self.budget.size.samples, progress=progress)

    def figures_of(self, points: Sequence[Chain]) -> tuple[list[Measures], list[Change]]:
        """Their measures, and their distances from the start. Small chains are far quicker together."""
        if len(points) == 1 or self.start.continuous or self.start.substates > 1:
            return [self.measure(point) for point in points], [compare(self.start, point) for point in points]
        stack = np.array([point.matrix for point in points])
        measures = stacked_measures(matrix_power(stack, self.question.t), self.start.prior)
        return measures, stacked_changes(stack - self.start.matrix)

    def chains_at(self, lams: Sequence[float], progress: Progress) -> Iterator[tuple[int, float, Chain]]:
        """For each of `lams`: its position, and the λ and chain there or where the walk ends before it."""
        legs = self.checkpoints.legs(np.clip(lams, -self.budget.reach, self.budget.reach).tolist())
        lengths = [abs(targets[-1][1] - origin) + 1e-9 for origin, targets in legs]
        for (origin, targets), report in zip(legs, stages(progress, lengths), strict=True):
            kept = self.checkpoints.load(origin, self.start)
            origin = origin if kept else 0.0
            reach = targets[-1][1] - origin
            if reach == 0:
                yield from ((k, origin, kept or self.start) for k, _ in targets)
                continue
            path = self.take(report, span=(min(reach, 0), max(reach, 0)), resume_from=kept)
            for k, lam in targets:
                reached = float(np.clip(lam - origin, path.lambdas[0], path.lambdas[-1]))
                yield k, lam if reached == lam - origin else origin + reached, path.at(reached)

    def chain_at(self, lam: float, progress: Progress) -> tuple[float, Chain]:
        return next(self.chains_at([lam], progress))[1:]


def reaching_seconds(
    question: WalkQuestion, budget: WalkBudget, lams: Sequence[float], store: Store
) -> float:
    """For `DashboardWalk.chains_at`. A whole walk is about 2 √n long."""
    lengths = [abs(targets[-1][1] - origin) for origin, targets in Checkpoints(question, store).legs(lams)]
    share = min(1, sum(lengths) / (2 * math.sqrt(budget.size.n)))
    last_steps = int(np.count_nonzero(lengths))
    return budget.loading_seconds + seconds(share * budget.operations + last_steps * budget.step_operations)


class Checkpoints:
    """Whole steps of one walk in the cache, with a list of them and of the walk's ends."""

    def __init__(self, question: WalkQuestion, store: Store) -> None:
        self._settings, self._store = WalkQuestion.taken_from(question).in_force(), store
        self._kept = {0.0}
        self._unshared = float(_CHECKPOINT_BYTES)
        self._room = 0.0

    def _key(self, which: float | str) -> str:
        return "checkpoint:" + content_key(self._settings, which)

    def offer(self, lam: float, chain: Callable[[], Chain], share: float) -> None:
        """Keep the step at `lam` if there is room. Each offer adds `share` of it, to space them out."""
        added = min(share * _CHECKPOINT_BYTES, self._unshared)
        self._unshared, self._room = self._unshared - added, self._room + added
        if lam in self._kept or _size(there := chain()) > self._room:
            return
        content = _to_bytes(there)
        if len(content) <= self._store.largest_entry():
            self._store.set(self._key(float(lam)), content)
            self._room -= len(content)
            self._kept.add(lam)

    def close(self, path: Walk) -> None:
        """The ends are listed too, since the step limit is counted from the start."""
        listed = [path.lambdas[0], *self._kept, path.lambdas[-1]]
        self._store.set(self._key("list"), np.array(listed).tobytes())

    def legs(self, lams: Sequence[float]) -> list[tuple[float, list[tuple[int, float]]]]:
        """Each checkpoint to set out from, with the (position, λ) that it leads to, nearest first."""
        content = self._store.get(self._key("list"))
        listed = np.frombuffer(content) if content else np.array([-np.inf, 0, np.inf])
        targets = enumerate(np.clip(lams, listed[0], listed[-1]).tolist())
        outwards = sorted(targets, key=lambda target: (target[1] > 0, abs(target[1])))
        grouped = groupby(outwards, lambda target: (last_before(listed[1:-1], target[1]), target[1] > 0))
        return [(origin, list(group)) for (origin, _), group in grouped]

    def load(self, lam: float, start: Chain) -> Chain | None:
        content = self._store.get(self._key(lam)) if lam else None
        return _from_bytes(content, start) if content else None


def repays_checkpoints(budget: WalkBudget) -> bool:
    return budget.operations > _FEWEST_OPERATIONS


def last_before(lams: Array, lam: float) -> float:
    """The last of `lams` on the way from 0 to `lam`."""
    on_the_way = lams[(min(lam, 0) <= lams) & (lams <= max(lam, 0))]
    return float(on_the_way[np.abs(on_the_way).argmax()])


def _bytes_as_links(chain: Chain) -> float:
    return math.inf if chain.continuous else 12 * chain.link_count + 4 * len(chain)


def _size(chain: Chain) -> float:
    """At least the length of `_to_bytes`."""
    return min(_bytes_as_links(chain), 8 * len(chain) ** 2) + 400


def _to_bytes(chain: Chain) -> bytes:
    content = io.BytesIO()
    if _bytes_as_links(chain) > 8 * len(chain) ** 2:
        np.save(content, chain.matrix)
    else:
        links = chain.sparse
        for part in (links.data, links.indices.astype(np.int32), links.indptr.astype(np.int32)):
            np.save(content, part)
    return content.getvalue()


def _from_bytes(content: bytes, start: Chain) -> Chain:
    from scipy.sparse import csr_array

    stream = io.BytesIO(content)
    if (values := np.load(stream)).ndim == 2:
        return with_matrix(start, values)
    return with_matrix(start, csr_array((values, np.load(stream), np.load(stream)), shape=(len(start),) * 2))
