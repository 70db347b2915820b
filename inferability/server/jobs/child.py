"""The process of one long job. It reads its spec from stdin.

Each line that it writes to stdout is JSON: a share of progress, a partial answer's payload, or the reply.
"""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping

import orjson

from callbacks import replies
from callbacks.cache.entries import LONGEST_SECONDS
from callbacks.cache.store import Store
from callbacks.tasks.catalogue import TASKS
from callbacks.tasks.payload import encode
from inferability.server.config import ServerConfig

_TO_PARENT = sys.stdout.buffer
# No page polls much faster than this.
_BETWEEN_PREVIEWS_SECONDS = 0.3
_SHARE_FOR_PREVIEWS = 0.05


class _Reporter:
    def __init__(self) -> None:
        self._last = self._next_preview = 0.0

    def __call__(self, share: float) -> None:
        if time.monotonic() - self._last > 0.1:
            self._last = time.monotonic()
            _say(float(share))

    def preview(self, build: Callable[[], Mapping[str, object]]) -> None:
        if (start := time.monotonic()) >= self._next_preview:
            _say(encode(build()).decode("ascii"))
            spent = time.monotonic() - start
            self._next_preview = start + max(_BETWEEN_PREVIEWS_SECONDS, spent / _SHARE_FOR_PREVIEWS)


def _say(message: object) -> None:
    _TO_PARENT.write(orjson.dumps(message, option=orjson.OPT_APPEND_NEWLINE))
    _TO_PARENT.flush()


def _exit_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _limit_memory(megabytes: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # macOS has no such limit
            resource.setrlimit(resource.RLIMIT_AS, (megabytes * 2**20,) * 2)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server, which takes us with it
    sys.stdout = sys.stderr  # a library's stray print must not be taken for a message
    settings, name, values, upload_sizes = orjson.loads(sys.stdin.buffer.readline())
    config = ServerConfig.model_validate(settings)
    config.start_logging()
    store = Store(config)
    for key, size in upload_sizes.items():
        store.stand_in.set(key, sys.stdin.buffer.read(size), LONGEST_SECONDS)
    if sys.platform != "win32":
        os.nice(5)  # quick requests get three quarters of a shared core, and the job still moves
        # On Windows a blocked read stalls imports, so there the next write notices the parent's end.
        threading.Thread(target=_exit_with_parent, daemon=True).start()
    _limit_memory(config.job_memory_mb)
    try:
        task = TASKS[name]
        _say(replies.done(encode(task.run(task.model.model_validate(values), store, _Reporter()))))
    except Exception as error:
        _say(replies.for_error(error))


if __name__ == "__main__":
    main()
