import numpy as np
import pytest

from inference_core import Chain, InputError, entropy_gradient, ring_network
from tests.cases import AWKWARD, GOALS, by_definition, random_chain, reference

pytestmark = pytest.mark.parametrize("goal", GOALS)


def nudged_entropies(chain, t, goal, epsilon):
    n = len(chain)
    entropies = np.empty((n, n))
    for j, i in np.ndindex(n, n):
        matrix = chain.matrix.copy()
        matrix[j] += epsilon * (np.eye(n)[i] - matrix[j])
        entropies[j, i] = by_definition(matrix, chain.prior, t)[f"{goal}_entropy"]
    return entropies


@pytest.mark.parametrize("case", reference("chains"), ids=lambda case: case["name"])
def test_reference_gradients(case, goal):
    chain = Chain(case["matrix"], case["prior"])
    found = entropy_gradient(chain, case["t"], goal)
    expected = np.array(case["gradient"][goal], dtype=float)
    finite = ~np.isnan(expected)
    np.testing.assert_allclose(found[finite], expected[finite], rtol=0, atol=1e-9)
    # A new route is steep, unless it leads to a state never reached before: S_t then rises with it.
    steep = ~finite & ((chain.matrix.sum(axis=0) > 0) | (goal == "prediction"))
    assert (found[steep] > 1).all()
    assert np.isfinite(found).all()


@pytest.mark.parametrize("t", [1, 2, 3, 6, 13])
def test_exact_gradient_matches_central_differences(t, goal):
    chain = random_chain(t, 4, sparse=False)
    expected = (nudged_entropies(chain, t, goal, 1e-6) - nudged_entropies(chain, t, goal, -1e-6)) / 2e-6
    np.testing.assert_allclose(entropy_gradient(chain, t, goal), expected, atol=1e-8)


@pytest.mark.parametrize("n", [3, 17])
def test_the_papers_finite_differences(n, goal):
    chain = random_chain(n, n)
    expected = (nudged_entropies(chain, 3, goal, 0.05) - nudged_entropies(chain, 3, goal, 0)) / 0.05
    found = entropy_gradient(chain, 3, goal, method="finite-difference")
    np.testing.assert_allclose(found, expected, atol=1e-11)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_chains_have_a_finite_gradient(name, goal):
    for t in (1, 3, 1000):
        assert np.isfinite(entropy_gradient(AWKWARD[name], t, goal)).all()


def test_arguments_are_checked(goal):
    with pytest.raises(InputError, match="goal must be 'prediction' or 'retrodiction'"):
        entropy_gradient(ring_network(), 3, goal.upper())
    with pytest.raises(InputError, match="method must be"):
        entropy_gradient(ring_network(), 3, goal, method="newton")
    with pytest.raises(InputError, match="Use the exact method"):
        entropy_gradient(ring_network(151), 3, goal, method="finite-difference")
