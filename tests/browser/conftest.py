import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import launch
from tests.browser.pool import REUSE_FLAGS, TabPool
from tests.cases import random_chain
from tests.servers import dashboard


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright, REUSE_FLAGS)


@pytest.fixture(scope="session")
def server_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("dashboard")


@pytest.fixture(scope="session")
def address(browser, server_folder):
    with dashboard(server_folder, INFERABILITY_WARM=0) as address:
        yield address


@pytest.fixture(scope="session")
def pool(browser):
    return TabPool(browser)


@pytest.fixture
def visit(pool, address):
    """Opens a link as a new visitor. It must end with no console error, which an outside request is too."""
    tabs = []

    def visit(link="", *, server=address, **options):
        tabs.append(pool.lend(server, **options))
        return tabs[-1] if link is None else tabs[-1].open(link)

    yield visit
    for tab in tabs[::-1]:
        pool.take_back(tab)
    for tab in tabs:
        assert tab.errors == []


@pytest.fixture
def large_chain_file(tmp_path):
    """Too large to travel in a link or inside a request."""
    path = tmp_path / "large.csv"
    np.savetxt(path, random_chain(1, 80, sparse=False).matrix, delimiter=",")
    return path
