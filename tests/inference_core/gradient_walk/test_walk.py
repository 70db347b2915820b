import math
import subprocess
import sys
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from inference_core import Chain, InputError, compare, entropy_gradient, measure, ring_network, walk
from inference_core.gradient_walk import checkpoints
from inference_core.numerics import products
from tests.cases import AWKWARD, GOALS, by_definition, random_chain

# Rupprecht and Vural's Table 1: goal, λ, points of success, L², L¹.
TABLE_1 = [
    ("retrodiction", 0.49, -5.29, 0.49, 8.96),
    ("retrodiction", -1.18, 5.12, 1.03, 9.69),
    ("retrodiction", -2.13, 10.2, 1.63, 16.17),
    ("prediction", 0.49, -5.72, 0.49, 8.81),
    ("prediction", -0.556, 4.92, 0.54, 4.34),
    ("prediction", -1.03, 10.3, 0.91, 7.81),
]


@cache
def ring_walk(seed, goal):
    return walk(ring_network(seed=seed), 3, goal)


def assert_sound(path, goal, t):
    assert (np.diff(path.lambdas) > 0).all()
    assert 0 in path.lambdas
    assert (np.diff([m.entropy(goal) for m in path.measures]) >= 0).all()
    for index in np.linspace(0, len(path.lambdas) - 1, 4).astype(int):
        chain = path.at(path.lambdas[index])
        assert chain.matrix.min() >= 0
        np.testing.assert_allclose(chain.matrix.sum(axis=1), 1, atol=1e-12)
        expected = by_definition(chain.matrix, chain.prior, t)[f"{goal}_entropy"]
        assert path.measures[index].entropy(goal) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(("goal", "lam", "points", "l2", "l1"), TABLE_1)
def test_mean_table_1_is_near_the_papers(goal, lam, points, l2, l1):
    rows = []
    for seed in range(20):
        before, after = ring_network(seed=seed), ring_walk(seed, goal).at(lam)
        change = compare(before, after)
        gain = measure(after, 3).success(goal) - measure(before, 3).success(goal)
        rows.append((100 * gain, change.l2, change.l1))
    mean = np.mean(rows, axis=0)
    assert mean[0] == pytest.approx(points, rel=0.30)
    assert mean[1] == pytest.approx(l2, rel=0.08)
    assert mean[2] == pytest.approx(l1, rel=0.15)


@pytest.mark.parametrize("goal", GOALS)
def test_ring_walks_are_monotone_and_reach_ln_n(goal):
    for seed in range(20):
        path = ring_walk(seed, goal)
        assert_sound(path, goal, 3)
        assert path.measures[-1].entropy(goal) == pytest.approx(math.log(30), abs=1e-4)
        assert (path.lower_stop, path.upper_stop) == ("converged", "converged")


@pytest.mark.parametrize("chain", [*AWKWARD.values(), *map(random_chain, range(6))])
@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("method", ["exact", "finite-difference"])
def test_awkward_chains_walk_soundly(chain, goal, method):
    assert_sound(walk(chain, 2, goal, method=method, max_steps=150), goal, 2)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", range(3))
def test_each_step_is_the_longest_halving_that_gains(seed, goal):
    path = ring_walk(seed, goal)
    halved = 0
    for start, end in list(pairwise(path.lambdas[path.lambdas >= 0]))[::-1][:60:4]:
        chain = path.at(start)
        push = np.array(entropy_gradient(chain, 3, goal))
        push[(chain.matrix == 0) & (push < 0)] = 0
        direction = push - push.sum(axis=1, keepdims=True) * chain.matrix
        for halvings in range(24):
            moved = np.maximum(chain.matrix + 0.05 / 2**halvings * direction / np.linalg.norm(direction), 0)
            moved = Chain(moved / moved.sum(axis=1, keepdims=True))
            if measure(moved, 3).entropy(goal) > measure(chain, 3).entropy(goal) + 1e-13:
                break
        halved += halvings
        assert compare(moved, path.at(end)).l2 < 1e-12
    assert halved > 0


@pytest.mark.slow
def test_a_sparse_walk_is_the_dense_one_and_is_recalled_exactly(monkeypatch):
    def descent():
        return walk(ring_network(220), 3, "retrodiction", span=(-math.inf, 0), max_steps=12)

    sparse = descent()
    monkeypatch.setattr(checkpoints, "_STORED_BYTES", 60_000)
    thinned = descent()
    places = np.linspace(sparse.lambdas[0], 0, 6)
    assert [thinned.at(lam) for lam in places] == [sparse.at(lam) for lam in places]
    monkeypatch.setattr(products, "_FEWEST_ROWS", 1000)
    dense = descent()
    np.testing.assert_allclose(sparse.lambdas, dense.lambdas, atol=1e-12)
    assert all(compare(sparse.at(lam), dense.at(lam)).l2 < 1e-11 for lam in places[1:])


