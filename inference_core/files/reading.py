"""Reading a chain: bytes to a table, that to a proposed reading, that to counts, and those to a chain."""

import os
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from inference_core.basics import InputError, Progress
from inference_core.chains.chain import Chain
from inference_core.chains.rates import Rates
from inference_core.files.counting.links import count_links
from inference_core.files.counting.matrices import read_matrix
from inference_core.files.counting.sequences import count_sequences
from inference_core.files.errors import AmbiguousInputError, ReadingError
from inference_core.files.exports import read_exported_rows
from inference_core.files.formats.detection import read_content
from inference_core.files.formats.objects import read_object
from inference_core.files.formats.spreadsheets import Sheets
from inference_core.files.interpretation import Reading, interpret
from inference_core.files.limits import MAX_BYTES, MAX_FILE_BYTES, MAX_STATES, check_bytes, read_within
from inference_core.files.proposal.frames import Frame
from inference_core.files.proposal.layout import propose
from inference_core.files.proposal.records import Records
from inference_core.files.proposal.roles import as_columns, describe
from inference_core.files.proposal.trimming import trimmed
from inference_core.files.questions import settled
from inference_core.files.rates import interpret_rates
from inference_core.files.request import DATE_ORDERS, KINDS, ORIENTATIONS, Request, Weights, listed, quoted
from inference_core.files.table import Table, table_of

__all__ = [
    "DATE_ORDERS",
    "KINDS",
    "MAX_FILE_BYTES",
    "ORIENTATIONS",
    "Reading",
    "read_bytes",
    "read_chain",
    "read_rates",
    "read_source",
]


def read_chain(
    path_or_file: Any,
    *,
    columns: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    missing: Any = None,
    sheet: str | int | None = None,
    kind: str | None = None,
    orientation: str | None = None,
    time_step: float = 1.0,
    decimal: str | None = None,
    date_order: str | None = None,
    header_rows: int | None = None,
    max_states: int = MAX_STATES,
    max_bytes: int = MAX_BYTES,
    progress: Progress | None = None,
) -> Chain:
    """Read a chain from a matrix, a list of links, a graph or observations, in a file or in memory.

    Parameters
    ----------
    path_or_file : path, file object, DataFrame, networkx graph, dict, array, sequence or list of sequences
    columns : dict, optional
        Each role's heading, or its position from 0: "state" with "id" and "time" for a log; "states" (a list)
        for a wide panel; "from" and "to"; "path"; and "weight" (one column, or a list to add up). None leaves
        a role unused. One that is left out is filled in where a heading makes it clear.
    encoding : str, optional
    missing : a value or a list, optional
        Marks of a missing observation, besides NA and the like. With [], only empty cells are missing.
    sheet : title or position, optional
    kind : "probabilities", "percentages", "counts" (or "weights"), "rates", "edges" or "sequences", optional
    orientation : "rows" or "columns", optional
        Which are the origins; detected from the sums by default, and rows where they cannot tell.
    time_step : float
        The time over which rates are exponentiated.
    decimal : "." or ",", optional
    date_order : "dmy", "mdy" or "ymd", optional
    header_rows : int, optional
        How many rows stand above the records. The last of them holds the headings.
    max_states, max_bytes : int
        Larger chains and files are refused. The size once unpacked counts too.
    progress : callable, optional
        Called with the share of the work done.

    Returns
    -------
    Chain
        Its `notes` list every assumption made. An estimate keeps its `counts` and `sequences`.

    Raises
    ------
    AmbiguousInputError
        Where several readings are plausible. Its `choices` are the options for each.

    Examples
    --------
    >>> from inference_core import read_chain
    >>> read_chain([["dry", "dry", "wet"], ["wet", "dry"]]).counts
    array([[1., 1.],
           [1., 0.]])
    """
    options = {name: value for name, value in locals().items() if name != "path_or_file"}
    return read_anything(path_or_file, Request(**options)).chain


def read_rates(
    path_or_file: Any, *, allowed: Any = None, time_unit: str | None = None, **options: Any
) -> Rates:
    """Read a table or a list of rates, or fit rates to states that were seen at uneven times.

    The fit maximises Σ ln exp(Δt Q)[from, to] over pairs of consecutive observations.

    Parameters
    ----------
    path_or_file : whatever `read_chain` takes
    allowed : pairs of states, a dict of each state's destinations, or an (n, n) boolean array, optional
        The rates that may be above 0. By default, those from each state to the ones seen directly after it.
    time_unit : "second", "minute", "hour", "day", "week", "month" or "year", optional
        For dates; by default one that suits the gaps. Times that are numbers keep their own unit.
    **options
        As for `read_chain`. Observations without times are taken to be `time_step` apart.

    Returns
    -------
    Rates
        A fit has a `log_likelihood`, and its `notes` name the rates that the data cannot pin down.

    Examples
    --------
    >>> from inference_core import read_rates
    >>> visits = {"id": [1, 1, 2, 2], "time": [0, 2, 0, 2], "state": ["well", "well", "well", "ill"]}
    >>> read_rates(visits).matrix[0].round(4)  # half fell ill in 2 units of time: ln 2 / 2
    array([-0.3466,  0.3466])
    """
    request = Request(continuous=True, allowed=allowed, time_unit=time_unit, **options)
    return cast(Rates, read_anything(path_or_file, request).chain)


