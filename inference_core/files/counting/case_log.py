"""The ids and times that a chain keeps beside its sequences, for as long as it stays in memory."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inference_core.basics import Array, Indices, Mask
from inference_core.chains.case_log import CaseLog
from inference_core.chains.sequences import Sequences
from inference_core.files.counting.ends import Endings
from inference_core.files.options import TIME_UNITS
from inference_core.files.proposal.records import Field
from inference_core.files.timeline import Timeline, unit_in


def ids_in(fields: Sequence[Field], rows: Indices) -> NDArray[Any] | None:
    parts = [np.array(field.column.coded[1], object)[field.column.coded[0][rows]] for field in fields]
    return reduce(lambda first, second: first + " / " + second, parts) if parts else None


def case_log(
    sequences: Sequences, case: Indices, ids: NDArray[Any] | None, line: Timeline | None, *, one_clock: bool
) -> CaseLog:
    """`case` is that of each sequence. A session is over once its owner has begun another."""
    log = CaseLog(case + 1 if ids is None else ids[case], np.diff(case, append=-1) == 0)
    if line is None or not len(sequences):
        return log
    starts, stops = line.moments[sequences.bounds[:-1]], line.moments[sequences.bounds[1:] - 1]
    unit, per_unit, per_day = unit_in(line.heading), 1.0, line.per_day or line.unix_per_day
    if per_day:
        days = np.mean(stops - starts) / per_day
        unit = line.unit or next(name for name in ("day", "hour", "minute", "second") if _suits(name, days))
        per_unit = per_day * TIME_UNITS[unit]
    # Numbers from which most cases set out alike count their age.
    is_age = not one_clock or (not per_day and 2 * np.count_nonzero(starts == starts.min()) > len(starts))
    now = None if is_age else float(stops.max())
    return replace(log, moments=line.moments, per_unit=per_unit, time_unit=unit, now=now)


def _suits(unit: str, days: float) -> bool:
    return days >= TIME_UNITS[unit] or unit == "second"


def with_endings(log: CaseLog, bounds: Indices, endings: Endings, added: Mask, last_seen: Array) -> CaseLog:
    """`log` is already of the sequences of `endings`, which had `bounds` before `added` ones got their end.

    A case ends on its date, or else when it was last seen.
    """
    log = replace(log, ended=log.ended | (endings.codes >= 0))
    if log.moments is None:
        return log
    ends = np.fmax(endings.moments, last_seen[endings.sequence])
    moments = np.insert(log.moments.astype(float), bounds[1:][added], ends[added])
    return replace(log, moments=moments, now=None if log.now is None else max(log.now, float(ends.max())))
