import re
import tracemalloc

import numpy as np
import pytest

from benchmarks.backtest import FAMILIES, draw_paths, estimated, mean_size, study
from inference_core import Chain, InputError, backtest, measure, ring_network
from inference_core.chains.estimation import estimate_chain
from inference_core.chains.sequences import Sequences, count_steps

GOALS = ["prediction", "retrodiction"]


def observed(paths, weights=None):
    """Paths of letters, with "." for a missing observation."""
    labels = sorted(set("".join(paths)) - {"."})
    states = [-1 if letter == "." else labels.index(letter) for letter in "".join(paths)]
    sequences = Sequences(states, np.cumsum([0, *map(len, paths)]), weights)
    return estimate_chain(count_steps(sequences, len(labels)), labels, sequences=sequences)


def counts_alone(chain):
    return estimate_chain(chain.counts, chain.labels)


def test_every_rival_is_scored_on_the_same_pairs():
    found = backtest(observed(["aaab"] * 30 + ["ba"] * 10), 1, "prediction")
    # 60 of a → a, 30 of a → b and 10 of b → a.
    assert (found.success, found.blind, found.stay, found.direct) == pytest.approx((0.7, 0.7, 0.6, 0.7))
    assert (found.cases, found.method, found.beats_blind) == (100, "sequences", False)
    assert found.to_frame()["guess"].tolist() == ["chain", "blind", "stay", "direct"]
    assert re.search(r"right 70% of the time \(6\d to 7\d\). Knowing nothing gets 70%", str(found))


def test_the_interval_is_taken_over_sequences_and_widened():
    # The guess is always a → b, so a sequence is wholly right or wrong, however many cases it has.
    found = backtest(observed(["ab.ab.ab.ab"] * 1500 + ["ac.ac.ac.ac"] * 500), 1, "prediction")
    margin = 1.96 * np.sqrt(2 * 0.75 * 0.25 / 2000)
    assert found.interval == pytest.approx((0.75 - margin, 0.75 + margin), abs=0.0012)


def test_no_miss_in_a_few_sequences_is_not_certainty():
    low, high = backtest(observed(["abcabc"] * 20), 1, "prediction").interval
    assert 0.6 < low < 0.85
    assert high == 1


def test_a_held_out_sequence_never_trains():
    # Each run has states of its own, so that nothing can be learnt about it from the others.
    chain = observed([(chr(200 + 2 * k) + chr(201 + 2 * k)) * 5 for k in range(30)])
    assert measure(chain, 1).prediction_success == pytest.approx(1)
    assert [backtest(chain, 1, goal).success for goal in GOALS] == [0, 0]


@pytest.mark.parametrize("finished", ["abz", "abz..", "abzzzz"])
def test_a_run_that_finishes_early_stays_finished(finished):
    found = backtest(observed([finished] * 20 + ["cdefgz"] * 20), 3, "prediction")
    # Past the end of the panel "abzzzz" only the run that had finished would be known, so neither counts.
    assert found.cases == 20 * (2 + (3 if "zz" in finished else 5))
    assert found.success == 1
    assert found.final.tolist() == [7]


def test_a_missing_observation_takes_up_time_and_is_no_case():
    chain = observed(["ab.ab.abab"] * 20)
    assert backtest(chain, 1, "prediction").cases == 20 * 5
    assert backtest(chain, 3, "prediction").cases == 20 * 5


def test_a_repeated_path_is_as_many_sequences():
    paths, times = ["abc", "abd", "bca", "cab", "dab"], [900, 500, 700, 300, 600]
    spelt_out = [path for path, count in zip(paths, times, strict=True) for _ in range(count)]
    for goal in GOALS:
        short, long = backtest(observed(paths, times), 1, goal), backtest(observed(spelt_out), 1, goal)
        assert short.method == "sequences"
        assert (short.success, *short.interval) == pytest.approx((long.success, *long.interval), abs=1e-9)


def test_survey_weights_weigh_cases_without_adding_certainty():
    paths = ["ab"] * 30 + ["ac"] * 30
    found, scaled = (
        backtest(observed(paths, [3.3 * k] * 30 + [1.1 * k] * 30), 1, "prediction") for k in (1, 7)
    )
    assert found.success == pytest.approx(0.75)
    assert found.interval == pytest.approx(scaled.interval)


def test_few_sequences_are_cut_into_blocks_that_no_pair_crosses():
    found = backtest(observed(["abcd" * 250]), 3, "retrodiction")
    assert (found.method, found.cases, found.success) == ("blocks", 1000 - 20 * 3, 1)


@pytest.mark.parametrize("goal", GOALS)
def test_noise_does_not_beat_the_blind_guess(goal):
    random = np.random.default_rng(0)
    chains = [estimated(draw_paths(FAMILIES["noise"](random), 20, 10, random)) for _ in range(10)]
    assert np.mean([measure(chain, 1).success(goal) for chain in chains]) > 0.18
    kinds = [[backtest(each, 1, goal) for each in kind] for kind in (chains, map(counts_alone, chains))]
    for found in kinds:
        assert np.mean([each.success for each in found]) == pytest.approx(1 / 12, abs=0.015)
    assert np.mean([each.beats_blind for found in kinds for each in found]) <= 1 / 20


def test_a_lead_is_judged_against_the_commonest_answer_of_all():
    found = backtest(observed(["ab", "ac"] * 10), 1, "prediction", seed=1)
    # Whichever answer a fold has more of, the others have less of.
    assert found.blind < found.hindsight == 0.5


