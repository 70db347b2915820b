import itertools
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import inference_core as core
from inference_core import fit_memory, measure
from inference_core.chains import Sequences, with_evidence, with_matrix
from inference_core.chains.substates import Split
from inference_core.examples import gallery
from inference_core.memory import fitting
from inference_core.memory.following import history_guesses
from inference_core.memory.runs import Runs
from tests.hidden_truths import chain_of, fixed_stays, movers_and_stayers, no_memory, second_order


def success(chain):
    return measure(chain, 3).prediction_success


def test_a_pass_counts_what_listing_every_hidden_path_does():
    random = np.random.default_rng(0)
    paths, weights = random.integers(2, size=(12, 4)), random.integers(1, 5, 12)
    chain, blocks, starts = chain_of(paths, weights), random.random((4, 2, 2)), random.random((4, 2))
    blocks *= 1e-20  # so that the pass must rescale
    counts, firsts, likelihood = np.zeros_like(blocks), np.zeros_like(starts), 0
    hidden = np.array(list(itertools.product(range(2), repeat=4)))
    for path, weight in zip(paths, weights, strict=True):
        places = 2 * path[:-1] + path[1:], hidden[:, :-1], hidden[:, 1:]
        chances = starts[path[0], hidden[:, 0]] * blocks[places].prod(axis=1)
        np.add.at(counts, places, weight * chances[:, None] / chances.sum())
        np.add.at(firsts, (path[0], hidden[:, 0]), weight * chances / chances.sum())
        likelihood += weight * np.log(chances.sum())
    runs = Runs(chain.sequences, Split.whole(chain.sparse))
    found = runs.expect(runs.weights, blocks, starts)
    assert_allclose(found[0], counts)
    assert_allclose(found[1], firsts)
    assert found[2] @ runs.weights == pytest.approx(likelihood)


@pytest.mark.parametrize("truth", [second_order(), movers_and_stayers(), fixed_stays()])
def test_known_truths_are_guessed_within_a_point_of_the_best_possible(truth):
    chain, runs = truth.chain(12_000, 6), truth.runs(4000, 6, seed=1)
    model, best = fit_memory(chain), truth.joint(3).max(axis=1).sum()
    assert abs(success(model) - best) < 0.01 < abs(success(chain) - best)
    ours = history_guesses(model, chain_of(runs).sequences, 3).reshape(runs.shape)
    rates = [(each[:, :-3] == runs[:, 3:]).mean() for each in (ours, truth.best_guesses(runs, 3))]
    assert rates[0] > rates[1] - 0.01
    assert [finding.code for finding in model.findings] == ["memory"]
    assert np.array_equal(model.matrix, chain.matrix) and model.sequences == chain.sequences


@pytest.mark.parametrize("missing", [0, 0.2])
def test_one_long_sequence_with_gaps(missing):
    truth = fixed_stays()
    run = truth.runs(1, 6000)
    run[np.random.default_rng(1).random(run.shape) < missing] = -1
    assert success(fit_memory(chain_of(run))) == pytest.approx(truth.joint(3).max(axis=1).sum(), abs=0.02)


def test_data_without_memory_give_one_substate_and_the_plain_results():
    chains = [no_memory(3, seed).chain(150, 6, seed) for seed in range(10)]
    plain = [(chain, model) for chain in chains if (model := fit_memory(chain)).substates == 1]
    assert len(plain) >= 9
    chain, model = plain[0]
    assert model == chain and measure(model, 3) == measure(chain, 3) and model.findings[0].code == "no memory"
    assert_allclose(model.forecast(["0", "2"], 3), np.linalg.matrix_power(chain.matrix, 3)[2])
    ours, theirs = (core.best_edits(each, 3, "prediction", count=2, size=0.1) for each in (model, chain))
    assert ours.edits == theirs.edits


def test_counted_paths_are_their_copies():
    runs = second_order().runs(2000, 3)
    paths, copies = np.unique(runs, axis=0, return_counts=True)
    assert fit_memory(chain_of(paths, copies)).substates > 1
    counted, listed = (fit_memory(each, substates=2) for each in (chain_of(paths, copies), chain_of(runs)))
    assert success(counted) == pytest.approx(success(listed), abs=1e-8)


