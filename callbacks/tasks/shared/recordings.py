"""For a page that is downloaded as one file: what a task would answer at each stop of λ, in one go."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Annotated, TypedDict

from pydantic import Field

from callbacks.tasks.payload import encode
from layouts.settings.fields import Settings


class AtStops(Settings):
    #: The most wanted come first.
    lams: Annotated[list[Annotated[float, Field(ge=-10_000, le=10_000)]], Field(min_length=1, max_length=210)]
    #: For all the answers together, in characters.
    room: Annotated[int, Field(ge=0, le=6_000_000)]


class RecordedAnswers(TypedDict):
    #: For as many of the first `lams` as there is room for.
    payloads: list[str]


def recorded(
    question: AtStops, answers_at: Callable[[Sequence[float]], Iterable[tuple[int, Mapping[str, object]]]]
) -> RecordedAnswers:
    """`answers_at` gives each answer with its position, in any order."""
    [(_, sample)] = answers_at(question.lams[:1])
    lams = question.lams[: max(1, question.room // len(encode(sample)))]
    payloads = [payload for _, payload in sorted((k, encode(each).decode()) for k, each in answers_at(lams))]
    while sum(map(len, payloads)) > question.room:
        payloads.pop()
    return {"payloads": payloads}