@pytest.mark.parametrize("goal", GOALS)
def test_counts_alone_are_judged_against_the_commonest_answer_too(goal):
    chain = estimate_chain(15 + 45 * np.eye(5), None)
    # Any fixed guess among five equally common answers gets a fifth.
    found = [backtest(chain, 1, goal, seed=seed).hindsight for seed in range(5)]
    assert np.mean(found) == pytest.approx(1 / 5, abs=0.01)


@pytest.mark.parametrize("t", [1, 3])
def test_memory_is_found_even_where_no_pair_shows_it(t):
    # The next state is mostly the sum of the last two, which makes any two near states independent.
    rule = 0.04 + 0.8 * np.eye(5)[np.add.outer(np.arange(5), np.arange(5)) % 5]
    chain = estimated(draw_paths(rule, 200, 10, np.random.default_rng(0)), 5)
    found = backtest(chain, t, "prediction")
    assert found.memory is True
    assert found.next_step == pytest.approx((0.2, 0.84), abs=0.04)
    from_counts = backtest(counts_alone(chain), t, "prediction")
    assert (from_counts.memory, from_counts.direct, from_counts.method) == (None, None, "counts")


def test_memory_too_long_for_two_states_shows_in_the_direct_guess():
    found = backtest(observed(["axyb", "cxyd"] * 30), 3, "prediction")
    assert found.next_step[0] == found.next_step[1]
    assert found.memory is True


def test_runs_that_are_cut_short_do_not_pass_for_memory():
    matrix = np.array([[0.85, 0.01, 0.14], [0.01, 0.85, 0.14], [0, 0, 1]])
    paths = [
        "".join("abz"[k] for k in path) for path in draw_paths(matrix, 3000, 3, np.random.default_rng(0))
    ]
    found = backtest(observed([path[: (path + "z").index("z") + 1] for path in paths]), 3, "prediction")
    assert found.success == pytest.approx(np.linalg.matrix_power(matrix, 3)[0, 0], abs=0.03)
    assert found.finished_early > 0.1
    assert found.memory is False


def test_thin_rows_are_named_commonest_first():
    found = backtest(
        estimate_chain([[50, 50, 0, 1], [2, 1, 0, 0], [9, 9, 9, 0], [0, 0, 0, 0]], None), 1, GOALS[0]
    )
    assert (found.thin.tolist(), found.final.tolist()) == ([2, 1], [3])
    assert found.thin_share == pytest.approx(30 / 131)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("n", [20, 250, pytest.param(600, marks=pytest.mark.slow)])
def test_ample_counts_give_the_exact_figure(n, goal):
    chain = estimate_chain(np.round(1e7 * ring_network(n, 1.5).matrix), None).with_prior("observed")
    found, exact = backtest(chain, 2, goal), measure(chain, 2)
    assert found.success == pytest.approx(exact.success(goal), abs=0.004)
    assert found.stay == pytest.approx(chain.prior @ (chain.matrix @ chain.matrix).diagonal(), abs=0.004)


def test_the_seed_decides_and_the_prior_does_not():
    random = np.random.default_rng(0)
    chain = estimated(draw_paths(FAMILIES["ring"](random), 30, 10, random))
    for kind in (chain, counts_alone(chain)):
        shares = []
        first = backtest(kind, 2, "retrodiction", progress=shares.append)
        assert backtest(kind.with_prior("stationary"), 2, "retrodiction").interval == first.interval
        assert backtest(kind, 2, "retrodiction", seed=1).interval != first.interval
        assert shares == sorted(shares)
        assert shares[-1] == 1


@pytest.mark.parametrize(
    ("chain", "t", "message"),
    [
        (Chain(np.eye(2)), 1, "has no counts"),
        (observed(["abab"] * 30), 4, "too short .* 4 steps apart. Try a smaller t"),
        (observed(["abab"] * 30), 10**30, "too short"),
        (observed(["ab"]), 1, "too few"),
        (observed(["a", "b"]), 1, "too few"),
        (estimate_chain(np.zeros((2, 2)), None), 1, "counts are too few"),
    ],
)
def test_what_cannot_be_tested_says_why(chain, t, message):
    with pytest.raises(InputError, match=message):
        backtest(chain, t, "prediction")


@pytest.mark.slow
def test_a_sparse_chain_makes_no_square_array_and_can_be_sampled():
    n, random = 5_200, np.random.default_rng(0)
    moves = np.where(random.random((2000, 50)) < 0.8, 1, 2)
    chain = estimated((random.integers(n, size=(2000, 1)) + moves.cumsum(axis=1)) % n, n)
    sampled = backtest(chain, 2, "prediction", samples=500)
    tracemalloc.start()
    found = [backtest(chain, 2, "prediction"), backtest(counts_alone(chain), 1, "prediction", samples=20_000)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * n * n, "an n × n array of floats would take four times as much"
    assert [each.success for each in found] == pytest.approx([0.6, 0.79], abs=0.03)
    assert sampled.interval[0] < found[0].interval[0] < found[0].interval[1] < sampled.interval[1]


@pytest.mark.slow
def test_the_study_in_brief():
    cases = list(study(30, sizes=(200,), horizons=(1,), counts_every=5))
    optimism = mean_size(cases, "measure_bias")
    assert optimism > 5
    assert abs(np.mean([case.sequences_bias for case in cases])) < 0.6
    assert mean_size(cases, "counts_bias") < optimism / 3
    for family in FAMILIES:
        assert np.mean([case.sequences_coverage for case in cases if case.family == family]) >= 0.88
    assert np.mean([case.memory_reported for case in cases]) <= 0.05


def test_counts_alone_know_of_no_run_that_finished_early():
    chain = estimate_chain(np.array([[30.0, 10], [10, 30]]), "ab")
    assert backtest(chain, 1, "prediction").finished_early == 0
