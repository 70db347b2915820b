"""Reading a file for the importer: its first rows, and a chain, a question or a fault."""

import base64
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, TypeAlias, TypedDict

from pydantic import Field

from callbacks import time_estimates
from callbacks.cache.store import Store
from callbacks.cache.uploads import HANDLE_PREFIX, fetch_upload
from callbacks.packing import packed_size, unpack_chain
from callbacks.tasks.shared.chain_files import PackedChain, packed_chain, writing_seconds
from callbacks.tasks.shared.description import LISTED_STATES
from callbacks.tasks.shared.findings import ShownFinding, shown_findings
from callbacks.tasks.shared.new_chains import NewChain, storable
from callbacks.tasks.shared.state_order import NamedOrder, has_own_order, named_order
from callbacks.tasks.task import FILE_SECONDS, Task
from inference_core import AmbiguousInputError, Chain, InputError
from inference_core.basics import Indices, Progress, portion
from inference_core.chains import reordered
from inference_core.files import (
    MAX_FILE_BYTES,
    Offers,
    Preview,
    Reading,
    ReadingError,
    bytes_to_read,
    read_bytes,
)
from layouts.settings.common import MAX_STATES
from layouts.settings.fields import Settings
from layouts.settings.reading import MAX_ARRANGED_STATES, MAX_INLINE_FILE, FileOptions

_SHOWN_ROWS = 6
# More than a request may take, so that a file which could swell is read under a job's cap on memory.
_CAPPED_JOB_SECONDS = 1.0


