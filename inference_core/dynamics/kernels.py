"""The inner loops of a sparse chain. Importing this module loads Numba.

A *line* is a row of M, found by pushing one start through T, or a column, found by pushing one end
through Tᵀ. The states reached after each step are a *front*. Two tuples recur:

    chain = (indptr, indices, values, prior, t, detour)
    fronts = (incoming, states, masses, spare)

A column of M times `prior` is one of J; it is empty for rows. `detour` is that of the `Graph`. `fronts` is
one thread's room, and fronts lie end to end in its middle two.

Indices are unsigned, which spares the test for a negative one. Numba's cache notices changes to this file
alone, so all the loops are here, and constants from other modules are passed in.
"""

import math
from typing import Any

import numpy as np
from numba import njit, types

from inference_core.basics import Array, Indices
from inference_core.dynamics.compiled import compiled

#: The functions of a line that `differentiate` knows.
ENTROPY, NORM, GIVEN = range(3)

uint64: Any = types.uint64
_ZERO, _ONE = uint64(0), uint64(1)
_TINY = float(np.finfo(np.float64).tiny)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_ATANH_TERMS = tuple(2 / odd for odd in range(19, 0, -2))

_INT, _FLOAT, _FLOATS, _INDICES = types.int64, types.float64, types.float64[::1], types.uint32[::1]
_READ_FLOATS, _READ_INDICES = _FLOATS.copy(readonly=True), _INDICES.copy(readonly=True)
_CHAIN = types.Tuple((_READ_INDICES, _READ_INDICES, _READ_FLOATS, _READ_FLOATS, _INT, _INT))
_FRONTS = types.Tuple((_FLOATS, _INDICES, _FLOATS, _FLOATS))
_SUMMARY = types.Tuple((_INT[:, ::1], _FLOAT[:, ::1], _FLOATS, _FLOATS, _FLOATS))
_FUNCTION = types.Tuple((_INT, _READ_FLOATS, _READ_INDICES, _READ_INDICES, _READ_FLOATS))
_SLOPES = types.Tuple((_INT[::1], _FLOATS, types.boolean[::1], _INDICES))


@njit(inline="always")
def _log(value: float) -> float:
    """ln, of at least the smallest normal float. Unlike a call of `math.log`, a loop of this is vectorised.

    With value = 2^k m and m near 1, ln m = 2 atanh((m − 1) / (m + 1)), whose series is cut at 1e-17.
    """
    bits = np.float64(max(value, _TINY)).view(np.int64)
    k = (bits - _ROOT_HALF_BITS) >> 52
    m = np.int64(bits - (k << 52)).view(np.float64)
    ratio, series = (m - 1) / (m + 1), 2 / 21
    for term in _ATANH_TERMS:
        series = series * (ratio * ratio) + term
    return float(np.int32(k) * math.log(2) + ratio * series)


@njit(inline="always")
def _step(chain: Any, fronts: Any, begin: int, end: int, new_begin: int, last: bool) -> int:
    """Write the front after [begin, end) from `new_begin` on, and return where it ends.

    `incoming` is −0.0 for a state not yet reached. Adding anything, even 0, clears that sign, so new
    states are listed without a branch, and links at 0 keep their place.
    """
    (indptr, indices, values, _, _, detour), (incoming, states, masses, _) = chain, fronts
    if last and detour:
        for slot in range(uint64(begin), uint64(end)):
            states[slot] += detour
    new_end = uint64(new_begin)
    for slot in range(uint64(begin), uint64(end)):
        origin, mass = states[slot], masses[slot]
        for link in range(uint64(indptr[origin]), uint64(indptr[origin + _ONE])):
            target = indices[link]
            before = incoming[target]
            states[new_end] = target
            new_end += uint64(math.copysign(1.0, before) < 0)
            incoming[target] = before + abs(mass * values[link])
    for slot in range(uint64(new_begin), new_end):
        masses[slot] = incoming[states[slot]]
        incoming[states[slot]] = -0.0
    return new_end