def read_bytes(data: bytes, name: str = "", **options: Any) -> Reading:
    """As `read_chain`, or with `continuous=True` as `read_rates`. The result also tells how it was read."""
    return read_anything(data, Request(**options), name)


def read_source(source: str | os.PathLike[str] | IO[Any], max_bytes: int = MAX_BYTES) -> tuple[bytes, str]:
    """The bytes and name of a path or file object, read no further than the size limit."""
    name = str(source if isinstance(source, str | os.PathLike) else getattr(source, "name", ""))
    try:
        if not isinstance(source, str | os.PathLike):
            return read_within(source, max_bytes), name
        check_bytes((path := Path(source).expanduser()).stat().st_size, max_bytes)
        with path.open("rb") as file:
            return read_within(file, max_bytes), name
    except InputError:
        raise
    except UnicodeError:
        raise InputError(
            "The file is not in the encoding it was opened with. Open it in binary mode."
        ) from None
    except (OSError, ValueError, RuntimeError, EOFError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot read {name[-200:]!r}: {reason}. Check the path and its permissions."
        ) from None


def read_anything(source: Any, request: Request, name: str = "") -> Reading:
    if isinstance(source, Chain):
        source, request.stated = (
            source.sparse,
            {"labels": source.labels, "prior": source.prior, "counts": source.counts, "orientation": "rows"},
        )
    if isinstance(source, str | os.PathLike) or (hasattr(source, "read") and not hasattr(source, "iloc")):
        source, name = read_source(source, request.max_bytes)
    if isinstance(source, bytes | bytearray):
        check_bytes(len(source), request.max_bytes)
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
    cells = table.cells(0) if len(table) == 1 and not request.columns else []
    if len(cells) > 3 or (len(cells) > 1 and request.kind == "sequences"):  # one sequence on one line
        table = Table(cells, range(1, len(cells) + 1), lambda cell: [cell], 1, unit="Cell", header_rows=0)
    request.report(0.2)
    found: dict[int | None, Records] = {}

    def read(attempt: Request) -> Reading:
        if attempt.header_rows not in found:  # columns are read once, however many readings are tried
            found[attempt.header_rows] = Records(table, attempt)
        return _interpreted(_count(found[attempt.header_rows], attempt), attempt)

    return settled(read, request)


def _interpreted(weights: Weights, request: Request) -> Reading:
    return (interpret_rates if request.continuous else interpret)(weights, request)


def _count(records: Records, request: Request) -> Weights:
    table = records.table
    _show(table, records.header, records.top, request)
    proposal = propose(records, request)
    if isinstance(proposal, Frame):
        _show(table, proposal.header, proposal.top, request)
        return read_matrix(table, proposal, request)
    _show(table, records.header, records.top, request)
    request.show(columns=as_columns(proposal, by_position=True))
    if "states" not in proposal:
        records.refuse_overlong_rows()
    records.note_skipped(request)
    if table.width > 1:
        request.note(describe(proposal))
    used = {field for fields in proposal.values() for field in fields}
    if unused := [field.heading for field in records.fields if field.heading and field not in used]:
        request.note(f"Columns not used: {listed(unused)}.")
    return (count_links if "from" in proposal else count_sequences)(records, proposal, request)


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
    for title, rows in sheets.items():
        attempt = request.fork()
        attempt.show(sheet=title)
        if len(sheets) > 1:
            attempt.sheet = title
            others = listed(other for other in sheets if other != title)
            attempt.note(f"The sheet {quoted(title)} was read, and not {others}.")
        try:
            reading = settled(partial(_read_sheet, rows), attempt)
        except ReadingError as error:
            if isinstance(error, AmbiguousInputError) and not found:
                raise
            failures.append(
                (len(rows) * len(rows[0]), ReadingError(f"Sheet {quoted(title)}: {error}", error.preview))
            )
            # A faulty table must not give way to whatever stands on a later sheet.
            if sum(cell[:1].isdigit() for cells in rows[:50] for cell in cells[:50]) >= 4 and not isinstance(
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


def _read_sheet(rows: list[list[str]], request: Request) -> Reading:
    # Numbers stored as text are judged as if pasted.
    content = read_exported_rows(rows, request, guarded=False) or table_of(rows, delimiter="\t")
    return _read_content(content, request)