#: A file in base64, or the handle of an upload.
_Content = Annotated[str, Field(max_length=MAX_INLINE_FILE * 4 // 3 + 4)]

_Value: TypeAlias = str | float | list[str | float] | None


class SentFile(Settings):
    name: Annotated[str, Field(max_length=255)]
    content: _Content


class FileQuestion(SentFile, FileOptions):
    pass


class OrderQuestion(Settings):
    #: A packed chain, sent as a file is.
    content: _Content
    order: (
        NamedOrder
        | Annotated[list[Annotated[int, Field(ge=0, lt=MAX_STATES)]], Field(max_length=MAX_ARRANGED_STATES)]
    )


class StateOrders(TypedDict):
    labels: tuple[str, ...]
    natural: Indices
    frequency: Indices


class FileReading(NewChain):
    summary: str
    notes: tuple[str, ...]
    kind: str
    findings: list[ShownFinding]
    offers: Offers
    uneven_times: bool
    #: For a fit, what its times were taken to be.
    exact: bool | list[str] | None
    #: None where the states are too many to arrange by hand.
    orders: StateOrders | None
    suggested_order: NamedOrder | None


@dataclass(frozen=True)
class FilePreview(Preview):
    #: The positions of each role's columns. None for a square table.
    roles: dict[str, list[int]] | None = None


class ReadingChoice(TypedDict):
    description: str
    options: dict[str, _Value | dict[str, _Value] | list[tuple[int | str, list[str]]]]


class FileAnswer(TypedDict):
    """A reading, a fault or a question. Each comes with the first rows, so that it can be mended."""

    preview: FilePreview | None
    reading: FileReading | None
    problem: str
    choices: list[ReadingChoice]


def _read_file(question: FileQuestion, store: Store, progress: Progress) -> FileAnswer:
    try:
        reading, exact = reading_of(question, bytes_of(question.content, store), portion(progress, 0, 0.9))
    except AmbiguousInputError as error:
        pairs = zip(error.descriptions, error.choices, strict=True)
        choices = [ReadingChoice(description=words, options=_as_sent(options)) for words, options in pairs]
        return _unread(error.preview, error.question) | {"choices": choices}
    except ReadingError as error:
        return _unread(error.preview, str(error))
    try:
        chain, new = storable(reading.chain)
    except InputError as error:
        return _unread(reading.preview, str(error))
    if new["rates"]:
        new["rates"]["time_unit"] = reading.time_unit
    # A square table's order is its author's choice.
    is_table = reading.kind not in ("edges", "sequences")
    shuffled = not is_table and len(chain) <= LISTED_STATES and has_own_order(chain.labels)
    read: FileReading = {
        **new,
        "summary": reading.summary,
        "notes": (*reading.notes, *chain.notes[len(reading.chain.notes) :]),
        "kind": reading.kind,
        "findings": shown_findings(getattr(chain, "findings", ())),
        "offers": reading.offers(),
        "uneven_times": reading.uneven_times,
        "exact": exact,
        "orders": _orders(chain) if len(chain) <= MAX_ARRANGED_STATES else None,
        "suggested_order": "natural" if shuffled else None,
    }
    return {"preview": _preview(reading.preview), "reading": read, "problem": "", "choices": []}


def reading_of(
    question: FileQuestion, content: bytes, progress: Progress
) -> tuple[Reading, bool | list[str] | None]:
    options = question.model_dump(include=set(FileOptions.model_fields), exclude_none=True)
    options |= {
        "where": dict(question.where or ()) or None,
        "max_states": MAX_STATES,
        "max_bytes": MAX_FILE_BYTES,
    }
    read, exact = partial(read_bytes, content, question.name), question.exact
    if question.continuous and exact is None:
        with suppress(InputError):  # the fit says what is wrong
            likely = read(**options | {"continuous": False, "allowed": None, "time_unit": None}).likely_exact
            exact = likely if isinstance(likely, bool) else list(likely)
    reading = read(**options | {"exact": exact or None}, progress=progress)
    if reading.kind == "rates" and question.continuous is None:
        # Advice on a table of rates should be in rates, unless it cannot be kept as such.
        with suppress(InputError):
            return read(**options, continuous=True), None
    return reading, exact if reading.kind == "sequences" else None


def _as_sent(choice: dict[str, Any]) -> dict[str, Any]:
    """A choice as `FileOptions` takes it."""
    where = [
        (column, list(map(str, values if isinstance(values, list | tuple) else [values])))
        for column, values in (choice.get("where") or {}).items()
    ]
    return choice | {"where": where} if where else choice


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
    return FilePreview(**vars(replace(preview, rows=preview.rows[:_SHOWN_ROWS])), roles=roles or None)


def _orders(chain: Chain) -> StateOrders:
    natural, frequency = named_order(chain, "natural"), named_order(chain, "frequency")
    return {"labels": chain.labels, "natural": natural, "frequency": frequency}


def bytes_of(content: str, store: Store) -> bytes:
    if content.startswith(HANDLE_PREFIX):
        return fetch_upload(store, content)
    try:
        return base64.b64decode(content, validate=True)
    except ValueError:
        raise InputError("The file did not arrive whole. Please try again.") from None


def reading_seconds(file: SentFile, store: Store) -> float:
    content = bytes_of(file.content, store)
    size = bytes_to_read(content, MAX_FILE_BYTES)
    if size is None:
        return _CAPPED_JOB_SECONDS + time_estimates.seconds(file_bytes=len(content))
    return time_estimates.seconds(file_bytes=min(size, MAX_FILE_BYTES))


def _order_states(question: OrderQuestion, store: Store, _progress: Progress) -> PackedChain:
    chain, order = unpack_chain(_packed(question, store)), question.order
    return packed_chain(reordered(chain, named_order(chain, order) if isinstance(order, str) else order))


def _ordering_seconds(question: OrderQuestion, store: Store) -> float:
    size = packed_size(_packed(question, store))
    return 2 * writing_seconds(size, "packed") + time_estimates.seconds(calls=10 * size.states)


def _packed(question: OrderQuestion, store: Store) -> str:
    return bytes_of(question.content, store).decode("ascii", "replace")


READ_FILE = Task("read_file", FileQuestion, _read_file, reading_seconds, kept_seconds=FILE_SECONDS)
ORDER_STATES = Task("order_states", OrderQuestion, _order_states, _ordering_seconds)
