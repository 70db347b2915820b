from itertools import product as pairs

import numpy as np

from inference_core.numerics.products import compressed, product


def test_products_are_the_same_however_sparse_and_whichever_way_stored():
    generator = np.random.default_rng(0)
    dense = generator.normal(size=(210, 210))
    sparse = dense * (generator.random(dense.shape) < 0.01)
    hollow = dense * (np.arange(210) > 100)[:, None]
    assert [compressed(matrix) is None for matrix in (sparse, sparse.T, dense, hollow)] == [0, 0, 1, 1]
    matrices = [dense, dense.T, sparse, sparse.T, sparse[::-1], hollow, 0 * dense, np.stack([sparse, dense])]
    for left, right in pairs(matrices, repeat=2):
        found = product(left, right)
        assert type(found) is np.ndarray and found.flags.c_contiguous
        assert np.abs(found - left @ right).max() < 1e-11
