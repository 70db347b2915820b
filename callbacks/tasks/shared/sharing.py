"""A link's QR code, made here so that the link goes to no one else."""

from typing import Annotated, TypedDict

from pydantic import Field

from callbacks.cache.store import Store
from callbacks.tasks.task import Task, negligible
from inference_core import InputError
from inference_core.basics import Progress
from layouts.settings.fields import Settings
from layouts.settings.links import MAX_LINK_LENGTH


class LinkQuestion(Settings):
    link: Annotated[str, Field(min_length=1, max_length=MAX_LINK_LENGTH)]


class QrCodeAnswer(TypedDict):
    #: An SVG, as a data URI.
    image: str


def qr_image(link: str) -> str:
    import segno

    try:
        code = segno.make_qr(link, error="l")
    except segno.DataOverflowError:
        raise InputError("This link is too long for a QR code. Send the link itself.") from None
    return code.svg_data_uri(light="#fff", omitsize=True)


def _qr_code(question: LinkQuestion, _store: Store, _progress: Progress) -> QrCodeAnswer:
    return {"image": qr_image(question.link)}


QR_CODE = Task("qr_code", LinkQuestion, _qr_code, negligible)
