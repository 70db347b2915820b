"""Chains coming in from files and the grid. The browser keeps them, so each answer holds a packed chain."""

import base64
import io
import zipfile
from typing import Annotated, Literal, TypeAlias, TypedDict

from pydantic import Field

from callbacks import time_estimates
from callbacks.cache.store import Store
from callbacks.cache.uploads import HANDLE_PREFIX, fetch_upload
from callbacks.packing import pack_chain, packed_size, unpack_chain
from callbacks.tasks.chain_files import PackedChain, packed_chain, writing_seconds
from callbacks.tasks.description import LISTED_STATES
from callbacks.tasks.state_order import NamedOrder, has_own_order, named_order
from callbacks.tasks.task import Task, negligible
from inference_core import AmbiguousInputError, Chain, InputError
from inference_core.basics import Indices, Progress, portion
from inference_core.chains.estimation import reordered, with_evidence
from inference_core.files import MAX_FILE_BYTES, Preview, ReadingError, read_bytes
from layouts.settings.common import MAX_OBSERVATIONS, MAX_STATES
from layouts.settings.fields import Settings
from layouts.settings.reading import MAX_ARRANGED_STATES, MAX_EDITED_STATES, MAX_INLINE_FILE, FileOptions

_SHOWN_ROWS = 6
# Formats that do not state their unpacked size, and a typical ratio of it to theirs.
_COMPRESSED, _COMPRESSION = (b"BZh", b"\xfd7zXZ", b"PAR1"), 20
_TOO_LONG = "The sequences are too long to keep in the browser, so only their counts are kept."

