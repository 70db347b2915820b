"""How many connections one process can hold. Each browser opens about six, and each is an open file."""

import contextlib
import sys

_WANTED_FILES = 8192
# For the cache, the jobs' pipes and the libraries.
_SPARE_FILES = 100
# select() on Windows stops at 512 sockets.
_WINDOWS_CONNECTIONS = 480


def allow_connections() -> int:
    """Raise the limit on open files as far as is allowed, and say how many connections fit in it."""
    if sys.platform == "win32":
        return _WINDOWS_CONNECTIONS
    import resource

    def bounded(limit: int) -> int:
        return _WANTED_FILES if limit == resource.RLIM_INFINITY else min(limit, _WANTED_FILES)

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if bounded(soft) < bounded(hard):
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (bounded(hard), hard))
    files = bounded(resource.getrlimit(resource.RLIMIT_NOFILE)[0])
    return max(files - _SPARE_FILES, files // 2)
