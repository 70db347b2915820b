import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inference_core import Chain, improve, ring_network
from inference_core.chains.estimation import reordered
from inference_core.dynamics import Links, Square
from inference_core.examples.gallery import ehrenfest_urn, gamblers_ruin
from inference_core.plans.problem.state_order import canonical_ranks
from tests.inference_core.plans.cases import problems


@pytest.mark.slow
@pytest.mark.parametrize(("budget", "best"), [(0.5, 0.0563), (1, 0.2060)])
def test_ehrenfests_urn_gains_the_best_known_in_every_order(budget, best):
    # The best of over 1,000 climbs from random starts. At a budget of 0.5, nearly all end at 0.0361.
    random = np.random.default_rng(0)
    for _ in range(6):
        chain = reordered(ehrenfest_urn(), random.permutation(11))
        assert improve(chain, 3, "retrodiction", budget=budget).gain >= 0.98 * best


@pytest.mark.slow
@settings(max_examples=15, derandomize=True, deadline=None)
@given(problems(), st.sampled_from([0.3, 0.8]), st.integers(0, 1000))
def test_the_gain_does_not_depend_on_the_order_of_states(problem, budget, seed):
    chain, t, aim, limits = problem
    order = np.random.default_rng(seed).permutation(len(chain))
    shuffled = limits | {"locked": limits["locked"][np.ix_(order, order)]}
    first = improve(chain, t, budget=budget, **aim, **limits).gain
    second = improve(reordered(chain, order), t, budget=budget, **aim, **shuffled).gain
    assert second == pytest.approx(first, rel=0.02, abs=1e-6)


@pytest.mark.parametrize("on_links", [False, True])
@pytest.mark.parametrize(
    "chain",
    [
        ehrenfest_urn(),
        gamblers_ruin(),
        ring_network(40),
        Chain(np.roll(np.eye(9), 1, axis=1)),
        Chain(np.kron(np.eye(3), [[0.9, 0.1], [0.3, 0.7]])),
        Chain(np.full((4, 4), 0.25), [0.1, 0.2, 0.3, 0.4]),
    ],
    ids=["urn", "ruin", "ring", "cycle", "copies", "prior"],
)
def test_every_order_has_the_same_canonical_form(chain, on_links):
    def canonical(chain):
        layout = Links(chain.sparse) if on_links else Square(len(chain))
        values = layout.gather(chain.matrix)
        form = reordered(chain, np.argsort(canonical_ranks(layout, values, values >= 0, chain.prior)))
        return form.matrix.tolist(), form.prior.tolist()

    random = np.random.default_rng(0)
    for _ in range(5):
        assert canonical(reordered(chain, random.permutation(len(chain)))) == canonical(chain)


def test_locks_tell_equal_states_apart():
    values, prior, free = np.eye(3), np.full(3, 1 / 3), np.ones((3, 3), dtype=bool)
    free[0, 1] = False
    ranks = canonical_ranks(Square(3), values, free, prior)
    assert canonical_ranks(Square(3), values, free[::-1, ::-1], prior).tolist() == ranks[::-1].tolist()
