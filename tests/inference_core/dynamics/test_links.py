"""The compiled passes over links against dense products, which other tests hold to the definitions."""

from dataclasses import astuple

import numpy as np
import pytest
from scipy import sparse

from inference_core import Chain, InputError, compare, entropy_gradient, measure, ring_network, simulate, walk
from inference_core.dynamics import TARGETS, Links, Objective, choice, dynamics_of, propagate, work
from inference_core.dynamics.sparse import LinkDynamics
from inference_core.gradient_walk import first_lambda_with_gain
from tests.cases import AWKWARD, GOALS, by_definition, random_chain


def tangled_chain(seed, n=24):
    """Absorbing, periodic and unreachable states, links as weak as 1e-9, and starts that never occur."""
    generator = np.random.default_rng(seed)
    weights = generator.random((n, n)) ** 6 * (generator.random((n, n)) < 0.15)
    weights[np.arange(n), generator.integers(n - 2, size=n)] += 0.2
    weights[:, -2:] = 0
    weights[:4] = np.eye(n)[[0, 2, 3, 1]]
    prior = generator.random(n) * (generator.random(n) < 0.7)
    return Chain(weights / weights.sum(axis=1, keepdims=True), prior / prior.sum())


CHAINS = [*AWKWARD.values(), *map(random_chain, range(4)), *map(tangled_chain, range(6))]


def streaming(chain, t):
    links = chain.sparse
    return LinkDynamics(chain, t, Links(links), links.data, work.link_visits(links, t))


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-10)


def centred(dynamics, slopes):
    return slopes - dynamics.layout.spread(dynamics.layout.row_dots(slopes, dynamics.start))


@pytest.mark.parametrize("chain", CHAINS)
@pytest.mark.parametrize("t", [1, 3, 14])
def test_links_give_the_dense_figures(chain, t):
    links = streaming(chain, t)
    found, expected = links.forward(links.start), propagate(chain, t)
    assert_close(astuple(found.measures()), astuple(expected.measures()))
    states = np.arange(len(chain))[::-1]
    for goal in GOALS:
        for ours, theirs in zip(
            found.guesses(goal, states, 3), expected.guesses(goal, states, 3), strict=True
        ):
            assert_close(ours, theirs)
        assert_close(
            found.distributions(goal, states).toarray(), expected.distributions(goal, states).toarray()
        )
        assert len(found.guesses(goal, []).best) == len(expected.guesses(goal, []).best) == 0
        for objective in (Objective(goal, target) for target in TARGETS):
            assert_close(found.value(objective), expected.value(objective))
        value, slopes = found.gradient(Objective(goal, "entropy"))
        assert_close(value, expected.measures().entropy(goal))
        assert_close(centred(links, slopes), links.layout.gather(entropy_gradient(chain, t, goal)))
    weights = np.random.default_rng(0).normal(size=chain.matrix.shape)
    assert_close(found.pull_back(weights), links.layout.gather(expected.pull_back(weights)))


@pytest.mark.parametrize("chain", CHAINS[-8:])
@pytest.mark.parametrize("goal", GOALS)
def test_stand_ins_agree_on_a_stack_with_links_at_zero(chain, goal):
    links, dense = streaming(chain, 3), dynamics_of(chain, 3, new_links=False)
    thinned = links.start * (links.start > 0.1)
    stack = np.stack([links.start, thinned / links.layout.spread(links.layout.row_sums(thinned))])
    objectives = [Objective(goal, target, np.array([2.0, 40.0])) for target in TARGETS]
    for objective in [*objectives, Objective(goal, "entropy")]:
        (value, slopes), (wanted, expected) = (
            each.forward(stack).gradient(objective) for each in (links, dense)
        )
        assert_close(value, wanted)
        assert_close(centred(links, slopes), centred(links, expected))


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("target", TARGETS)
def test_a_stand_in_has_the_slope_of_its_values_and_tends_to_the_target(goal, target):
    chain = random_chain(3, 6, sparse=False)
    dynamics, direction = dynamics_of(chain, 3), random_chain(4, 6, sparse=False).matrix - chain.matrix
    points = np.stack([chain.matrix + size * direction for size in (0, 1e-6, -1e-6)])
    values, slopes = dynamics.forward(points).gradient(Objective(goal, target, 5.0))
    assert np.vdot(slopes[0], direction) == pytest.approx((values[1] - values[2]) / 2e-6, abs=1e-8)
    measures, sharp = (
        measure(chain, 3),
        dynamics.forward(chain.matrix).gradient(Objective(goal, target, 1e10)),
    )
    expected = {
        "success": measures.success(goal),
        "lift": measures.success(goal) - measures.blind_success(goal),
        "entropy": measures.entropy(goal) - (goal == "retrodiction") * measures.initial_entropy,
    }
    assert sharp[0] == pytest.approx(expected[target], abs=1e-8)


