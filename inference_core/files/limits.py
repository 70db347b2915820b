"""How much a file may hold, and the unpacking that keeps to it."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from inference_core.basics import InputError

MAX_BYTES = 2**30
#: The dashboard's limit.
MAX_FILE_BYTES = 50 * 2**20
MAX_STATES = 5_000_000
#: Room for a table of 5,000 states. A text may hold more, since each of its cells takes up a byte.
MAX_CELLS = 26_000_000
MAX_MEMBERS = 1_000


def check_bytes(size: int, limit: int, when: str = "") -> None:
    if size > limit:
        shown = f"{limit / 2**20:,.0f} MB" if limit >= 2**20 else f"{limit:,} bytes"
        raise InputError(
            f"The file is larger than the limit of {shown}{when}. "
            "Save only the columns or links that are needed, or raise max_bytes in the library."
        )


def check_lines(count: int, max_bytes: int) -> None:
    """Short lines take far more memory than their bytes."""
    if count > (limit := max(5_000_000, max_bytes // 10)):
        raise InputError(f"The file has more than {limit:,} lines or records. Save counts instead.")


def check_cells(count: int, file_size: int = 0) -> None:
    if count > (limit := max(MAX_CELLS, file_size)):
        raise InputError(f"The table has more than {limit:,} cells. Save a list of links instead.")


@contextmanager
def parsing(form: str) -> Iterator[None]:
    """Around another library's parser, which may raise anything at a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError, ImportError):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        reason = " ".join(str(error).split())[:150] or type(error).__name__
        raise InputError(f"The file cannot be read as {form} ({reason}). Save it again.") from None


def read_within(file: IO[Any], limit: int, when: str = "") -> bytes:
    data = io.BytesIO()
    while chunk := file.read(2**20):
        data.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_bytes(data.tell(), limit, when)
    return data.getvalue()
