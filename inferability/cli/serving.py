"""The commands that keep running: the dashboard's server, and a worker for its long jobs."""

import errno
import logging
import signal
import socket
import sys
import threading
import webbrowser
from argparse import Namespace
from typing import TYPE_CHECKING

from inference_core import InputError
from inference_core.checks import whole_number

if TYPE_CHECKING:
    from inferability.server.config import ServerConfig


def configured() -> "ServerConfig":
    """The settings from the environment, with logging set up to match."""
    from inferability.server.config import ServerConfig

    config = ServerConfig.from_environment()
    config.start_logging()
    return config


def serve(options: Namespace) -> None:
    import waitress

    config = configured()
    host = options.host or config.host
    listener = _listen(
        host, whole_number(config.port if options.port is None else options.port, "--port", 0, 65535)
    )

    from inferability.server.config import REQUEST_THREADS
    from inferability.server.dashboard import build
    from inference_core.files.reading import MAX_FILE_BYTES

    server = build(config).server
    everywhere = host in ("0.0.0.0", "::")
    shown = (
        "127.0.0.1" if host == "0.0.0.0" else "[::1]" if everywhere else f"[{host}]" if ":" in host else host
    )
    rest = f":{listener.getsockname()[1]}{config.path_prefix}"
    print(f"Inferability Lab is at http://{shown}{rest} (Ctrl+C stops it)", flush=True)
    if everywhere:
        print(f"Others on your network can try http://{socket.gethostname()}{rest}", flush=True)
    if not options.no_browser:
        threading.Thread(target=webbrowser.open, args=(f"http://{shown}{rest}",), daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # Each browser holds about six connections open, and select() on Windows stops at 512.
    waitress.serve(
        server,
        sockets=[listener],
        threads=REQUEST_THREADS,
        connection_limit=480,
        max_request_body_size=MAX_FILE_BYTES + 1,
    )


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is already in use. Stop what runs there, or pick another with --port."
            ) from None
        raise InputError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None


def work(_options: Namespace) -> None:
    from callbacks.cache.store import Store

    config = configured()
    if not config.redis_url:
        raise InputError("A worker takes its jobs from Redis. Set REDIS_URL as on the web servers.")
    store = Store(config)

    from inferability.server.jobs import cluster

    cluster.work(config, store)
