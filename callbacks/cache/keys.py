"""Cache keys: a SHA-256 of what is asked for and of the code that answers."""

import hashlib
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

import orjson

_ROOT = Path(__file__).parents[2]


def digest_of_files(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(paths):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


@cache
def code_version() -> str:
    """Changes with any edit to the code that shapes a result, so that no stale result is ever served."""
    folders = ("inference_core", "callbacks", "layouts/settings")
    sources = (path for folder in folders for path in (_ROOT / folder).rglob("*.py"))
    return " ".join([digest_of_files(sources), *map(version, ("numpy", "scipy", "networkx", "pandas"))])


def content_key(*parts: object) -> str:
    return hashlib.sha256(orjson.dumps([code_version(), *parts], option=orjson.OPT_SORT_KEYS)).hexdigest()
