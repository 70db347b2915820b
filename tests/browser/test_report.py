import re

import numpy as np

from tests.browser.importing import ACCEPT, IMPORTER

HOSTILE = "<script>alert(1)</script><img src=x onerror=alert(1)>"
STATES = [HOSTILE, *(f"a state with quite a long name, number {k}" for k in range(44))]


def opened_report(tab, tmp_path, name):
    """In a page of its own, with no network."""
    (path := tmp_path / name).write_bytes(tab.download("[data-action=report]"))
    page = tab.page.context.new_page()
    page.route(re.compile("^http"), lambda route: route.abort())
    page.goto(path.as_uri())
    return page


def test_a_report_holds_every_part_whole_and_stands_alone(visit, tmp_path):
    random, path = np.random.default_rng(0), tmp_path / "ward visits.csv"
    lines = ["case,state,sex"]
    for case in range(600):
        stay = 0.8 if case % 2 else 0.2
        walked = (random.integers(45) + np.cumsum(random.random(6) > stay)) % 45
        lines += [f'{case},"{STATES[state]}",{"women" if case % 2 else "men"}' for state in walked]
    path.write_text("\n".join(lines))
    tab = visit("analyse").press(IMPORTER)
    tab.upload("Choose a file", path)
    tab.settle().page.get_by_label("Role of sex").select_option(label="Group")
    tab.settle().press(ACCEPT)
    leads, link = [tab["#headline"].text_content()], tab.link()
    page = opened_report(tab, tmp_path, "analyse.html")
    assert tab.link() == link
    assert page.title() == "Inferability report: ward visits.csv"
    assert page.locator(".headline").first.text_content() == leads[0]
    assert sorted(page.locator("table").first.locator("tbody th").all_text_contents()) == sorted(STATES)
    words = page.locator("body").inner_text()
    assert all(
        part in words for part in ("women", "differ by more than chance", "States from column", "Steps t")
    )
    assert "…" not in "".join(page.locator("table").all_inner_texts())
    assert page.locator("script, math, button, [onerror]").count() == 0
    assert page.locator("img").evaluate_all("all => all.map((each) => each.naturalWidth > 0)") == [True, True]
    page.close()

    tab.choose("ask", "Ever reaches")
    leads.append(tab["#headline"].text_content())
    tab["nav a[data-page=improve]"].click()
    tab.page.wait_for_url("**/improve*")
    leads.append(tab.settle()["#headline"].text_content())
    page = opened_report(tab, tmp_path, "improve.html")
    plan, outcome, guess, _ = page.locator(".headline").all_text_contents()
    assert (guess, outcome[:22], plan) == (leads[0], leads[1][:22], leads[2])
    assert page.locator("img").count() == 5
    again = visit(page.get_by_role("link", name="What to change").get_attribute("href"))
    assert again.box("drift").input_value() == "0.01"
    page.close()
