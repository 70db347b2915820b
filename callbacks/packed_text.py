"""Bytes and arrays as compressed, URL-safe text, and back without taking more memory than was declared."""

import base64
import re
import zlib
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from inference_core import InputError

DAMAGED = "The chain is damaged; perhaps its link or file was cut short."
#: The type and the length of each of some arrays that follow one another.
Layout: TypeAlias = Sequence[tuple[str, int]]
# More cannot fit in a link, so then speed counts for more than length.
_BEST_COMPRESSION_BYTES = 200_000


def deflated(content: bytes) -> str:
    compressed = zlib.compress(content, 9 if len(content) <= _BEST_COMPRESSION_BYTES else 1)
    return base64.urlsafe_b64encode(compressed).decode().rstrip("=")


def inflated(text: str, byte_count: int) -> bytes:
    """The whole content, which must have just this length."""
    content, ended = _inflate(text, byte_count + 1)
    if not ended or len(content) != byte_count:
        raise InputError(DAMAGED)
    return content


def beginning(text: str, start: int, byte_count: int) -> bytes:
    """Up to `byte_count` bytes of the content that stands in `text` from `start` to the end of its part."""
    # Twice as many characters are always enough, after the code tables at the head of the stream.
    return _inflate(re.split("[.~]", text[start : start + 2 * byte_count + 1024], maxsplit=1)[0], byte_count)[
        0
    ]


def _inflate(text: str, most_bytes: int) -> tuple[bytes, bool]:
    digits = text[:-1] if len(text) % 4 == 1 else text  # cut in the middle of a byte
    inflater = zlib.decompressobj()
    try:
        return inflater.decompress(base64.urlsafe_b64decode(digits + "=="), most_bytes), inflater.eof
    except (ValueError, zlib.error):
        raise InputError(DAMAGED) from None


def byte_planes(values: NDArray[Any], dtype: str) -> bytes:
    """The first byte of every value, then the second, and so on, which compresses far better."""
    array = np.ascontiguousarray(values, dtype)
    return array.view(np.uint8).reshape(-1, array.itemsize).T.tobytes()


def byte_count(layout: Layout) -> int:
    return sum(np.dtype(dtype).itemsize * length for dtype, length in layout)


def arrays_from(content: bytes, start: int, layout: Layout) -> list[NDArray[Any]]:
    """The arrays that `byte_planes` wrote, one after another, from `start`."""
    arrays = []
    for dtype, length in layout:
        width = np.dtype(dtype).itemsize
        planes = np.frombuffer(content, np.uint8, width * length, start).reshape(width, length)
        arrays.append(planes.T.copy().view(dtype).ravel())
        start += width * length
    return arrays
