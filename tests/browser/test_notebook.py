"""`inferability.show`, from a real Jupyter kernel."""

import re
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import psutil
import pytest
from jupyter_client.manager import start_new_kernel
from playwright.sync_api import expect

import inferability
from inference_core import InputError
from tests.browser.driver import PATIENCE_MS
from tests.servers import ROOT, clean_environment, has_ended, wait_for

# Too many observations for a link, and a cycle, so that every guess is right.
CELL = """
import inferability
from inference_core import read_chain
inferability.show(read_chain([["green", "amber", "red"] * 40] * 300))
"""


@contextmanager
def notebook_page(folder, content):
    """A page on another port, as Jupyter's own is."""
    (folder / "index.html").write_text(content, "utf-8")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://localhost:{server.server_port}/"
        server.shutdown()


def test_a_cell_shows_the_chain_inline_and_the_server_ends_with_the_kernel(browser, tmp_path):
    environment = clean_environment(INFERABILITY_CACHE_DIR=tmp_path / "cache")
    manager, kernel = start_new_kernel(cwd=ROOT, env=environment)
    try:
        messages = []
        for _ in range(2):
            reply = kernel.execute_interactive(CELL, output_hook=messages.append, timeout=120)
            assert reply["content"]["status"] == "ok", reply["content"]
        frames = [
            each["content"]["data"]["text/html"] for each in messages if each["msg_type"] == "display_data"
        ]
        assert len(frames) == 2 and len(set(re.findall(r"127.0.0.1:\d+", "".join(frames)))) == 1
        with notebook_page(tmp_path, frames[0]) as address, browser.new_page() as page:
            page.goto(address)
            headline = page.frame_locator("iframe").locator("#headline")
            expect(headline).to_contain_text("had not seen, the guess was right 100", timeout=PATIENCE_MS)
        server = psutil.Process(manager.provisioner.pid).children()[0].pid
    finally:
        kernel.stop_channels()
        manager.shutdown_kernel(now=True)
    wait_for(lambda: has_ended(server))


def test_what_is_not_a_chain_is_refused_before_any_server_starts():
    with pytest.raises(InputError, match=r"not list\. Make one with read_chain"):
        inferability.show([[1]])
