import shutil
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import Error, sync_playwright

from tests.browser.driver import BROWSER_FLAGS, Tab
from tests.cases import random_chain
from tests.servers import dashboard, unavailable

NO_BROWSER = (
    "The browser tests need Chromium. Install it with your package manager (apt install chromium), "
    "or run `python -m playwright install --with-deps chromium`."
)


def launch(playwright):
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    on_path = next(filter(None, map(shutil.which, names)), None)
    try:
        if not on_path:
            fetch = [sys.executable, "-m", "playwright", "install", "chromium"]
            subprocess.run(fetch, capture_output=True, timeout=600, check=False)
        return playwright.chromium.launch(executable_path=on_path, args=BROWSER_FLAGS)
    except (Error, subprocess.TimeoutExpired):
        unavailable(NO_BROWSER)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def server_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("dashboard")


@pytest.fixture(scope="session")
def address(browser, server_folder):
    with dashboard(server_folder) as address:
        yield address


@pytest.fixture
def visit(browser, address):
    """Opens a link as a new visitor. Every visit must end with no console error and no outside request."""
    tabs = []

    def visit(link="", *, width=1366, height=768, server=address, **options):
        context = browser.new_context(viewport={"width": width, "height": height}, **options)
        tabs.append(Tab(context, server))
        return tabs[-1].open(link)

    yield visit
    for tab in tabs:
        tab.page.context.close()
    for tab in tabs:
        assert tab.errors == []
        assert [r.url for r in tab.requests if not r.url.startswith((tab.address, "blob:", "data:"))] == []


@pytest.fixture
def large_chain_file(tmp_path):
    """Too large to travel in a link or inside a request."""
    path = tmp_path / "large.csv"
    np.savetxt(path, random_chain(1, 80, sparse=False).matrix, delimiter=",")
    return path
