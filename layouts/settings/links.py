"""Links: `page?v=4&name=value#name=value`. A setting left out has its default.

Where a default has changed since version 1, the model's `earlier_defaults` gives the old one.
"""

import reprlib
from collections.abc import Callable
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlencode

from pydantic import ValidationError

from inference_core import Chain, InputError
from layouts.settings.common import OWN_SOURCES, WITH_SEQUENCES
from layouts.settings.fields import Settings

LINK_VERSION = 4
_KNOWN_VERSIONS = ("1", "2", "3", "4")
MAX_LINK_LENGTH = 40_000
#: Starts the name of a chain that is too large for a link, and that only its browser holds.
SHELVED_PREFIX = "browser:"
#: Starts the name of a chain that `inferability.show` has given to the server.
_SHOWN_PREFIX = "server:"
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


def read_link(
    model: type[Model], query: str, fragment: str = "", unpack: Callable[[str], Chain] | None = None
) -> tuple[Model, list[str]]:
    """The settings in a link, and a notice for each value that could not be used.

    With `unpack`, a chain that the link holds is checked too.
    """
    if len(query) + len(fragment) > MAX_LINK_LENGTH:
        return model(), [f"The link is over {MAX_LINK_LENGTH:,} characters long, so it was not used."]
    given = dict(parse_qsl(query.removeprefix("?")) + parse_qsl(fragment.removeprefix("#")))
    notices = []
    if (version := given.pop("v", None)) not in (None, *_KNOWN_VERSIONS):
        notices.append(
            f"The link has format version {reprlib.repr(version)}, and this server knows those up to "
            f"{LINK_VERSION}. The picture may differ from the sender's."
        )
    unknown = [name for name in given if name not in model.model_fields and not name.startswith(_TRACKERS)]
    if unknown:
        notices.append(f"This page has no setting called {', '.join(map(reprlib.repr, unknown[:5]))}.")
    values = {name: value for name, value in given.items() if name in model.model_fields}
    if version in (None, "1") and (earlier := getattr(model, "earlier_defaults", None)):
        values = earlier(values, version) | values
    try:
        model.model_validate(values)
    except ValidationError as error:
        for name in dict.fromkeys(str(fault["loc"][0]) for fault in error.errors()):
            notices.append(_fallback_notice(model, name, values.pop(name)))
    if "chain" in model.model_fields:
        notices += _drop_what_the_chain_rules_out(values, unpack)
    return model.model_validate(values), notices


def _fallback_notice(model: type[Settings], name: str, value: str) -> str:
    about = model.describe(name)
    rule = ""
    if about["min"] is not None:
        number = "whole number" if about["kind"] == "whole" else "number"
        rule = f" It must be a {number} from {about['min']:,} to {about['max']:,}."
    default = "its default" if about["default"] in (None, "") else about["default"]
    return f"The link sets {about['label']} to {reprlib.repr(value)}, so {default} is used instead.{rule}"


def _drop_what_the_chain_rules_out(
    values: dict[str, str], unpack: Callable[[str], Chain] | None
) -> list[str]:
    """Changes `values` in place, and returns the notices."""
    packed, may_have_counts = values.get("chain", ""), values.get("source") in (*OWN_SOURCES, *WITH_SEQUENCES)
    notices = []
    if values.get("source") in OWN_SOURCES and not packed.startswith((SHELVED_PREFIX, _SHOWN_PREFIX)):
        try:
            if not packed:
                raise InputError("The link's chain is missing; perhaps the part after # was cut off.")
            if unpack:
                chain = unpack(packed)
                values["source"] = "rates" if chain.continuous else "own"
                may_have_counts = chain.evidence.is_estimate
        except InputError as error:
            notices.append(f"{error} The ring network is shown instead.")
            may_have_counts = False
            for name in ("source", "chain", "substates", "locks"):
                values.pop(name, None)
    if values.get("prior") == "observed" and not may_have_counts:
        del values["prior"]
        return notices or ["The link asks for observed starts, but its chain has no counts. Uniform is used."]
    return notices
