"""Lends tabs, wiped between visitors. One that has compiled Plotly opens a page in under half the time."""

from urllib.parse import urlsplit

from tests.browser.driver import Tab

# Keep compiled code between pages, and optimise none of it: no page lives long enough to repay that.
REUSE_FLAGS = (
    "--js-flags=--no-flush-bytecode --no-opt --no-maglev --single-threaded-gc --min-semi-space-size=32"
)


class TabPool:
    def __init__(self, browser):
        self._browser, self._idle, self._reusable = browser, [], set()

    def lend(
        self,
        address,
        *,
        width=1366,
        height=768,
        color_scheme="light",
        reduced_motion="no-preference",
        **device,
    ):
        """`device` holds Playwright's other options for a context. With any, the tab is a new one."""
        if self._idle and not device:
            page = self._idle.pop()
        else:
            page = self._browser.new_context(**device).new_page()
        if not device:
            self._reusable.add(page)
        page.set_viewport_size({"width": width, "height": height})
        page.emulate_media(color_scheme=color_scheme, reduced_motion=reduced_motion)
        return Tab(page, address)

    def take_back(self, tab):
        """A test that leaves in a page what cannot be wiped, such as a false clock, closes that page."""
        page = tab.page
        if page.is_closed() or page not in self._reusable:
            page.context.close()
        else:
            self._wipe(tab)
            self._idle.append(page)
        tab.stop_recording()

    @staticmethod
    def _wipe(tab):
        page, origin = tab.page, "{0.scheme}://{0.netloc}".format(urlsplit(tab.address))
        page.goto("about:blank")
        page.unroute_all(behavior="ignoreErrors")
        page.mouse.move(0, 0)
        tools = page.context.new_cdp_session(page)
        tools.send(
            "Storage.clearDataForOrigin", {"origin": origin, "storageTypes": "local_storage,indexeddb"}
        )
        tools.send("Page.resetNavigationHistory")
        tools.detach()
