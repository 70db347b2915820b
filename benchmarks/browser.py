"""From a change of a control to the drawn figure, in Chromium against a real server."""

import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.timing import report
from tests.browser.driver import Tab, launch
from tests.servers import dashboard

# Milliseconds from the next key press until the headline has changed and that frame is on the screen.
_STOPWATCH = """(anyRedraw) => {
    window.elapsed = new Promise((resolve) => {
        let start;
        addEventListener("keydown", () => (start = performance.now()), {once: true, capture: true});
        const headline = document.querySelector("#headline"), before = headline.textContent;
        const watcher = new MutationObserver(() => {
            if (headline.textContent === before && !anyRedraw) return;
            watcher.disconnect();
            setTimeout(() => resolve(performance.now() - start));
        });
        watcher.observe(headline, {childList: true});
    });
}"""


def milliseconds_after(tab: Tab, key: str) -> float:
    tab.page.evaluate(_STOPWATCH, key != "Enter")  # a step of λ may leave the words as they were
    tab.page.keyboard.press(key)
    return tab.page.evaluate("elapsed")


def change_of_t(tab: Tab, t: int) -> float:
    tab.settle().page.wait_for_timeout(1200)  # figures out of view are drawn meanwhile
    tab.box("t").fill(str(t))
    return milliseconds_after(tab, "Enter")


def measure_page(tab: Tab, name: str, horizons: list[int]) -> None:
    uncached = statistics.median(change_of_t(tab, t) for t in horizons)
    tab.settle().type(
        "t", 1 + horizons[0] if len(horizons) > 1 else 2
    ).reload()  # forgets the page's own answers
    cached = statistics.median(change_of_t(tab, t) for t in horizons)
    tab.settle().control("lam").get_by_role("slider").focus()
    step = statistics.median(milliseconds_after(tab, "ArrowLeft") for _ in range(7))
    report(f"{name}: new t to first drawn figure, uncached (ms)", uncached)
    report(f"{name}: the same from the server's cache (ms)", cached)
    report(f"{name}: one step of λ (ms)", step)


def main() -> None:
    print("In the browser, at 1366 × 768")
    with (
        tempfile.TemporaryDirectory() as name,
        sync_playwright() as playwright,
        dashboard(Path(name)) as address,
    ):
        tab = Tab(launch(playwright).new_page(viewport={"width": 1366, "height": 768}), address)
        tab.page.set_default_timeout(300_000)
        measure_page(tab.open("?t=2"), "n = 30", [4, 6, 8, 10, 12])
        measure_page(tab.open("quantum?t=2"), "Quantum, 30 levels", [4, 6, 8, 10, 12])
        measure_page(tab.open("?n=300&t=2"), "n = 300", [3])
        measure_page(tab.open("?n=1000&t=2"), "n = 1,000", [3])


if __name__ == "__main__":
    main()
