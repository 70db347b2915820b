"""A model's memory as a piece of text of its own, which a link carries only if it has room."""

import hashlib
import json
import math

from callbacks.packed_text import DAMAGED, arrays_from, beginning, byte_count, byte_planes, deflated, inflated
from inference_core import Chain, InputError, MemoryChain
from inference_core.chains import MEMORY_ARRAYS, described_memory, memory_shapes, with_memory

#: Comes between a packed chain and its memory.
MEMORY_MARK = "~"
#: A larger memory would not fit in an upload beside its chain.
_MOST_NUMBERS = 2_000_000
_LONGEST_LINE = 2_000


def _memory_numbers(model: Chain) -> int:
    return sum(map(math.prod, memory_shapes(model, model.substates).values()))


def pack_memory(model: Chain, most_numbers: int = _MOST_NUMBERS) -> str:
    """Empty for a model without memory, or with too much."""
    if not isinstance(model, MemoryChain) or model.substates == 1 or _memory_numbers(model) > most_numbers:
        return ""
    about = described_memory(model)
    about["chain"] = _fingerprint(model)
    arrays = [byte_planes(about.pop(name), "<f8") for name in MEMORY_ARRAYS]
    return deflated(b"".join([json.dumps(about, separators=(",", ":")).encode(), b"\n", *arrays]))


def unpack_memory(text: str, chain: Chain) -> Chain:
    """`chain` with this memory; as it is, if the memory is another chain's."""
    line = beginning(text, 0, _LONGEST_LINE).partition(b"\n")[0]
    try:
        about = json.loads(line)
        if about["chain"] != _fingerprint(chain):
            return chain
        layout = [("<f8", math.prod(shape)) for shape in memory_shapes(chain, about["substates"]).values()]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError(DAMAGED) from None
    if byte_count(layout) > 8 * _MOST_NUMBERS:
        raise InputError(DAMAGED)
    arrays = arrays_from(inflated(text, len(line) + 1 + byte_count(layout)), len(line) + 1, layout)
    return with_memory(chain, about | dict(zip(MEMORY_ARRAYS, arrays, strict=True)))


def _fingerprint(chain: Chain) -> str:
    links = chain.sparse
    return hashlib.sha256(
        links.data.astype("<f8").tobytes() + links.indices.astype("<i8").tobytes()
    ).hexdigest()[:16]
