"""The commands that keep running: the dashboard's server, and a worker for its long jobs."""

import errno
import logging
import signal
import socket
import sys
import threading
import webbrowser
from argparse import Namespace
from typing import TYPE_CHECKING, Any

from inferability.server.open_files import allow_connections
from inference_core import InputError
from inference_core.checks import whole_number

if TYPE_CHECKING:
    from flask import Flask

    from inferability.server.config import ServerConfig


def configured() -> "ServerConfig":
    """The settings from the environment, with logging set up to match."""
    from inferability.server.config import ServerConfig

    config = ServerConfig.from_environment()
    config.start_logging()
    return config


def serve(options: Namespace) -> None:
    config = configured()
    host = options.host or config.host
    listener = listen(
        host, whole_number(config.port if options.port is None else options.port, "--port", 0, 65535)
    )

    from inferability.server.dashboard import build

    server = build(config.model_copy(update={"host": host})).server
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
    run_server(server, listener)


def run_server(server: "Flask", listener: socket.socket) -> None:
    import waitress.server

    from inferability.server.config import REQUEST_THREADS
    from inferability.server.crowding import YieldingChannel
    from inference_core.files import MAX_FILE_BYTES

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    running: Any = waitress.server.create_server(
        server,
        sockets=[listener],
        threads=REQUEST_THREADS,
        connection_limit=allow_connections(),
        asyncore_use_poll=True,  # select() stops at 1,024 open files
        # Each browser holds about six idle connections, which must soon make way for others.
        channel_timeout=5,
        cleanup_interval=2,
        max_request_body_size=MAX_FILE_BYTES + 1,
    )
    running.channel_class = YieldingChannel
    running.run()


def listen(host: str, port: int) -> socket.socket:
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
