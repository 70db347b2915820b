"""Times and dates as people write them."""

import re
from contextlib import suppress
from datetime import date, datetime
from typing import Any

import numpy as np

from inference_core.files.numbers import values_of
from inference_core.files.table import Column
from inference_core.files.timeline import Timeline

#: Ways to write a day, once its separators are spaces. Those that could be confused have a name.
_DAYS = {
    "": ("%Y %m %d", "%Y %m", "%m %Y", "%Y %b", "%Y %b %d", "%d %b %Y", "%b %d %Y", "%b %Y", "%b %y"),
    "dmy": ("%d %m %Y", "%d %m %y", "%d %b %y", "%d%m%Y"),
    "mdy": ("%m %d %Y", "%m %d %y", "%b %d %y", "%m%d%Y"),
    "ymd": ("%y %m %d",),
}
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_ZONES = {"": 0, "Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_ZONES |= {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_CLOCK = re.compile(
    r"[T:]?((?<!\d)\d\d?:\d\d(?::\d\d(?:[.,:]\d+)?)?(?: ?[AaPp]\.?[Mm]\.?)?"
    r" ?[A-Z]{0,4} ?(?:[+-]\d\d:?\d?\d?)?)"
)
_CLOCK_PARTS = re.compile(
    r"(\d+):(\d+):?(\d*)[.,:]?(\d*) ?(?:([AP])\.?M\.?)? ?([A-Z]*) ?(?:([+-])(\d\d):?(\d*))?"
)
_SECOND = 10**9
_DAY = 86_400 * _SECOND
#: Narrow spaces, 13h52, Oracle's 05.08.00, JavaScript's zone in brackets, and GMT+1.
_SPELLINGS = (
    ("[\u202f\xa0]", " "),
    (r"(?<=\d)h(?=\d\d)", ":"),
    (r"(?<=\d )(\d\d)\.(\d\d)\.(\d\d)\b", r"\1:\2:\3"),
    (r"(?<=\d{4}) \(.*\)$", ""),
    (r"(?<=GMT[+-])(?=\d$)", "0"),
)


def timelines(column: Column) -> list[Timeline]:
    """Every way to read the cells as times. Dates such as 01/02/2024 have two."""
    cells = column.cells
    if not isinstance(cells, list) and cells.dtype.kind == "M" and not cells.hasnans:
        return [_from_pandas(cells)]
    if not isinstance(cells, list) and cells.dtype.kind == "m" and not cells.hasnans:
        return [Timeline(cells.to_numpy("m8[ns]").view(np.int64), _DAY)]
    if (moments := column.converted("timestamp[ns]", "zoned")) is not None:
        return [_from_pandas(moments)]
    if len(str(next(iter(cells)))) > 8 and (moments := column.converted("int64")) is not None:
        return [Timeline(moments)]
    codes, texts = column.coded
    if "" in texts:
        return []
    # 01.2020, 31012020 and 20200131 are no numbers to reckon with.
    calendar = all(
        re.fullmatch(r"([01]?\d\.|\d{3,4})(19|20)\d\d|(19|20)\d{6}", text) for text in texts[:1_000]
    )
    readers = (
        (_as_iso, _as_dates, _as_numbers) if calendar else (_as_numbers, _as_numbered, _as_iso, _as_dates)
    )
    lines = next(filter(None, (read(texts) for read in (_as_periods, _as_durations, *readers))), [])
    return [line._replace(moments=line.moments[codes]) for line in lines]


