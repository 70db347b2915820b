from tests.browser.pool import TabPool

KEPT = """async () => [
    localStorage.mark, sessionStorage.mark, (await indexedDB.databases()).length, history.length,
    matchMedia("(prefers-color-scheme: dark)").matches, innerWidth,
]"""
LEAVE_MARKS = """() => new Promise((done) => {
    localStorage.mark = sessionStorage.mark = "here";
    history.pushState(null, "", "?next");
    indexedDB.open("mark").onsuccess = done;
})"""


def test_a_reused_tab_keeps_nothing_of_its_last_visitor(browser, address):
    pool = TabPool(browser)
    first = pool.lend(address, width=390, color_scheme="dark")
    first.page.goto(f"{address}healthz")
    first.page.evaluate(LEAVE_MARKS)
    assert first.page.evaluate(KEPT) == ["here", "here", 1, 3, True, 390]
    pool.take_back(first)
    second = pool.lend(address)
    second.page.goto(f"{address}healthz")
    assert second.page is first.page
    assert second.page.evaluate(KEPT) == [None, None, 0, 2, False, 1366]
    second.page.context.close()


def test_a_request_to_another_origin_is_a_console_error(pool, address):
    tab, elsewhere = pool.lend(address).open("analyse?n=5"), address.replace("127.0.0.1", "localhost")
    tab.page.evaluate("(url) => fetch(url, {mode: 'no-cors'}).then(() => null, () => null)", elsewhere)
    pool.take_back(tab)
    assert elsewhere in "".join(tab.errors)
