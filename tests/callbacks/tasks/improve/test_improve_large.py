import numpy as np
import pytest
from scipy.sparse import csr_array

from callbacks.packing import unpack_chain
from callbacks.tasks.shared import limits
from inference_core import work_limits
from inference_core.chains.estimation import estimate_chain
from tests.made_up import peer_links

# Too many for a dense matrix, so that a step which makes one fails.
STATES = 12_000


@pytest.fixture(scope="module")
def peers():
    links = peer_links(STATES)
    counts = csr_array((np.ones(len(links)), links.T), shape=(STATES, STATES))
    return estimate_chain(counts, [f"peer {k}" for k in range(STATES)])


def success(chain):
    """Of prediction, at t = 2."""
    return chain.prior @ (chain.sparse @ chain.sparse).max(axis=1).toarray().ravel()


@pytest.mark.slow
def test_a_large_chain_keeps_to_its_links_and_locks_and_sends_little(ask, peers):
    question = {"t": 2, "count": 2, "new_links": True, **ask.own(peers)}
    edits = ask("plan", **question)["edits"]
    state, (origin, end) = edits["row"][0], (edits["row"][1], edits["destination"][1])
    question["locks"] = f"{state}_{origin}-{end}_{STATES - 1}"
    plan = ask("plan", **question)
    assert ask.sent < 30_000
    assert plan["marked_names"][str(state)] == f"peer {state}"
    assert set(plan["edits"]["row"]) <= set(plan["states"]["index"])
    after = unpack_chain(ask("improved_chain", format="packed", **question)["packed"])
    change = (after.sparse - peers.sparse).tocoo()
    moved = set(zip(change.row[change.data != 0], change.col[change.data != 0], strict=True))
    assert moved and all(peers.sparse[link] > 0 and link[0] != state for link in moved)
    assert (origin, end) not in moved
    assert plan["outcome"]["gain"] == pytest.approx(success(after) - success(peers))


@pytest.mark.slow
def test_where_following_every_state_is_too_costly_the_plan_is_sampled_and_says_so(ask, peers, monkeypatch):
    monkeypatch.setattr(limits, "search_samples", lambda size, operations: 100)
    monkeypatch.setattr(work_limits, "AFFORDABLE_PASS", 1e6)
    question = {"t": 2, "count": 1, **ask.own(peers)}
    plan = ask("plan", **question)
    assert plan["samples"] == 100
    assert 0 < abs(plan["before"]["prediction_success"] - success(peers)) < 0.2
    checks = ask("plan_checks", **question)
    assert checks["horizons"]["sampled"]
    assert ask.sent < 30_000
