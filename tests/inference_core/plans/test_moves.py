"""A plan in words: its moves and its findings."""

import numpy as np
import pytest

from inference_core import Chain, Edit, Rates, best_edits
from inference_core.chains.estimation import estimate_chain
from inference_core.plans import moves_of

NAMES = ["cart", "home", "{pay}"]
SHOP = estimate_chain(np.array([[100, 1500, 7], [300, 600, 100], [0, 40, 60]]), NAMES)


def test_repeats_are_one_instruction_and_a_swap_is_one_move():
    edits = [
        Edit(0, 1, 2, 0.04, 0.25),
        Edit(1, 1, 0, 0.0004, 0.5),
        Edit(0, 1, 2, 0.04, 1),
        Edit(2, 2, 1, 0.025, -1),
    ]
    swap, single = moves_of(SHOP, edits)
    assert (swap.is_swap, swap.gain, single.is_swap) == (True, 0.25, False)
    assert [each.places for each in swap.instructions] == [(0, 2), (3,)]
    assert swap.text == (
        "Of 100 cases in cart, send 8 fewer to home and 8 more to {pay}, in two edits. "
        "Of 100 cases in {pay}, keep 2.5 fewer there and send 2.5 more to home."
    )
    assert swap.instructions[0].evidence == "These steps were seen 1,500 and 7 times in 1,607."
    assert single.text == "Of 1,000 cases in home, keep 0.4 fewer there and send 0.4 more to cart."


def test_rates_are_raised_and_lowered():
    rates = Rates(Chain(SHOP.matrix).matrix - np.eye(3), labels=list("abc"))
    edits = [Edit(0, 0, 1, 0.5, 0), Edit(1, 2, 1, 0.05, 0), Edit(1, 0, 2, 0.1, 0)]
    assert [move.text for move in moves_of(rates, edits)] == [
        "Raise the rate from a to b by 0.5.",
        "Lower the rate from b to c by 0.05.",
        "Lower the rate from b to a by 0.1, and raise that to c by as much.",
    ]


@pytest.mark.parametrize(
    ("counts", "code", "words"),
    [
        ([[7, 50], [0, 500]], "rare link", "it raises a → a, which was seen 7 times"),
        ([[0, 50], [0, 500]], "rare link", "which was never seen"),
        ([[12, 13], [0, 500]], "rare state", "a was left 25 times"),
        (
            [[70, 500], [0, 500]],
            "drift",
            "5.0% of cases are elsewhere after 1 step: those in a go from 6.1% to 11.1%",
        ),
    ],
)
def test_thin_evidence_and_a_large_drift_are_pointed_out(counts, code, words):
    chain = estimate_chain(np.array(counts), ["a", "b"])
    plan = best_edits(chain, 1, "retrodiction", count=1, size=0.1)
    found = {finding.code: finding.text for finding in plan.findings}
    assert found.keys() == {"drift", "time", code, "proven best"}
    assert words in found[code]
    assert "drift" not in [
        each.code for each in best_edits(chain, 1, "retrodiction", count=1, size=0.02).findings
    ]
