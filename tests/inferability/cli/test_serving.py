import socket
import sys
import webbrowser
from threading import Event
from types import SimpleNamespace

import pytest
import waitress.server

from app import main
from inferability.cli import serving
from tests.servers import clean_environment


@pytest.fixture
def served(monkeypatch, tmp_path):
    """Runs the command up to the moment when it would serve. It only ever listens on loopback."""
    seen = SimpleNamespace(browsed=Event(), opened=None, wanted=None, port=None)
    listen = serving.listen

    def on_loopback(host, port):
        seen.wanted = host, port
        return listen("127.0.0.1", 0)

    def stop(_server, sockets, **_):
        with sockets[0] as listener:
            seen.port = listener.getsockname()[1]
        return SimpleNamespace(run=lambda: None)

    def browse(address):
        seen.opened = address
        seen.browsed.set()

    monkeypatch.setattr("os.environ", clean_environment(INFERABILITY_CACHE_DIR=tmp_path, INFERABILITY_WARM=0))
    monkeypatch.setattr(serving, "listen", on_loopback)
    monkeypatch.setattr(serving.signal, "signal", lambda *_: None)
    monkeypatch.setattr(waitress.server, "create_server", stop)
    monkeypatch.setattr(webbrowser, "open", browse)
    return seen


def test_with_no_arguments_it_serves_this_machine_alone_and_opens_a_browser(served, capsys):
    assert main([]) == 0
    assert served.wanted == ("127.0.0.1", 8050)
    assert served.browsed.wait(30)
    assert served.opened == f"http://127.0.0.1:{served.port}/"
    assert served.opened in capsys.readouterr().out


def test_port_comes_from_the_environment(served, monkeypatch):
    monkeypatch.setenv("PORT", "9001")
    assert main(["--no-browser"]) == 0
    assert served.wanted == ("127.0.0.1", 9001)


def test_the_options_override_the_environment(served, monkeypatch, capsys):
    monkeypatch.setenv("PORT", "9001")
    assert main(["--host", "0.0.0.0", "--port", "9002", "--no-browser"]) == 0
    assert served.wanted == ("0.0.0.0", 9002)
    assert "Others on your network" in capsys.readouterr().out
    assert not served.browsed.wait(0.1)


def test_a_busy_port_gets_a_plain_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["--host", "127.0.0.1", "--port", str(port), "--no-browser"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert f"Port {port} is already in use" in line and "--port" in line


@pytest.mark.parametrize(("arguments", "named"), [(["--port", "70000"], "--port"), (["worker"], "REDIS_URL")])
def test_what_cannot_start_says_why_in_one_line(served, capsys, arguments, named):
    assert main(arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert named in line


def test_redis_without_the_extra_says_what_to_install(served, monkeypatch, capsys):
    monkeypatch.setenv("REDIS_URL", "redis://127.0.0.1:0")
    monkeypatch.setitem(sys.modules, "celery", None)
    assert main(["worker"]) == 1
    assert "[cluster]" in capsys.readouterr().err