def _as_periods(texts: list[str]) -> list[Timeline]:
    """A year with a month, quarter or week, such as 201912, 2019Q4, Q4 2019 or 2019-W52."""
    parts = []
    for text in texts:
        turned = re.sub(r"(?i)^([QWM]\d\d?)\W(\d{4})$", r"\2\1", text.removesuffix(".0")).upper()
        if not (part := re.fullmatch(r"(1[89]\d\d|20\d\d)(?:\W?([QWM])(\d\d?)|(\d\d?))", turned)):
            return []
        parts.append((part[2] or "QM"[len(part[4]) - 1], int(part[1]), int(part[3] or part[4])))
    letters, years, numbers = map(np.array, zip(*parts, strict=True))
    weeks = letters[0] == "W" or (texts[0].isdigit() and numbers.max() > 12 and np.ptp(years) > 0)
    if (
        len(set(letters)) > 1
        or numbers.min() < 1
        or numbers.max() > (53 if weeks else {"Q": 4, "M": 12}[letters[0]])
    ):
        return []
    assumed = f"were read as a year and a {'week' if weeks else 'quarter' if letters[0] == 'Q' else 'month'}"
    if weeks:
        mondays = np.array([date.fromisocalendar(year, 1, 1).toordinal() for year in years.tolist()])
        return [Timeline(mondays + 7 * (numbers - 1), 1, unit="week", assumed=assumed)]
    months = 12 * years + (numbers - 1) * (3 if letters[0] == "Q" else 1)
    return [Timeline(1_461 * months, 48, unit="month", assumed=assumed)]  # 48 months have 1,461 days


def _as_durations(texts: list[str]) -> list[Timeline]:
    """Such as 134:05:00 and "5 days 14:05:00". Those that are all within a day are left to be clocks."""
    seconds = []
    for text in texts:
        if not (
            part := re.fullmatch(
                r"(?:(-?\d{1,5}) days?,? \+?)?(-?)(\d{1,6}):(\d\d)(?::(\d\d(?:\.\d+)?))?", text
            )
        ):
            return []
        clock = 3_600 * int(part[3]) + 60 * int(part[4]) + float(part[5] or 0)
        seconds.append(86_400 * int(part[1] or 0) + (-clock if part[2] else clock))
    are_clocks = "day" not in texts[0] and 0 <= min(seconds) <= max(seconds) <= 86_400
    return [] if are_clocks else [Timeline(np.rint(np.array(seconds) * 1e6).astype(np.int64), 86_400 * 10**6)]


def _as_numbers(texts: list[str]) -> list[Timeline]:
    try:
        return [Timeline(np.fromiter(map(int, texts), np.int64))]  # floats would blur nanoseconds
    except (ValueError, OverflowError):
        decimal = "," if all("." not in text for text in texts[:100]) else "."
    if not np.isfinite(values_of(texts[:20], decimal)).all():
        return []
    values = values_of(texts, decimal)
    return [Timeline(values)] if np.isfinite(values).all() else []


def _as_numbered(texts: list[str]) -> list[Timeline]:
    """Such as wave1 and wave2, but not Mar-99."""
    if re.fullmatch(r"[A-Za-z]{3,9}\W\d\d", texts[0]) and (dates := _as_dates(texts)):
        return dates
    moments, stems = [], set[Any]()
    for text in texts:
        if (
            not (part := re.fullmatch(r"(\D*)(\d{1,15})(\D*)", text))
            or len(stems := stems | {part.group(1, 3)}) > 1
        ):
            return []
        moments.append(float(part[2]))
    return [Timeline(np.array(moments))]


def _from_pandas(moments: Any) -> Timeline:
    import pandas as pd

    index = pd.DatetimeIndex(moments)
    return Timeline(index.asi8, int(np.timedelta64(1, "D") / np.timedelta64(1, index.unit)))


def _as_iso(texts: list[str]) -> list[Timeline]:
    import pandas as pd

    if texts[0].endswith(" UTC"):
        texts = [text.removesuffix(" UTC") for text in texts]
    try:
        moments = pd.to_datetime(texts, format="ISO8601", utc=True, cache=False)
    except (ValueError, OverflowError):
        return []
    return [] if moments.hasnans else [_from_pandas(moments)]


