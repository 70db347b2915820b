import numpy as np
import pytest

from inference_core import Chain, InputError, backtest, compare_groups
from inference_core.chains import Sequences
from inference_core.chains.estimation import estimate_chain
from inference_core.chains.sequences import count_steps
from inference_core.groups import easiest_group, shuffling


def grouped(paths, groups, names=("x", "y"), **options):
    paths = np.asarray(paths)
    bounds = np.arange(len(paths) + 1) * paths.shape[1]
    sequences = Sequences(paths.ravel(), bounds, groups=groups, group_names=names, **options)
    return estimate_chain(count_steps(sequences, 2), "ab", sequences=sequences)


def switching(chances, random, length=15):
    return np.cumsum(random.random((len(chances), length)) < np.asarray(chances)[:, None], axis=1) % 2


@pytest.mark.slow
def test_groups_drawn_alike_from_movers_and_stayers_are_seldom_called_different(monkeypatch):
    monkeypatch.setattr(shuffling, "_MOST_SHUFFLES", 99)
    monkeypatch.setattr(shuffling, "_ENOUGH", 6)
    random, groups = np.random.default_rng(0), np.arange(80) < 25
    studies = (switching(random.choice([0.02, 0.6], 80), random) for _ in range(300))
    assert 0.02 <= np.mean([compare_groups(grouped(paths, groups)).differ for paths in studies]) <= 0.07


def test_the_p_value_is_that_of_the_exact_test_whether_cases_are_rows_or_copies():
    # Six of each kind, dealt five and one: the hypergeometric tails hold (36 + 1) × 2 of 924 deals.
    paths, groups, copies = [[0, 0], [0, 1]] * 2, [0, 0, 1, 1], [5, 1, 1, 5]
    as_rows = grouped(np.repeat(paths, copies, axis=0), np.repeat(groups, copies))
    for chain in (as_rows, grouped(paths, groups, weights=copies)):
        found = compare_groups(chain)
        assert found.p_value == pytest.approx(74 / 924, abs=0.025) and not found.differ
        assert found.summary.startswith("These data do not show that the groups differ")
        assert found.cases.tolist() == [6, 6] and found.findings[0].code == "small group"
        np.testing.assert_allclose(np.sort(found.chances), [[1 / 6, 5 / 6]] * 2)


def test_a_real_difference_is_found_and_placed():
    random, groups = np.random.default_rng(1), np.arange(400) % 2
    paths = switching(np.where(groups, 0.1, 0.3), random)
    chain = grouped(paths, np.append(groups[:-3], [-1] * 3))
    found = compare_groups(chain)
    assert found.p_value == 0.001 and [finding.code for finding in found.findings] == ["no group"]
    assert found.links[0, 0] != found.links[0, 1]
    assert (found.intervals[0, :, 0] < [0.3, 0.1]).all() and (found.intervals[0, :, 1] > [0.3, 0.1]).all()
    row = found.to_frame().query("`from` == 'a' and to == 'b' and group == 'y'")
    assert row["chance"].item() == chain.groups["y"].matrix[0, 1]
    checks = {name: backtest(group, 1, "prediction") for name, group in chain.groups.items()}
    assert easiest_group(checks).text.startswith("“y” is easier to guess than “x”")
    assert easiest_group({"x": checks["x"], "z": checks["x"]}).code == "no easier group"


def test_intervals_cover_the_truth_when_people_differ(monkeypatch):
    monkeypatch.setattr(shuffling, "_MOST_SHUFFLES", 1)
    random, covered = np.random.default_rng(2), []

    def people(count):
        return switching(random.choice([0.05, 0.6], count), random, 30)

    truth = grouped(people(40_000), [0] * 40_000).matrix[0, 1]
    for _ in range(100):
        found = compare_groups(grouped(people(120), np.arange(120) % 2))
        low, high = found.intervals[found.links.tolist().index([0, 1])].T
        covered += ((low < truth) & (truth < high)).tolist()
    assert 0.9 <= np.mean(covered) <= 0.99


def test_the_scale_of_survey_weights_changes_nothing():
    random = np.random.default_rng(3)
    paths, weights = switching([0.3] * 60, random), random.integers(1, 9, 60)
    small, large = (
        compare_groups(grouped(paths, np.arange(60) % 2, weights=k * weights, survey=True)) for k in (1, 1e6)
    )
    assert small.p_value == large.p_value and small.cases.tolist() == [30, 30]
    np.testing.assert_allclose(small.intervals, large.intervals)


def test_a_chain_needs_two_groups():
    for chain, message in (
        (Chain([[1]]), "no groups"),
        (grouped([[0, 1]] * 2, [1, -1]), "nothing to compare"),
    ):
        with pytest.raises(InputError, match=message):
            compare_groups(chain)
