from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import expm

from inference_core import Chain, InputError, Rates, fit_memory, reach
from inference_core.chains import Sequences
from inference_core.chains.estimation import estimate_chain
from inference_core.chains.sequences import count_steps
from inference_core.numerics import visits


def ruin(n, up):
    """A gambler with 0 to n coins, who stops at either end."""
    inner = np.arange(1, n)
    rows, columns = np.r_[inner, inner, 0, n], np.r_[inner + 1, inner - 1, 0, n]
    return sparse.csr_array((np.r_[np.full(n - 1, up), np.full(n - 1, 1 - up), 1, 1], (rows, columns)))


def leaky(seed, n=7):
    """A random chain whose last two states are never left."""
    random = np.random.default_rng(seed)
    matrix = random.random((n, n)) ** 3 * (random.random((n, n)) < 0.7) + 0.02
    matrix[-2:] = np.eye(n)[-2:]
    return Chain(matrix / matrix.sum(axis=1, keepdims=True), random.dirichlet(np.ones(n)))


def paths_of(chain, count, length, random):
    paths = [np.searchsorted(chain.prior.cumsum(), (np.arange(count) + 0.5) / count)]
    for _ in range(length - 1):
        paths.append((random.random((count, 1)) > chain.matrix.cumsum(axis=1)[paths[-1], :-1]).sum(axis=1))
    return np.column_stack(paths)


def counted(paths, n, **options):
    bounds = np.cumsum([0, *map(len, paths)])
    sequences = Sequences(np.concatenate(paths), bounds, **options)
    return estimate_chain(count_steps(sequences, n), None, sequences=sequences)


@pytest.mark.parametrize("n", [10, 100_000])
def test_a_fair_gambler_follows_the_closed_forms(n):
    start, coins = n // 2, np.arange(n + 1.0)
    rows = [1, start - 2, start, n - 1, n]
    found = reach(Chain(ruin(n, 0.5), np.eye(1, n + 1, start)[0]), n, rows=rows)
    np.testing.assert_allclose(found.chance, coins / n, rtol=1e-11)
    np.testing.assert_allclose(found.steps[1:], (n**2 - coins[1:] ** 2) / 3, rtol=1e-10)
    # A winner dips to j by reaching it before n, and then winning from there.
    dips = [(n - start) / (n - j) * j / start if j < start else 1 for j in rows]
    np.testing.assert_allclose(found.through[rows], dips, rtol=1e-10)
    assert np.isnan(found.steps[0]) and found.through[0] == 0 and found.origins[start] == pytest.approx(1)


def test_a_tiny_chance_keeps_its_digits():
    odds = Fraction(3)
    exact = [float((odds**k - 1) / (odds**200 - 1)) for k in range(201)]
    np.testing.assert_allclose(reach(Chain(ruin(200, 0.25)), 200).chance, exact, rtol=1e-12)
    assert reach(Chain(ruin(200, 0.25)), 200, within=199).chance[1] == pytest.approx(0.25**199, 1e-12, 0)


def test_states_that_are_hardly_ever_left_lose_nothing_to_subtraction():
    found = reach(Chain([[0, 1, 0, 0], [1, 0, 1e-18, 3e-18], [0, 0, 1, 0], [0, 0, 0, 1]]), 2)
    assert found.chance[0] == pytest.approx(0.25, 1e-14)
    assert found.steps[0] == pytest.approx(2 / 4e-18, 1e-14)


def test_closed_loops_and_states_that_cannot_be_reached():
    loop = Chain(
        [[0, 0.5, 0, 0.5, 0], [0, 0, 1, 0, 0], [0, 1, 0, 0, 0], [0, 0, 0, 1, 0], [1, 0, 0, 0, 0]],
        [1, 0, 0, 0, 0],
    )
    assert reach(loop, 3).chance.tolist() == [0.5, 0, 0, 1, 0.5]
    for within in (None, 4):
        never = reach(loop, 4, within=within)
        assert never.overall == 0 and not never.origins.any() and not never.through.any()
        assert [finding.code for finding in never.findings] == ["unreachable"]
    assert reach(loop, range(5)).overall == 1
    assert [finding.code for finding in reach(loop, {"2", "3"}).findings] == ["unavoidable"]


