"""Turning a step's doubt into a question whose choices all work, or into no question if they agree."""

import re
from collections.abc import Callable

from inference_core.basics import InputError
from inference_core.chains.chain import Chain
from inference_core.files.errors import (
    AdviceError,
    AmbiguousInputError,
    Choice,
    ImplausibleError,
    ReadingError,
    SuspectError,
    UntriedChoicesError,
)
from inference_core.files.interpretation import Reading
from inference_core.files.request import Request

_MOST_TRIED, _MOST_OFFERED = 12, 8


def settled(read: Callable[[Request], Reading], request: Request) -> Reading:
    """`read`, with each fault carrying a preview."""
    attempt = request.fork()
    try:
        return read(attempt)
    except UntriedChoicesError as error:
        doubt = error
    except ReadingError:
        raise
    except AdviceError as error:
        advice = "".join(_advice(read, request, *remedy) for remedy in error.remedies)
        raise ReadingError(f"{error}{advice}", attempt.preview) from None
    except InputError as error:
        raise ReadingError(str(error), attempt.preview) from None
    offered: list[tuple[Choice, str]] = []
    readings: list[Reading] = []
    failures: list[ReadingError] = []
    previews, texts = [], [doubt.question]
    suspect, flawed = isinstance(doubt, SuspectError), isinstance(doubt, ImplausibleError)
    for options, description in list(zip(doubt.choices, doubt.descriptions, strict=True))[:_MOST_TRIED]:
        choice = request.fork(**options)
        choice.told = request.told or request.options
        choice.proposed = not (suspect or flawed) and (request.proposed or not request.options.columns)
        tried = not suspect and choice.options.choices_made() == request.options.choices_made()
        if tried or len(offered) >= _MOST_OFFERED:
            continue
        if suspect and failures and not offered:
            place = re.match(r"(Line|Row|Record) \d+(, column \d+)?", str(failures[0]))
            choice.note(
                "The file looks as if it were meant to be read in another way, but that reading fails"
                + (f": {place[0]}." if place else "."),
                f"{doubt.question} But that reading fails: {failures[0]}",
            )
        try:
            reading = settled(read, choice)
        except AmbiguousInputError as further:
            pairs = zip(further.choices, further.descriptions, strict=True)
            known = [each for each, _ in offered]
            # A further choice that names the roles, or a part within the part, says it all.
            within = "sheet" in options and further.choices[0]["sheet"] != options["sheet"]
            lead = (
                ""
                if within or ("columns" in options and "column" in further.descriptions[0])
                else description
            )
            offered += [(each, f"{lead} {text}".strip()) for each, text in pairs if each not in known][:3]
            previews.append(further.preview)
            texts.append(further.question)
        except ReadingError as failure:
            named = f"{description[:-1]}: {failure}" if "sheet" in options else str(failure)
            failures.append(ReadingError(named, failure.preview))
        else:
            if not any(_agree(reading.chain, other.chain) for other in readings):
                offered.append((choice.options.choices_made(), description))
            readings.append(reading)
            previews.append(reading.preview)
    if not offered and isinstance(doubt, ImplausibleError):
        raise ReadingError(f"{doubt.question} {doubt.remedy}", attempt.preview)
    if not offered:
        raise failures[0] if failures else ReadingError(doubt.question, attempt.preview)
    if len(offered) == 1 and readings and (suspect or (len(readings) > 1 and not failures)):
        return readings[0]
    question = AmbiguousInputError(" ".join(dict.fromkeys(texts[:2])), offered[:_MOST_OFFERED])
    question.preview = previews[0]
    raise question


def _advice(read: Callable[[Request], Reading], request: Request, options: Choice, occasion: str) -> str:
    try:
        read(request.fork(**options))
    except InputError as error:
        if not isinstance(error, AmbiguousInputError):
            return ""
    return "".join(f' Or set {name} to "{value}" {occasion}.' for name, value in options.items())


def _agree(first: Chain, second: Chain) -> bool:
    counts = [chain.sparse if chain.counts is None else chain.counts for chain in (first, second)]
    return first == second and not abs(counts[0] - counts[1]).sum()
