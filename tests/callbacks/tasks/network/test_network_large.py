"""The Network page's tasks on chains that take long, or that are too large to send."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from callbacks.tasks.network import points as walk_points
from callbacks.tasks.network.walk import WALK
from callbacks.tasks.payload import encode
from callbacks.tasks.shared import limits
from callbacks.tasks.task import SettingError
from inference_core import Chain, ring_network, walk
from tests.callbacks.tasks.asking import assert_figures, row_of, square
from tests.callbacks.tasks.network.test_network import assert_sound
from tests.cases import GOALS
from tests.client import decode


class Previews(list):
    """Stands in for a job's progress, and takes every partial answer on offer."""

    def __call__(self, _share):
        pass

    def preview(self, build):
        self.append(decode(encode(build())))


@pytest.fixture
def limit_steps(monkeypatch):
    return lambda steps: monkeypatch.setattr(limits, "walk_step_limit", lambda *_: steps)


def success_by_hand(chain, t):
    power = chain.sparse
    for _ in range(t - 1):
        power = power @ chain.sparse
    joint = power.multiply(chain.prior[:, None]).tocsr()
    return {"prediction": joint.max(axis=1).sum(), "retrodiction": joint.max(axis=0).sum()}


def test_partial_answers_grow_outwards_into_the_same_whole_answer(ask, limit_steps):
    limit_steps(40)
    question, previews, ring = WALK.model(n=12), Previews(), ring_network(12, seed=71)
    whole = encode(WALK.run(question, ask.store, previews))
    assert whole == encode(WALK.run(question, ask.store, lambda _share: None))
    opening = decode(encode(WALK.opening.run(question, ask.store, lambda _share: None)))
    np.testing.assert_equal(opening, previews[0])
    assert opening["curve"]["lam"].tolist() == [0]

    path = walk(ring, 3, "prediction", max_steps=40)
    assert [len(each["curve"]["lam"]) for each in previews] == list(range(1, len(path.lambdas) + 1))
    assert previews[4]["curve"]["lam"][0] < 0 < previews[4]["curve"]["lam"][-1]
    np.testing.assert_equal(previews[-1]["curve"], decode(whole)["curve"])
    for partial in previews[::8]:
        lams = partial["stops"]["lam"]
        assert partial["ends"] is None and lams[partial["zero"]] == 0 and (np.diff(lams) > 0).all()
        assert len(lams) <= 27 and list(lams[[0, -1]]) == list(partial["curve"]["lam"][[0, -1]])
        for k, lam in enumerate(lams):
            matrix = path.at(lam).matrix
            np.testing.assert_allclose(square(partial["frames"][k]["matrix"]), matrix, atol=1e-7)
            assert_figures(row_of(partial["stops"], k), matrix, ring.prior, 3)


@pytest.mark.parametrize("n", [300, pytest.param(1000, marks=pytest.mark.slow)])
def test_large_walks_send_only_their_strongest_links(ask, limit_steps, n):
    limit_steps(2)
    survey = ask("walk", n=n, t=1)
    assert_sound(survey)
    # There are never more than 73 frames.
    assert ask.sent / len(survey["frames"]) < 14_000
    index, links = survey["states"]["index"], survey["frames"][survey["zero"]]["links"]
    shown = ring_network(n, seed=71).matrix[np.ix_(index, index)]
    np.testing.assert_allclose(np.sort(links["weight"]), np.sort(shown[shown > 0])[-601:], atol=1e-7)
    np.testing.assert_allclose(links["weight"], shown.take(links["index"]), atol=1e-7)
    point = ask("point", lam=survey["stops"]["lam"][-2], n=n, t=1)
    assert point["point"] == pytest.approx(row_of(survey["stops"], -2), abs=1e-9)
    assert ask.sent < 1_500_000


def test_the_likeliest_state_is_that_of_the_whole_chain_even_if_it_is_not_drawn(ask):
    chain = ring_network(80, seed=71)
    answer = ask("point", n=80, around=7, shown=5)
    index, power = answer["states"]["index"], np.linalg.matrix_power(chain.matrix, 3)
    assert len(index) == 5 and 7 in index
    for way, chances in {"forward": power, "backward": (power / power.sum(axis=0)).T}.items():
        np.testing.assert_allclose(square(answer["maps"][way]["values"]), chances[index][:, index], atol=1e-7)
        for state, guess in zip(index, answer["likeliest"][way], strict=True):
            best = int(guess["label"])
            assert [guess["chance"], chances[state, best]] == pytest.approx([chances[state].max()] * 2)
            assert guess["drawn"] == (best in index)
    assert not all(guess["drawn"] for guesses in answer["likeliest"].values() for guess in guesses)


