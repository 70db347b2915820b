"""A column of times, as numbers."""

from typing import Any, NamedTuple

from numpy.typing import NDArray


class Timeline(NamedTuple):
    """One way to read a column as times."""

    moments: NDArray[Any]
    #: How many of `moments` make a day; 0 where they are not dates.
    per_day: int = 0
    date_order: str = ""
