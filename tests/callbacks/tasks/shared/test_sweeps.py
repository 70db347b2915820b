"""The pages' sweeps, against plain loops and against the case that a cell opens."""

from itertools import product

import numpy as np
import pytest

from callbacks.tasks.catalogue import TASKS
from callbacks.tasks.shared.sources import chosen_process
from callbacks.tasks.task import SettingError
from inferability.server.jobs import dispatcher
from inference_core import Chain, InputError, Quench, apply_field, extremal_potential, measure, walk
from inference_core.basics import GOALS
from tests.cases import by_definition
from tests.client import decode
from tests.servers import local_config
from tests.workloads import ring_by_hand


def rows(answer, goal, name, part="mean"):
    spread = answer["spreads"][goal][name]
    return np.reshape(spread[part], (len(spread["rose"]), -1))


def test_a_map_of_rings_has_the_means_bands_and_counts_of_a_loop(ask):
    times, betas, seeds = [2, 3, 6], [0.3, 0.9], range(5)
    answer = ask("network_sweep", axes=[("t", times), ("beta", betas)], n=10, lam=-0.3, networks=5)
    assert (answer["networks"], answer["whole"], answer["findings"]) == (5, True, [])
    for goal in GOALS:
        cases = []
        for beta, t, seed in product(betas, times, seeds):
            ring = Chain(ring_by_hand(10, beta, seed))
            moved = walk(ring, t, goal, span=(-0.3, 0)).at(-0.3)
            before, after = (by_definition(each.matrix, ring.prior, t) for each in (ring, moved))
            success = after[f"{goal}_success"]
            lift = success - measure(moved, t).blind_success(goal)
            cases.append([success - before[f"{goal}_success"], success, lift, after[f"{goal}_entropy"]])
        expected = np.transpose(cases).reshape(4, 2, 3, 5)
        for name, values in zip(("gain", "success", "lift", "entropy"), expected, strict=True):
            ranked = np.sort(values)
            assert rows(answer, goal, name) == pytest.approx(values.mean(axis=-1), abs=1e-9)
            assert rows(answer, goal, name, "low") == pytest.approx(ranked[..., :2] @ [0.6, 0.4], abs=1e-9)
            assert rows(answer, goal, name, "high") == pytest.approx(ranked[..., 3:] @ [0.4, 0.6], abs=1e-9)
            assert list(answer["spreads"][goal][name]["rose"]) == list((values[:, 2] > values[:, 0]).sum(1))
            assert list(answer["spreads"][goal][name]["fell"]) == list((values[:, 2] < values[:, 0]).sum(1))


ABSORBING = Chain([[0.5, 0.3, 0.2], [0.3, 0.4, 0.3], [0, 0, 1]])


@pytest.mark.parametrize(
    ("case", "axis"),
    [
        ({"source": "small-world", "n": 12, "prior": "near", "node": 3}, ("rewiring", [0.2, 0.7])),
        ({"source": "small-world", "n": 12, "step": 0.11}, ("neighbours", [2, 6])),
        ({"source": "scale-free", "n": 12, "prior": "stationary"}, ("links", [1, 3])),
        ({"source": "ring"}, ("n", [8, 11])),
        ({"source": "channel"}, ("duration", [0.5, 3])),
        ({"source": "own", "lock_absorbing": True}, ("t", [1, 4])),
    ],
)
def test_a_cell_is_the_case_that_it_opens(ask, case, axis):
    case = case | (ask.own(ABSORBING) if case["source"] == "own" else {})
    (name, values), lams = axis, [-0.25, 0.1]
    answer = ask("network_sweep", axes=[("lam", lams), axis], goals=["retrodiction"], **case)
    opened = [
        ask("point", **case | {name: value}, seed=0, goal="retrodiction", lam=lam)["point"]
        for value, lam in product(values, lams)
    ]
    for shown in ("success", "entropy"):
        expected = [point[f"retrodiction_{shown}"] for point in opened]
        assert rows(answer, "retrodiction", shown).ravel() == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("prior", "table"),
    [("follows", [[8.86, 0.92], [8.04, 0.22]]), ("held", [[8.91, 0.94], [0.59, 0.13]])],
)
def test_the_oscillators_map_has_the_gains_of_an_independent_trial(ask, prior, table):
    axes = [("initial", [0.5, 10]), ("final", [0.5, 10])]
    answer = ask("quantum_sweep", axes=axes, goals=["retrodiction"], prior=prior)
    assert 100 * rows(answer, "retrodiction", "gain") == pytest.approx(np.array(table), abs=0.006)


