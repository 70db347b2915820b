"""The inner loops of a fit. Importing this module loads Numba.

Runs are sorted, and what one shares with the run before is not followed again, so together they are a
tree that is gone through depth first. Slopes add up where its branches meet.
"""

import math
from functools import cache
from typing import Any

from numba import types

from inference_core.basics import Array
from inference_core.dynamics.compiled import compiled

# Unsigned indices spare the test for a negative one.
uint64: Any = types.uint64
_ZERO, _ONE = uint64(0), uint64(1)
_INTS, _LINKS, _FLOATS = types.int64[::1], types.int32[::1], types.float64[::1]
_ROWS, _BLOCKS = types.float64[:, ::1], types.float64[:, :, ::1]
_TREE = types.Tuple((_INTS, _INTS, _INTS, _LINKS))
_ROOM = types.Tuple((_ROWS, _ROWS, _FLOATS, _FLOATS, _LINKS))
_EXPECTED = types.Tuple((_BLOCKS, _ROWS, _FLOATS))


@compiled(types.void(_LINKS, _INTS, _INTS, _TREE))
def grow(steps: Any, begins: Any, lengths: Any, tree: Any) -> None:
    """Given the runs' `roots`, fill in how many steps each shares, or −1, and the links of its others."""
    roots, shared, bounds, links = tree
    for run in range(len(roots)):
        same = -1
        if run and roots[run] == roots[run - 1]:
            same, most = 0, min(lengths[run], lengths[run - 1])
            while same < most and steps[begins[run] + same] == steps[begins[run - 1] + same]:
                same += 1
        shared[run], end = same, bounds[run]
        for position in range(begins[run] + max(same, 0), begins[run] + lengths[run]):
            links[end] = steps[position]
            end += 1
        bounds[run + 1] = end


@cache
def expectation(k: int) -> Any:
    """The forward and backward pass, compiled for one k: loops of a known length are far quicker."""

    def expect(tree: Any, weights: Array, blocks: Array, starts: Array, room: Any, out: Any) -> None:
        """Add the log-likelihood's slopes in `blocks` and `starts` to `out`, and put each run's own there."""
        (roots, shared, bounds, links), (forward, backward, scales, logs_so_far, path) = tree, room
        block_slopes, start_slopes, logs = out
        depth = _ZERO
        for run in range(len(roots) + 1):
            while depth > uint64(max(shared[run], 0)):
                link, scale, before = uint64(path[depth]), scales[depth], depth - _ONE
                for b in range(k):
                    backward[depth, b] *= scale
                for a in range(k):
                    total, chance = 0.0, forward[before, a]
                    for b in range(k):
                        slope = backward[depth, b]
                        total += blocks[link, a, b] * slope
                        block_slopes[link, a, b] += chance * slope
                    backward[before, a] += total
                depth = before
            if shared[run] < 0:
                for a in range(k if run else 0):
                    start_slopes[roots[run - 1], a] += backward[0, a]
                if run == len(roots):
                    return
                for a in range(k):
                    forward[0, a], backward[0, a] = starts[roots[run], a], 0.0
                logs_so_far[0] = 0.0
            for position in range(uint64(bounds[run]), uint64(bounds[run + 1])):
                link, before, depth, total = uint64(links[position]), depth, depth + _ONE, 0.0
                for b in range(k):
                    chance = 0.0
                    for a in range(k):
                        chance += forward[before, a] * blocks[link, a, b]
                    forward[depth, b], backward[depth, b] = chance, 0.0
                    total += chance
                path[depth], scales[depth], logs_so_far[depth] = link, 1.0, logs_so_far[before]
                if total < 1e-30:
                    scales[depth] = 1 / total
                    logs_so_far[depth] += math.log(total)
                    for b in range(k):
                        forward[depth, b] *= scales[depth]
            total = 0.0
            for a in range(k):
                total += forward[depth, a]
            logs[run], slope = logs_so_far[depth] + math.log(total), weights[run] / total
            for a in range(k):
                backward[depth, a] += slope

    expect.__qualname__ = f"expect_{k}"  # a cache file of its own
    signature = types.void(_TREE, _FLOATS, _BLOCKS, _ROWS, _ROOM, _EXPECTED)
    return compiled(signature, fastmath={"reassoc", "contract", "nsz"})(expect)


@compiled(types.void(_LINKS, _BLOCKS, _ROWS))
def follow(steps: Any, blocks: Array, beliefs: Array) -> None:
    """Put the substate given the path so far in each row of `beliefs` that a step leads to."""
    k = blocks.shape[1]
    for position in range(len(steps)):
        link = steps[position]
        if link >= 0:
            total = 0.0
            for b in range(k):
                chance = 0.0
                for a in range(k):
                    chance += beliefs[position, a] * blocks[link, a, b]
                beliefs[position + 1, b] = chance
                total += chance
            for b in range(k):
                beliefs[position + 1, b] /= total
