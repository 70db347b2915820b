"""How soon a long walk shows its first figures, beside how long all of it takes. In Chromium."""

import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.browser import milliseconds_after
from benchmarks.timing import report
from tests.browser.driver import Tab, launch
from tests.servers import dashboard

#: States, and the most that the first figures may take of the whole.
_CASES = ((300, 1 / 5), (1000, 1 / 20))


def main() -> None:
    print("First results of a long walk")
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        dashboard(Path(folder)) as address,
    ):
        tab = Tab(launch(playwright).new_page(viewport={"width": 1366, "height": 768}), address)
        tab.page.set_default_timeout(300_000)
        for n, share in _CASES:
            tab.open().page.wait_for_timeout(1500)  # figures out of view are drawn meanwhile
            tab.box("n").fill(str(n))
            start = time.perf_counter()
            first = milliseconds_after(tab, "Enter") / 1000
            tab.page.wait_for_function("() => document.querySelector('#entropy').data[0].x.length > 1")
            growing = time.perf_counter() - start
            tab.page.wait_for_function("() => !document.body.dataset.asking.includes('main')", polling=100)
            whole = time.perf_counter() - start
            report(f"n = {n:,}: first figures (s)", first)
            report(f"n = {n:,}: the curves begin to grow (s)", growing)
            report(f"n = {n:,}: the whole walk (s)", whole)
            report(f"n = {n:,}: first figures over the whole walk", first / whole, at_most=share)


if __name__ == "__main__":
    main()
