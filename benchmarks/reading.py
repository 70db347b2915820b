"""Reading a million rows, against pandas doing the same job from the same bytes."""

import io
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.timing import best_times, report
from inference_core import InputError, read_chain

_ROWS = 1_000_000


def _csv(**columns: Any) -> bytes:
    texts = [list(map(str, np.asarray(cells).tolist())) for cells in columns.values()]
    return "\n".join([",".join(columns), *map(",".join, zip(*texts, strict=True))]).encode()


def _drawn(rng: np.random.Generator, stem: str, count: int) -> Any:
    return np.array([f"{stem}{k}" for k in range(count)])[rng.integers(count, size=_ROWS)]


def _log(rng: np.random.Generator) -> bytes:
    moments = np.datetime64("2024-01-01") + (7 * rng.permutation(_ROWS)).astype("timedelta64[s]")
    users, events, platforms = _drawn(rng, "u", 50_000), _drawn(rng, "event ", 30), _drawn(rng, "os", 3)
    return _csv(user_id=users, event_name=events, timestamp=moments.astype(str), platform=platforms)


def _panel(rng: np.random.Generator) -> bytes:
    months = pd.date_range("2000-01-31", periods=50, freq="ME").strftime("%d/%m/%Y").to_numpy()
    rows = np.arange(_ROWS)
    return _csv(id=rows // 50, date=months[rows % 50], rating=_drawn(rng, "grade ", 8))


def _steps_by_pandas(data: bytes, case: str, time: str, state: str, spelling: str) -> Any:
    frame = pd.read_csv(io.BytesIO(data))
    frame[time] = pd.to_datetime(frame[time], format=spelling)
    frame = frame.sort_values([case, time], kind="stable")
    return frame.groupby([frame[state], frame.groupby(case)[state].shift(-1)]).size()


def _links_by_pandas(data: bytes) -> Any:
    return pd.read_csv(io.BytesIO(data)).groupby(["source", "target"])["count"].sum()


def _states_by_pandas(data: bytes) -> int:
    return pd.read_csv(io.BytesIO(data))["source"].nunique()


def _compare(what: str, data: bytes, by_pandas: Callable[[bytes], Any]) -> None:
    chain, expected = read_chain(data), by_pandas(data)
    origins, destinations = (
        pd.Index(chain.labels).get_indexer(expected.index.get_level_values(k)) for k in (0, 1)
    )
    if (chain.counts[origins, destinations] != expected.to_numpy()).any():
        raise AssertionError(f"The counts of the {what} differ from pandas'.")
    ours, theirs = best_times(partial(read_chain, data), partial(by_pandas, data), rounds=2)
    report(f"a million rows, {what}: time over pandas'", ours / theirs, at_most=2)
    _memory(what, data)


def _memory(what: str, data: bytes) -> None:
    """In a process of its own, whose peak is then that of reading."""
    script = (
        "import sys, pandas, pyarrow.csv, inference_core; from benchmarks.timing import peak_mb\n"
        "before = peak_mb(); inference_core.read_chain(sys.stdin.buffer); print(peak_mb() - before)"
    )
    # Linux hands a parent's peak on to its child, but not to that one's child.
    relay = "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]))"
    command = [sys.executable, "-c", relay, sys.executable, "-c", script]
    peak = 1e6 * float(subprocess.check_output(command, input=data))
    report(f"a million rows, {what}: peak memory over the file's size", peak / len(data))
    report(
        "  the same, over 8 times the size and 200 bytes a row",
        peak / (8 * len(data) + 200 * _ROWS),
        at_most=1,
    )


def _refuse(data: bytes) -> None:
    with suppress(InputError):
        read_chain(data, max_states=5_000)
        raise AssertionError("Too many states were not refused.")


def main() -> None:
    rng = np.random.default_rng(0)
    roles = {"case": "user_id", "time": "timestamp", "state": "event_name", "spelling": "ISO8601"}
    _compare("shuffled event log", _log(rng), partial(_steps_by_pandas, **roles))
    roles = {"case": "id", "time": "date", "state": "rating", "spelling": "%d/%m/%Y"}
    _compare("panel dated day first", _panel(rng), partial(_steps_by_pandas, **roles))
    counts = rng.integers(1, 100, _ROWS)
    links = _csv(source=_drawn(rng, "page", 2_000), target=_drawn(rng, "page", 2_000), count=counts)
    _compare("list of links", links, _links_by_pandas)
    crowded = _csv(source=_drawn(rng, "page", _ROWS), target=_drawn(rng, "page", _ROWS), count=counts)
    refusal, reading = best_times(partial(_refuse, crowded), partial(_states_by_pandas, crowded), rounds=2)
    report(
        "a million rows, too many states: refusal over pandas' reading and counting",
        refusal / reading,
        at_most=2,
    )


if __name__ == "__main__":
    main()
