"""A column of times, as numbers."""

import re
from typing import Any, NamedTuple

from numpy.typing import NDArray

_SHORT_UNITS = {"second": "sec secs (s)", "minute": "min mins", "hour": "hr hrs (h)", "day": "(d)"}
_SHORT_UNITS |= {"week": "wk wks", "month": "mth mths", "year": "yr yrs (y)"}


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


def unit_in(heading: str) -> str:
    """Such as "years", "timeDays" or "t (min)"; nothing for "half-years" or "days/week"."""
    words = {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", heading)}
    words |= set(re.findall(r"\(\w\)", heading.replace("[", "(").replace("]", ")")))
    units = [unit for unit, short in _SHORT_UNITS.items() if words & {unit, f"{unit}s", *short.split()}]
    scaled = any(word.isdigit() or word in ("half", "milli", "micro", "nano") for word in words)
    return units[0] if len(units) == 1 and not scaled else ""
