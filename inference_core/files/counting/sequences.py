"""Observed sequences, from a log, a wide panel, paths or lists. Each step seen is counted."""

from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from inference_core.basics import Indices, InputError
from inference_core.files.counting.cases import Cases, cases_of
from inference_core.files.counting.observations import Observations, count_observations
from inference_core.files.counting.ordering import time_order
from inference_core.files.counting.signals import ask_for_bins
from inference_core.files.errors import AdviceError
from inference_core.files.limits import check_cells
from inference_core.files.names import NO_OBSERVATION, tidy
from inference_core.files.numbers import is_fractional
from inference_core.files.paths import split_paths
from inference_core.files.proposal.records import Field, Records
from inference_core.files.proposal.roles import Roles, as_columns, describe
from inference_core.files.request import Glimpse, Request, Weights, quoted
from inference_core.files.table import SAMPLE_ROWS, Column, cell_text
from inference_core.files.timeline import Timeline
from inference_core.files.times import timelines

#: An attribution path that leads to no sale ends in the state "null".
_PATH_GAPS = NO_OBSERVATION - {"null"}


def count_sequences(records: Records, roles: Roles, request: Request) -> Weights:
    marks: Collection[str] = NO_OBSERVATION
    if roles.path:
        codes, cells = roles.path[0].column.coded
        paths = _joined(split_paths(cells))
        lengths = paths.lengths[codes]
        check_cells(int(lengths.sum()), request.options.max_bytes // 2)
        shifts = np.cumsum(paths.lengths)[codes] - np.cumsum(lengths)
        codes = paths.codes[np.repeat(shifts, lengths) + np.arange(lengths.sum())]
        cases = cases_of(records, roles, np.arange(len(records)), request)
        observed = Observations(codes, paths.texts, lengths, cases)
        marks = _PATH_GAPS
    elif roles.state:
        observed = _log(records, roles, request)
    else:
        observed = _panel(records, roles, request)
        if any(text.isalnum() for text in observed.texts):
            marks = NO_OBSERVATION | {"*", "%"}  # TraMineR's missing and void
        if not records.header and _ends_in_null(observed):
            marks = _PATH_GAPS
    stated = bool(roles.ends) or any(name != "group" for name in request.options.columns or ())
    stated = stated or any(field.role == "state" for field in roles.state)
    if request.options.kind != "sequences" and request.options.bins is None:
        if roles.state:
            ask_for_bins(observed.codes, observed.texts, stated and not request.proposed, request)
        if not stated:
            _refuse_fractions(observed)
    return count_observations(observed, request, marks)


def count_lists(sequences: Sequence[Sequence[Any]], request: Request) -> Weights:
    observed = _joined(sequences)
    if request.options.kind not in (None, "sequences"):
        raise InputError(
            f"A list of states is no table of {request.options.kind}. Leave kind to be detected."
        )
    if request.options.kind is None and request.options.bins is None:
        ask_for_bins(observed.codes, observed.texts, False, request)
        _refuse_fractions(observed)
    return count_observations(observed, request, _PATH_GAPS)


def _joined(sequences: Sequence[Sequence[Any]]) -> Observations:
    try:
        codes, values = Column(list(chain.from_iterable(sequences))).coded
    except TypeError:
        raise InputError(
            "A sequence holds a list where a state should be. Give states or lists, not both."
        ) from None
    spellings, texts = Column([cell_text(value).strip() for value in values]).coded
    return Observations(spellings[codes], texts, np.array(list(map(len, sequences)), np.intp))


def _log(records: Records, roles: Roles, request: Request) -> Observations:
    if request.options.bins is None and not roles.state[0].is_fractional:
        roles.state[0].check_states(request)
    codes, texts = roles.state[0].column.coded
    owners = _owners(records, roles.id, request)
    order, times, uneven = _order(owners, roles, request)
    cases = cases_of(records, roles, owners, request)
    times = times and times._replace(heading=roles.time[0].heading)
    one_clock = not any("age" in each.heading.lower().split("_") for each in roles.time)
    early = np.flatnonzero(owners <= owners[order[:SAMPLE_ROWS][-1]])
    filed = early[np.argsort(owners[early], kind="stable")[:SAMPLE_ROWS]]
    one_clock = one_clock and not (times and times.cycle)
    glimpse = Glimpse(rows=order[:SAMPLE_ROWS], filed=filed)
    observed = Observations(
        codes[order], texts, np.bincount(owners), cases, times, uneven, one_clock, glimpse
    )
    observed.rows, observed.time_field = order, roles.time[0] if len(roles.time) == 1 else None
    return observed


def _owners(records: Records, ids: Sequence[Field], request: Request) -> Indices:
    """The number of each row's case."""
    owners = np.zeros(len(records), np.intp)
    if records.table.width == 1 and records.kept is None:
        gaps = np.diff(records.table.lines[records.top : records.stop]) > 1
        if gaps.any() and not gaps.all():
            request.note("An empty line was taken to end one sequence and start another.")
            owners[1:] = np.cumsum(gaps)
    for field in ids:
        codes, texts = field.column.coded
        for absent in {"", "null", "NULL", "nan", "NaN"}.intersection(texts):
            place = records.place(int(np.argmax(codes == texts.index(absent))), field)
            raise InputError(f"{place} has no id. Fill it in, or remove the row.")
        cases = Column(list(map(tidy, texts))).coded[0][codes]
        owners = np.unique(owners * len(texts) + cases, return_inverse=True)[1] if owners.any() else cases
    return owners


def _order(owners: Indices, roles: Roles, request: Request) -> tuple[Indices, Timeline | None, bool]:
    if not roles.time:
        return np.argsort(owners, kind="stable"), None, False
    as_filed: dict[str, Any] = {"orientation": "columns"} if roles.states else {}
    as_filed["columns"] = as_columns(untimed := roles.having(time=[]))
    choice = as_filed, f"The rows are in order as they stand in the file. {describe(untimed)}"
    return time_order(owners, {field.name: field.column for field in roles.time}, choice, request)


def _panel(records: Records, roles: Roles, request: Request) -> Observations:
    waves = roles.states or roles.ends
    coded = [field.column.coded for field in waves]
    spellings, texts = Column([text for _, some in coded for text in some]).coded
    offsets = np.cumsum([0, *(len(some) for _, some in coded[:-1])])
    codes = spellings[np.array([some for some, _ in coded]).T + offsets]
    orientation = request.options.orientation or request.stated.orientation
    if orientation == "columns" or (roles.time and orientation is None):
        request.note("Each column was read as one sequence of observed states.")
        request.stated.orientation = "columns"
        order, times, uneven = _order(np.zeros(len(records), np.intp), roles, request)
        if roles.group or isinstance(request.options.end, Mapping):
            raise InputError("Each column is a sequence here, so no column can tell a case's group or end.")
        codes, cases = codes[order].T, Cases()
    else:
        request.note("Each row was read as one sequence.")
        cases = cases_of(records, roles, np.arange(len(records)), request)
        times, uneven = _heading_times(waves), False
        if times:
            uneven = bool(np.ptp(gaps := np.diff(times.moments)) > 0.12 * gaps.min())
    times = times and times._replace(moments=np.tile(times.moments, len(codes)))
    return Observations(codes.ravel(), texts, np.full(len(codes), codes.shape[1]), cases, times, uneven)


def _heading_times(waves: Sequence[Field]) -> Timeline | None:
    lines = timelines(Column([field.heading for field in waves])) if len(waves) > 1 else []
    return next((line for line in lines if (np.diff(line.moments) > 0).all()), None)


def _ends_in_null(panel: Observations) -> bool:
    """Whether "null" only ever closes rows of different lengths, and so is neither a gap nor padding."""
    nulls = [k for k, text in enumerate(panel.texts) if text.lower() == "null"]
    if not nulls or "" not in panel.texts:
        return False
    rows = panel.codes.reshape(len(panel.lengths), -1)
    return bool((rows[:, 1:][np.isin(rows[:, :-1], nulls)] == panel.texts.index("")).all())


def _refuse_fractions(observed: Observations) -> None:
    if odd := next(filter(is_fractional, observed.texts), None):
        filled = np.array(list(map(bool, observed.texts)))
        few = 1 < filled.sum() <= min(filled[observed.codes].sum() / 2, 20)
        raise AdviceError(
            f"The file is not a square table, and {quoted(odd)} does not look like a state. "
            "Give the table a row and a column for every state.",
            [({"kind": "sequences"}, "if these are states")] * bool(few),
        )
