"""One laptop and a whole class. Each browser keeps six connections open."""

import shutil
import signal
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from itertools import islice
from urllib.parse import urlsplit

import pytest

from inferability.server.config import REQUEST_THREADS
from inferability.server.dashboard import build
from inferability.server.open_files import allow_connections
from tests.servers import local_config, redis_server, service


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


@pytest.mark.skipif(sys.platform == "win32", reason="it sets a limit on open files")
def test_a_crowd_that_never_goes_idle_leaves_room_for_a_newcomer(tmp_path):
    """With 160 open files the server holds 80 connections. Each of 100 phones asks again and again."""
    command = ["sh", "-c", 'ulimit -n 160; exec "$0" -m inferability --no-browser --port 0', sys.executable]
    with service("server", command, tmp_path, INFERABILITY_WARM=0) as server, ExitStack() as stack:
        port = urlsplit(server.await_log(r"is at (\S+) ")).port
        phones = [
            stack.enter_context(closing(HTTPConnection("127.0.0.1", port, timeout=30))) for _ in range(100)
        ]
        for phone in phones * 2:
            phone.request("GET", "/join")
            assert b"student/page.js" in phone.getresponse().read()
        assert not server.said("connection limit")
        assert 40 < sum(phone.sock is not None for phone in phones) < 80


def test_two_processes_keep_their_classes_when_the_data_folder_is_removed(tmp_path):
    one, other = (build(local_config(tmp_path)).server.test_client() for _ in range(2))

    def statuses(ticket):
        path, key = f"/_class/{ticket['code']}/teacher", {"X-Class-Key": ticket["key"]}
        return [client.get(path, headers=key).status_code for client in (other, one)]

    running = one.post("/_class", json={}).json
    assert statuses(running) == [200, 200]
    shutil.rmtree(tmp_path / "data")
    later = build(local_config(tmp_path)).server.test_client().post("/_class", json={}).json
    assert statuses(later) == statuses(running) == [200, 200]
    assert one.get("/healthz").json["status"] == "ok"
    shutil.rmtree(tmp_path / "data")
    (tmp_path / "data").touch()
    assert statuses(later) == [503, 503]
    assert one.get("/healthz").json == {"status": "degraded", "cache": "ok", "classes": "out of order"}


@pytest.mark.skipif(sys.platform == "win32", reason="it stops a process with a signal")
def test_while_redis_hangs_polls_are_turned_away_and_afterwards_the_class_goes_on(tmp_path):
    with redis_server(tmp_path) as redis, ThreadPoolExecutor(REQUEST_THREADS) as threads:
        server = build(local_config(tmp_path, redis_url=redis.address)).server
        ticket = server.test_client().post("/_class", json={}).json

        def poll():
            path = f"/_class/{ticket['code']}/teacher"
            return server.test_client().get(path, headers={"X-Class-Key": ticket["key"]}).status_code

        redis.process.send_signal(signal.SIGSTOP)
        try:
            polls = [threads.submit(poll) for _ in range(4 * REQUEST_THREADS)]
            refused = [each.result() for each in islice(as_completed(polls), len(polls) - 2)]
        finally:
            redis.process.send_signal(signal.SIGCONT)
        # The two that had reached Redis were still waiting for it when all the rest had been answered.
        assert set(refused) == {503}
        assert [each.result() for each in polls].count(200) == 2
        assert poll() == 200
