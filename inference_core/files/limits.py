"""How much a file may hold, and the unpacking that keeps to it."""

import gzip
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from inference_core.basics import InputError

MAX_FILE_BYTES = 50 * 2**20
MAX_STATES = 5_000
MAX_LINES = 5_000_000
#: Room for the largest table with its names and totals.
MAX_CELLS = 26_000_000
MAX_MEMBERS = 1_000


def check_bytes(size: int, when: str = "") -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB{when}. "
            "Save only the links that exist, as a from-to-weight list, or round the numbers."
        )


def check_extent(lines: int, cells: int = 0) -> None:
    if lines > MAX_LINES or cells > MAX_CELLS:
        limit = f"{MAX_LINES:,} lines, or cells in one line" if lines > MAX_LINES else f"{MAX_CELLS:,} cells"
        raise InputError(f"The file has more than the limit of {limit}. Save a table of counts instead.")


@contextmanager
def parsing(form: str) -> Iterator[None]:
    """Around another library's parser, which may raise anything at a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:150] or type(error).__name__
        raise InputError(f"The file cannot be read as {form} ({reason}). Save it again.") from None


def gunzip(data: bytes) -> bytes:
    with parsing("gzip"), gzip.open(io.BytesIO(data)) as file:
        unpacked = file.read(MAX_FILE_BYTES + 1)
    check_bytes(len(unpacked), " once unpacked")
    return unpacked


def unzip(data: bytes) -> dict[str, bytes]:
    if data.count(b"PK\x01\x02") > MAX_MEMBERS:
        raise InputError(f"The archive holds more than {MAX_MEMBERS:,} files. Save the chain on its own.")
    members = {}
    with parsing("a zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(entry.file_size for entry in archive.infolist()), " once unpacked")
        for entry in archive.infolist():
            # Only these methods stop at the size asked for, should the declared size be false.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("The archive uses an unusual compression. Unpack it first.")
            if not entry.is_dir() and not entry.filename.startswith("__MACOSX/"):
                with archive.open(entry) as file:
                    members[entry.filename] = file.read(entry.file_size + 1)
    return members