@pytest.mark.parametrize("within", [None, 3])
def test_every_figure_agrees_with_simulation(within):
    chain, targets = leaky(1), [2, 6]
    paths = paths_of(chain, 100_000, 1 + (within or 60), np.random.default_rng(0))
    there = np.isin(paths, targets)
    arrives, when = there.any(axis=1), there.argmax(axis=1)
    on_the_way = np.where(np.arange(paths.shape[1]) <= when[:, None], paths, -1)[arrives]
    found, starts = reach(chain, targets, within=within), paths[:, 0]
    assert found.overall == pytest.approx(arrives.mean(), abs=0.005)
    assert found.overall_steps == pytest.approx(when[arrives].mean(), rel=0.02)
    for state in range(5):
        assert found.chance[state] == pytest.approx(arrives[starts == state].mean(), abs=0.03)
        assert found.steps[state] == pytest.approx(when[arrives & (starts == state)].mean(), rel=0.06)
    np.testing.assert_allclose(
        found.origins, np.bincount(starts[arrives], minlength=7) / arrives.sum(), atol=0.005
    )
    np.testing.assert_allclose(
        found.through, [(on_the_way == j).any(axis=1).mean() for j in range(7)], atol=0.005
    )
    if within is None:
        uses = ((on_the_way[:, :-1] == 0) & (on_the_way[:, 1:] == 1)).sum(axis=1).mean()
        assert found.routes[0, 1] == pytest.approx(uses, abs=0.005)


@pytest.mark.parametrize("within", [None, 4, 3000])
@pytest.mark.parametrize("kind", [Chain, Rates])
def test_through_is_the_loss_from_cutting_the_state_out(kind, within):
    chain = leaky(2)

    def overall(matrix):
        matrix = matrix.copy()
        matrix[6] = np.eye(7)[6]
        time = within or 5000
        later = expm(time * (matrix - np.eye(7))) if kind is Rates else np.linalg.matrix_power(matrix, time)
        return chain.prior @ later[:, 6]

    cut = [overall(np.where(np.arange(7)[:, None] == j, np.eye(7), chain.matrix)) for j in range(6)]
    found = reach(kind(chain.matrix - np.eye(7) * (kind is Rates), chain.prior), 6, within=within)
    np.testing.assert_allclose(found.through[:6], 1 - np.array(cut) / overall(chain.matrix), atol=1e-10)


@pytest.mark.parametrize(("idle", "rate"), [(0, 0.7), (0, 1e7), (300, 0.7)])
def test_the_time_until_one_of_two_competing_jumps(idle, rate):
    generator = np.zeros((3 + idle, 3 + idle))
    generator[0, :3] = -4 * rate, rate, 3 * rate
    ever, soon = reach(Rates(generator), 1), reach(Rates(generator), 1, within=0.5)
    assert (ever.chance[0], ever.steps[0] * rate) == pytest.approx((0.25, 0.25), 1e-13)
    left = np.exp(-2 * rate)
    assert soon.chance[0] == pytest.approx((1 - left) / 4, 1e-12)
    assert soon.steps[0] == pytest.approx(1 / (4 * rate) - 0.5 * left / (1 - left), 1e-11, 0)


@pytest.mark.parametrize(("leak", "band_work"), [(0.01, 0), (1e-13, 0), (1e-13, 1e11)])
def test_iteration_on_a_well_connected_chain_agrees_with_elimination(monkeypatch, leak, band_work):
    monkeypatch.setattr(visits, "_MOST_BAND_WORK", band_work)
    n, random = 1100, np.random.default_rng(0)
    matrix = np.zeros((n, n))
    matrix[np.arange(n)[:, None], random.integers(n - 2, size=(n, 12))] = random.random((n, 12))
    matrix[:40, -1], matrix[20:300, -2] = 1e-9 * leak, leak
    matrix[-2:] = np.eye(n)[-2:]
    chain = Chain(matrix / matrix.sum(axis=1, keepdims=True))
    monkeypatch.setattr(visits, "_ALWAYS_DENSE", n)
    exact = reach(chain, n - 1, rows=[0, 500])
    monkeypatch.setattr(visits, "_ALWAYS_DENSE", 0)
    monkeypatch.setattr(visits, "LARGEST_DENSE", 0)
    found = reach(chain, n - 1, rows=[0, 500])
    for name in ("chance", "steps", "through"):
        np.testing.assert_allclose(getattr(found, name), getattr(exact, name), rtol=1e-8)
    np.testing.assert_allclose(found.routes.data, exact.routes.data, rtol=1e-7)
    assert [finding.code for finding in found.findings] == ["partial"]