@pytest.mark.parametrize("new_links", [True, False])
def test_a_weak_link_has_its_true_slope(new_links):
    chain = Chain([[1, 1e-20], [0, 1]], [1, 0])
    assert entropy_gradient(chain, 1, "prediction", new_links=new_links)[0, 1] == pytest.approx(np.log(1e20))


def test_an_end_too_rare_for_a_float_keeps_its_guess():
    chain = Chain([[0.1, 0.1, 0.8], [0.3, 0.3, 0.4], [0, 0, 1]])
    links = streaming(chain, 2000)
    assert_close(links.forward(links.start).distributions("retrodiction", [0]).toarray(), [[0.25, 0.75, 0]])


@pytest.mark.parametrize("goal", GOALS)
def test_a_walk_on_links_is_the_walk_with_its_zeros_locked(goal, monkeypatch):
    ring, options = ring_network(), {"max_steps": 25}
    locked = np.random.default_rng(0).random((30, 30)) < 0.2
    expected = walk(ring, 3, goal, locked=locked | (ring.matrix == 0), **options)
    for streams in (False, True):
        if streams:
            monkeypatch.setattr(choice, "suits_sparse_form", lambda _: True)
            monkeypatch.setattr(choice, "streaming_is_cheaper", lambda *_: True)
        path = walk(ring, 3, goal, locked=sparse.coo_array(locked), new_links=False, **options)
        assert path._dynamics.streams == streams
        assert_close(path.lambdas, expected.lambdas)
        assert_close(path.to_frame(), expected.to_frame())
        assert compare(path.at(-0.7), expected.at(-0.7)).l2 < 1e-10
        assert_close(first_lambda_with_gain(path, goal, 0.01), first_lambda_with_gain(expected, goal, 0.01))


def test_a_large_chain_has_the_figures_of_its_small_parts():
    part, copies = tangled_chain(0), 500
    chain = Chain(sparse.kron(sparse.eye_array(copies), part.sparse), np.tile(part.prior, copies) / copies)
    measured, simulated = measure(chain, 3), simulate(chain, 3)
    for name, expected in by_definition(part.matrix, part.prior, 3).items():
        assert_close(getattr(measured, name), expected)
        if name.endswith("success"):
            assert getattr(simulated, name) == pytest.approx(expected, abs=0.02)
    for goal in GOALS:
        slopes = entropy_gradient(chain, 3, goal, new_links=False)
        assert np.array_equal(slopes.indices, chain.sparse.indices)
        assert_close(slopes.data * copies, np.tile(entropy_gradient(part, 3, goal)[part.matrix > 0], copies))
    for call in (entropy_gradient, walk):
        with pytest.raises(InputError, match="has 12,000: keep to its existing links"):
            call(chain, 3, "prediction")
    with pytest.raises(InputError, match="t must be at most"):
        measure(chain, 10**18)


def test_the_compiled_logarithm_is_right_to_the_last_digits():
    from inference_core.dynamics.kernels import _log

    values = np.concatenate([np.geomspace(1e-307, 1e3, 2000), np.linspace(0.5, 1.5, 2001), [1 - 2**-53]])
    np.testing.assert_allclose([_log.py_func(value) for value in values], np.log(values), rtol=1e-15)
