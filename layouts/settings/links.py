"""Links, in format version 1: `page?v=1&name=value#name=value`. A setting left out has its default."""

import reprlib
from collections.abc import Mapping
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlencode

from pydantic import ValidationError

from callbacks.packing import unpack_chain
from inference_core import InputError
from layouts.settings.common import MAX_STATES
from layouts.settings.fields import Settings

LINK_VERSION = 1
MAX_LINK_LENGTH = 40_000
#: Starts the name of a chain that is too large for a link, and that only its browser holds.
SHELVED_PREFIX = "browser:"
# Added by mail programs and social sites; not worth a notice.
_TRACKERS = ("utm_", "fbclid", "gclid")

Model = TypeVar("Model", bound=Settings)


def write_link(settings: Settings) -> str:
    """The part of a link after the page's path."""
    query: dict[str, Any] = {"v": LINK_VERSION}
    fragment: dict[str, Any] = {}
    for name, value in settings.model_dump(exclude_defaults=True).items():
        part = fragment if settings.control(name).in_fragment else query
        part[name] = int(value) if isinstance(value, bool) else value
    return f"?{urlencode(query)}" + (f"#{urlencode(fragment)}" if fragment else "")


def read_link(model: type[Model], query: str, fragment: str = "") -> tuple[Model, list[str]]:
    """The settings in a link, and a notice for each value that could not be used."""
    if len(query) + len(fragment) > MAX_LINK_LENGTH:
        return model(), [f"The link is over {MAX_LINK_LENGTH:,} characters long, so it was not used."]
    given = dict(parse_qsl(query.removeprefix("?")) + parse_qsl(fragment.removeprefix("#")))
    notices = []
    if (version := given.pop("v", str(LINK_VERSION))) != str(LINK_VERSION):
        notices.append(
            f"The link has format version {reprlib.repr(version)}, and this server knows {LINK_VERSION}. "
            "The picture may differ from the sender's."
        )
    unknown = [name for name in given if name not in model.model_fields and not name.startswith(_TRACKERS)]
    if unknown:
        notices.append(f"This page has no setting called {', '.join(map(reprlib.repr, unknown[:5]))}.")
    values = {name: value for name, value in given.items() if name in model.model_fields}
    try:
        model.model_validate(values)
    except ValidationError as error:
        for name in dict.fromkeys(str(fault["loc"][0]) for fault in error.errors()):
            notices.append(_fallback_notice(model, name, values.pop(name)))
    if "chain" in model.model_fields and (fault := _fault_in_chain(values)):
        notices.append(f"{fault} The ring network is shown instead.")
        values = {name: value for name, value in values.items() if name not in ("source", "chain", "locks")}
    return model.model_validate(values), notices


def _fallback_notice(model: type[Settings], name: str, value: str) -> str:
    about = model.describe(name)
    rule = ""
    if about["min"] is not None:
        number = "whole number" if about["kind"] == "whole" else "number"
        rule = f" It must be a {number} from {about['min']:,} to {about['max']:,}."
    default = "its default" if about["default"] in (None, "") else about["default"]
    return f"The link sets {about['label']} to {reprlib.repr(value)}, so {default} is used instead.{rule}"


def _fault_in_chain(values: Mapping[str, str]) -> str | None:
    chain = values.get("chain", "")
    if values.get("source") != "own" or chain.startswith(SHELVED_PREFIX):
        return None
    if not chain:
        return "The link's chain is missing; perhaps the part after # was cut off."
    try:
        unpack_chain(chain, MAX_STATES)
    except InputError as error:
        return str(error)
    return None
