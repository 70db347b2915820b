"""Analyse's table of open cases. Their ids and dates are read from the upload, while the server has it."""

from typing import TypedDict

import numpy as np

from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from callbacks.cache.uploads import MissingUploadError
from callbacks.tasks.analyse.outcome import proposed_outcome
from callbacks.tasks.shared.files import FileQuestion, bytes_of, reading_of, reading_seconds
from callbacks.tasks.shared.findings import ShownFinding, shown_findings
from callbacks.tasks.shared.kept import kept
from callbacks.tasks.shared.paging import Paging, table_page
from callbacks.tasks.shared.sources import chain_size, chosen_model, whole_process
from callbacks.tasks.task import FILE_SECONDS, Task, stages
from callbacks.time_estimates import seconds
from inference_core import CaseForecasts, Chain, InputError, forecast_cases
from inference_core.basics import Array, Progress
from inference_core.cases import ends_of
from inference_core.chains import group_chain, knowing
from layouts.settings.analyse import LONGEST_PATH, TargetsQuestion, listed_states
from layouts.settings.paging import TableRequest

_PAGE_ROWS = 10
_NAMED = ("id", "state", "next")
_GONE = "The server no longer has the file."
_OTHER = "That file does not give these cases, or it was read in another way."


class _Forecasts(TargetsQuestion):
    #: The chain's file, and how it was read. Without it the cases are numbered, and have no times.
    file: FileQuestion | None = None


class CasesQuestion(_Forecasts, TableRequest):
    pass


class CasesAnswer(TypedDict):
    summary: str
    #: How such forecasts fared on held-out cases, and `Trust.bins` for the picture of that.
    record: str
    bins: list[list[float]] | None
    findings: list[ShownFinding]
    outcome: tuple[str, ...]
    time_unit: str
    from_log_end: bool
    #: The columns of `to_frame()`.
    texts: dict[str, list[str | None]]
    numbers: dict[str, Array]
    #: Whether each row has been to the outcome already, and for a page of rows the path of each.
    arrived: list[bool]
    paths: list[list[int]]
    paging: Paging


def _key(question: CasesQuestion) -> str:
    return content_key("cases", _Forecasts.taken_from(question).in_force())


def _content(file: FileQuestion, store: Store) -> bytes:
    try:
        return bytes_of(file.content, store)
    except MissingUploadError:
        raise InputError(_GONE) from None


def _with_its_file(model: Chain, question: CasesQuestion, store: Store, progress: Progress) -> Chain:
    if question.file is None:
        return model
    content, whole = _content(question.file, store), whole_process(question, store)
    try:
        read = reading_of(question.file, content, progress)[0].chain
    except InputError:
        raise InputError(_OTHER) from None
    ours, theirs = whole.sequences, read.sequences
    if ours is None or theirs is None or not np.array_equal(ours.bounds, theirs.bounds):
        raise InputError(_OTHER)
    # The states may since have been renamed, or put in another order.
    same = np.full(len(read) + 1, -1)
    same[theirs.states] = ours.states
    if not np.array_equal(same[theirs.states], ours.states):
        raise InputError(_OTHER)
    whole = knowing(whole, case_log=read.evidence.case_log)
    if question.group is not None and question.group < len(ours.group_names):
        whole = group_chain(whole, question.group)
    return knowing(model, case_log=whole.evidence.case_log)


def outcome_of_cases(question: TargetsQuestion, chain: Chain) -> list[int]:
    proposed = [proposed_outcome(chain)] if ends_of(chain).sum() > 1 else []
    return listed_states(question.targets, len(chain)) or proposed


def _cases(question: CasesQuestion, store: Store, progress: Progress) -> CasesAnswer:
    model, (reading, testing) = chosen_model(question, store), stages(progress, [1, 2])

    def forecasts() -> CaseForecasts:
        whole = _with_its_file(model, question, store, reading)
        return forecast_cases(whole, outcome=outcome_of_cases(question, whole), progress=testing)

    found = kept(store, _key(question), forecasts, model, FILE_SECONDS)
    table, count, sequences = found.table, len(found), model.sequences
    assert sequences is not None
    labels = tuple(name or "" for key in _NAMED for name in table[key])
    named = {key: np.arange(count) + k * count for k, key in enumerate(_NAMED)}
    numbers = {key: values for key, values in table.items() if values.dtype != object}
    rows, paging = table_page(
        question, labels, states=named, numbers=numbers, searched=["id", "state"], page_rows=_PAGE_ROWS
    )
    shown = found.sequences[rows[:0] if question.all_rows else rows]
    paths = (sequences.states[sequences.bounds[k] : sequences.bounds[k + 1]] for k in shown)
    return {
        "summary": found.summary,
        "record": found.record,
        "bins": None if found.bins is None else found.bins.tolist(),
        "findings": shown_findings(found.findings),
        "outcome": found.outcome,
        "time_unit": found.time_unit,
        "from_log_end": found.from_log_end,
        "texts": {key: values[rows].tolist() for key, values in table.items() if key not in numbers},
        "numbers": {key: values[rows] for key, values in numbers.items()},
        "arrived": found.arrived[rows].tolist(),
        "paths": [_since_the_last_gap(path.tolist())[-LONGEST_PATH:] for path in paths],
        "paging": paging,
    }


def _since_the_last_gap(path: list[int]) -> list[int]:
    return path[len(path) - path[::-1].index(-1) :] if -1 in path else path


def _cases_seconds(question: CasesQuestion, store: Store) -> float:
    size, file = chain_size(question, store), question.file
    if file:
        _content(file, store)
    paging = seconds(entries=10 * size.observations, calls=size.sequences / 10)
    if store.get(_key(question)):
        return paging
    # With memory, the model is fitted five more times.
    testing = 2.0 if question.memory else seconds(entries=100 * size.observations, calls=20_000)
    return paging + testing + (reading_seconds(file, store) if file else 0)


CASES = Task("cases", CasesQuestion, _cases, _cases_seconds, kept_seconds=FILE_SECONDS)
