"""A class on one server: a real browser's requests, replayed against gunicorn on loopback.

Then comes the live class of classroom.py. It all takes about nine minutes, needs the `test` extra and
Chromium, and exits with 1 after any error or wrong result. The visitors share the machine with the server,
so the figures err on the slow side. With `--sweeping K`, K more visitors in each class run one new sweep
after another.
"""

import argparse
import contextlib
import os
import random
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from benchmarks.classroom import live_classes
from benchmarks.recording import Exchange, tabs
from benchmarks.replay import Evidence, Replayer
from benchmarks.timing import report
from layouts.settings.common import MAX_SEED
from layouts.settings.network import WalkQuestion
from tests.servers import Service, gunicorn
from tests.workloads import at_once, long_job

PAGES = ("", "quantum", "analyse", "improve", "learn")
SHARED_LINK = "?v=1&seed=2019"
CROWD, CLASSES, CLASS_SECONDS = 40, (100, 250), 60
PAUSE_SECONDS = (2, 6)
# Each control, with a value to record it at.
GESTURES = {"beta": 0.6, "t": 4, "n": 28, "seed": 7}
# Past this many states the page asks other questions than were recorded.
MOST_STATES = 50
WORKERS = 2

Gestures = dict[str, list[Exchange]]


@contextlib.contextmanager
def fresh_server(folder: Path) -> Iterator[Service]:
    with gunicorn(folder, WEB_CONCURRENCY=WORKERS) as server:
        server.await_log("The presets are warm", count=WORKERS)
        yield server


def record(address: str) -> tuple[list[Exchange], Gestures, list[Exchange]]:
    print("A first visit, in Chromium")
    with tabs(address) as new_tab:
        for page in PAGES:
            with contextlib.closing(new_tab()) as tab:
                megabytes = sum(exchange.transferred for exchange in tab.open(page)) / 1e6
            report(f"/{page}: MB transferred, with headers", megabytes, at_most=2.5)
        tab = new_tab()
        visit = tab.open(SHARED_LINK)
        gestures = {setting: tab.type_into(setting, value) for setting, value in GESTURES.items()}
        return visit, gestures, tab.choose("mode", "Sweep")


def explore(
    visitor: Replayer, gestures: Gestures, seed: int, seconds: float, pace: float = 1
) -> list[list[float]]:
    """From the opening view, move a slider by a stop or two, or draw a new network; look; and again."""
    chance, deadline = random.Random(seed), time.monotonic() + seconds
    settings, arrivals = WalkQuestion().model_dump(include=set(gestures)), []
    time.sleep(pace * chance.uniform(0, PAUSE_SECONDS[1]))
    while time.monotonic() < deadline:
        name = chance.choice(list(gestures))
        if stops := [stop for stop in WalkQuestion.control(name).stops if stop <= MOST_STATES]:
            at = stops.index(settings[name])
            settings[name] = chance.choice(stops[max(0, at - 2) : at] + stops[at + 1 : at + 3])
        else:
            settings[name] = chance.randint(0, MAX_SEED)
        arrivals.append(visitor.play(gestures[name], settings))
        time.sleep(pace * chance.uniform(*PAUSE_SECONDS))
    return arrivals


def keep_sweeping(visitor: Replayer, sweep: list[Exchange], seed: int, seconds: float) -> list[list[float]]:
    """The map that the page opens on, each time at a λ that no one has asked for."""
    chance, deadline, arrivals = random.Random(seed), time.monotonic() + seconds, []
    while time.monotonic() < deadline:
        arrivals.append(visitor.play(sweep, {"lam": chance.uniform(-1.1, -0.9)}))
        time.sleep(chance.uniform(*PAUSE_SECONDS))
    return arrivals


def report_times(what: str, arrivals: list[list[float]], which: int) -> None:
    seconds = [each[which] for each in arrivals if each]
    report(f"{what}: median, s", np.median(seconds))
    report(f"{what}: 95th percentile, s", np.percentile(seconds, 95))


def report_changes(arrivals: list[list[float]]) -> None:
    report("changes made", len(arrivals))
    report_times("from a change to its picture", arrivals, 0)


def resident_megabytes(server: Service) -> float:
    total = 0
    for pid in server.family():
        with contextlib.suppress(psutil.NoSuchProcess):
            total += psutil.Process(pid).memory_info().rss
    return total / 1e6


