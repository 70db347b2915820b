"""Records what a real browser asks of the dashboard, for the load test to replay."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

from tests.browser.driver import launch


@dataclass(frozen=True)
class Exchange:
    path: str
    headers: dict[str, str]
    #: The JSON of a callback, or None for a GET.
    body: Any
    #: What came back, unpacked.
    content: bytes
    #: Bytes on the wire in both directions, with headers.
    transferred: int

    @property
    def request(self) -> dict[str, Any] | None:
        """What a channel sent, if this is a channel's callback."""
        value = self.body and self.body["inputs"][0].get("value")
        return value if isinstance(value, dict) else None


class Tab:
    """A visitor whose browser has nothing cached."""

    def __init__(self, browser: Browser, address: str) -> None:
        self._page: Page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
        self._address = address

    def open(self, link: str) -> list[Exchange]:
        return self._during(lambda: self._page.goto(self._address + link))

    def type_into(self, setting: str, value: float) -> list[Exchange]:
        box = self._page.locator(f'[data-setting="{setting}"] input[type="text"]').first
        return self._during(lambda: (box.fill(str(value)), box.press("Enter")))

    def choose(self, setting: str, label: str) -> list[Exchange]:
        return self._during(self._page.locator(f'[data-setting="{setting}"]').get_by_label(label).click)

    def close(self) -> None:
        self._page.context.close()

    def _during(self, gesture: Callable[[], object]) -> list[Exchange]:
        requests: list[Any] = []

        def note(request: Any) -> None:
            if request.url.startswith(self._address):
                requests.append(request)

        self._page.on("request", note)
        gesture()
        seen = -1
        while seen < len(requests):  # until the page has its answers and has gone quiet
            seen = len(requests)
            self._page.wait_for_function("() => document.body.dataset.asking === ''", timeout=60_000)
            self._page.wait_for_timeout(1500)
        self._page.remove_listener("request", note)
        return [
            Exchange(
                "/" + request.url.removeprefix(self._address),
                {name: value for name, value in request.all_headers().items() if name != "content-length"},
                request.post_data_json,
                request.response().body(),
                sum(request.sizes().values()),
            )
            for request in requests
        ]


@contextmanager
def tabs(address: str) -> Iterator[Callable[[], Tab]]:
    with sync_playwright() as playwright:
        browser = launch(playwright)
        yield lambda: Tab(browser, address)
        browser.close()
