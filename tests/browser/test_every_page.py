import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

VIEWS = ["", "quantum", "improve", "analyse", "quantum?shape=drawn"]
VIEWS += ["learn?step=4", "learn?part=game", "learn?part=landscape"]
SIDEWAYS = "() => document.documentElement.scrollWidth - innerWidth"
BELOW_THE_FOLD = """(parts) =>
    parts.filter((e) => e.getBoundingClientRect().bottom > innerHeight).map((e) => e.textContent)"""
CRAMPED = """() => {
    const shown = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility());
    const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const parts = shown(".stage .lead, .stage figure, :is(.controls, .side) .control, .control.tabs");
    const covers = (a) =>
        parts.some((b) => a !== b && overlap(a.getBoundingClientRect(), b.getBoundingClientRect()));
    const isSmall = (body) => Math.min(body.clientWidth, body.clientHeight) < 150;
    return [...parts.filter(covers), ...shown(".stage .figure-body").filter(isSmall)].map(
        (e) => e.outerHTML.slice(0, 120),
    );
}"""
NO_WEBGL = """() => {
    const usual = HTMLCanvasElement.prototype.getContext;
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
        return kind.includes("webgl") ? null : usual.call(this, kind, ...rest);
    };
}"""
ON_PAPER = """() => {
    const shown = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility());
    const [plots, sheet] = [shown(".canvas.js-plotly-plot"), document.body.getBoundingClientRect()];
    const isWide = (e) => e.getBoundingClientRect().right > sheet.right + 1;
    return {
        heading: document.querySelector("#print-heading").textContent,
        controls: shown("input, .downloads, .header").length,
        papers: [...new Set(plots.map((plot) => plot._fullLayout.paper_bgcolor))],
        misfits: [
            ...shown(".canvas").filter((canvas) => !canvas.data && !canvas.nextSibling),
            ...plots.filter((plot) => Math.abs(plot.layout.width - plot.clientWidth) > 1),
            ...shown("table, figure, math").filter(isWide),
        ].map((e) => e.id || e.outerHTML.slice(0, 80)),
    };
}"""


def draw_everything(tab):
    """In the present look. A figure is drawn as it comes into view, so this scrolls through the page."""
    tab.page.wait_for_function(
        """() => {
            const paper = (canvas) => getComputedStyle(canvas.closest(".card")).backgroundColor;
            const isDrawn = (canvas) => canvas._fullLayout?.paper_bgcolor === paper(canvas);
            const isDone = (canvas) => !canvas.checkVisibility() || isDrawn(canvas) || canvas.nextSibling;
            const next = [...document.querySelectorAll(".canvas")].find((canvas) => !isDone(canvas));
            next ? next.scrollIntoView() : scrollTo(0, 0);
            return !next;
        }"""
    )


def serious_faults(tab, within="html", only=None):
    if not tab.page.evaluate("'axe' in window"):
        tab.page.evaluate(Axe().axe_script)
    options = {"resultTypes": ["violations"], "selectors": False} | ({"runOnly": only} if only else {})
    violations = tab.page.evaluate("async (args) => (await axe.run(...args)).violations", [within, options])
    return [(v["id"], v["nodes"][0]["html"]) for v in violations if v["impact"] in ("serious", "critical")]


@pytest.mark.parametrize("view", [*VIEWS[:2], "improve?source=credit", *VIEWS[3:]])
def test_axe_finds_no_serious_fault_and_every_figure_has_a_summary(visit, view):
    tab = visit(view, reduced_motion="reduce")
    if not view.startswith("learn"):
        tab.unfold().choose("goal", "Retrodict")
    if tab["#importer"].count():
        tab.press("Open, paste or edit a chain")
    # The dark look has the same markup in other colours.
    for scheme, rules in (("light", None), ("dark", ["color-contrast", "link-in-text-block"])):
        tab.page.emulate_media(color_scheme=scheme)
        draw_everything(tab)
        assert serious_faults(tab, only=rules) == []
        assert serious_faults(tab.press("Share"), within="#share") == []
        tab.page.keyboard.press("Escape")
    summaries = tab["figure:visible:not([data-empty]) figcaption"].all_text_contents()
    assert len(summaries) + tab["figure[data-empty]:visible"].count() >= 2
    assert all(summaries)


@pytest.mark.parametrize("view", VIEWS)
def test_the_stage_fits_a_laptop_a_projector_and_a_phone(visit, view):
    if "landscape" in view:  # in software, each new size of a 3D surface takes seconds
        tab = visit("learn")
        tab.page.evaluate(NO_WEBGL)
        tab.choose("part", "Landscape")
    else:
        tab = visit(view)
    for projector in (False, True):
        for width, height in [(1024, 768)] * projector + [(1366, 768), (1920, 1080), (390, 844)]:
            tab.page.set_viewport_size({"width": width, "height": height})
            assert tab.settle().page.evaluate(SIDEWAYS) == 0
            parts = tab[".stage:visible figure:visible, .control:visible"]
            assert parts.count() > 0
            assert width == 390 or parts.evaluate_all(BELOW_THE_FOLD) == [], (width, projector)
            assert width == 390 or not projector or tab.page.evaluate(CRAMPED) == [], width
        tab.press("Projector")


