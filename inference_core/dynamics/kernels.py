"""The inner loops of a sparse chain. Importing this module loads Numba.

A *line* is a row of M, found by pushing one start through T, or a column, found by pushing one end
through Tᵀ. The states reached after each step are a *front*; fronts lie end to end in `states` and
`masses`. A column of M times `prior` is a column of J; for rows, `prior` is empty.

Indices are unsigned, which spares the test for a negative one.
"""

import math
from typing import Any

from numba import njit, types

from inference_core.basics import Array, Indices
from inference_core.dynamics.compiled import compiled

# Numba's cache notices changes to this file alone, so constants from other modules are passed in.
ENTROPY, NORM, GIVEN = range(3)
uint64: Any = types.uint64
_ZERO, _ONE = uint64(0), uint64(1)

_F, _U, _I = types.float64[::1], types.uint32[::1], types.int64[::1]
_READ_F, _READ_U = _F.copy(readonly=True), _U.copy(readonly=True)
_INT, _FLOAT = types.int64, types.float64
# indptr, indices, values, prior, t; then the workspace: incoming, states, masses.
_COMMON = (_READ_U, _READ_U, _READ_F, _READ_F, _INT, _F, _U, _F)


@njit(inline="always")
def _step(
    indptr: Indices,
    indices: Indices,
    values: Array,
    incoming: Array,
    states: Indices,
    masses: Array,
    begin: int,
    end: int,
    new_begin: int,
) -> int:
    """Write the front after [begin, end) from `new_begin` on, and return where it ends.

    `incoming` is −0.0 for a state not yet reached. Adding anything, even 0, clears that sign, so new
    states are listed without a branch, and links at 0 keep their place.
    """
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


