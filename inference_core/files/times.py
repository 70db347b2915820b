"""Times and dates as people write them."""

import re
from typing import Any

import numpy as np

from inference_core.files.numbers import values_of
from inference_core.files.table import Column
from inference_core.files.timeline import Timeline

#: Ways to write a day, once its separators are spaces. Those that could be confused have a name.
_DAYS = {
    "": (
        "%Y %m %d",
        "%Y %m",
        "%m %Y",
        "%Y %b",
        "%Y %b %d",
        "%d %b %Y",
        "%b %d %Y",
        "%b %Y",
        "%b %y",
        "%b",
        "%a",
    ),
    "dmy": ("%d %m %Y", "%d %m %y", "%d %b %y", "%d%m%Y"),
    "mdy": ("%m %d %Y", "%m %d %y", "%b %d %y", "%m%d%Y"),
    "ymd": ("%y %m %d",),
}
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
        return [Timeline(cells.to_numpy("m8[ns]").view(np.int64), 86_400 * _SECOND)]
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
    lines = next(filter(None, (read(texts) for read in readers)), [])
    return [line._replace(moments=line.moments[codes]) for line in lines]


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
    """Such as wave1, wave2, or 2020Q1, 2020Q2, or 2020-W07."""
    moments, stems = [], set()
    for text in texts:
        if part := re.fullmatch(r"(?i)(\d{4})\W?([QWM])(\d\d?)|([QWM])(\d\d?)\W(\d{4})", text):
            letter = (part[2] or part[4]).upper()
            moments.append(
                int(part[1] or part[6]) + (int(part[3] or part[5]) - 1) / {"Q": 4, "M": 12, "W": 53}[letter]
            )
            stems.add(letter)
        elif part := re.fullmatch(r"(\D*)(\d{1,15})(\D*)", text):
            moments.append(float(part[2]))
            stems.add(f"{part[1]}#{part[3]}")
        if not part or len(stems) > 1:
            return []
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
    import pandas as pd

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
        return [Timeline(clock, 86_400 * _SECOND)]
    plain = [_plain_day(day) for day in days]
    lines = []
    for order, patterns in _DAYS.items():
        for pattern in patterns:
            if not any(
                pd.to_datetime(some, format=pattern, errors="coerce").hasnans for some in (plain[:1], plain)
            ):
                seconds = pd.to_datetime(plain, format=pattern).as_unit("s").asi8
                unit = _SECOND if np.ptp(seconds) < 9e9 else 1_000  # 64 bits hold 292 years of nanoseconds
                moments = (seconds - seconds.min())[day_codes] * unit + clock // (_SECOND // unit)
                lines.append(Timeline(moments, 86_400 * unit, order))
                break
    return lines


def _plain_day(day: str) -> str:
    """Such as "5 Sep 2020" for "Saturday, 5th September 2020"."""
    words = re.findall(r"\d+|[A-Za-zÀ-ž]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bat\b", "", day))
    dated = [word for word in words if not re.match("(?i)mon|tue|wed|thu|fri|sat|sun", word)]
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