@compiled(types.Tuple((_INT, _INT, _FLOAT))(_CHAIN, _FRONTS, _INT))
def follow(chain: Any, fronts: Any, line: int) -> tuple[int, int, float]:
    """One line as a distribution: where it begins and ends in `fronts`, and its total before scaling.

    Only two fronts are kept, in the two halves of the room. A faint one is scaled up, so that an end
    which is reached too rarely for a float still has a distribution.
    """
    (_, _, _, prior, t, _), (_, states, masses, _) = chain, fronts
    begin, end, half, scale = _ZERO, _ONE, uint64(len(states) // 2), 1.0
    states[0], masses[0] = line, 1.0
    for taken in range(t):
        begin, end = half - begin, _step(chain, fronts, begin, end, half - begin, taken == t - 1)
        if len(prior):
            total = 0.0
            for slot in range(begin, end):
                masses[slot] *= prior[states[slot]] if taken == t - 1 else 1.0
                total += masses[slot]
            if total < 1e-20 or taken == t - 1:
                scale *= total
                for slot in range(begin, end):
                    masses[slot] /= total if total > 0 else 1.0
    return begin, end, scale


@compiled(types.void(_CHAIN, _FRONTS, _READ_INDICES, _FLOAT, _SUMMARY, _READ_FLOATS, _FLOATS))
def summarise(
    chain: Any, fronts: Any, lines: Indices, tie: float, out: Any, weights: Array, peaks: Array
) -> None:
    """Fill in the arrays of a `BestGuesses` for these lines. An empty `best` or `entropy` is skipped.

    Unless `peaks` is empty, it is raised to the largest entry across the lines, each times its weight.
    """
    (_, states, masses, spare), (best, chance, entropy, total, same) = fronts, out
    for k in range(len(lines)):
        line = lines[k]
        first, last, total[k] = follow(chain, fronts, line)
        reached, chances = states[first:last], masses[first:last]
        if len(entropy):
            for slot in range(len(chances)):
                spare[slot] = chances[slot] * _log(chances[slot])
            nats = 0.0
            for slot in range(len(chances)):
                nats -= spare[slot]
            entropy[k] = nats if nats > 0 else 0.0
        if len(peaks):
            for slot in range(len(chances)):
                peaks[reached[slot]] = max(peaks[reached[slot]], weights[line] * chances[slot])
        for rank in range(chance.shape[1]):
            largest, winner = 0.0, -1
            for value in chances:
                largest = max(largest, value)
            chance[k, rank] = min(largest, 1.0)
            if largest == 0 or not len(best):
                break
            for slot in range(len(chances)):
                if rank == 0 and reached[slot] == line:
                    same[k] = chances[slot]
                if chances[slot] >= largest * (1 - tie) and (winner < 0 or reached[slot] < reached[winner]):
                    winner = slot
            best[k, rank], chances[winner] = reached[winner], 0.0


@njit(inline="always")
def _entropy_weights(line: Array, prior: Array, unreached: float, blur: float, floor: float) -> float:
    """Turn a line of M into its line of W, and return Σ J ln(P / J), or with a `blur` its stand-in.

    For a row, `prior` is all ones, P is 1, and `unreached` counts the other states. For a column it is −1.
    """
    total, rest = 1.0, unreached
    if unreached < 0:
        total, rest = blur, 1.0
        for slot in range(len(line)):
            total, rest = total + prior[slot] * line[slot], rest - prior[slot]
    total = total if total > 1e-300 else floor
    log_total, opened = _log(total), min(total, floor)
    for slot in range(len(line)):
        entry, share = line[slot] + blur, prior[slot]
        line[slot] = share * (log_total - _log((entry if entry > 0 else opened) * (1.0 if blur else share)))
        prior[slot] = line[slot] * entry
    value = rest * blur * (log_total - _log(blur))
    for slot in range(len(line)):
        value += prior[slot]
    return value


@njit(inline="always")
def _norm_weights(line: Array, prior: Array, n: int, sharpness: float, floor: float, least: float) -> float:
    """Turn a line of M into its line of W, and return the α-norm of its line of J."""
    largest = floor
    for slot in range(len(line)):
        line[slot] = prior[slot] * line[slot] + floor
        largest = max(largest, line[slot])
    cutoff, faintest = math.exp(least / max(sharpness - 1, 1e-9)), math.exp(least)
    powers = (n - len(line)) * (floor / largest) ** sharpness if largest < 1e-9 else 0.0
    for slot in range(len(line)):
        ratio = line[slot] / largest
        line[slot] = ratio ** (sharpness - 1) if ratio > cutoff else faintest
        powers += line[slot] * ratio
    root = powers ** (1 / sharpness)
    for slot in range(len(line)):
        line[slot] *= prior[slot] * (root / powers)
    return largest * root


@njit(inline="always")
def _weights(chain: Any, fronts: Any, function: Any, line: int, begin: int, end: int) -> float:
    """Turn the last front into its line of W, and return the function's value."""
    (incoming, states, masses, spare), (kind, settings, indptr, indices, given) = fronts, function
    prior, n, reached, last = chain[3], len(incoming) - 2 * chain[5], states[begin:end], masses[begin:end]
    if kind == GIVEN:
        for entry in range(indptr[line], indptr[line + _ONE]):
            incoming[indices[entry]] = given[entry]
        for slot in range(len(last)):
            last[slot] = incoming[reached[slot]]
        for entry in range(indptr[line], indptr[line + _ONE]):
            incoming[indices[entry]] = -0.0
        return 0.0
    for slot in range(len(last)):
        spare[slot] = prior[reached[slot]] if len(prior) else 1.0
    if kind == NORM:
        return _norm_weights(last, spare, n, settings[0], settings[1], settings[2])
    return _entropy_weights(
        last, spare, -1.0 if len(prior) else float(n - len(last)), settings[0], settings[1]
    )


@compiled(_INT(_CHAIN, _FRONTS, _READ_INDICES, _READ_FLOATS, _FUNCTION, _FLOATS, _SLOPES))
def differentiate(
    chain: Any, fronts: Any, lines: Indices, weights: Array, function: Any, terms: Array, out: Any
) -> int:
    """Add the gradient of Σ weight × f(line) to the slopes in `out`, and put each term in `terms`.

    Returns how many rows of the slopes are listed in `touched`, or −1 if the fronts outgrow their room.
    """
    (indptr, indices, values, _, t, detour), (incoming, states, masses, ahead) = chain, fronts
    (bounds, slopes, is_touched, touched), touched_count = out, _ZERO
    for k in range(len(lines)):
        states[0], masses[0], bounds[0], bounds[1] = lines[k], 1.0, 0, 1
        for taken in range(t):
            if bounds[taken + 1] + len(incoming) >= len(states):
                return -1
            end = bounds[taken + 1]
            bounds[taken + 2] = _step(chain, fronts, bounds[taken], end, end, taken == t - 1)
        terms[k] = weights[k] * _weights(chain, fronts, function, lines[k], bounds[t], bounds[t + 1])
        # On the way back, each front's masses give way to the slope of f in them.
        for taken in range(t - 1, -1, -1):
            moved = uint64(detour if taken == t - 2 else 0)
            for slot in range(uint64(bounds[taken + 1]), uint64(bounds[taken + 2])):
                ahead[states[slot] - moved] = masses[slot]
            for slot in range(uint64(bounds[taken]), uint64(bounds[taken + 1])):
                origin, mass, slope = states[slot], weights[k] * masses[slot], 0.0
                for link in range(uint64(indptr[origin]), uint64(indptr[origin + _ONE])):
                    onward = ahead[indices[link]]
                    slopes[link] += mass * onward
                    slope += values[link] * onward
                masses[slot], touched[touched_count] = slope, origin
                touched_count += uint64(not is_touched[origin])
                is_touched[origin] = True
    return touched_count


@compiled(types.void(_READ_INDICES, _READ_INDICES, _FLOATS, _FLOATS, types.boolean))
def move_rows(indptr: Indices, rows: Indices, slopes: Array, packed: Array, unpack: bool) -> None:
    """Empty these rows of `slopes` into `packed`, end to end; or, to `unpack`, add `packed` to them."""
    position = _ZERO
    for row in rows:
        for link in range(uint64(indptr[row]), uint64(indptr[row + _ONE])):
            if unpack:
                slopes[link] += packed[position]
            else:
                packed[position], slopes[link] = slopes[link], 0.0
            position += _ONE