def _as_dates(texts: list[str]) -> list[Timeline]:
    """Days and clock times recur, so each is parsed once."""
    for odd, usual in _SPELLINGS:
        if any(re.search(odd, text) for text in texts[:20]):
            texts = [re.sub(odd, usual, text) for text in texts]
    parts = [_CLOCK.split(text, 1) for text in texts]
    day_codes, days = Column(["".join(part[::2]) for part in parts]).coded
    clock_codes, clocks = Column([part[1] if part[1:] else "0:00" for part in parts]).coded
    if None in (nanoseconds := list(map(_nanoseconds, clocks))):
        return []
    clock = np.array(nanoseconds, np.int64)[clock_codes]
    if days == [""]:
        return [Timeline(clock, _DAY, cycle=_DAY, assumed="tell the clock but not the day")]
    plain = [_plain_day(day) for day in days]
    if all(day.lower() in _WEEKDAYS for day in plain):
        moments = np.array([_WEEKDAYS.index(day.lower()) for day in plain])[day_codes] * _DAY + clock
        return [Timeline(moments, _DAY, cycle=7 * _DAY, assumed="tell the weekday but not the week")]
    if yearless := _lack_a_year(plain, days[0]):
        plain = [f"{day} 2000" for day in plain]
    lines = []
    for order, patterns in _DAYS.items():
        for pattern in (pattern for pattern in patterns if _day(plain[0], pattern)):
            if all(dates := [_day(day, pattern) for day in plain]):
                dates, assumed = _in_one_run_of_years(dates) if "%y" in pattern else (dates, "")
                seconds = np.array(dates, "M8[s]").astype(np.int64)
                unit = _SECOND if np.ptp(seconds) < 9e9 else 1_000  # 64 bits hold 292 years of nanoseconds
                moments = (seconds - seconds.min())[day_codes] * unit + clock // (_SECOND // unit)
                if yearless:
                    return [
                        Timeline(moments, _DAY, cycle=366 * _DAY, assumed="tell the month but not the year")
                    ]
                lines.append(Timeline(moments, 86_400 * unit, order, assumed=assumed))
                break
    return lines


def _day(day: str, pattern: str) -> Any:
    """Not by pandas, which before version 3 knows only the years 1677 to 2262."""
    with suppress(ValueError):
        return datetime.strptime(day, pattern)
    return None


def _lack_a_year(days: list[str], written: str) -> bool:
    """As Dec, 30 Dec and Dec 30 do. Dec-30 has one, and so has Dec 30 where months vary more than numbers."""
    found = re.findall(r"(?m)^(\d\d? )?([A-Za-z]{3})( [0-2]?\d| 3[01])?$", "\n".join(days))
    if len(found) < len(days):
        return False
    before, months, after = map(set, zip(*found, strict=True))
    return after == {""} or (before == {""} and " " in written.strip() and len(after) > len(months))


def _in_one_run_of_years(dates: Any) -> tuple[Any, str]:
    """Years of two digits go into the shortest run that holds them all: 68 is just before 69."""
    written = np.array([day.year for day in dates])
    short = np.unique(written % 100)
    start = int(short[np.argmax(np.diff(short, prepend=short[-1] - 100))])
    first = start + (1900 if start > short[0] or short[-1] > 50 else 2000)
    years = first + (written - start) % 100
    moved = [day.replace(year=year) for day, year in zip(dates, years, strict=True)]
    return moved, f"have no century, and were taken to lie from {first} to {years.max()}"


def _plain_day(day: str) -> str:
    """Such as "5 Sep 2020" for "Saturday, 5th September 2020"."""
    words = re.findall(r"\d+|[A-Za-zÀ-ž]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bat\b", "", day))
    dated = [word for word in words if not word.lower().startswith(_WEEKDAYS)]
    return " ".join(word if word.isdigit() else word[:3] for word in dated or words) or "?"


def _nanoseconds(clock: str) -> int | None:
    part = _CLOCK_PARTS.fullmatch(clock.upper().strip())
    if not part or part[6] not in _ZONES:
        return None
    hour = int(part[1]) % 12 + 12 * (part[5] == "P") if part[5] else int(part[1])
    offset = 60 * _ZONES[part[6]] + int(f"{part[7] or ''}1") * (60 * int(part[8] or 0) + int(part[9] or 0))
    return (60 * (60 * hour + int(part[2]) - offset) + int(part[3] or 0)) * _SECOND + int(
        part[4][:9].ljust(9, "0")
    )