def test_equal_rows_do_not_trap_the_descent():
    path = walk(ring_network(), 1, "prediction")
    assert path.measures[0].prediction_success == pytest.approx(1)


def test_lambda_is_the_length_of_the_path():
    path = ring_walk(0, "prediction")
    for start, end in zip(path.lambdas[:-1:9], path.lambdas[1::9], strict=True):
        third = start + (end - start) / 3
        assert compare(path.at(start), path.at(third)).l2 == pytest.approx(third - start, abs=1e-12)
        assert compare(path.at(third), path.at(end)).l2 == pytest.approx(end - third, abs=1e-12)
    assert path.at(0) == ring_network()


def test_a_span_cuts_the_same_path_and_each_end_says_why():
    path = walk(ring_network(), 3, "prediction", span=(-0.72, 0.31))
    assert (path.lambdas[0], path.lambdas[-1]) == (-0.72, 0.31)
    assert (path.lower_stop, path.upper_stop) == ("span", "span")
    for lam in (-0.72, -0.719, 0.3, 0.31):
        assert compare(path.at(lam), ring_walk(0, "prediction").at(lam)).l2 < 1e-12
    short = walk(ring_network(), 3, "prediction", span=(-math.inf, 0), max_steps=4)
    assert (len(short.lambdas), short.lower_stop) == (5, "step limit")
    with pytest.raises(InputError, match="outside this walk"):
        path.at(0.5)


def test_forgotten_matrices_are_recomputed_exactly(monkeypatch):
    full = ring_walk(1, "retrodiction")
    monkeypatch.setattr(checkpoints, "_STORED_BYTES", 5 * 30 * 30 * 8)
    thinned = walk(ring_network(seed=1), 3, "retrodiction")
    for lam in [*np.linspace(full.lambdas[0], full.lambdas[-1], 17), *full.lambdas[::37]]:
        assert thinned.at(lam) == full.at(lam)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")
def test_memory_stays_under_500_mb_at_a_thousand_states(pytestconfig):
    # 80 full matrices of 8 MB would pass the limit if all were kept.
    script = (
        "from inference_core import *\n"
        "path = walk(ring_network(1000), 1, 'retrodiction', span=(0, 99), step=0.05, max_steps=80)\n"
        "path.at(path.lambdas[7] + 0.001)\n"
        "print(len(path.lambdas), open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    output = subprocess.check_output([sys.executable, "-c", script], cwd=pytestconfig.rootpath, text=True)
    points, kilobytes = map(int, output.split())
    assert points == 81
    assert kilobytes < 500_000


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("goal", GOALS)
def test_locked_entries_never_move(seed, goal):
    chain = random_chain(seed, 6, sparse=seed % 2 == 0)
    locked = np.random.default_rng(seed).random((6, 6)) < 0.4
    locked[0] = True
    path = walk(chain, 2, goal, locked=locked, max_steps=60)
    assert_sound(path, goal, 2)
    assert len(path.lambdas) > 1
    for lam in np.linspace(path.lambdas[0], path.lambdas[-1], 7):
        assert (path.at(lam).matrix[locked] == chain.matrix[locked]).all()


def test_a_fully_locked_chain_stays_put():
    assert walk(ring_network(5), 2, "prediction", locked=np.ones((5, 5), bool)).lambdas.tolist() == [0]


def test_progress_rises_to_one():
    shares = []
    walk(ring_network(8), 3, "prediction", progress=shares.append)
    assert len(shares) > 10
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    "options",
    [{"span": (1, 2)}, {"span": 3}, {"span": (np.nan, 1)}, {"step": 0}, {"locked": [[1]]}, {"max_steps": 0}],
)
def test_options_are_checked(options):
    with pytest.raises(InputError, match=f"^{next(iter(options))} must"):
        walk(Chain(np.eye(2)), 1, "prediction", **options)


@pytest.mark.parametrize("new_links", [True, False])
def test_points_come_outwards_from_zero_and_make_the_same_walk(new_links):
    points, problem = [], (ring_network(12), 3, "prediction")
    path = walk(*problem, new_links=new_links, max_steps=20, on_point=lambda *point: points.append(point))
    plain = walk(*problem, new_links=new_links, max_steps=20)
    assert np.sign([lam for lam, _, _ in points[:3]]).tolist() == [0, -1, 1]
    assert np.array_equal(path.lambdas, plain.lambdas) and path.measures == plain.measures
    expected = [(lam, m, plain.at(lam)) for lam, m in zip(plain.lambdas, plain.measures, strict=True)]
    assert sorted(points, key=lambda point: point[0]) == expected


def test_a_walk_resumes_only_from_one_of_its_own_points():
    with pytest.raises(InputError, match="resume_from must be a point"):
        walk(ring_network(6, 9), 1, "prediction", new_links=False, resume_from=ring_network(6, 0))