def test_the_observed_share_allows_for_cases_that_were_cut_short():
    random = np.random.default_rng(3)
    truth = Chain([[0.85, 0.05, 0.1], [0, 1, 0], [0, 0, 1]], [1, 0, 0])
    paths = [path[: 1 + random.geometric(0.1)] for path in paths_of(truth, 6000, 40, random)]
    paths = [path[: np.argmax(path > 0) + 1] if path.any() else path for path in paths]
    found = reach(counted(paths, 3), 1, within=8)
    expected = (1 - 0.85**8) / 3
    assert np.mean([1 in path[:9] for path in paths]) < expected - 0.04
    assert found.observed == pytest.approx(expected, abs=0.015) and found.observed_within == 8
    # The share is an estimate, so the sentence must not give it as a count.
    assert found.summary.endswith("within 8 steps, allowing for those not seen to the end.")
    assert [finding.code for finding in found.findings] == ["open ended"]


def test_a_model_that_misses_the_observed_share_says_so():
    # Half the cases never move, which a chain cannot hold.
    found = reach(counted([[0] * 12] * 200 + [[0, 1]] * 200, 2), 1, within=11)
    assert found.observed == 0.5 and found.overall == pytest.approx(1 - (11 / 12) ** 11)
    assert found.findings[0].code == "misfit"


def test_a_model_with_memory_knows_who_goes_on_to_buy():
    # All pass through the hub, 2, but only those who began at 0 go on to buy, at 3.
    chain = counted([[0, 2, 3], [0, 2, 2, 3], [0, 2, 4], [1, 2, 4]], 5, weights=[3000, 1000, 1000, 5000])
    plain, found = reach(chain, 3), reach(fit_memory(chain), 3)
    np.testing.assert_allclose(plain.chance[:2], 0.4)
    np.testing.assert_allclose(found.chance[:3], [0.8, 0, 5 / 11], atol=0.005)
    np.testing.assert_allclose([found.origins[0], *found.through[:4]], [1, 1, 0, 1, 1], atol=0.005)
    assert found.steps[0] == pytest.approx(2.25, abs=0.01)
    assert np.ptp(found.intervals[0]) == pytest.approx(2 * 1.96 * (0.8 * 0.2 / 5000) ** 0.5, rel=0.25)
    assert reach(found.chain, 3, within=2).overall == pytest.approx(0.3, abs=0.005)


@pytest.mark.parametrize("weights", ["none", "copies", "survey"])
def test_the_interval_of_complete_cases_is_the_binomial_one(weights):
    paths = [[0, 1, 2], [0, 1, 0, 1, 3], [0, 3], [0, 0, 3]]
    if weights == "copies":
        chain = counted(paths, 4, weights=[100] * 4)
    else:
        chain = counted(
            paths * 100, 4, weights=[1e3 if weights == "survey" else 1] * 400, survey=weights == "survey"
        )
    found = reach(chain, 2)
    assert found.overall == pytest.approx(0.25) == found.observed and found.observed_within is None
    assert np.ptp(found.interval) == pytest.approx(2 * 1.96 * (0.25 * 0.75 / 400) ** 0.5, rel=0.15)
    assert found.intervals[2].tolist() == [1, 1] and list(found.to_frame())[:3] == ["state", "chance", "low"]


@pytest.mark.parametrize(
    ("states", "within", "message"),
    [
        ([], None, "at least one"),
        ("x", None, "no state called 'x'"),
        (0, 0.5, "whole number"),
        (0, 10**9, "too long"),
    ],
)
def test_bad_questions_are_refused(states, within, message):
    with pytest.raises(InputError, match=message):
        reach(Chain(ruin(4000, 0.5)), states, within=within)
