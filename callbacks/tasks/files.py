"""Chains coming in from files and the grid, and going out as files."""

import base64
import io
import zipfile
from typing import Annotated, Literal

from pydantic import Field

from callbacks.cache.store import Store
from callbacks.cache.uploads import HANDLE_PREFIX, fetch_upload
from callbacks.packing import pack_chain
from callbacks.tasks.improve import improved_chain, improved_chain_seconds
from callbacks.tasks.places import chain_at, place_seconds
from callbacks.tasks.sources import chosen_chain, count_states
from callbacks.tasks.task import Result, Task, negligible
from inference_core import Chain, InputError
from inference_core.basics import Progress
from inference_core.files.reading import MAX_FILE_BYTES, read_bytes
from inference_core.files.writing import chain_bytes
from layouts.settings.common import MAX_FULL_STATES, ChainChoice
from layouts.settings.fields import Settings
from layouts.settings.improve import PlanQuestion
from layouts.settings.network import PlaceOnWalk
from layouts.settings.reading import MAX_EDITED_STATES, MAX_INLINE_FILE, ReadingOptions

_SECONDS_PER_CELL = {"packed": 3e-7, "json": 5e-7, "csv": 1.5e-6, "xlsx": 1.5e-5}
Format = Literal["csv", "xlsx", "json", "packed"]
_Row = Annotated[list[float], Field(min_length=1, max_length=MAX_EDITED_STATES)]


class FileQuestion(ReadingOptions):
    name: Annotated[str, Field(max_length=255)]
    #: The file in base64, or the handle of an upload.
    content: Annotated[str, Field(max_length=MAX_INLINE_FILE * 4 // 3 + 4)]


class GridQuestion(Settings):
    labels: Annotated[list[Annotated[str, Field(max_length=200)]], Field(max_length=MAX_EDITED_STATES)]
    rows: Annotated[list[_Row], Field(max_length=MAX_EDITED_STATES)]
    prior: _Row


class WalkedChainQuestion(PlaceOnWalk):
    format: Format


class ImprovedChainQuestion(PlanQuestion):
    format: Format


def _adopted(chain: Chain, summary: str) -> Result:
    uneven = bool((chain.prior != chain.prior[0]).any())
    prior = "own" if uneven else None if chain.counts is None else "observed"
    return {"packed": pack_chain(chain), "summary": summary, "notes": chain.notes, "prior": prior}


def _content(question: FileQuestion, store: Store) -> bytes:
    if question.content.startswith(HANDLE_PREFIX):
        return fetch_upload(store, question.content)
    try:
        return base64.b64decode(question.content, validate=True)
    except ValueError:
        raise InputError("The file did not arrive whole. Please try again.") from None


def _read_file(question: FileQuestion, store: Store, _progress: Progress) -> Result:
    reading = read_bytes(
        _content(question, store),
        question.name,
        kind=None if question.kind == "detect" else question.kind,
        orientation=None if question.orientation == "detect" else question.orientation,
        decimal=None if question.decimal == "detect" else question.decimal,
        time_step=question.time_step,
        max_states=MAX_FULL_STATES,
    )
    return _adopted(reading.chain, reading.summary)


def _reading_seconds(question: FileQuestion, store: Store) -> float:
    """By the unpacked size, since reading reports no progress and so cannot be moved once begun."""
    content = _content(question, store)
    size = len(content)
    if content.startswith(b"PK"):
        try:
            size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            return 0  # read_bytes says what is wrong
    elif content.startswith((b"\x1f\x8b", b"BZh", b"\xfd7zXZ")):
        size = MAX_FILE_BYTES // 10
    return 0 if size > MAX_FILE_BYTES else min(size * 2e-6, 30)


def _read_grid(question: GridQuestion, _store: Store, _progress: Progress) -> Result:
    chain = Chain(question.rows, question.prior, question.labels)
    return _adopted(chain, f"{len(chain)} states, from the grid")


def _written(chain: Chain, extension: str) -> Result:
    return _adopted(chain, "") if extension == "packed" else {"file": chain_bytes(chain, f".{extension}")}


def _writing_seconds(choice: ChainChoice, extension: str, store: Store) -> float:
    return _SECONDS_PER_CELL[extension] * count_states(choice, store) ** 2


READ_FILE = Task("read_file", FileQuestion, _read_file, _reading_seconds)
READ_GRID = Task("read_grid", GridQuestion, _read_grid, negligible)
WALKED_CHAIN = Task(
    "walked_chain",
    WalkedChainQuestion,
    lambda q, store, progress: _written(chain_at(q, chosen_chain(q, store), store, progress)[1], q.format),
    lambda q, store: place_seconds(q, store) + _writing_seconds(q, q.format, store),
)
IMPROVED_CHAIN = Task(
    "improved_chain",
    ImprovedChainQuestion,
    lambda q, store, progress: _written(improved_chain(q, store, progress), q.format),
    lambda q, store: improved_chain_seconds(q, store) + _writing_seconds(q, q.format, store),
)