def lone_visitor(server: Service, visit: list[Exchange], gestures: Gestures, evidence: Evidence) -> None:
    print("A lone visitor, on a server that has just started")
    visitor = Replayer(server.address, evidence)
    report("opening a link that is not cached, s", max(visitor.play(visit, {}), default=np.nan))
    report_changes([each for seed in range(5) for each in explore(visitor, gestures, seed, 3, pace=0.005)])


def beside_a_long_job(server: Service, visit: list[Exchange], evidence: Evidence) -> None:
    print("Cached requests beside a long job")
    visitor, owner = Replayer(server.address, evidence), Replayer(server.address, evidence)
    question = next(exchange for exchange in visit if exchange.request)

    def median_ms() -> float:
        return 1000 * float(np.median([visitor.play([question], {}) or [np.nan] for _ in range(200)]))

    idle, deadline = median_ms(), time.monotonic() + 60
    while not owner.ask(question, long_job(1), "poll").get("progress") and time.monotonic() < deadline:
        time.sleep(0.2)
    beside = median_ms()
    if server.said("cancelled") or not owner.ask(question, long_job(1), "poll").get("progress"):
        evidence.errors.append("The long job did not run throughout.")
    report("idle median, ms", idle)
    report("median beside the job, ms", beside)
    report("ratio", beside / idle, at_most=3)


def crowd(server: Service, visit: list[Exchange], evidence: Evidence) -> None:
    print(f"{CROWD} visitors open that link at once, on a server that has just started")
    before = len(server.said("computed walk"))
    arrivals = at_once([partial(Replayer(server.address, evidence).play, visit, {}) for _ in range(CROWD)])
    report_times("opening the link", arrivals, -1)
    report(
        "computations for each result",
        (len(server.said("computed walk")) - before) / len(arrivals[0]),
        at_most=1,
    )


def whole_class(
    server: Service, size: int, gestures: Gestures, evidence: Evidence, sweeps: list[list[Exchange]]
) -> None:
    low, high = PAUSE_SECONDS
    print(f"{size} visitors change a control {low} to {high} s after each picture, for {CLASS_SECONDS} s")
    before, memory = len(server.said("computed walk")), []
    with ThreadPoolExecutor(size + len(sweeps)) as pool:
        sweepers = [
            pool.submit(keep_sweeping, Replayer(server.address, evidence), sweep, k, CLASS_SECONDS)
            for k, sweep in enumerate(sweeps)
        ]
        visitors = [Replayer(server.address, evidence) for _ in range(size)]
        runs = [pool.submit(explore, each, gestures, k, CLASS_SECONDS) for k, each in enumerate(visitors)]
        while wait(runs, timeout=1).not_done:
            memory.append(resident_megabytes(server))
    arrivals = [each for run in runs for each in run.result()]
    report_changes(arrivals)
    if swept := [each for run in sweepers for each in run.result()]:
        report(f"sweeps by {len(sweeps)} more visitors", len(swept))
        report_times("from the switch to a whole sweep", swept, -1)
    computed = len(server.said("computed walk")) - before
    report("share of results that were not in the cache", computed / sum(map(len, arrivals)))
    thirds = [float(np.median(part)) for part in np.array_split(memory, 3)]
    for name, megabytes in zip(("first", "second", "last"), thirds, strict=True):
        report(f"the server's memory in the {name} third, MB", megabytes)
    report("last third over second", thirds[2] / thirds[1], at_most=1.1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sweeping", type=int, default=0, metavar="K")
    sweeping = parser.parse_args().sweeping
    print(f"gunicorn with {WORKERS} processes, on {os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as name, threadpool_limits(1):
        folder = Path(name)
        evidence = Evidence(folder)
        with fresh_server(folder / "recorded") as server:
            visit, gestures, sweep = record(server.address)
        with fresh_server(folder / "alone") as server:
            lone_visitor(server, visit, gestures, evidence)
            beside_a_long_job(server, visit, evidence)
        for size in CLASSES:
            with fresh_server(folder / f"class-{size}") as server:
                if size == CLASSES[0]:
                    crowd(server, visit, evidence)
                whole_class(server, size, gestures, evidence, [sweep] * sweeping)
                evidence.errors += server.said(r".*(?:WARNING|ERROR|Traceback).*")
        evidence.errors += live_classes(folder)
        checked, wrong = evidence.check()
    print("Over the whole run")
    report("distinct files and results checked", checked)
    report("wrong", len(wrong), at_most=0)
    report("errors", len(evidence.errors), at_most=0)
    if faults := wrong + evidence.errors:
        sys.exit("\n".join(faults[:10]))


if __name__ == "__main__":
    main()
