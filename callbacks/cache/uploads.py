"""Content too large to repeat in every request: sent once, and then named by its SHA-256.

Only someone who holds the content can know its name, since the name never goes into a link. The
browser keeps the original, and sends it again whenever the cache has lost it.
"""

import hashlib
from collections.abc import Iterable

from callbacks.cache.store import Store

HANDLE_PREFIX = "sha256:"
_KEPT_SECONDS = 6 * 3600


class MissingUploadError(Exception):
    """The cache no longer holds what a handle names."""


def keep_upload(store: Store, content: bytes) -> str:
    handle = HANDLE_PREFIX + hashlib.sha256(content).hexdigest()
    store.set(f"upload:{handle}", content, _KEPT_SECONDS)
    return handle


def fetch_upload(store: Store, handle: str) -> bytes:
    content = store.get(f"upload:{handle}")
    if content is None:
        raise MissingUploadError
    return content


def stranded_uploads(store: Store, values: Iterable[object]) -> dict[str, bytes]:
    """By cache key, the uploads named among `values` that only this process holds, after an outage."""
    keys = [f"upload:{value}" for value in values if str(value).startswith(HANDLE_PREFIX)]
    return {key: content for key in keys if (content := store.stand_in.get(key))}
