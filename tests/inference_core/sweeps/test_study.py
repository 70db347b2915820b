import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import inference_core as core
from inference_core import Chain, InputError, Quench, Rates, ring_network, sweep
from inference_core.basics import GOALS
from inference_core.gradient_walk.stepper import Stepper
from inference_core.sweeps import Study, joint_findings

COLUMNS = ["success", "blind", "entropy", "gain"]


def figures(before, after, t, goal):
    start, there = core.measure(before, t), core.measure(after, t)
    success = there.success(goal)
    return [success, there.blind_success(goal), there.entropy(goal), success - start.success(goal)]


def walked(chain, t, goal, lam, **options):
    path = core.walk(chain, t, goal, span=(min(lam, 0), max(lam, 0)), **options)
    return figures(chain, path.at(np.clip(lam, path.lambdas[0], path.lambdas[-1])), t, goal)


def random_chain(n, seed=0):
    """Every third has a prior of its own, and every fourth has rows so even that there is no slope."""
    generator = np.random.default_rng(seed)
    matrix = generator.dirichlet(np.full(n, 0.5), n) if seed % 4 else np.full((n, n), 1 / n)
    return Chain(matrix, generator.dirichlet(np.ones(n)) if seed % 3 == 2 else None)


def random_rates(n, seed=0):
    rates = np.random.default_rng(seed).random((n, n))
    return Rates(rates - np.diag(rates.sum(axis=1)))


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize(
    ("system", "sizes", "times"),
    [
        (ring_network, [5, 30], [3]),
        (core.small_world_network, [8], [2]),
        (core.scale_free_network, [9], [4]),
        (random_chain, [3], [1, 2]),
        (random_rates, [3], [0.5]),
    ],
)
def test_a_sweep_equals_a_loop_over_the_public_functions(system, sizes, times, goal):
    # The far ends take halved steps, and the small chains converge before them.
    frame = sweep(system, goal, lam=[0.3, -2, 0, -0.02, 1.5], n=sizes, t=times, repeats=5).to_frame()
    assert list(frame) == ["lam", "n", "t", "seed", *COLUMNS] and len(frame) == 25 * len(sizes) * len(times)
    expected = [walked(system(row.n, seed=row.seed), row.t, goal, row.lam) for row in frame.itertuples()]
    assert frame[COLUMNS].to_numpy() == pytest.approx(np.array(expected), abs=1e-12)


def test_rings_step_as_one_stack(monkeypatch):
    taken, steps_from = [], Stepper.steps_from
    monkeypatch.setattr(
        Stepper, "steps_from", lambda *given: (taken.append(s) or s for s in steps_from(*given))
    )
    assert (sweep(ring_network, "prediction", t=3, lam=-1, repeats=10).gain > 0).all()
    assert len(taken) < 5  # of some 200


def test_a_model_with_memory_keeps_it():
    model = core.fit_memory(core.read_chain([list("aabbc" * 4)] * 20), substates=2)
    found = sweep(model, "prediction", t=[2, 3], lam=[0.1, 0]).to_frame()
    expected = [walked(model, row.t, "prediction", row.lam) for row in found.itertuples()]
    assert model.substates == 2 and found[COLUMNS].to_numpy() == pytest.approx(np.array(expected), abs=1e-12)


@pytest.mark.parametrize(
    "options",
    [
        {"step": 0.2},
        {"new_links": False},
        {"locked": np.eye(6, k=1, dtype=bool)},
        {"method": "finite-difference"},
    ],
)
def test_the_walks_options_are_followed(options):
    found = Study(ring_network, "prediction", {"n": 6, "t": 2, "lam": -0.4}, repeats=3, options=options).run()
    expected = [walked(ring_network(6, seed=seed), 2, "prediction", -0.4, **options)[3] for seed in range(3)]
    assert found.gain == pytest.approx(expected, abs=1e-12)


def test_a_quench_equals_a_loop_too():
    frame = sweep(
        Quench,
        "retrodiction",
        initial_temperature=[1, 4],
        final_temperature=2,
        levels=8,
        t=[1, 5],
        lam=[-1, 0, 2],
    ).to_frame()
    for row in frame.itertuples():
        quench = Quench(row.initial_temperature, 2, levels=8)
        field = core.extremal_potential(quench, row.t, "retrodiction")
        before, after = (core.apply_field(quench, field, lam).chain for lam in (0, row.lam))
        expected = figures(before, after, row.t, "retrodiction")
        assert [row.success, row.blind, row.entropy, row.gain] == pytest.approx(expected, abs=1e-8)


