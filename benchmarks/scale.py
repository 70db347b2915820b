"""Time and peak memory at the usual sizes and well beyond, each case in a fresh process on one thread."""

import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from tempfile import TemporaryDirectory
from typing import Any

from threadpoolctl import threadpool_limits

from benchmarks.timing import peak_mb, report
from inference_core import ring_network, walk

_MOST_MB = 500


def _request(name: str, **settings: Any) -> None:
    """All that the server computes for a page, up to the text that it sends."""
    from callbacks.cache.store import Store
    from callbacks.tasks.catalogue import TASKS
    from callbacks.tasks.payload import encode
    from inferability.server.config import ServerConfig

    task = TASKS[name]
    with TemporaryDirectory() as folder:
        store = Store(ServerConfig.model_validate({"cache_dir": folder}))
        encode(task.run(task.model(**settings), store, lambda _share: None))


def _large_walk(t: int, **options: Any) -> None:
    path = walk(ring_network(1000), t, "prediction", **options)
    for lam in (path.lambdas[0] / 3, path.lambdas[-1] / 3):
        path.at(lam)


def _measured(case: Callable[[], None], warm_up: Callable[[], None] | None) -> tuple[float, float]:
    with threadpool_limits(1):
        if warm_up:
            warm_up()
        start = time.process_time()
        case()
        return time.process_time() - start, peak_mb()


def _show(
    name: str,
    case: Callable[[], None],
    warm_up: Callable[[], None] | None = None,
    most_mb: float | None = None,
) -> None:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        seconds, megabytes = process.submit(_measured, case, warm_up).result()
    report(f"{name}: processor seconds", seconds)
    report(f"{name}: peak of the process, MB", megabytes, at_most=most_mb)


def main() -> None:
    print("Scale")
    for page, task in (("Network", "walk"), ("Improve", "plan")):
        for n, t in ((30, 3), (300, 3), (30, 30)):
            request = partial(_request, task)
            _show(f"{page} page, n = {n}, t = {t}", partial(request, n=n, t=t), partial(request, n=8))
    # 200 is the most that can be kept, so 20 gives the tenfold step beside the usual 30.
    for levels in (20, 30, 200):
        _show(
            f"Quantum page, {levels} levels",
            partial(_request, "quench", levels=levels),
            partial(_request, "quench", levels=4),
        )
    _show("whole walk, n = 1,000, t = 3", partial(_large_walk, 3), most_mb=_MOST_MB)
    _show(
        "walk of 9 steps each way, n = t = 1,000", partial(_large_walk, 1000, max_steps=9), most_mb=_MOST_MB
    )


if __name__ == "__main__":
    main()
