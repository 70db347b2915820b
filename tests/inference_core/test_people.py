"""Sessions of people who differ from one another, against the truth; and cases that all did alike."""

from dataclasses import replace

import numpy as np
import pytest

from inference_core import (
    backtest,
    best_edits,
    compare_groups,
    expected_gain,
    fit_memory,
    reach,
    read_chain,
    read_rates,
)
from inference_core.chains import Sequences
from inference_core.chains.estimation import estimate_chain
from inference_core.chains.people import People
from inference_core.chains.sequences import count_steps
from inference_core.fitting import success_interval
from inference_core.groups import shuffling
from inference_core.outcomes import reaching

#: Wilson's lower end for five of five.
FIVE_OF_FIVE = 5 / (5 + 1.959964**2)


def chain_of(sequences):
    n = sequences.states.max() + 1
    return estimate_chain(count_steps(sequences, n), "abcdefgh"[:n], sequences=sequences)


def shoppers(seed, people=40, sessions=20):
    """A session goes from a to b or to c. Each person has a chance of b of their own, 0.7 on average."""
    random, owners = np.random.default_rng(seed), np.repeat(np.arange(people), sessions)
    ends = 1 + (random.random(len(owners)) > random.beta(1.4, 0.6, people)[owners])
    states, bounds = np.column_stack([0 * ends, ends]).ravel(), 2 * np.arange(len(owners) + 1)
    return Sequences(states, bounds, groups=owners % 2, group_names="xy", owners=owners)


def covers(interval, truth):
    return interval[0] <= truth <= interval[1]


def test_groups_of_people_drawn_alike_are_seldom_called_different(monkeypatch):
    monkeypatch.setattr(shuffling, "_MOST_SHUFFLES", 39)
    monkeypatch.setattr(shuffling, "_ENOUGH", 3)
    found = [compare_groups(chain_of(shoppers(seed))) for seed in range(150)]
    assert 0.01 <= np.mean([each.differ for each in found]) <= 0.09
    assert found[0].cases.tolist() == [20, 20]
    assert np.mean([covers(each.intervals[each.links[:, 1].argmin(), 0], 0.7) for each in found]) >= 0.9
    unowned = (replace(shoppers(seed), owners=None) for seed in range(20))
    assert np.mean([compare_groups(chain_of(each)).differ for each in unowned]) > 0.25


def test_intervals_cover_what_other_people_would_do(monkeypatch):
    monkeypatch.setattr(reaching, "_MOST_DRAWS", 40)
    chains = [chain_of(shoppers(seed)) for seed in range(40)]
    checks = [backtest(chain, 1, "prediction") for chain in chains]
    assert sum(covers(check.interval, 0.7) for check in checks) >= 36 and checks[0].sequence_count == 40
    assert sum(covers(reach(chain, "b").interval, 0.7) for chain in chains) >= 35


def test_a_persons_own_habit_is_not_held_out_with_their_other_sessions_in_view():
    # Everyone has a state of their own, which always leads on to the same one of two ends.
    owners = np.repeat(np.arange(60), 10)
    paths = np.column_stack([owners + 2, owners % 2])
    sequences = Sequences(paths.ravel(), 2 * np.arange(601), owners=owners)
    for each, (low, high) in ((sequences, (0, 0.6)), (replace(sequences, owners=None), (0.99, 1))):
        chain = estimate_chain(count_steps(each, 62), None, sequences=each)
        assert low <= backtest(chain, 1, "prediction").success <= high


def test_memory_is_chosen_on_people_who_were_not_seen():
    # Each person repeats one path of coin tosses, which says nothing of anyone else's.
    owners = np.repeat(np.arange(20), 25)
    paths = np.random.default_rng(0).integers(0, 4, (20, 6))[owners]
    sequences = Sequences(paths.ravel(), 6 * np.arange(501), owners=owners)
    assert fit_memory(chain_of(sequences)).substates == 1
    assert fit_memory(chain_of(replace(sequences, owners=None))).substates > 1


def test_sessions_that_repeat_add_nothing_to_an_expected_gain():
    paths = np.cumsum(np.random.default_rng(0).random((60, 6)) < 0.4, axis=1) % 3
    widths = []
    for sessions in (1, 25):
        owners = np.repeat(np.arange(60), sessions)
        chain = chain_of(Sequences(paths[owners].ravel(), 6 * np.arange(len(owners) + 1), owners=owners))
        widths.append(np.ptp(expected_gain(best_edits(chain, 2, "prediction", count=2, size=0.1)).interval))
    assert widths[0] > 0.005 and widths[1] == pytest.approx(widths[0], rel=0.2)


def test_copies_of_a_person_are_dealt_one_by_one_with_all_of_their_sessions():
    people, random = (
        People(np.array([7, 3, 7, 3, 9]), np.array([40.0, 1, 40, 1, 1])),
        np.random.default_rng(0),
    )
    held = np.zeros((2, 5))
    for fold, (parts, copies) in zip(held, people.dealt(np.arange(3), 2, random), strict=True):
        fold[parts] = copies
    assert held.sum(axis=0).tolist() == [40, 1, 40, 1, 1] and held[:, 0].all()
    np.testing.assert_array_equal(held[:, :2], held[:, 2:4])


def test_groups_with_no_state_in_common_are_not_called_alike():
    cases = {"path": ["a > b > a", "c > d > c"] * 40, "team": ["red", "blue"] * 40}
    found = compare_groups(read_chain(cases, columns={"path": "path", "group": "team"}))
    assert "cannot be compared" in found.summary and np.isnan(found.p_value)
    assert [finding.code for finding in found.findings] == ["apart"]


def test_five_cases_of_five_prove_no_certainty():
    chain = chain_of(Sequences([0, 1, 2] * 5, 3 * np.arange(6)))
    for within in (None, 2):
        found = reach(chain, "c", within=within)
        np.testing.assert_allclose([found.interval, *found.intervals], [[FIVE_OF_FIVE, 1]] * 3 + [[1, 1]])
    assert reach(chain, "c", within=1).interval == pytest.approx((0, 1 - FIVE_OF_FIVE))
    check = backtest(chain, 1, "prediction")
    assert check.interval[0] < FIVE_OF_FIVE and np.ptp(check.lift_interval) > 0.2
    assert (
        np.ptp(backtest(chain_of(Sequences([0, 0, 1] * 5, 3 * np.arange(6))), 1, "prediction").interval) > 0.4
    )
    log = {"id": np.arange(10) // 2, "time": [0, 1] * 5, "state": ["new", "won"] * 5}
    rates = read_rates(log, exact=True, columns={name: name for name in log})
    assert reach(rates, "won").interval == pytest.approx((FIVE_OF_FIVE, 1), abs=0.01)
    assert success_interval(rates, 100, "prediction") == pytest.approx((FIVE_OF_FIVE, 1), abs=0.01)
