"""One laptop and a whole class. Each browser keeps six connections open."""

import sys
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from inferability.server.open_files import allow_connections
from tests.servers import service


@pytest.mark.skipif(sys.platform == "win32", reason="it sets the limit on open files that macOS has")
def test_150_browsers_are_held_at_once_and_idle_connections_are_dropped(tmp_path):
    allow_connections()  # for this end of them
    command = ["sh", "-c", 'ulimit -Sn 256; exec "$0" -m inferability --no-browser --port 0', sys.executable]
    with service("server", command, tmp_path, INFERABILITY_WARM=0) as server, ExitStack() as stack:
        port = urlsplit(server.await_log(r"is at (\S+) ")).port
        for _ in range(150 * 6):
            connection = stack.enter_context(closing(HTTPConnection("127.0.0.1", port, timeout=30)))
            connection.request("GET", "/healthz")
            assert connection.getresponse().read()
        assert not server.said("connection limit|Too many open files")
        assert connection.sock.recv(1) == b""
