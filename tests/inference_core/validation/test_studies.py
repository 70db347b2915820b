"""Backtests of data that were collected as real studies collect them, against the truth."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from benchmarks.backtest import on_design
from benchmarks.studies import DESIGNS, changing, counted, cut_short, few_cases, rare_states, sticky, survey
from inference_core import InputError, backtest, best_edits, expected_gain, fit_memory, guesses, read_chain
from inference_core.chains.endings import follow_up, runs_of
from inference_core.chains.estimation import estimate_chain, with_evidence
from inference_core.validation import Backtester, refits

GOALS = ["prediction", "retrodiction"]


def seeded(seed=0):
    return np.random.default_rng(seed)


def codes(result):
    return [finding.code for finding in result.findings]


def test_finished_runs_count_as_far_as_the_others_are_followed():
    # After one step 10 of the 40 unfinished are lost, and after two steps 20 of the 30.
    chain = read_chain([list("az")] * 10 + [list("aa")] * 10 + [list("aaa")] * 20 + [list("aaaa")] * 10)
    runs = runs_of(chain.sequences, chain.evidence.final)
    assert follow_up(runs) == pytest.approx([1, 1, 0.75, 0.25, 0])
    assert backtest(chain, 2, "prediction").cases == pytest.approx(10 * 0.75 + 20 + 2 * 10)
    with pytest.raises(InputError, match="too short"):
        backtest(chain, 4, "prediction")


@pytest.mark.parametrize("name", [name for name in DESIGNS if name.startswith("cut short")])
def test_runs_that_are_cut_short_give_the_true_figure(name):
    design, (t,) = DESIGNS[name]
    found = on_design(design, t, "prediction", 12)
    assert abs(found["bias"]) < 1.5
    assert (found["covered"] > 88, found["memory"], found["changed"]) == (True, 0, 0)


def test_rare_states_are_neither_final_nor_memory():
    for seed in range(3):
        data = rare_states(seeded(seed), pages=900)
        assert not data.chain.evidence.final.any()
        assert backtest(data.chain, 1, "prediction").memory is False
    found = backtest(data.chain, 7, "prediction")
    assert found.cases == 300
    assert found.interval[0] < data.true_success(7, "prediction") < found.interval[1]
    with pytest.raises(InputError, match="too short"):
        backtest(data.chain, 20, "prediction")


def test_rare_outcomes_are_final_where_nothing_else_ends_a_run():
    paths = [[*"abab", "done"]] * 200 + [[*"ab", f"outcome {k}"] for k in range(10)]
    chain = read_chain(paths)
    assert {chain.labels[k] for k in np.flatnonzero(chain.evidence.final)} == {path[-1] for path in paths}


def test_a_state_that_is_left_across_a_gap_is_not_final():
    assert not counted([[0, 1, -1, 0, 1]] * 50, 2).evidence.final.any()


@pytest.mark.parametrize("with_sequences", [True, False])
def test_the_scale_of_survey_weights_changes_nothing(with_sequences):
    sequences, seen = survey(seeded(), noise=False).chain.sequences, []
    for scale in (1, 1e-7 / 3, 7e9):
        scaled = replace(sequences, weights=scale * sequences.weights)
        chain = counted(scaled.states.reshape(200, 8), 6, weights=scaled.weights, survey=True)
        chain = chain if with_sequences else with_evidence(chain, chain.counts, None, scaled.unit_weight)
        found, table = backtest(chain, 2, "retrodiction"), guesses(chain, 2, "prediction")
        gain = expected_gain(best_edits(chain, 1, "prediction", count=1, size=0.1), check=found)
        figures = [found.success, *found.interval, found.cases, *gain.interval, *table.observations]
        seen.append((pytest.approx(figures, rel=1e-7), found.findings, gain.findings, table.thin.tolist()))
    assert all((figures.expected, *rest) == seen[0] for figures, *rest in seen)


def test_a_survey_is_as_sure_as_its_people_and_not_its_weights():
    chain = survey(seeded()).chain
    found = backtest(chain, 1, "prediction")
    assert found.interval[0] < 1 / 6 < found.interval[1]
    assert (found.memory, found.beats_blind) == (False, False)
    assert 1_000 < found.cases < 1_400
    assert "unproven" in codes(expected_gain(best_edits(chain, 3, "prediction", count=1, size=0.05)))


def test_a_few_people_are_held_out_whole():
    found = [backtest(few_cases(seeded(seed)).chain, 1, "prediction") for seed in range(12)]
    assert np.mean([each.success for each in found]) == pytest.approx(1 / 6, abs=0.04)
    assert {(each.method, each.sequence_count) for each in found} == {("sequences", 5)}
    assert "few cases" in codes(found[0])


def test_a_sticky_sequence_allows_for_the_states_that_it_never_visited():
    found = on_design(sticky, 1, "retrodiction", 40)
    assert abs(found["bias"]) < 7
    assert found["covered"] >= 88
    one = backtest(sticky(seeded()).chain, 1, "retrodiction")
    assert one.summary.startswith("On other stretches of the same sequence")
    assert "few cases" in codes(one)


@pytest.mark.parametrize("order", ["one sequence", "panel", "dated cases"])
def test_a_change_over_time_is_found_and_is_no_memory(order):
    data, steady = (changing(seeded(), order, change) for change in (True, False))
    found = backtest(data.chain, 1, "prediction")
    assert (codes(found)[0], found.memory) == ("changed", False)
    assert found.later < found.interval[0] < data.true_success(1, "prediction") < found.interval[1]
    found = backtest(steady.chain, 1, "prediction")
    assert (found.changed, found.later) == (False, pytest.approx(7 / 12, abs=0.06))


def test_a_later_part_with_harder_states_is_no_change():
    # Every case moves from a state that is sure to two that are a coin's toss.
    paths = np.column_stack([np.zeros(400, int), np.ones(400, int), seeded().integers(2, 4, (400, 3))])
    paths[:, 2] = 2
    found = backtest(counted(paths, 4), 1, "prediction")
    assert found.later < found.interval[0] - 0.1
    assert found.changed is False


@pytest.mark.parametrize(
    "chain",
    [
        cut_short(seeded()).chain,
        sticky(seeded()).chain,
        estimate_chain(seeded().poisson(40 * (seeded(1).random((210, 210)) < 0.02)), None),
    ],
)
def test_backtests_that_share_their_work_agree_with_those_made_alone(chain):
    tester = Backtester(chain)
    for t, goal in zip((2, 5, 1), GOALS * 2, strict=False):
        shared = tester.backtest(t, goal, 4_000, lambda _: None, figures_only=True)
        assert shared.interval == pytest.approx(backtest(chain, t, goal, samples=4_000).interval)


def second_order(cases):
    """The next state is the sum of the last two, or one time in five any."""
    random = seeded()
    paths = random.integers(3, size=(cases, 10))
    for s in range(2, 10):
        paths[:, s] = np.where(random.random(cases) < 0.8, paths[:, s - 2 : s].sum(axis=1) % 3, paths[:, s])
    return counted(paths, 3)


def test_a_model_is_not_blamed_for_the_memory_that_it_holds():
    chain = second_order(300)
    plain, found = (backtest(each, 1, "prediction") for each in (chain, fit_memory(chain, substates=3)))
    assert (plain.memory, plain.with_history, found.memory) == (True, None, False)
    # The first of a case's nine steps has no history to go by.
    assert found.with_history == pytest.approx((8 * (0.8 + 0.2 / 3) + 1 / 3) / 9, abs=0.025)
    same = backtest(fit_memory(chain, substates=1), 1, "prediction")
    assert (same.success, same.with_history, same.interval) == (plain.success, plain.success, plain.interval)


def test_no_case_helps_to_fit_the_model_that_is_tested_on_it(monkeypatch):
    paths = [list(path) for path in product(range(2), repeat=5)]
    model, fitted, refit = fit_memory(counted(paths, 2), substates=2), [], refits.refit

    def watched(model, sequences, **how):
        assert not how["warm"]
        fitted.append(set(map(tuple, sequences.states.reshape(-1, 5).tolist())))
        return refit(model, sequences, **how)

    monkeypatch.setattr(refits, "refit", watched)
    found = backtest(model, 1, "prediction")
    assert [sum(tuple(path) in part for part in fitted) for path in paths] == [4] * 32
    # All paths occur once, so whatever is learnt from the others misleads.
    assert found.with_history < 0.5


def test_the_stages_of_a_case_are_no_change_over_time_for_a_model_that_holds_them():
    random, paths = seeded(), []
    for _ in range(1_500):
        path = ["new", "open"]
        while path[-1] != "done":  # every case follows the same rule: after two waits, anything may happen
            choices = ["open", "wait", "done"] if path.count("wait") > 1 else ["open", *["wait"] * 6, "done"]
            path.append("open" if path[-1] == "wait" else random.choice(choices))
        paths.append(path)
    plain = read_chain(paths)
    found = backtest(plain, 1, "prediction")
    assert (found.changed, found.ages, codes(found)[0]) == (False, True, "age")
    assert {"changed", "age"}.isdisjoint(codes(backtest(fit_memory(plain), 1, "prediction")))


@pytest.mark.parametrize("t", [1, 2, 3])
def test_a_tickets_age_is_no_change_over_time(t):
    found = backtest(read_chain(Path(__file__).parents[3] / "docs" / "tickets.csv"), t, "prediction")
    assert (found.changed, codes(found)[0]) == (False, "age")
    assert "over time" not in " ".join(map(str, found.findings))
