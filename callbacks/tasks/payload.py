"""A result as the text that is cached and sent, so that a cache hit needs no further work.

The text is base64 of zlib of: the length of a JSON header (4 bytes, little-endian), the header, and
the bytes of its arrays. In the header an array is {"$array": [dtype, offset, count]}.
assets/js/core/payload.js reads it.
"""

import base64
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import orjson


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
        place = [value.dtype.name, len(arrays), value.size]
        arrays.extend(value.astype(value.dtype.newbyteorder("<"), copy=False).tobytes())
        arrays.extend(bytes(-len(arrays) % 8))
        return {"$array": place}

    header = orjson.dumps(result, default=set_aside)
    header += b" " * (-(4 + len(header)) % 8)
    return base64.b64encode(zlib.compress(len(header).to_bytes(4, "little") + header + arrays, 1))
