"""A chain as one piece of URL-safe text, exact to the last bit, for links and saved work.

Version 1 is "1." and then, compressed with zlib and in base64url without padding: a line of JSON
with the labels, prior and notes, and the matrix row by row as little-endian float64.
"""

import base64
import json
import zlib
from typing import Any

import numpy as np

from inference_core.basics import InputError
from inference_core.chains.chain import Chain

_PREFIX = "1."
_LONGEST_HEADER = 2**20
_DAMAGED = "The chain is damaged; perhaps its link or file was cut short."


def pack_chain(chain: Chain) -> str:
    header = {"labels": chain.labels, "prior": chain.prior.tolist(), "notes": chain.notes}
    line = json.dumps(header, separators=(",", ":")).encode()
    if len(line) >= _LONGEST_HEADER:
        raise InputError("The state names take more than 1 MB together. Shorten them.")
    content = line + b"\n" + chain.matrix.astype("<f8").tobytes()
    packed = zlib.compress(content, 9 if len(chain) <= 150 else 1)
    return _PREFIX + base64.urlsafe_b64encode(packed).decode().rstrip("=")


def packed_size(text: str, max_states: int) -> int:
    """The number of states, without unpacking the matrix."""
    return len(_header(_inflated(text[: 2 * _LONGEST_HEADER], _LONGEST_HEADER)[0], max_states)["labels"])


def unpack_chain(text: str, max_states: int) -> Chain:
    n = packed_size(text, max_states)
    content, whole = _inflated(text, _LONGEST_HEADER + 8 * n * n + 1)
    header, numbers = _header(content, max_states), content.partition(b"\n")[2]
    if not whole or len(numbers) != 8 * n * n:
        raise InputError(_DAMAGED)
    matrix = np.frombuffer(numbers, "<f8").reshape(n, n)
    return Chain(matrix, header["prior"], header["labels"], notes=header["notes"])


def _inflated(text: str, most_bytes: int) -> tuple[bytes, bool]:
    """At most `most_bytes` of the content, and whether that was all of it."""
    if not text.startswith(_PREFIX):
        raise InputError("The chain is not in a format that this version knows. Try a newer version.")
    digits = text[len(_PREFIX) :]
    if len(digits) % 4 == 1:  # cut in the middle of a byte
        digits = digits[:-1]
    inflater = zlib.decompressobj()
    try:
        return inflater.decompress(base64.urlsafe_b64decode(digits + "=="), most_bytes), inflater.eof
    except (ValueError, zlib.error):
        raise InputError(_DAMAGED) from None


def _header(content: bytes, max_states: int) -> dict[str, Any]:
    try:
        header = json.loads(content[: content.index(b"\n")])
        texts = header["labels"] + header["notes"]
        if not isinstance(texts, list) or not isinstance(header["prior"], list):
            raise TypeError
        "".join(texts).encode()
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError(_DAMAGED) from None
    if len(header["labels"]) > max_states:
        raise InputError(f"The chain has {len(header['labels']):,} states; the limit is {max_states:,}.")
    return dict(header)
