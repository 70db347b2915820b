"""Fair timing, and one way to print a figure beside its target."""

import sys
import time
from collections.abc import Callable


def best_times(
    *calls: Callable[[], object],
    rounds: int = 5,
    least_seconds: float = 0.05,
    clock: Callable[[], float] = time.perf_counter,
) -> list[float]:
    """Seconds per call, best of `rounds`. The calls take turns, so that a busy spell hits them alike."""
    repeats = [max(1, int(least_seconds / _seconds(call, 1, clock))) for call in calls]
    times = [
        [_seconds(call, n, clock) for call, n in zip(calls, repeats, strict=True)] for _ in range(rounds)
    ]
    return [min(column) for column in zip(*times, strict=True)]


def _seconds(call: Callable[[], object], repeats: int, clock: Callable[[], float]) -> float:
    start = clock()
    for _ in range(repeats):
        call()
    return (clock() - start) / repeats


def peak_mb() -> float:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


def report(what: str, value: float, *, at_least: float | None = None, at_most: float | None = None) -> None:
    verdict = ""
    if at_least is not None:
        verdict = f"target ≥ {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    if at_most is not None:
        verdict = f"target ≤ {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    print(f"  {what:<76}{value:>10.4g}  {verdict}".rstrip(), flush=True)