#: A file in base64, or the handle of an upload.
_Content = Annotated[str, Field(max_length=MAX_INLINE_FILE * 4 // 3 + 4)]
_Row = Annotated[list[float], Field(min_length=1, max_length=MAX_EDITED_STATES)]
_Value: TypeAlias = str | float | list[str | float] | None


class FileQuestion(FileOptions):
    name: Annotated[str, Field(max_length=255)]
    content: _Content


class OrderQuestion(Settings):
    #: A packed chain, sent as a file is.
    content: _Content
    order: (
        NamedOrder
        | Annotated[list[Annotated[int, Field(ge=0, lt=MAX_STATES)]], Field(max_length=MAX_ARRANGED_STATES)]
    )


class GridQuestion(Settings):
    labels: Annotated[list[Annotated[str, Field(max_length=200)]], Field(max_length=MAX_EDITED_STATES)]
    rows: Annotated[list[_Row], Field(max_length=MAX_EDITED_STATES)]
    prior: _Row


class NewChain(PackedChain):
    #: The prior that it should start with, if it calls for one.
    prior: Literal["own", "observed"] | None


class StateOrders(TypedDict):
    labels: tuple[str, ...]
    natural: Indices
    frequency: Indices


class FileReading(NewChain):
    summary: str
    notes: tuple[str, ...]
    kind: str
    #: None where the states are too many to arrange by hand.
    orders: StateOrders | None
    suggested_order: NamedOrder | None


class FilePreview(TypedDict):
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    row_count: int
    column_count: int
    header_rows: int
    #: The positions of each role's columns. None for a square table.
    roles: dict[str, list[int]] | None
    sheets: tuple[str, ...]
    sheet: str | None
    encoding: str | None


class ReadingChoice(TypedDict):
    description: str
    options: dict[str, _Value | dict[str, _Value]]


class FileAnswer(TypedDict):
    """A reading, a fault or a question. Each comes with the first rows, so that it can be mended."""

    preview: FilePreview | None
    reading: FileReading | None
    problem: str
    choices: list[ReadingChoice]


def _read_file(question: FileQuestion, store: Store, progress: Progress) -> FileAnswer:
    try:
        reading = read_bytes(
            _bytes_of(question.content, store),
            question.name,
            **question.model_dump(include=set(FileOptions.model_fields)),
            max_states=MAX_STATES,
            max_bytes=MAX_FILE_BYTES,
            progress=portion(progress, 0, 0.9),
        )
    except AmbiguousInputError as error:
        pairs = zip(error.descriptions, error.choices, strict=True)
        choices = [ReadingChoice(description=words, options=options) for words, options in pairs]
        return _unread(error.preview, error.question) | {"choices": choices}
    except ReadingError as error:
        return _unread(error.preview, str(error))
    try:
        chain, new = _storable(reading.chain)
    except InputError as error:
        return _unread(reading.preview, str(error))
    # A square table's order is its author's choice.
    is_table = reading.kind not in ("edges", "sequences")
    shuffled = not is_table and len(chain) <= LISTED_STATES and has_own_order(chain.labels)
    read: FileReading = {
        **new,
        "summary": reading.summary,
        "notes": chain.notes,
        "kind": reading.kind,
        "orders": _orders(chain) if len(chain) <= MAX_ARRANGED_STATES else None,
        "suggested_order": "natural" if shuffled else None,
    }
    return {"preview": _preview(reading.preview), "reading": read, "problem": "", "choices": []}


def _unread(preview: Preview | None, problem: str) -> FileAnswer:
    return {"preview": _preview(preview), "reading": None, "problem": problem, "choices": []}


def _preview(preview: Preview | None) -> FilePreview | None:
    if preview is None:
        return None
    roles = {
        role: [place] if isinstance(place, int) else list(place)
        for role, place in (preview.columns or {}).items()
        if place is not None
    }
    return {
        "headings": preview.headings,
        "rows": preview.rows[:_SHOWN_ROWS],
        "row_count": preview.row_count,
        "column_count": preview.column_count,
        "header_rows": preview.header_rows,
        "roles": roles or None,
        "sheets": preview.sheets,
        "sheet": preview.sheet,
        "encoding": preview.encoding,
    }


def _orders(chain: Chain) -> StateOrders:
    natural, frequency = named_order(chain, "natural"), named_order(chain, "frequency")
    return {"labels": chain.labels, "natural": natural, "frequency": frequency}


def _storable(chain: Chain) -> tuple[Chain, NewChain]:
    """The chain as the browser can send it back, which is within the size of an upload."""
    sequences = chain.sequences
    if sequences is None or max(len(sequences), len(sequences.states)) <= MAX_OBSERVATIONS:
        new = _new_chain(chain)
        if len(new["packed"]) <= MAX_FILE_BYTES:
            return chain, new
    if sequences is None:
        raise InputError(f"The chain takes more than {MAX_FILE_BYTES // 2**20} MB to keep. Use the library.")
    noted = Chain(chain.sparse, chain.prior, chain.labels, notes=(*chain.notes, _TOO_LONG))
    return _storable(with_evidence(noted, chain.counts))


def _new_chain(chain: Chain) -> NewChain:
    uneven = (chain.prior != chain.prior[0]).any()
    observed = chain.counts is not None and chain.counts.sum() > 0
    return {"packed": pack_chain(chain), "prior": "own" if uneven else "observed" if observed else None}


def _bytes_of(content: str, store: Store) -> bytes:
    if content.startswith(HANDLE_PREFIX):
        return fetch_upload(store, content)
    try:
        return base64.b64decode(content, validate=True)
    except ValueError:
        raise InputError("The file did not arrive whole. Please try again.") from None


def _reading_seconds(question: FileQuestion, store: Store) -> float:
    content = _bytes_of(question.content, store)
    size = len(content)
    if content.startswith(b"PK"):
        try:
            size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            return 0  # read_bytes says what is wrong
    elif content.startswith(b"\x1f\x8b"):  # gzip ends with the size of its last member
        size = max(size, int.from_bytes(content[-4:], "little"))
    elif content.startswith(_COMPRESSED):
        size *= _COMPRESSION
    return time_estimates.seconds(file_bytes=min(size, MAX_FILE_BYTES))


def _order_states(question: OrderQuestion, store: Store, _progress: Progress) -> PackedChain:
    chain, order = unpack_chain(_packed(question, store)), question.order
    return packed_chain(reordered(chain, named_order(chain, order) if isinstance(order, str) else order))


def _ordering_seconds(question: OrderQuestion, store: Store) -> float:
    size = packed_size(_packed(question, store))
    return 2 * writing_seconds(size, "packed") + time_estimates.seconds(calls=10 * size.states)


def _packed(question: OrderQuestion, store: Store) -> str:
    return _bytes_of(question.content, store).decode("ascii", "replace")


def _read_grid(question: GridQuestion, _store: Store, _progress: Progress) -> NewChain:
    return _new_chain(Chain(question.rows, question.prior, question.labels))


READ_FILE = Task("read_file", FileQuestion, _read_file, _reading_seconds)
ORDER_STATES = Task("order_states", OrderQuestion, _order_states, _ordering_seconds)
READ_GRID = Task("read_grid", GridQuestion, _read_grid, negligible)
