"""What the server can say to a page that asks for a result."""

import logging
from typing import Literal, NotRequired, TypeAlias, TypedDict

from callbacks.cache.uploads import MissingUploadError
from inference_core import InputError

log = logging.getLogger("inferability.jobs")


class _Numbered(TypedDict):
    #: That of the request, unless it could not be read.
    serial: NotRequired[int]


class PartialAnswer(TypedDict):
    #: The page quotes this in its next poll, so that it is not sent the same one again.
    version: str
    payload: str


class Done(_Numbered):
    state: Literal["done"]
    payload: str


class Pending(_Numbered):
    state: Literal["working", "queued"]
    job: str
    progress: float
    partial: PartialAnswer | None


class Refused(_Numbered):
    """The question is at fault, so asking again is no use."""

    state: Literal["refused"]
    message: str
    setting: str | None


class Failed(_Numbered):
    """The server is at fault, so the page offers to try again."""

    state: Literal["failed"]
    message: str


class Missing(_Numbered):
    """The cache has lost an upload, which the page must send again."""

    state: Literal["missing"]


class Cancelled(_Numbered):
    state: Literal["cancelled"]


Reply: TypeAlias = Done | Pending | Refused | Failed | Missing | Cancelled


def done(payload: bytes) -> Done:
    return {"state": "done", "payload": payload.decode("ascii")}


def working(job: str, progress: float) -> Pending:
    return {"state": "working", "job": job, "progress": progress, "partial": None}


def queued(job: str) -> Pending:
    return {"state": "queued", "job": job, "progress": 0, "partial": None}


def refused(message: str, setting: str | None = None) -> Refused:
    return {"state": "refused", "message": message, "setting": setting}


def failed(message: str) -> Failed:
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
