"""The Network page with more states than it draws."""

import numpy as np

from inference_core import ring_network, walk
from tests.browser.driver import percent
from tests.browser.importing import find_state
from tests.browser.networks import drawn_links, names


def test_an_empty_card_holds_the_button_that_fills_it(visit):
    tab = visit("?n=120&t=1&step=1")
    assert tab["#figure-2 .empty button, #figure-3 .empty button"].count() == 4
    tab.reveal("#prediction-walk")["#figure-3 .empty button"].click()
    tab.settle().figure("retrodiction-lowest")
    assert tab[".empty"].count() == 0
    tab.shows("#retrodiction-lowest-summary", "λ = −")
    assert "not walked yet" not in tab["#costs"].text_content()


def test_a_large_chain_says_how_it_is_walked_and_follows_a_chosen_state(visit):
    tab = visit("?n=2100&t=1&step=1&threshold=0")
    tab.shows("#walk-notes", "opens no new ones")
    tab.shows("#network-summary", "2,060 more and their links are left out")
    find_state(tab, "Find a state", "1500").shows("#network-summary", "40 states around 1500")
    assert "1500" in names(tab, "network")
    before = drawn_links(tab, "network")
    tab.type("lam", -12)
    chain = walk(ring_network(2100, seed=71), 1, "prediction", step=1, new_links=False, span=(-12, 0)).at(-12)
    row = chain.sparse[[1500]].toarray()[0]
    tab.shows(
        "#network-summary",
        f"From 1500, the likeliest state 1 step on is {np.argmax(row)} ({percent(row.max())}",
    )
    assert set(drawn_links(tab, "network")) <= set(before) and drawn_links(tab, "network") != before
