import re

from inference_core import fit_memory, forecast_cases, read_chain
from tests.browser.driver import rows_of
from tests.browser.importing import ACCEPT, IMPORTER, find_state
from tests.browser.test_every_page import SIDEWAYS, serious_faults
from tests.inference_core.cases.logs import orders

STORED = """async () => {
    const opening = indexedDB.open('inferability');
    await new Promise((done) => (opening.onsuccess = done));
    const all = opening.result.transaction('chains').objectStore('chains').getAll();
    await new Promise((done) => (all.onsuccess = done));
    return JSON.stringify([all.result, {...sessionStorage}, {...localStorage}, location.href]);
}"""
LOSE_THE_UPLOAD = """async () => {
    const opening = indexedDB.open('inferability');
    await new Promise((done) => (opening.onsuccess = done));
    const transaction = opening.result.transaction('chains', 'readwrite');
    transaction.objectStore('chains').openCursor().onsuccess = ({target: {result: at}}) => {
        if (at?.value.origin) at.update({...at.value, origin: {...at.value.origin, upload: 'sha256:0'}});
        at?.continue();
    };
    await new Promise((done) => (transaction.oncomplete = done));
}"""


def chips(tab):
    return [text.removesuffix(" ×") for text in tab.settle()["#path button"].all_text_contents()]


def test_open_cases_from_a_file_to_a_path_and_their_ids_nowhere_else(visit, tmp_path):
    log, _ = orders(700)
    ended = log.status.isin(["paid", "cancelled"])
    log["outcome"] = log.order.map(log[ended].set_index("order").status)
    log[~ended].assign(order="=00" + log.order).to_csv(path := tmp_path / "orders.csv", index=False)
    model = fit_memory(read_chain(path, end={"outcome": "outcome"}))
    expected = forecast_cases(model, outcome="outcome: cancelled")
    first = expected.table["id"][0]

    tab = visit("analyse").press(IMPORTER)
    tab.upload("Choose a file", path)
    tab.page.get_by_label("“outcome” says which have ended").check()
    tab.settle().press(ACCEPT).shows("#headline-detail", "memory")
    tab.figure("calibration")
    tab.shows("#cases-lead", f"{expected.summary[:-1]}; these 10 are the likeliest.")
    tab.shows("#cases-lead-detail", expected.record)
    tab.shows("#cases thead", "Days left")
    rows = rows_of(tab.download("[data-table=cases]"))
    assert [row["id"] for row in rows] == [f"'{each}" for each in expected.table["id"]]
    assert float(rows[0]["days_left"]) == expected.table["time_left"][0]
    assert serious_faults(tab) == []

    tab.page.get_by_label("Find a case").fill(first)
    tab.shows("#cases-pages", "found in")
    tab["#cases tbody th"].get_by_text(first, exact=True).click()
    steps = log.status[~ended & (log.order == first[3:])].tolist()
    tab.shows("#path", f"{first}:")
    assert chips(tab) == steps
    assert not re.search(r"00o\d|2024-", tab.page.evaluate(STORED))

    # Two clicks within one reply both count.
    tab["#path-onward [aria-label='Add wait']"].or_(
        tab["#path-onward [aria-label='Add check']"]
    ).first.evaluate("(chip) => (chip.click(), chip.click())")
    assert len(chips(tab)) == len(steps) + 2
    find_state(tab, "Add a state to the path", "outcome: paid")
    find_state(tab, "Add a state to the path", "new").shows("#path-remarks", "Cases end in “outcome: paid”")
    tab["#path button"].evaluate_all("(all) => all.forEach((chip) => chip.click())")
    tab.shows("#path", "nothing yet")
    tab.press("Add new").shows("#path", "new ×")

    # Without its upload, the page asks for the file.
    tab.page.evaluate(LOSE_THE_UPLOAD)
    tab.reload().figure("calibration")
    tab.shows("#cases-verdict", "no longer has the file")
    tab.shows("#cases tbody th >> nth=0", re.compile(r"^\d+$"))
    (other := tmp_path / "other.csv").write_text("".join(path.read_text().splitlines(True)[:-9]))
    tab.upload("Open orders.csv again", other)
    tab.shows("#cases-verdict", "does not give these cases")
    tab.upload("Open orders.csv again", path)
    tab.shows("#cases tbody th >> nth=0", first)
    tab.page.set_viewport_size({"width": 390, "height": 844})
    assert tab.settle().page.evaluate(SIDEWAYS) == 0
