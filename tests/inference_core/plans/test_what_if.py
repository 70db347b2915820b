import io
import re

import numpy as np
import pytest

from inference_core import (
    Chain,
    InputError,
    Rates,
    best_edits,
    expected_gain,
    fit_memory,
    measure,
    read_chain,
    what_if,
)
from inference_core.plans import loosenings
from tests.inference_core.plans.cases import near_counts

DESK = Chain([[0.5, 0.3, 0.2], [0, 1, 0], [0, 0, 1]], {"waiting": 1}, ["waiting", "solved", "dropped"])


def test_a_change_may_lose():
    plan = what_if(DESK, 1, "prediction", [("waiting", "waiting", "solved", 0.1)])
    assert plan.gain == pytest.approx(-0.1)
    assert plan.fates == pytest.approx(np.array([[0, 0.6, 0.4], [0, 2 / 3, 1 / 3]]))
    assert plan.durations == pytest.approx([2, 1 / 0.6])
    assert plan.summary == "One edit lowers right guesses from 50% to 40%, but 6.7% of cases end elsewhere."
    assert plan.moves[0].text == "Of 100 cases in waiting, keep 10 fewer there and send 10 more to solved."
    assert loosenings(plan) == ()


def test_the_edits_of_a_plan_give_that_plan_again():
    plan = best_edits(DESK, 2, "prediction", count=3, size=0.1, new_links=False)
    again = what_if(DESK, 2, "prediction", plan.edits)
    assert (again.chain, again.edits) == (plan.chain, plan.edits)


def test_a_repeated_edit_is_counted_as_often_as_it_is_made():
    plan = what_if(DESK, 1, "prediction", [("waiting", "dropped", "waiting", 0.1)] * 2)
    assert plan.summary.startswith("Two edits raise")
    assert plan.moves[0].text.endswith("send 20 fewer to dropped and keep 20 more in waiting, in two edits.")


def test_staying_stands_for_the_diagonal_of_rates():
    rates = Rates([[-1, 1], [0, 0]], [1, 0], ["well", "ill"])
    plan = what_if(rates, 1, "prediction", [("well", "well", "ill", 3), ("ill", "ill", "well", 1)])
    assert plan.chain.matrix.tolist() == [[-4, 4], [1, -1]]
    assert plan.fates == pytest.approx(np.array([[0, 1], [0.2, 0.8]]))


def test_a_link_can_be_opened_in_a_large_chain():
    chain = near_counts(6_000)
    source = int(chain.sparse.indices[0])
    plan = what_if(chain, 2, "prediction", [("0", str(source), "3000", 0.02)])
    assert plan.chain.is_sparse
    assert (plan.chain.sparse[0, 3000], plan.chain.link_count) == (0.02, chain.link_count + 1)
    before, after = (measure(each, 2).prediction_success for each in (chain, plan.chain))
    assert plan.gain == pytest.approx(after - before, abs=1e-13)
    assert plan.fates.sum(axis=1) == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        (
            [("waiting", "dropped", "solved", 0.25)],
            "At most 0.2 can be moved from waiting → dropped, not 0.25",
        ),
        ([("waiting", "dropped", "solved", 0.13333)] * 2, "At most 0.06667 .* once the edits before it"),
        ([("solved", "dropped", "waiting", 0.1)], "At most 0 can"),
        ([("waiting", "dropped", "dropped", 0.1)], "two different states"),
        ([("waiting", "lost", "solved", 0.1)], "no state called 'lost'"),
        ([("waiting", "dropped", "solved", -0.1)], "amount must be a positive"),
        (("waiting", "dropped", "solved", 0.1), "must be a list of .* one is 'waiting'"),
        (None, "must be a list of"),
    ],
)
def test_an_impossible_change_is_refused(edits, words):
    with pytest.raises(InputError, match=words):
        what_if(DESK, 1, "prediction", edits)


def test_a_model_with_memory_takes_a_step_that_was_never_seen():
    # Every case passes the desk once, and where it came from decides how it ends.
    paths = ["a > desk > won"] * 300 + ["b > desk > lost"] * 100
    model = fit_memory(read_chain(io.StringIO("\n".join(["path", *paths]))), substates=2)
    plan = what_if(model, 1, "prediction", [("a", "desk", "lost", 0.2)])
    won = model.labels.index("won")
    np.testing.assert_allclose(plan.fates[:, won], [0.75, 0.6], atol=0.005)
    low, high = expected_gain(plan).fate_intervals[won]
    assert low < -0.15 < high < 0
    said = {finding.code: finding.text for finding in plan.findings}
    assert "never seen" in said["rare link"]
    assert re.search(r"in lost go from 25.0% to \S+, and in won from 75.0% to", said["fates"])


@pytest.mark.slow
def test_the_intervals_of_an_estimate_cover_the_truth():
    edits, covered, widths = [("waiting", "waiting", "solved", 0.1)], [], []
    random, dropped = np.random.default_rng(0), 1 / 3 - 0.4
    for seed in range(60):
        waits, ends = random.geometric(0.5, 200), random.choice(["solved", "dropped"], 200, p=[0.6, 0.4])
        chain = read_chain(
            [["waiting"] * wait + [end] for wait, end in zip(waits, ends.tolist(), strict=True)]
        )
        found = expected_gain(what_if(chain, 1, "prediction", edits), seed=seed)
        bounds = np.array([found.fate_intervals[chain.labels.index("dropped")], found.duration_interval])
        covered.append((bounds[:, 0] <= [dropped, 1 / 0.6 - 2]) & ([dropped, 1 / 0.6 - 2] <= bounds[:, 1]))
        widths.append(np.diff(bounds[0]))
    assert (np.mean(covered, axis=0) >= 0.85).all()
    # The shift is −0.4 × 0.1 / 0.6, whose standard error follows from those of the two shares.
    error = abs(dropped) * np.hypot(np.sqrt(0.6 / 0.4 / 200), 0.5 * np.sqrt(0.5 / 200) / 0.6)
    assert np.mean(widths) == pytest.approx(2 * 2.09 * error, rel=0.15)
