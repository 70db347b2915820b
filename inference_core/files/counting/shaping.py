"""What the options `session_gap`, `repeats` and `lag` do to sequences."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from inference_core.basics import Indices, InputError, Mask
from inference_core.chains.endings import final_states
from inference_core.chains.people import owners_of
from inference_core.chains.sequences import MISSING, Sequences, count_steps
from inference_core.display import counted
from inference_core.files.request import Request, quoted
from inference_core.files.timeline import Timeline


def only(sequences: Sequences, kept: Mask) -> Sequences:
    """Without the other observations, and the sequences that then have none."""
    bounds = np.append(0, np.cumsum(kept))[sequences.bounds]
    shorter = replace(sequences, states=sequences.states[kept], bounds=bounds)
    return shorter.take(np.flatnonzero(np.diff(bounds)))


def session_bounds(bounds: Indices, times: Timeline | None, request: Request) -> Indices:
    if times is None:
        raise InputError("session_gap needs the time of each observation. Choose one column as time.")
    rounding = 4 * np.spacing(np.abs(times.moments).max()) if times.moments.dtype.kind == "f" else 0
    pauses = np.diff(times.moments) > _length(request.options.session_gap, times) + rounding
    split = np.union1d(bounds, np.flatnonzero(pauses) + 1)
    request.note(
        f"A pause of more than {request.options.session_gap} starts a new sequence: "
        f"{counted(len(bounds) - 1, 'case')} gave {counted(len(split) - 1, 'session')}."
    )
    return split


def _length(gap: Any, times: Timeline) -> float:
    """In the unit of the times."""
    import pandas as pd

    length = math.nan
    if re.fullmatch(r"[-+\d.e ]+", str(gap)):
        if times.per_day:
            raise InputError(f'The times are dates, so session_gap needs a unit, such as "{gap}min".')
        with suppress(ValueError):
            length = float(gap)
    elif not (per_day := times.per_day or times.unix_per_day):
        raise InputError("The times are plain numbers, so session_gap must be one too, in their unit.")
    else:
        with suppress(ValueError, TypeError, OverflowError):
            spelled = re.sub(r"(?i)(?<=[\d ])d\b", "D", gap.lower()) if isinstance(gap, str) else gap
            length = pd.Timedelta(spelled).value * per_day / (86_400 * 10**9)
    if not length > 0:
        raise InputError(f'session_gap must be a length of time, such as "30min", not {quoted(gap)}.')
    return length


def lagged(whole: Sequences, n: int, request: Request) -> Sequences:
    """Each sequence becomes one for each phase. A case stays in a final state, so every phase gets there."""
    lag, lengths = request.options.lag, np.diff(whole.bounds)
    if lag >= lengths.max(initial=0):
        raise InputError(f"No two observations of a sequence are {lag:,} apart. Choose a smaller lag.")
    over = final_states(count_steps(whole, n), whole, whole.unit_weight)[whole.states[whole.bounds[1:] - 1]]
    source = np.repeat(np.arange(len(whole)), np.clip(lengths - over, 1, lag))
    phases = np.arange(len(source)) - np.searchsorted(source, source)
    sizes = -((phases - (lengths + over * (lag - 1))[source]) // lag)
    bounds, part = np.append(0, np.cumsum(sizes)), np.repeat(np.arange(len(source)), sizes)
    places = np.minimum(phases[part] + lag * (np.arange(len(part)) - bounds[part]), lengths[source[part]] - 1)
    request.note(f"A step is {lag:,} observations. Such steps overlap, and intervals allow for it.")
    cases = replace(whole, states=whole.states[:0], bounds=0 * whole.bounds, owners=owners_of(whole))
    states = whole.states[whole.bounds[source[part]] + places]
    return replace(cases.take(source), states=states, bounds=bounds, phases=phases)


def visits(sequences: Sequences, request: Request) -> Mask:
    """The observations that do not repeat the one before."""
    kept = (np.diff(sequences.states, prepend=MISSING) != 0) | (sequences.states == MISSING)
    kept[sequences.bounds[:-1]] = True
    request.note(
        f"A state that follows itself was taken as one visit ({counted(int((~kept).sum()), 'time')})."
    )
    return kept
