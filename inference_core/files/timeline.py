"""A column of times, as numbers."""

from typing import Any, NamedTuple

from numpy.typing import NDArray


class Timeline(NamedTuple):
    """One way to read a column as times."""

    moments: NDArray[Any]
    #: How many of `moments` make a day; 0 where they are not dates.
    per_day: int = 0
    date_order: str = ""
    heading: str = ""
    #: The unit that the cells count in, such as the months of 201912.
    unit: str = ""
    #: After how many of `moments` the times come round again, as weekdays do; 0 if never.
    cycle: int = 0
    #: What the cells left open, as the end of a sentence about them.
    assumed: str = ""

    @property
    def unix_per_day(self) -> int:
        """As `per_day`, for numbers that count seconds or their thousandths from 1970 to a recent date."""
        first, last = self.moments.min(), self.moments.max()
        return next(
            (86_400 * unit for unit in (1, 10**3, 10**6, 10**9) if 3e8 < first / unit <= last / unit < 5e9), 0
        )
