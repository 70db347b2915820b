"""What every network, heat map and download does, tried on the Network page."""

from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.importing import find_state, import_file
from tests.browser.networks import drawn_links, names, node_places, unreadable_names

KINDS = ["kettle", "walking-boots", "wireless-headphones", "ceramic-plant-pot"]
PAGES = [f"/shop/product/{KINDS[k % 4]}-{1000 + k}" for k in range(120)]


def opacity(colour):
    return float(colour.rstrip(")").split(",")[-1])


def test_a_large_chain_opens_on_its_busiest_states_and_any_other_can_be_found(visit, tmp_path):
    rows = [
        f"/home,{page},{200 - k}\n{page},/home,5\n{page},{PAGES[k - 1]},5" for k, page in enumerate(PAGES)
    ]
    (tmp_path / "shop.csv").write_text("\n".join(["from,to,clicks", *rows]))
    tab = import_file(visit("?n=5&step=1"), tmp_path / "shop.csv")
    tab.shows("#network-summary", "The 40 busiest states")
    tab.shows("#network-summary", "81 more and their links are left out")
    assert {"/home", "kettle-1000"} <= set(names(tab, "network"))
    assert unreadable_names(tab, "network") == []

    find_state(tab, "Find a state", "kettle-1100")
    tab.shows("#network-summary", "around /shop/product/kettle-1100")
    shown = tab["#network [data-node]"].evaluate_all("all => all.map((node) => node.ariaLabel)")
    assert set(PAGES[99:102]) <= set(shown)
    chosen = shown.index(PAGES[100])
    for link, colour in drawn_links(tab, "network").items():
        assert (opacity(colour) > 0.5) == (chosen in link)
    assert len(tab.plotted("step-map", 0, "z")) == len(shown)
    tab.press("Overview").shows("#network-summary", "The 40 busiest states")
    tab.page.set_viewport_size({"width": 390, "height": 844})
    assert unreadable_names(tab.settle(), "network") == []


def test_zooming_names_more_states_and_dragging_moves_them(visit):
    tab = visit("?n=140&t=1&step=1")

    def named_share():
        size = tab["#network"].bounding_box()
        places = node_places(tab, "network")
        in_view = ((places > 30) & (places < [size["width"] - 30, size["height"] - 30])).all(axis=1)
        return np.isin(np.flatnonzero(in_view).astype(str), names(tab, "network")).mean()

    whole = node_places(tab, "network")
    assert 0.3 < named_share() < 0.6
    for _ in range(2):
        tab["#network"].get_by_role("button", name="Zoom in").click()
        tab.settle()
    assert named_share() == 1
    assert unreadable_names(tab, "network") == []

    before, box = node_places(tab, "network"), tab["#network"].bounding_box()
    tab.page.mouse.move(box["x"] + 200, box["y"] + 300)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 240, box["y"] + 270, steps=2)
    tab.page.mouse.up()
    np.testing.assert_allclose(node_places(tab, "network") - before, [[40, -30]] * 140, atol=0.5)
    tab.node("network", 0).focus()
    for _ in range(25):
        tab.page.keyboard.press("ArrowLeft")
    expect(tab.node("network", 115)).to_be_focused()
    assert "115" in names(tab, "network")
    tab.page.keyboard.press("0")
    np.testing.assert_allclose(node_places(tab, "network"), whole)


def test_a_figure_far_below_keeps_its_words_current_and_is_drawn_on_arrival(visit):
    tab = visit("?source=weather&t=1")
    tab["details.section"].evaluate_all("all => all.forEach((each) => (each.open = true))")
    tab.shows("#forward-map-summary", "0.700")
    tab.type("t", 2).shows("#forward-map-summary", "0.570")
    assert tab["#forward-map svg"].count() == 0
    assert tab.plotted("forward-map", 0, "z")[0] == pytest.approx([0.57, 0.255, 0.175])


def test_order_shading_and_downloads_follow_the_screen(visit):
    tab = visit("?source=karate&t=2&lam=-0.5", color_scheme="dark")

    def mean_length():
        places = node_places(tab, "network")
        return np.mean([np.linalg.norm(places[a] - places[b]) for a, b in drawn_links(tab, "network")])

    def fills():
        return tab["#network .point"].evaluate_all("all => all.map((point) => point.style.fill)")

    given = mean_length()
    tab.choose("order", "Linked together")
    assert mean_length() < 0.8 * given
    assert len(set(fills())) == 1
    tab.node("network", 16).click()
    tab.settle()
    # Member 16 knows only 5 and 6, who know 0, 4 and 10 besides.
    assert all(fills()[k] != fills()[33] for k in (0, 16))
    for name in ("network", "entropy"):
        words = " ".join(ElementTree.fromstring(tab.figure_file(name, "svg")).itertext())
        assert tab[f"#{name}-title"].text_content() in words
        assert "t = 2" in words
        assert "λ = −0.5" in words
