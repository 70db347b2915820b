"""A result as the text that is cached and sent, so that a cache hit needs no further work.

The text is base64 of zlib of: the length of a JSON header (4 bytes, little-endian), the header, and
the bytes of its arrays. In the header an array is {"$array": [dtype, offset, count]}.
assets/js/core/payload.js reads it.
"""

import base64
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import orjson

from callbacks.deflating import as_zlib


@cache
def _wire_type(dtype: np.dtype[Any]) -> tuple[str, np.dtype[Any]]:
    return dtype.name, dtype.newbyteorder("<")


def encode(result: Mapping[str, object]) -> bytes:
    arrays = bytearray()

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, bytes):
            value = np.frombuffer(value, np.uint8)
        if not isinstance(value, np.ndarray):
            raise TypeError(type(value))
        if value.dtype.kind == "i":  # JavaScript has no plain 64-bit integers
            value = value.astype(np.int32)
        name, little_endian = _wire_type(value.dtype)
        place = [name, len(arrays), value.size]
        arrays.extend(value.astype(little_endian, copy=False).tobytes())
        arrays.extend(bytes(-len(arrays) % 8))
        return {"$array": place}

    header = orjson.dumps(result, default=set_aside, option=orjson.OPT_NON_STR_KEYS)
    header += b" " * (-(4 + len(header)) % 8)
    # ISA-L writes the same format as zlib, seven times faster.
    return base64.b64encode(as_zlib(len(header).to_bytes(4, "little") + header + arrays))