def test_a_curve_of_quenches_fills_every_point_and_says_when_levels_are_too_few(ask):
    counts = [4, 5, 6, 7, 8]
    answer = ask("quantum_sweep", axes=[("levels", counts)], well="box", initial=300, lam=0.5)
    for goal in GOALS:
        quenches = [Quench(300, 1, levels=levels, well="box") for levels in counts]
        chains = [apply_field(each, extremal_potential(each, 3, goal), 0.5).chain for each in quenches]
        assert answer["successes"][goal] == pytest.approx([measure(each, 3).success(goal) for each in chains])
    assert "The 4 levels kept miss" in answer["findings"][-1]["text"]


def test_findings_count_the_cases_of_the_whole_sweep(ask):
    answer = ask("network_sweep", source="weather", axes=[("t", [1, 2, 3, 4]), ("lam", [-50, 0])])
    assert [finding["text"][:17] for finding in answer["findings"]] == ["In 8 of 16 cases,"]


@pytest.mark.parametrize(
    ("question", "setting"),
    [
        ({"axes": [("seed", [1, 2])]}, "across"),
        ({"axes": [("beta", [1, 2])], "source": "karate"}, "across"),
        ({"axes": [("t", [1]), ("t", [2])]}, "against"),
        ({"axes": [("t", range(1, 30)), ("n", range(2, 30))]}, "against"),
        ({"axes": [("t", [2.5])]}, "t"),
        ({"axes": [("n", [10, 5000])]}, "n"),
    ],
)
def test_a_sweep_that_cannot_be_made_is_refused_beside_its_control(ask, question, setting):
    with pytest.raises(SettingError) as refusal:
        ask.cost("network_sweep", **question)
    assert refusal.value.setting == setting


def test_the_cost_of_a_sweep_with_memory_allows_for_its_many_short_steps(ask):
    case = {"source": "shop", "memory": True, "prior": "observed"}
    shop = chosen_process(TASKS["walk"].model(**case), ask.store)
    steps = len(walk(shop, 2, "prediction", span=(-1.6, 0)).lambdas)
    cost = ask.cost("network_sweep", axes=[("t", [2])], goals=["prediction"], lam=-1.6, **case)
    # Such a step was measured at 1.6 to 2.1 ms.
    assert 1 / 3 < cost / (steps * 2e-3) < 3


class Watcher(list):
    def __call__(self, _share):
        pass

    def preview(self, build):
        self.append(build())


def test_a_picture_sharpens_with_the_same_networks_in_every_cell(ask):
    task, seen = TASKS["network_sweep"], Watcher()
    asked = {"axes": [("t", range(2, 8)), ("beta", np.arange(2, 10) / 10)], "n": 8, "lam": -0.1}
    task.run(task.model(**asked, goals=["prediction"], networks=5), ask.store, seen)
    known = [np.isfinite(rows(each, "prediction", "gain")).sum() for each in seen]
    assert (known, [each["networks"] for each in seen]) == ([16, 48, 48, 48], [2, 2, 4, 5])
    assert not any(each["whole"] for each in seen)
    fewer = ask("network_sweep", **asked, goals=["prediction"], networks=4)
    assert rows(seen[2], "prediction", "gain") == pytest.approx(rows(fewer, "prediction", "gain"))


def test_a_sweep_that_would_keep_a_slider_waiting_is_a_job_with_a_coarse_first_reply(
    ask, tmp_path, monkeypatch
):
    monkeypatch.setattr(dispatcher, "supervise", lambda *_: None)
    task = TASKS["network_sweep"]
    questions = (task.model(axes=[("t", [2, 3, 4, 5, 6])], lam=-1, networks=k) for k in range(5, 200))
    question = next(each for each in questions if task.cost(each, ask.store) > dispatcher.QUICK_SECONDS / 2)
    reply = dispatcher.Dispatcher(local_config(tmp_path), ask.store).answer(
        task, question, "visitor", seen=""
    )
    assert (reply["state"], decode(reply["partial"]["payload"])["networks"]) == ("working", 2)


@pytest.mark.parametrize(
    ("case", "links"),
    [
        ({"source": "small-world", "neighbours": 6, "rewiring": 0.4}, 20 * 6),
        ({"source": "scale-free"}, 2 * 2 * 18),
    ],
)
def test_every_page_draws_the_other_random_networks(ask, case, links):
    for task in ("walk", "analysis", "plan"):
        assert ask(task, n=20, t=1, **case)["chain"]["links"] == links
    with pytest.raises(InputError, match="limit is 1,000,000"):
        ask.cost("analysis", **case | {"n": 100_000, "neighbours": 20, "links": 10})