@pytest.mark.parametrize("surveyed", [False, True], ids=["from the start", "from checkpoints"])
def test_other_states_are_followed_along_the_same_walk(ask, limit_steps, monkeypatch, surveyed):
    limit_steps(12)
    monkeypatch.setattr(walk_points, "_FEWEST_OPERATIONS", 0)
    if surveyed:
        ask("walk", n=60)
    path = walk(ring_network(60, seed=71), 3, "prediction", max_steps=12)
    lams = [0.3, path.lambdas[0], -0.31, 0, -0.3, 99]
    answer = ask("walk_frames", n=60, around=30, shown=8, lams=lams)
    index = answer["states"]["index"]
    for lam, frame in zip(lams, answer["frames"], strict=True):
        shown = path.at(min(lam, path.lambdas[-1])).matrix[np.ix_(index, index)]
        assert frame["links"]["index"].tolist() == np.flatnonzero(shown > 1e-9).tolist()
        np.testing.assert_allclose(frame["links"]["weight"], shown[shown > 1e-9], atol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("samples", [None, 400])
def test_a_large_chain_walks_on_its_links(ask, limit_steps, monkeypatch, samples):
    limit_steps(40)
    monkeypatch.setattr(limits, "walk_samples", lambda _size: samples)
    monkeypatch.setattr(walk_points, "_FEWEST_OPERATIONS", 0)
    question, ring = {"n": 2100, "t": 2}, ring_network(2100, seed=71)
    survey = ask("walk", **question)
    stops = survey["stops"]
    assert (survey["links_only"], survey["samples"], survey["trials"]) == (True, samples, None)
    assert ask.sent < 250_000 and len(stops["lam"]) == len(survey["frames"]) <= 71
    assert list(stops["lam"][[0, -1]]) == list(survey["curve"]["lam"][[0, -1]])
    assert stops["prediction_success"][0] > stops["prediction_success"][survey["zero"]] + 0.05

    path = walk(ring, 2, "prediction", new_links=False, samples=samples, max_steps=40)
    for k in (0, 3, survey["zero"], -1):
        chain, stop = path.at(stops["lam"][k]), row_of(stops, k)
        assert (chain.sparse > 0).multiply(ring.sparse > 0).nnz == chain.link_count
        for goal, exact in success_by_hand(chain, 2).items():
            margin = 4 * stop[f"error_of_{goal}_success"] if samples else 1e-10
            assert stop[f"{goal}_success"] == pytest.approx(exact, abs=margin) and margin < 0.06
        assert ask("point", lam=stop["lam"], **question)["point"] == pytest.approx(stop, abs=1e-9)
    between = stops["lam"][2:4].mean()
    point = ask("point", lam=between, **question)["point"]
    assert point["l1"] == pytest.approx(abs(path.at(between).sparse - ring.sparse).sum())


@pytest.mark.slow
def test_a_hub_makes_the_page_sample_by_itself(ask):
    # Every state steps to the hub or to its neighbour, and the hub to all: an exact pass follows n² links.
    n, others = 20_000, np.arange(1, 20_000)
    rows = np.concatenate([np.zeros(n, int), others, others])
    columns = np.concatenate([np.arange(n), 0 * others, others % (n - 1) + 1])
    weights = np.concatenate([np.full(n, 1 / n), np.full(2 * n - 2, 0.5)])
    question = WALK.model(t=2, **ask.own(Chain(csr_array((weights, (rows, columns))))))
    payload = encode(WALK.opening.run(question, ask.store, lambda _share: None))
    opening = decode(payload)
    assert 200 <= opening["samples"] < n / 2 and len(payload) < 10_000
    assert all(f"error_of_{goal}_success" in opening["stops"] for goal in GOALS)
    assert opening["stops"]["prediction_success"][0] == pytest.approx(0.25, abs=0.01)
    assert WALK.cost(question, ask.store) < 300


def test_work_that_is_too_large_is_refused_by_its_estimate(ask):
    largest = ask.own(Chain(np.eye(2000)))
    for task in ("walk", "point"):
        with pytest.raises(SettingError, match="too large for the dashboard") as refusal:
            ask.cost(task, t=1000, **largest)
        assert refusal.value.setting == "t"
        with pytest.raises(SettingError, match="up to 50 states") as refusal:
            ask.cost(task, n=51, method="finite-difference")
        assert refusal.value.setting == "method"
    assert ask.cost("walk") < 0.8 < ask.cost("walk", n=300) < ask.cost("walk", n=300, t=1000) < 300
    assert ask.cost("walk", **largest) < 300
    assert WALK.opening.cost(WALK.model(n=1000), ask.store) < 0.8
