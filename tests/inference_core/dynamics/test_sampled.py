import math

import numpy as np
import pytest
from scipy import sparse

from inference_core import Chain, InputError, measure, ring_network, walk
from inference_core.dynamics import Objective, dynamics_of, exact_work, samples_needed
from inference_core.dynamics.sampled import draw_states
from inference_core.dynamics.work import link_visits
from tests.cases import GOALS, by_definition, random_chain


def test_states_are_drawn_by_their_weights():
    weights = np.array([0, 0.5, 0, 0, 0.125, 0.375, 0])
    states, times = draw_states(weights, 40_000, np.random.default_rng(0))
    assert states.tolist() == [1, 4, 5]
    assert times / 40_000 == pytest.approx(weights[states], abs=0.008)


def test_estimates_cover_the_exact_value_as_often_as_they_claim():
    chain = ring_network(60).with_prior(np.arange(60))
    estimates = [measure(chain, 2, samples=200, seed=seed) for seed in range(400)]
    for name, exact in by_definition(chain.matrix, chain.prior, 2).items():
        misses = np.array(
            [(getattr(each, name) - exact) / getattr(each, f"{name}_error") for each in estimates]
        )
        assert 0.92 <= np.mean(abs(misses) < 1.96) <= 0.98
    assert estimates[0].final_entropy == pytest.approx(measure(chain, 2).final_entropy)
    assert estimates[0] == measure(chain, 2, samples=200) and "standard error" in str(estimates[0])


@pytest.mark.parametrize("goal", GOALS)
def test_a_large_sample_gives_the_exact_gradient(goal):
    chain = random_chain(1, 8)
    both = dynamics_of(chain, 3, new_links=False, samples=200_000), dynamics_of(chain, 3, new_links=False)
    (value, found), (exact, expected) = (
        d.forward(d.start).gradient(Objective(goal, "entropy")) for d in both
    )
    difference, layout = found - expected, both[0].layout
    assert value == pytest.approx(exact, abs=0.005)
    assert 0 < abs(difference - layout.spread(layout.row_dots(difference, both[0].start))).max() < 0.005


@pytest.mark.parametrize("goal", GOALS)
def test_a_sampled_walk_truly_descends_and_is_measured_on_other_draws(goal):
    ring, options = ring_network(200), {"span": (-math.inf, 0), "new_links": False, "samples": 50, "seed": 3}
    path = walk(ring, 3, goal, max_steps=30, **options)
    end = path.at(path.lambdas[0])
    assert measure(end, 3).entropy(goal) < measure(ring, 3).entropy(goal) - 0.05
    assert vars(path.measures[0]) == pytest.approx(vars(measure(end, 3, samples=50, seed=3)))
    resumed = walk(ring, 3, goal, max_steps=5, resume_from=path.at(path.lambdas[5]), **options)
    assert resumed.at(resumed.lambdas[0]) == end


def test_sampling_is_advised_only_where_fronts_fill_up():
    n = 20_000
    cycle = sparse.csr_array((np.ones(n), (np.arange(n), (np.arange(n) + 1) % n)))
    assert link_visits(cycle, 1000) == pytest.approx(1000 * n)
    assert samples_needed(Chain(cycle), 10) is None

    # Every state leads to state 0, and that to every state: n + 1 links in step two, then all of them.
    spokes = (np.r_[np.arange(1, n), np.zeros(n, int)], np.r_[np.zeros(n - 1, int), np.arange(n)])
    hub = Chain(sparse.csr_array((np.r_[np.ones(n - 1), np.full(n, 1 / n)], spokes)))
    assert link_visits(hub.sparse, 50) == pytest.approx(n * (n + 48 * 2 * n), rel=0.05)
    assert samples_needed(hub, 1) is None and 100 <= samples_needed(hub, 50) < n / 2
    assert samples_needed(hub, 50, limit=exact_work(hub, 50)) is None


@pytest.mark.parametrize("options", [{"samples": 1}, {"samples": 2.5}, {"seed": -1}])
def test_the_options_are_checked(options):
    with pytest.raises(InputError, match=f"^{next(iter(options))} must"):
        measure(ring_network(), 1, **options)


@pytest.mark.parametrize(("isolated", "share"), [(3, 0.005), (12, 0.02), (500, 0.01)])
def test_the_error_allows_for_states_that_the_sample_missed(isolated, share):
    """Isolated states are guessed surely. The others mix at once, so a sample of them has no spread."""
    mixed = 600 - isolated
    matrix = sparse.block_diag([np.full((mixed, mixed), 1 / mixed), np.eye(isolated)]).toarray()
    chain = Chain(matrix, np.r_[np.full(mixed, (1 - share) / mixed), np.full(isolated, share / isolated)])
    exact = {"success": share + (1 - share) / mixed, "entropy": (1 - share) * math.log(mixed)}
    estimates = [measure(chain, 1, samples=100, seed=seed) for seed in range(30)]
    for name, value in exact.items():
        for figure in (f"{goal}_{name}" for goal in GOALS):
            errors = np.array([getattr(each, f"{figure}_error") for each in estimates])
            assert np.mean([abs(getattr(each, figure) - value) for each in estimates] < 1.96 * errors) >= 0.9
            assert np.median(errors) < 0.03 * (1 if name == "success" else math.log(600))
