"""The steps of reading: bytes to a table, that to a proposed reading, that to counts, those to a chain."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from inference_core.basics import InputError
from inference_core.chains.chain import Chain, knowing
from inference_core.chains.record import carried_parts
from inference_core.files.counting.links import count_links
from inference_core.files.counting.matrices import read_matrix
from inference_core.files.counting.sequences import count_sequences
from inference_core.files.counting.signals import BINNED
from inference_core.files.errors import AmbiguousInputError, ReadingError
from inference_core.files.exports import with_description
from inference_core.files.formats.detection import read_content
from inference_core.files.formats.objects import read_object
from inference_core.files.formats.sheets import Sheet
from inference_core.files.formats.spreadsheets import Sheets
from inference_core.files.gate import check_reading
from inference_core.files.interpretation import Reading, interpret
from inference_core.files.limits import check_bytes
from inference_core.files.offers import offers_of
from inference_core.files.paths import split_paths
from inference_core.files.proposal.filtering import filtered
from inference_core.files.proposal.frames import Frame
from inference_core.files.proposal.layout import propose
from inference_core.files.proposal.records import Records
from inference_core.files.proposal.roles import Roles, as_columns, describe
from inference_core.files.proposal.trimming import trimmed
from inference_core.files.questions import settled
from inference_core.files.rates import interpret_rates
from inference_core.files.request import Request, Stated, Weights, listed, quoted
from inference_core.files.table import Table


def read_anything(source: Any, request: Request, name: str = "") -> Reading:
    if isinstance(source, Chain):
        request.stated = Stated(None, "rows", source.labels, source.prior.tolist(), source.counts)
        request.stated.description = carried_parts(source)
        source = source.sparse
    if isinstance(source, bytes | bytearray):
        check_bytes(len(source), request.options.max_bytes)
        load: Callable[[Request], Table | Weights | Sheets] = partial(
            read_content, bytes(source), name.lower()
        )
    else:
        load = partial(read_object, list(source) if isinstance(source, Iterator) else source)

    def read(attempt: Request) -> Reading:
        content = load(attempt)
        return (
            _read_sheets(content, attempt) if isinstance(content, dict) else _read_content(content, attempt)
        )

    # Sums of a faulty table may overflow on the way to the message about it.
    with np.errstate(all="ignore"):
        reading = settled(read, request)
    request.report(1.0)
    return reading


def _read_content(content: Table | Weights, request: Request) -> Reading:
    if isinstance(content, Weights):
        return _interpreted(content, request)
    table = trimmed(content, request)
    cells = table.cells(0) if len(table) == 1 and not request.options.columns else []
    if len(cells) > 3 or (len(cells) > 1 and request.options.kind == "sequences"):  # one sequence on one line
        table = Table(cells, range(1, len(cells) + 1), lambda cell: [cell], 1, unit="Cell", header_rows=0)
    request.report(0.2)
    found: dict[int | None, Records] = {}

    def read(attempt: Request) -> Reading:
        if attempt.options.header_rows not in found:  # columns are read once, however many readings are tried
            found[attempt.options.header_rows] = Records(table, attempt)
        records, where = found[attempt.options.header_rows], attempt.options.where
        _show(table, records.header, records.top, attempt)
        return _read_records(filtered(records, where, attempt) if where else records, attempt)

    return settled(read, request)


def _interpreted(
    weights: Weights, request: Request, records: Records | None = None, roles: Roles | None = None
) -> Reading:
    options = request.options
    if options.where and not records:
        raise InputError("where chooses among rows of records, and this input has none. Leave it out.")
    for name in ("end", "repeats", "session_gap", "bins", "lag") if weights.sequences is None else ():
        if name in options.choices_made():
            raise InputError(f"{name} is for observed sequences, not for a table or links. Leave it out.")
    if options.bins is None:
        check_reading(weights, request, records, roles or Roles())
    weights.observed &= options.weights != "survey"
    reading = (interpret_rates if options.continuous else interpret)(weights, request)
    chain = knowing(reading.chain, inherited_findings=(BINNED,)) if weights.histogram else reading.chain
    reading = replace(reading, chain=with_description(chain, request))
    notes = (*request.notes_in_full, *(note for note in reading.chain.notes if note not in request.notes))
    return replace(reading, offers=partial(offers_of, weights, options, records, roles), notes=notes)


def _read_records(records: Records, request: Request) -> Reading:
    table = records.table
    proposal = propose(records, request)
    if isinstance(proposal, Frame):
        _show(table, proposal.header, proposal.top, request)
        return _interpreted(read_matrix(table, proposal, request), request)
    _show(table, records.header, records.top, request)
    request.show(columns=as_columns(proposal, by_position=True))
    if not proposal.states:
        records.refuse_overlong_rows()
    records.note_skipped(request)
    if table.width > 1:
        request.note(describe(proposal))
    if unused := [field.heading for field in proposal.spare(records.fields) if field.heading]:
        request.note(f"Columns not used: {listed(unused)}.")
    # A link that has a group or a survey's weight is one case, seen twice.
    are_links = proposal.ends and not proposal.group and request.options.weights != "survey"
    weights = (count_links if are_links else count_sequences)(records, proposal, request)
    if request.options.continuous and records.kept is not None:
        fields = *proposal.state, *proposal.states, *proposal.ends, *proposal.path
        texts = [records.unfiltered.columns[each.position].coded[1] for each in fields]
        weights.unfiltered = split_paths(texts[0]) if proposal.path else texts
    return _interpreted(weights, request, records, proposal)


def _show(table: Table, header: list[str] | None, top: int, request: Request) -> None:
    def shown(cells: list[str]) -> tuple[str, ...]:
        return tuple(cell[:80] for cell in (cells[:500] + [""] * 500)[: min(table.width, 500)])

    rows = tuple(shown(table.cells(row)) for row in range(top, len(table))[:10])
    request.show(headings=shown(header or []), rows=rows, row_count=len(table) - top)
    request.show(column_count=table.width, header_rows=top)


def _read_sheets(sheets: Sheets, request: Request) -> Reading:
    """The first sheet that holds a matrix or links, or else the first that holds sequences."""
    found: list[Reading] = []
    failures: list[tuple[int, ReadingError]] = []
    for title, sheet in sheets.items():
        attempt = request.fork(sheet=title) if len(sheets) > 1 else request.fork()
        attempt.show(sheet=title)
        if len(sheets) > 1:
            others = listed(other for other in sheets if other != title)
            attempt.note(f"The sheet {quoted(title)} was read, and not {others}.")
        try:
            reading = settled(partial(_read_sheet, sheet), attempt)
        except ReadingError as error:
            if isinstance(error, AmbiguousInputError) and not found:
                raise
            failures.append(
                (len(sheet.texts), ReadingError(f"Sheet {quoted(title)}: {error}", error.preview))
            )
            # A faulty table must not give way to whatever stands on a later sheet.
            if sum(cell[:1].isdigit() for cell in sheet.texts[:2_500]) >= 4 and not isinstance(
                error, AmbiguousInputError
            ):
                raise failures[-1][1] from None
            continue
        if reading.kind != "sequences":
            return reading
        found.append(reading)
    if not found:
        raise max(failures, key=lambda failure: failure[0])[1]
    return found[0]


def _read_sheet(sheet: Sheet, request: Request) -> Reading:
    return _read_content(sheet.content(request), request)
