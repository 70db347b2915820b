"""The errors of reading, and what they show of the file."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from inference_core.basics import InputError

Choice = dict[str, Any]


@dataclass(frozen=True)
class Preview:
    """The first rows of a file and the roles of its columns, by position. A matrix has no roles."""

    headings: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    row_count: int = 0
    column_count: int = 0
    header_rows: int = 0
    columns: dict[str, int | list[int] | None] | None = None
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    encoding: str | None = None


class ReadingError(InputError):
    """A fault of a file, with a preview of as much as was understood."""

    def __init__(self, message: str, preview: Preview | None = None) -> None:
        super().__init__(message)
        self.preview = preview


class AmbiguousInputError(ReadingError):
    """The input can be read in more than one way, and only its owner knows which is right.

    Attributes
    ----------
    question : str
    choices : list of dict
        Options for `read_chain`, the likeliest first. Each was tried, and gives a chain.
    descriptions : list of str
        What each choice means.

    Examples
    --------
    >>> from inference_core import AmbiguousInputError, read_chain
    >>> log = {"id": [1, 1, 1, 1], "mood": list("abab"), "place": list("xxyx")}
    >>> try:
    ...     read_chain(log)
    ... except AmbiguousInputError as error:
    ...     read_chain(log, **error.choices[1]).labels
    ('x', 'y')
    """

    def __init__(self, question: str, choices: Iterable[tuple[Choice, str]] = ()) -> None:
        super().__init__(question)
        described = list(choices)
        self.question = question
        self.choices = [options for options, _ in described]
        self.descriptions = [description for _, description in described]

    def __str__(self) -> str:
        spelled = (", ".join(f"{key}={value!r}" for key, value in each.items()) for each in self.choices)
        return f"{self.question} Read it with {', or with '.join(spelled)}."


class UntriedChoicesError(AmbiguousInputError):
    """A step's doubt. Its choices are tried before the user is asked."""


class SuspectError(UntriedChoicesError):
    """The gate's doubt. The last choice is the reading in hand, which stands if no other gives a chain."""


class ImplausibleError(UntriedChoicesError):
    """The gate's refusal. The question says what the file seems to be, and `remedy` which table would do."""

    def __init__(self, question: str, choices: Iterable[tuple[Choice, str]] = (), remedy: str = "") -> None:
        super().__init__(question, choices)
        self.remedy = remedy


class AdviceError(InputError):
    """A fault that other options may get round. Each comes with its occasion, and is named if it works."""

    def __init__(self, message: str, remedies: Iterable[tuple[Choice, str]] = ()) -> None:
        super().__init__(message)
        self.remedies = list(remedies)
