"""Turning a step's doubt into a question whose choices all work, or into no question if they agree."""

from collections.abc import Callable

from inference_core.basics import InputError
from inference_core.chains.chain import Chain
from inference_core.files.errors import AmbiguousInputError, Choice, ReadingError, UntriedChoicesError
from inference_core.files.interpretation import Reading
from inference_core.files.request import Request

_MOST_TRIED, _MOST_OFFERED = 12, 6


def settled(read: Callable[[Request], Reading], request: Request) -> Reading:
    """`read`, with each fault carrying a preview."""
    attempt = request.fork()
    try:
        return read(attempt)
    except UntriedChoicesError as error:
        doubt = error
    except ReadingError:
        raise
    except InputError as error:
        raise ReadingError(str(error), attempt.preview) from None
    offered: list[tuple[Choice, str]] = []
    readings: list[Reading] = []
    failures: list[ReadingError] = []
    previews = []
    for options, description in list(zip(doubt.choices, doubt.descriptions, strict=True))[:_MOST_TRIED]:
        choice = request.fork(**options)
        if len(offered) >= _MOST_OFFERED or choice.options.choices_made() == request.options.choices_made():
            continue
        try:
            reading = settled(read, choice)
        except AmbiguousInputError as further:
            pairs = zip(further.choices, further.descriptions, strict=True)
            offered += [(each, f"{description} {meaning}") for each, meaning in pairs][:3]
            previews.append(further.preview)
        except ReadingError as failure:
            failures.append(failure)
        else:
            if not any(_agree(reading.chain, other.chain) for other in readings):
                offered.append((choice.options.choices_made(), description))
            readings.append(reading)
            previews.append(reading.preview)
    if not offered:
        raise failures[0] if failures else ReadingError(doubt.question, attempt.preview)
    if len(offered) == 1 < len(readings) and not failures:
        return readings[0]
    question = AmbiguousInputError(doubt.question, offered[:_MOST_OFFERED])
    question.preview = previews[0]
    raise question


def _agree(first: Chain, second: Chain) -> bool:
    counts = [chain.sparse if chain.counts is None else chain.counts for chain in (first, second)]
    return first == second and not abs(counts[0] - counts[1]).sum()
