"""Quick compression: ISA-L's, which has no wheel for Windows on Arm, and otherwise Python's own."""

from importlib import import_module
from importlib.util import find_spec

_deflate = import_module("isal.isal_zlib" if find_spec("isal") else "zlib")
_ZLIB_HEADER, _GZIP_HEADER = 15, 31


def as_zlib(content: bytes) -> bytes:
    return bytes(_deflate.compress(content, 1, _ZLIB_HEADER))


def as_gzip(content: bytes) -> bytes:
    return bytes(_deflate.compress(content, 2, _GZIP_HEADER))
