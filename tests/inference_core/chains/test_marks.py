import numpy as np

from inference_core import ring_network
from inference_core.chains import lock_matrix, price_matrix


def test_marks_reach_the_links_of_a_sparse_chain_and_a_links_own_overrides_its_states():
    ring = ring_network(600)
    expected = np.ones((600, 600))
    expected[5], expected[5, 6], expected[9, 8] = 4, 2, 3
    prices = price_matrix({(5,): 4, (5, 6): 2, (9, 8): 3}, ring, new_links=False)
    np.testing.assert_array_equal(prices.toarray(), expected * (ring.matrix > 0))
    locks = lock_matrix([(5,), (9, 8)], ring, new_links=True)
    np.testing.assert_array_equal(locks, expected > 1)
