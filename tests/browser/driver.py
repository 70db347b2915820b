"""Uses a page as a visitor would, and records what the browser does meanwhile."""

import csv
import io
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import Error, expect

BROWSER_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
    # A request that got past the page's own policy would fail, and so be a console error.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    "--no-first-run",
]
PATIENCE_MS = 60_000
NO_BROWSER = (
    "The browser tests need Chromium. Install it (apt install chromium-headless-shell), "
    "or run `python -m playwright install --with-deps chromium`."
)


def launch(playwright, *flags):
    # The shell has no window of its own to draw, which saves a third of the time of each visit.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
    on_path = next(filter(None, map(shutil.which, names)), None)
    try:
        if not on_path:
            fetch = [sys.executable, "-m", "playwright", "install", "chromium"]
            subprocess.run(fetch, capture_output=True, timeout=600, check=False)
        return playwright.chromium.launch(executable_path=on_path, args=[*BROWSER_FLAGS, *flags])
    except (Error, subprocess.TimeoutExpired):
        pytest.skip(NO_BROWSER)


class Tab:
    def __init__(self, page, address):
        self.page, self.address = page, address
        page.set_default_timeout(PATIENCE_MS)
        self.errors = []
        self._listeners = {
            "pageerror": lambda error: self.errors.append(error.stack),
            "console": lambda line: line.type == "error" and self.errors.append(line.text),
        }
        for event, listener in self._listeners.items():
            page.on(event, listener)

    def stop_recording(self):
        for event, listener in self._listeners.items():
            self.page.remove_listener(event, listener)

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def open(self, link=""):
        self.page.goto(link if link.startswith("http") else self.address + link)
        return self.settle()

    def reload(self):
        self.link()
        self.page.reload()
        return self.settle()

    def settle(self):
        """Wait until nothing is being asked and what is in view has been drawn."""
        self.page.wait_for_function("() => window.Plotly && document.body.dataset.asking !== undefined")
        self.page.evaluate(
            """async () => {
                const { body } = document;
                const change = (go) => new MutationObserver(go).observe(body, { attributes: true });
                for (let calm = 0; calm < 8; calm = body.dataset.asking ? 0 : calm + 1) {
                    await new Promise(body.dataset.asking ? change : requestAnimationFrame);
                }
            }"""
        )
        return self

    def link(self):
        """The address, once it has caught up with the settings: it follows a drag at a limited rate."""
        return self.page.evaluate(
            """async (patience) => {
                const bridge = document.querySelector("script[src*='bridge.js']").src;
                const { currentLink } = await import(new URL("js/core/link.js", bridge));
                for (const end = performance.now() + patience; location.href !== currentLink(); ) {
                    if (performance.now() > end) throw new Error(`The address stayed at ${location.href}`);
                    await new Promise(requestAnimationFrame);
                }
                return location.href;
            }""",
            PATIENCE_MS,
        )

    def control(self, setting):
        return self[f"[data-setting={setting}]"]

    def box(self, setting):
        return self.control(setting).locator(".box input")

    def unfold(self):
        self.page.get_by_text("More settings", exact=True).click()
        return self

    def reveal(self, selector):
        """Opens the folded section that holds this, if there is one."""
        for heading in self[f"details.section:not([open]):has({selector}) > summary"].all():
            heading.click()
        return self.settle()

    def type(self, setting, value, wait=True):
        self.box(setting).fill(str(value))
        self.box(setting).press("Enter")
        return self.settle() if wait else self

    def choose(self, setting, label):
        control = self.control(setting)
        if control.locator(".dash-dropdown").count():
            control.locator(".dash-dropdown").click()
            self[".dash-dropdown-content"].get_by_text(label, exact=True).click()
        else:
            control.get_by_label(label, exact=True).click()
        return self.settle()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        return self.settle()

    def drag(self, setting, start, end):
        track = self.control(setting).locator(".dash-slider-root, [type=range]").bounding_box()
        x, y = (lambda share: track["x"] + share * track["width"]), track["y"] + track["height"] / 2
        self.page.mouse.move(x(start), y)
        self.page.mouse.down()
        self.page.mouse.move(x(end), y, steps=20)
        self.page.mouse.up()
        return self.settle()

    def figure(self, name):
        """A figure, brought into view so that it is drawn."""
        self.reveal(f"#{name}")[f"#{name}"].scroll_into_view_if_needed()
        self.settle()
        self[f"#{name} svg"].first.wait_for()
        return self[f"#{name}"]

    def plotted(self, name, trace, axis="y"):
        script = "(plot, [trace, axis]) => Array.from(plot.data[trace][axis], (v) => v?.length ? [...v] : v)"
        return self.figure(name).evaluate(script, [trace, axis])

    def point_at(self, name, x, y):
        """Move the mouse to a place on a chart, given in the chart's own units."""
        pixels = self.figure(name).evaluate(
            """(plot, [x, y]) => {
                const [{xaxis, yaxis}, box] = [plot._fullLayout, plot.getBoundingClientRect()];
                return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
            }""",
            [x, y],
        )
        self.page.mouse.move(*pixels, steps=2)
        self.page.wait_for_timeout(150)

    def click_at(self, name, x, y):
        self.point_at(name, x, y)
        self.page.mouse.down()
        self.page.mouse.up()
        return self.settle()

    def node(self, figure, k):
        return self[f"#{figure} [data-node='{k}']"]

    def shows(self, selector, text):
        expect(self[selector]).to_contain_text(text, timeout=PATIENCE_MS)

    def download(self, selector):
        if not self[selector].is_visible():
            self.reveal(selector)
        with self.page.expect_download() as started:
            self[selector].click()
        return Path(started.value.path()).read_bytes()

    def figure_file(self, name, kind):
        return self.download(f"[data-figure={name}][data-format={kind}]")

    def upload(self, button, path):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name=button, exact=True).click()
        chooser.value.set_files(path)

    @contextmanager
    def asking_nothing(self):
        """Within this, the page may fetch an icon and nothing else."""
        addresses = []

        def note(request):
            addresses.append(request.url)

        self.settle().page.on("request", note)
        yield
        self.settle().page.remove_listener("request", note)
        assert [address for address in addresses if not address.endswith(".svg")] == []


def pictures_differ(changes, picture):
    """Each change in turn must alter what `picture()` gives. Returns the last picture."""
    shown = picture()
    for number, change in enumerate(changes):
        change()
        before, shown = shown, picture()
        assert shown != before, f"change {number} had no effect"
    return shown


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def percent(share):
    return f"{share:.1%}"