@compiled(types.Tuple((_INT, _INT, _FLOAT))(*_COMMON, _INT))
def follow(
    indptr: Indices,
    indices: Indices,
    values: Array,
    prior: Array,
    t: int,
    incoming: Array,
    states: Indices,
    masses: Array,
    line: int,
) -> tuple[int, int, float]:
    """One line as a distribution: where it begins and ends in the workspace, and its total before scaling.

    Only two fronts are kept, in the two halves of the workspace. A faint one is scaled up, so that an
    end which is reached too rarely for a float still has a distribution.
    """
    begin, end, half, scale = _ZERO, _ONE, uint64(len(states) // 2), 1.0
    states[0], masses[0] = line, 1.0
    for taken in range(t):
        new_begin = half - begin
        end = _step(indptr, indices, values, incoming, states, masses, begin, end, new_begin)
        begin = new_begin
        if len(prior) and taken < t - 1:
            largest = 0.0
            for slot in range(begin, end):
                largest = max(largest, masses[slot])
            if 0 < largest < 1e-20:
                scale *= largest
                for slot in range(begin, end):
                    masses[slot] /= largest
    if not len(prior):
        return begin, end, 1.0
    total = 0.0
    for slot in range(begin, end):
        masses[slot] *= prior[states[slot]]
        total += masses[slot]
    if total > 0:
        for slot in range(begin, end):
            masses[slot] /= total
    return begin, end, total * scale


@compiled(
    types.void(*_COMMON, _READ_U, _FLOAT, types.int64[:, ::1], types.float64[:, ::1], _F, _F, _F, _READ_F, _F)
)
def summarise(
    indptr: Indices,
    indices: Indices,
    values: Array,
    prior: Array,
    t: int,
    incoming: Array,
    states: Indices,
    masses: Array,
    lines: Indices,
    tie: float,
    best: Indices,
    chance: Array,
    entropy: Array,
    total: Array,
    same: Array,
    weights: Array,
    peaks: Array,
) -> None:
    """Fill in each line's results. An empty `entropy` or `best` is skipped.

    Unless `peaks` is empty, it is raised to the largest entry across the lines, each times its weight.
    """
    for k in range(len(lines)):
        line = lines[k]
        first, last, total[k] = follow(indptr, indices, values, prior, t, incoming, states, masses, line)
        reached, chances = states[first:last], masses[first:last]
        if len(entropy):
            nats = 0.0
            for value in chances:
                nats -= value * math.log(max(value, 5e-324))
            entropy[k] = nats if nats > 0 else 0.0
        if len(peaks):
            for slot in range(len(chances)):
                peaks[reached[slot]] = max(peaks[reached[slot]], weights[line] * chances[slot])
        for rank in range(chance.shape[1]):
            largest = 0.0
            for value in chances:
                largest = max(largest, value)
            chance[k, rank] = min(largest, 1.0)
            if largest == 0 or not len(best):
                break
            winner = -1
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
    total = covered = value = 0.0
    for slot in range(len(line)):
        total += prior[slot] * line[slot]
        covered += prior[slot]
    total, rest = (total + blur, 1 - covered) if unreached < 0 else (1.0, unreached)
    log_total, log_floored = math.log(total if total > 1e-300 else floor), math.log(max(total, floor))
    for slot in range(len(line)):
        entry, factor = line[slot] + blur, 1.0 if blur > 0 else prior[slot]
        if entry * factor > 1e-300:
            weight = log_total - math.log(entry * factor)
        else:
            weight = log_total - math.log(entry) if entry > 0 else log_floored - math.log(floor)
            weight -= math.log(max(factor, 5e-324))
        line[slot] = prior[slot] * weight
        value += line[slot] * entry
    if blur > 0:
        value += rest * blur * (log_total - math.log(blur))
    return value


@njit(inline="always")
def _norm_weights(line: Array, prior: Array, n: int, sharpness: float, floor: float, least: float) -> float:
    """Turn a line of M into its line of W, and return the α-norm of its line of J."""
    largest = floor
    for slot in range(len(line)):
        line[slot] = prior[slot] * line[slot] + floor
        largest = max(largest, line[slot])
    cutoff, faintest = math.exp(least / max(sharpness - 1, 1e-9)), math.exp(least)
    powers = (n - len(line)) * (floor / largest) ** sharpness
    for slot in range(len(line)):
        ratio = line[slot] / largest
        line[slot] = math.exp((sharpness - 1) * math.log(ratio)) if ratio > cutoff else faintest
        powers += line[slot] * ratio
    root = powers ** (1 / sharpness)
    for slot in range(len(line)):
        line[slot] *= prior[slot] * (root / powers)
    return largest * root


@compiled(
    _INT(
        *_COMMON,
        _READ_U,
        _READ_F,
        _INT,
        _READ_F,
        _READ_U,
        _READ_U,
        _READ_F,
        _F,
        _I,
        _F,
        _F,
        types.uint8[::1],
        _U,
    )
)
def differentiate(
    indptr: Indices,
    indices: Indices,
    values: Array,
    prior: Array,
    t: int,
    incoming: Array,
    states: Indices,
    masses: Array,
    lines: Indices,
    weights: Array,
    kind: int,
    settings: Array,
    given_indptr: Indices,
    given_indices: Indices,
    given_values: Array,
    results: Array,
    bounds: Indices,
    outgoing: Array,
    slopes: Array,
    is_touched: Indices,
    touched: Indices,
) -> int:
    """Add to `slopes` the gradient of Σ weight × f(line), and put each term in `results`.

    Returns how many rows of `slopes` are listed in `touched`, or −1 if the fronts outgrow the workspace.
    """
    n, touched_count = len(incoming), _ZERO
    for k in range(len(lines)):
        line = lines[k]
        states[0], masses[0], bounds[0], bounds[1] = line, 1.0, 0, 1
        for taken in range(t):
            begin, end = bounds[taken], bounds[taken + 1]
            if end + n >= len(states):
                return -1
            bounds[taken + 2] = _step(indptr, indices, values, incoming, states, masses, begin, end, end)

        reached, last = states[bounds[t] : bounds[t + 1]], masses[bounds[t] : bounds[t + 1]]
        if kind == GIVEN:
            for entry in range(given_indptr[line], given_indptr[line + _ONE]):
                incoming[given_indices[entry]] = given_values[entry]
            for slot in range(len(last)):
                last[slot] = incoming[reached[slot]]
            for entry in range(given_indptr[line], given_indptr[line + _ONE]):
                incoming[given_indices[entry]] = -0.0
        else:
            for slot in range(len(last)):
                outgoing[slot] = prior[reached[slot]] if len(prior) else 1.0
            if kind == NORM:
                result = _norm_weights(last, outgoing, n, settings[0], settings[1], settings[2])
            else:
                unreached = -1.0 if len(prior) else float(n - len(last))
                result = _entropy_weights(last, outgoing, unreached, settings[0], settings[1])
            results[k] = weights[k] * result

        # On the way back, each front's masses give way to the slope of f in them.
        for taken in range(t - 1, -1, -1):
            for slot in range(uint64(bounds[taken + 1]), uint64(bounds[taken + 2])):
                outgoing[states[slot]] = masses[slot]
            for slot in range(uint64(bounds[taken]), uint64(bounds[taken + 1])):
                origin, mass, slope = states[slot], weights[k] * masses[slot], 0.0
                for link in range(uint64(indptr[origin]), uint64(indptr[origin + _ONE])):
                    ahead = outgoing[indices[link]]
                    slopes[link] += mass * ahead
                    slope += values[link] * ahead
                masses[slot] = slope
                touched[touched_count] = origin
                touched_count += uint64(is_touched[origin] == 0)
                is_touched[origin] = 1
    return touched_count


@compiled(_INT(_READ_U, _READ_U, _F, _F, types.boolean))
def move_rows(indptr: Indices, rows: Indices, slopes: Array, packed: Array, unpack: bool) -> int:
    """Empty these rows of `slopes` into `packed`, end to end, or add `packed` to them. Returns the count."""
    position = _ZERO
    for row in rows:
        for link in range(uint64(indptr[row]), uint64(indptr[row + _ONE])):
            if unpack:
                slopes[link] += packed[position]
            else:
                packed[position], slopes[link] = slopes[link], 0.0
            position += _ONE
    return position
