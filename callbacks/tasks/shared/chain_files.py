"""A chain as an answer: a file to download, or packed for another page."""

from typing import Literal, TypeAlias, TypedDict

from callbacks import time_estimates
from callbacks.packing import ChainSize, pack_chain
from inference_core import Chain
from inference_core.files import chain_bytes

FileFormat: TypeAlias = Literal["csv", "xlsx", "json"]

# A larger chain with few links is written as a list of them.
_FULL_TABLE_STATES = 5_000
_BYTES_PER_CELL = {"json": 3, "csv": 8, "xlsx": 75}
_CELLS_PER_LINK = 3


class ChainFile(TypedDict):
    file: bytes


class PackedChain(TypedDict):
    packed: str


def chain_file(chain: Chain, extension: FileFormat) -> ChainFile:
    return {"file": chain_bytes(chain, f".{extension}")}


def packed_chain(chain: Chain) -> PackedChain:
    return {"packed": pack_chain(chain)}


def writing_seconds(size: ChainSize, extension: FileFormat | Literal["packed"]) -> float:
    if extension == "packed":
        return time_estimates.seconds(entries=80 * size.links + 20 * size.observations, calls=size.states)
    cells = size.states**2 if size.states <= _FULL_TABLE_STATES else _CELLS_PER_LINK * size.links
    return time_estimates.seconds(file_bytes=_BYTES_PER_CELL[extension] * cells)
