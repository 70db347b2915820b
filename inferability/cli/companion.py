"""The server behind `inferability.show`. It hands out the chains in one folder, and ends with its parent."""

import os
import signal
import sys
import threading
from pathlib import Path

from flask import Flask, Response, send_from_directory

from inferability.cli.serving import configured, listen, run_server
from inferability.server.dashboard import build


def _stop_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


def main(folder: Path) -> None:
    def add_route(server: Flask) -> None:
        @server.get("/shown/<name>")
        def shown(name: str) -> Response:
            return send_from_directory(folder, name, mimetype="text/plain")

    listener = listen("127.0.0.1", 0)
    server = build(configured(), add_route).server
    if sys.platform != "win32":  # where a blocked read stalls imports
        threading.Thread(target=_stop_with_parent, daemon=True).start()
    print(f"http://127.0.0.1:{listener.getsockname()[1]}/", flush=True)
    run_server(server, listener)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
