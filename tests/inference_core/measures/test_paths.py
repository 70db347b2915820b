import numpy as np
import pytest
from scipy.sparse import csr_array

from inference_core import Chain
from inference_core.measures import sample_paths
from inference_core.measures.paths import Sampler
from tests.cases import random_chain


def test_whole_paths_come_with_their_own_probabilities():
    chain, count = random_chain(2, 5), 100_000
    paths = sample_paths(chain, 2, count, np.random.default_rng(0))
    seen = np.zeros((5, 5, 5))
    np.add.at(seen, tuple(paths.T), 1)
    expected = count * np.einsum("a,ab,bc->abc", chain.prior, chain.matrix, chain.matrix)
    assert (expected == 0).any()
    assert (np.abs(seen - expected) <= 4.5 * np.sqrt(expected)).all()


def test_a_cycle_has_one_path():
    cycle = Chain(np.roll(np.eye(3), 1, axis=1), [0, 0, 1])
    assert sample_paths(cycle, 4, 2, np.random.default_rng(0)).tolist() == [[2, 0, 1, 2, 0]] * 2


@pytest.mark.parametrize("n", [3, 40, 400])
def test_a_draw_is_the_first_target_whose_running_total_passes_it(n):
    matrix = random_chain(n, n).matrix
    origins = np.random.default_rng(1).integers(n, size=5000)
    passed = matrix.cumsum(axis=1)[origins] > np.random.default_rng(0).random(5000)[:, None]
    for rows in (matrix, csr_array(matrix)):
        assert np.array_equal(Sampler(rows).draw(origins, np.random.default_rng(0)), passed.argmax(axis=1))