def test_a_case_with_no_answer_is_nan_and_says_why():
    unmade = sweep(ring_network, "prediction", n=6, beta=[1, -1], t=1, lam=-0.1, repeats=2)
    assert np.isnan(unmade.gain).tolist() == [[False, False], [True, True]]
    assert unmade.summary().repeats.tolist() == [2, 0] and "nan" not in str(unmade)
    assert "no answer in 2 of 4 cases. beta must be" in unmade.findings[0].text
    short = Study(
        ring_network, "prediction", {"t": 3, "lam": [-0.07, -1]}, repeats=2, options={"max_steps": 2}
    ).run()
    assert (
        np.isnan(short.gain).tolist() == [[False, False], [True, True]] and "steps" in short.findings[0].text
    )
    flat = Study(
        Quench(1, 1, levels=2), "retrodiction", {"t": 9999, "lam": [0, 1]}, options={"prior_shift": False}
    ).run()
    assert np.isnan(flat.gain[:, 0]).tolist() == [False, True] and "extremal" in flat.findings[0].text
    spilt = sweep(Quench(10, 1, levels=60, well="morse"), "prediction", t=3, lam=[-30, 30])
    assert np.isnan(spilt.gain).any() and "out of the well" in spilt.findings[0].text


def test_a_walk_that_converges_gives_its_end():
    found = sweep(Chain([[0.8, 0.2], [0.4, 0.6]]), "prediction", t=1, lam=[-0.1, -5])
    assert found.success[1, 0] == pytest.approx(1) and found.lift[1, 0] == pytest.approx(0.5)
    assert [(each.code, each.text[:15]) for each in found.findings] == [("walk ended", "In 1 of 2 cases")]


def test_parts_join_into_the_whole():
    settings = {"n": 4, "beta": [0.2, -1], "t": 2, "lam": -0.3}
    parts = [sweep(ring_network, "prediction", seed=seeds, **settings) for seeds in (0, [1, 2], range(3, 5))]
    whole = sweep(ring_network, "prediction", repeats=5, **settings)
    np.testing.assert_array_equal(np.hstack([part.gain for part in parts]), whole.gain)
    assert joint_findings(pickle.loads(pickle.dumps(parts))) == whole.findings
    assert "10 of 20 cases" in joint_findings([*parts, whole])[0].text


def same_numbers(executor):
    quenches = {"initial_temperature": [1, 2], "final_temperature": 3, "levels": 5, "well": "quartic"}
    for system, settings in (
        (ring_network, {"beta": [0.2, 1], "repeats": 20}),
        (Quench, quenches),
        (random_rates(3), {}),
    ):
        shares, asked = [], {"t": [2, 3], "lam": [-0.3, 0.2], **settings}
        shared = sweep(system, "prediction", executor=executor, progress=shares.append, **asked)
        assert shared.to_frame().equals(sweep(system, "prediction", **asked).to_frame())
        assert shares == sorted(shares) and shares[-1] == 1


@pytest.mark.slow
def test_a_process_pool_gives_the_same_numbers():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        same_numbers(pool)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_numbers():
    distributed = pytest.importorskip("distributed")
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster,
        cluster.get_client() as client,
    ):
        same_numbers(client.get_executor())


@pytest.mark.parametrize("shared", [False, True])
def test_progress_can_stop_a_sweep(shared):
    made = []

    def ring(seed):
        made.append(seed)
        return ring_network(seed=seed)

    def stop(share):
        if share:
            raise TimeoutError

    with ThreadPoolExecutor(1) as pool, pytest.raises(TimeoutError):
        sweep(ring, "prediction", t=3, lam=-1, repeats=5000, progress=stop, executor=pool if shared else None)
    assert 1 < len(made) < 2500


def test_progress_only_rises():
    shares = []
    sweep(random_chain, "prediction", n=[3, 4], t=[1, 2], lam=[-3, 0.1], repeats=4, progress=shares.append)
    assert np.diff(shares).min() > -1e-12 and (shares[0], shares[-1]) == (0, 1)


@pytest.mark.parametrize(
    ("system", "settings", "words"),
    [
        (ring_network, {"t": range(1, 2000), "repeats": 1000}, "1,999,000 cases, and the limit is 1,000,000"),
        (ring_network, {"t": range(10**15)}, "t must list from 1 to 1,000,000"),
        (ring_network, {"n": 2000, "lam": -5, "repeats": 1000}, "give it an executor"),
        (ring_network, {"t": [1, 2.5]}, "t must be a whole number"),
        (ring_network, {"lam": [0, np.nan]}, "lam must be a finite number"),
        (ring_network, {"beta": []}, "beta must list"),
        (ring_network, {"beta": [-1, -2]}, "beta must be"),
        (ring_network, {"bta": 1}, "'bta'"),
        (ring_network, {"seed": 1, "repeats": 2}, "either repeats or seed"),
        (ring_network, {"executor": 2}, "executor must be"),
        (lambda: ring_network(), {"repeats": 2}, "must take a seed"),
        (lambda: np.eye(2), {}, "not ndarray"),
        (ring_network(4), {"beta": 1}, "only t and lam, not beta"),
        (Quench(1, 2), {"lam": [1, 200]}, "not 200"),
    ],
)
def test_a_bad_sweep_is_refused_by_name(system, settings, words):
    with pytest.raises(InputError, match=words):
        sweep(system, "prediction", **{"t": 3} | settings)
