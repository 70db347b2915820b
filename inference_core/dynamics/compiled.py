"""Compiling inner loops with Numba, and running them on several threads.

The loops release the interpreter's lock, and Python's own threads run them. Unlike Numba's thread pools,
these survive a fork and serve several callers at once, and the caller can stop between two blocks.
"""

import os
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from queue import SimpleQueue
from typing import Any, TypeVar

_Block = TypeVar("_Block")
_Workspace = TypeVar("_Workspace")
_Result = TypeVar("_Result")


def compiled(signature: Any, **extra: Any) -> Callable[[Callable[..., Any]], Any]:
    """Compile a function now, or load it from Numba's cache."""
    import numba

    def compile_function(function: Callable[..., Any]) -> Any:
        # The loops allocate nothing, and counting references to shared arrays would make threads wait.
        options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, **extra}
        try:
            return numba.njit(signature, cache=True, **options)(function)
        except Exception:  # no folder to write in, a full disk or a damaged file; any other fault recurs
            return numba.njit(signature, **options)(function)

    return compile_function


def thread_count() -> int:
    """All the cores, unless `NUMBA_NUM_THREADS` or `numba.set_num_threads` allows fewer."""
    import numba

    setting = os.environ.get("NUMBA_NUM_THREADS", "")
    threads = max(int(setting), 1) if setting.isdecimal() else vars(numba.config)["NUMBA_DEFAULT_NUM_THREADS"]
    try:
        numba.threading_layer()
    except ValueError:  # nobody has started Numba's pool, and asking for its size would
        return threads
    return min(threads, numba.get_num_threads())


def in_order(
    task: Callable[[_Block, _Workspace], _Result], blocks: Sequence[_Block], workspaces: Sequence[_Workspace]
) -> Generator[_Result, None, None]:
    """The result of `task` for each block in turn, worked out by one thread for each workspace."""
    if len(workspaces) == 1:
        yield from (task(block, workspaces[0]) for block in blocks)
        return
    idle: SimpleQueue[_Workspace] = SimpleQueue()
    for workspace in workspaces:
        idle.put(workspace)

    def run(block: _Block) -> _Result:
        workspace = idle.get()
        try:
            return task(block, workspace)
        finally:
            idle.put(workspace)

    threads = ThreadPoolExecutor(len(workspaces))
    running: deque[Future[_Result]] = deque()
    try:
        for block in blocks:
            running.append(threads.submit(run, block))
            if len(running) > len(workspaces) + 1:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        threads.shutdown(cancel_futures=True)
