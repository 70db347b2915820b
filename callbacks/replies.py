"""What the server can say to a page that asks for a result."""

import logging
from typing import Any, TypeAlias

from callbacks.cache.uploads import MissingUploadError
from inference_core import InputError

Reply: TypeAlias = dict[str, Any]

log = logging.getLogger("inferability.jobs")


def done(payload: bytes) -> Reply:
    return {"state": "done", "payload": payload.decode("ascii")}


def working(job: str, progress: float) -> Reply:
    return {"state": "working", "job": job, "progress": progress}


def queued(job: str) -> Reply:
    return {"state": "queued", "job": job}


def refused(message: str, setting: str | None = None) -> Reply:
    """The question is at fault, so asking again is no use."""
    return {"state": "refused", "message": message, "setting": setting}


def failed(message: str) -> Reply:
    """The server is at fault, so the page offers to try again."""
    return {"state": "failed", "message": message}


def for_error(error: Exception) -> Reply:
    if isinstance(error, InputError):
        return refused(str(error), getattr(error, "setting", None))
    if isinstance(error, MissingUploadError):
        return {"state": "missing"}
    if isinstance(error, MemoryError):
        return refused("This needs more memory than the server allows one job. Try a smaller chain.")
    log.error("A task failed", exc_info=error)
    return failed("Something went wrong on the server. Its log has the details.")