def test_a_survey_has_no_scale_and_its_weights_count():
    runs = movers_and_stayers().runs(300, 8)
    weights = np.where((runs == runs[:, :1]).all(axis=1), 1.0, 4.0)
    small, large = (fit_memory(chain_of(runs, weights * scale, survey=True)) for scale in (1e-4, 1e4))
    assert small.substates == large.substates > 1
    assert success(small) == pytest.approx(success(large), abs=1e-8)
    assert success(small) == pytest.approx(
        success(fit_memory(chain_of(runs, weights), substates=2)), abs=0.01
    )


def test_a_seed_fixes_the_fit_and_progress_rises_to_one():
    chain, shares = movers_and_stayers().chain(200, 8), []
    first, again = fit_memory(chain, seed=3, progress=shares.append), fit_memory(chain, seed=3)
    assert first == again != fit_memory(chain, seed=4)
    assert shares == sorted(shares) and shares[0] == 0 and shares[-1] == 1 and len(shares) > 20


def test_a_forecast_uses_the_history():
    model = fit_memory(gallery.shop())
    basket, offers = (model.labels.index(name) for name in ("Basket", "Offers"))
    decided = ["Home", "Search", "Product", "Reviews", "Product"]
    assert model.forecast(decided, 1)[basket] == pytest.approx(0.85, abs=0.03)
    assert model.forecast(["Home", "Offers", "Product"], 1)[offers] == pytest.approx(0.8, abs=0.03)
    assert_allclose(model.forecast([*decided, None], 2), model.forecast(decided, 3))
    assert model.forecast([*decided[:2], None, None, "Product"], 1)[basket] > 0.7
    assert_allclose(model.forecast(["Left", "Product"], 1), model.matrix[model.labels.index("Product")])
    assert model.forecast(["Home"], 10**9)[-2:].sum() == pytest.approx(1)
    for history, cause in (("Home", "list of state names"), ([], "at least one"), (["Cart"], "'Cart'")):
        with pytest.raises(core.InputError, match=cause):
            model.forecast(history, 1)


@pytest.mark.parametrize("paths", [[[0, 1]], [[0, 0]], [[0, 1, 2], [0, -1, -1]], [[0, 1] * 4], [[0, 1]] * 50])
@pytest.mark.parametrize("substates", [None, 4])
def test_the_fewest_data_still_give_a_model(paths, substates):
    chain = chain_of(np.array(paths))
    assert success(fit_memory(chain, substates=substates)) == pytest.approx(success(chain))


def test_a_warm_refit_takes_any_plan_of_the_model():
    model = fit_memory(gallery.shop(), substates=2)
    short = replace(model.sequences, weights=np.diff(model.sequences.bounds) <= 4)
    again = fitting.refit(model, short, warm=True)
    assert again.link_count < model.link_count and again.substates == 2
    assert 0 < success(with_matrix(again, model.matrix)) < 1
    assert success(fitting.refit(model, model.sequences, warm=True)) == pytest.approx(
        success(model), abs=0.002
    )


def test_input_past_the_limits_is_refused(monkeypatch):
    chain = no_memory().chain(10, 5)
    monkeypatch.setattr(fitting, "MAX_OBSERVATIONS", 49)
    for given, options, cause in (
        (gallery.weather(), {}, "sequences"),
        (gallery.ion_channel(), {}, "rates"),
        (with_evidence(core.ring_network(5001), None, Sequences([0, 1], [0, 2])), {}, "5,000 states"),
        (chain, {}, "49 observations"),
        (chain, {"substates": 17}, "substates"),
    ):
        with pytest.raises(core.InputError, match=cause):
            fit_memory(given, **options)


def test_using_a_stored_model_loads_no_compiler():
    script = (
        "import pickle, sys; from inference_core import measure; model = pickle.load(sys.stdin.buffer);"
        "measure(model, 3); model.forecast(['0'], 3); assert 'numba' not in sys.modules"
    )
    model = fit_memory(second_order().chain(50, 5), substates=2)
    subprocess.run([sys.executable, "-c", script], input=pickle.dumps(model), check=True)


@pytest.mark.parametrize("substates", [None, 2])
def test_substates_found_on_a_sample_are_refined_on_all_the_data(monkeypatch, substates):
    chain = movers_and_stayers().chain(4000, 8)
    whole = fit_memory(chain, substates=2)
    monkeypatch.setattr(fitting, "_SAMPLE", 2000)
    sampled = fit_memory(chain, substates=substates)
    assert sampled != whole and success(sampled) == pytest.approx(success(whole), abs=0.001)