@pytest.mark.parametrize(
    ("view", "settings"),
    [
        ("?t=4&lam=-1", ["Steps t4", "Change λ−1", "GoalPredict"]),
        ("quantum?well=box", ["Well VBox"]),
        ("analyse?source=credit", ["ChainCredit ratings", "Jarrow"]),
        ("improve?source=weather&count=2&projector=1", ["Edits k2"]),
        ("learn?part=game&hops=3", ["Steps t3"]),
    ],
)
def test_a_page_links_to_its_equations_and_prints_light_with_its_settings(visit, view, settings):
    tab = visit(view, color_scheme="dark")
    if "projector" not in view:
        tab["#to-equations"].click()
        expect(tab["#equations math"].first).to_be_in_viewport()
        tab.settle()  # a figure that the scroll brought into view is asked for only now
    tab.page.evaluate(f"addEventListener('beforeprint', () => (window.printed = ({ON_PAPER})()))")
    assert tab.page.pdf().startswith(b"%PDF")
    printed = tab.page.evaluate("printed")
    assert [words for words in settings if words not in printed["heading"]] == []
    assert printed["controls"] == 0
    assert printed["papers"] == ["rgb(255, 255, 255)"]
    assert printed["misfits"] == []
    assert tab["#print-heading"].count() == 0
    assert tab[".canvas.js-plotly-plot:visible"].first.evaluate(
        "plot => Math.abs(plot.layout.width - plot.clientWidth) <= 1"
    )


def test_axe_passes_the_exercises_and_an_answered_question(visit):
    tab = visit("learn").press("All alike").press("Sunny")
    assert serious_faults(tab) == []
    assert serious_faults(tab.choose("part", "Exercises")) == []


def test_projector_keys_and_link(visit):
    tab = visit()
    usual = tab["#network"].bounding_box()["height"]
    tab.press("Projector").page.keyboard.press("ArrowLeft")
    expect(tab.box("lam")).to_have_value("-0.1")
    tab.page.keyboard.press("PageUp")
    expect(tab.box("lam")).to_have_value("-0.2")
    assert "came from" not in tab["#network-summary"].text_content()
    tab.page.keyboard.press("Space")
    expect(tab["#play"]).to_have_attribute("aria-label", "Pause")
    tab.page.keyboard.press("Space")
    expect(tab["#play"]).to_have_attribute("aria-label", "Play")
    tab["nav a:text('Learn')"].click()
    tab.shows("#lesson-says", "Day 1")
    tab.page.keyboard.press("PageDown")
    tab.shows("#lesson-reason", "Right.")
    tab.page.keyboard.press("PageDown")
    tab.shows("#lesson-says", "Best guess")
    tab.node("lesson-chain", 2).click()
    tab.settle().page.keyboard.press("ArrowRight")
    tab.shows("#lesson-reason", "Right.")
    tab.settle().page.keyboard.press("ArrowRight")
    tab.shows("#lesson-says", "Today is Rainy. Best guess for 1 day ago")
    tab.open("improve?projector=1").page.keyboard.press("ArrowLeft")
    tab.shows("#headline", "Two edits")
    tab.page.keyboard.press("Space")
    tab.shows("#headline", "Four edits")
    elsewhere = visit("?projector=1")
    assert elsewhere["#network"].bounding_box()["height"] > 1.1 * usual
    expect(elsewhere.control("beta")).to_be_hidden()


def test_controls_work_by_keyboard(visit):
    tab = visit()
    for part, keys, result in [
        ("[data-setting=t] [role=slider]", ["ArrowRight"], "after 4 steps"),
        ("[data-setting=goal] input:checked", ["ArrowRight", "Space"], "Guess the start"),
        ("[data-setting=source] button", ["Enter", "ArrowDown", "Enter"], "120 links"),
    ]:
        tab[part].focus()
        for key in keys:
            tab.page.keyboard.press(key)
            tab.settle()
        tab.shows("#page", result)


def test_reduced_motion_plays_in_a_few_stills(visit):
    tab = visit(reduced_motion="reduce").press("Play")
    expect(tab.box("lam")).not_to_have_value("0", timeout=10_000)
    assert float(tab.box("lam").input_value()) <= -1


# In this order, each page is reached from another, and the Network page's parts also from that page.
PRESETS = {
    "Figure 1": "#contours",
    "Figure 2": "#retrodiction-lowest",
    "Table 1": "#costs",
    "Figure 3": "#retrodiction-walk",
    "Figure 4": "#panel-0",
}


@pytest.mark.parametrize("start", ["?n=5", "learn?projector=1"])
def test_presets_show_the_papers_figures(visit, start):
    tab = visit(start)
    for preset, part in PRESETS.items():
        tab["summary:text('The paper')"].click()
        with tab.page.expect_event("load"):
            tab[f"a[data-preset='{preset}']"].click()
        expect(tab.settle()[f"{part} :is(svg, table)"].first).to_be_in_viewport(timeout=30_000)
        assert ("projector" in tab.link()) == ("projector" in start)


def test_an_unknown_page_says_so(browser, address):
    page = browser.new_page()
    assert page.goto(f"{address}nowhere").status == 404
    expect(page.locator("h1")).to_have_text("There is no such page", timeout=30_000)
    page.close()
