import dataclasses

import numpy as np
import pytest
from scipy import sparse

from inference_core import Chain, InputError, compare, entropy_gradient, measure, posterior, simulate, walk
from tests.cases import random_chain

COIN = [[0.5, 0.5], [0.5, 0.5]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0.5, 0.5]],), r"square.*\(1, 2\)"),
        (([],), "square"),
        (([[1, 0], [1]],), "row 1 has 1 entries"),
        (([[1, 0], [1.5, -0.5]],), "row 1, column 1 is negative"),
        (([[1, 0], [np.nan, 1]],), "row 1, column 0 is NaN"),
        (([[np.inf, 0], [0, 1]],), "row 0, column 0 is infinite"),
        (([[1, 0], [0.5, 0.4]],), "row 1 sums to 0.9"),
        (([[1e308, 1e308], [0, 1]],), "row 0 sums to inf"),
        (([[0.9, 0.3], [0.1, 0.7]],), "transpose"),
        (([[1, 0], [0, 0]], None, ["a", "b"]), r"row 1 \('b'\)"),
        (([["a", "b"], ["c", "d"]],), "real numbers"),
        (([[1j, 1], [0, 1]],), "real numbers"),
        ((COIN, [1]), "prior must have one entry"),
        ((COIN, [0.5, 0.6]), "prior sums to 1.1"),
        ((COIN, [1.5, -0.5]), "prior entry 1 is negative"),
        ((COIN, None, ["a"]), "1 names for 2 states"),
        ((COIN, None, ["a", "a"]), "'a' 2 times"),
    ],
)
def test_bad_chains_are_refused_with_the_place(arguments, message):
    with pytest.raises(InputError, match=message):
        Chain(*arguments)


@pytest.mark.parametrize("t", [0, -1, 2.5, "3", None, True, np.nan, np.inf])
def test_t_must_be_a_whole_number_from_one(t):
    chain = Chain(COIN)
    for call in (measure, posterior, simulate):
        with pytest.raises(InputError, match="t must be a whole number from 1 up"):
            call(chain, t)
    for call in (walk, entropy_gradient):
        with pytest.raises(InputError, match="t must be a whole number from 1 up"):
            call(chain, t, "prediction")


def test_whole_numbers_of_any_type_serve_as_t():
    chain = random_chain(0)
    assert measure(chain, np.int64(3)) == measure(chain, 3.0) == measure(chain, 3)


def test_a_bare_matrix_is_refused_with_the_remedy():
    with pytest.raises(InputError, match="Wrap a matrix in Chain"):
        measure(COIN, 1)


def test_a_chain_is_frozen_and_owns_its_data():
    source = np.array(COIN)
    chain = Chain(source)
    source[0] = [1, 0]
    assert chain.matrix.tolist() == COIN
    with pytest.raises(ValueError, match="read-only"):
        chain.matrix[0, 0] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        chain.prior = None


@pytest.mark.parametrize("seed", range(20))
def test_rebuilding_a_chain_changes_no_bit(seed):
    chain = Chain(random_chain(seed, 40).matrix.astype(np.float32))
    assert np.abs(chain.matrix.sum(axis=1) - 1).max() < 1e-14
    assert Chain(chain.matrix, chain.prior, chain.labels) == chain


def test_compare_by_hand():
    change = compare(Chain([[0.3, 0.7], [0.5, 0.5]]), Chain([[0.2, 0.8], [0.55, 0.45]]))
    assert dataclasses.astuple(change) == pytest.approx((0.025**0.5, 0.3, 2, 0.1))
    with pytest.raises(InputError, match="2 states and after has 1"):
        compare(Chain(COIN), Chain([[1]]))


def cycle(n):
    return sparse.coo_array((np.ones(n), (np.arange(n), (np.arange(n) + 1) % n)))


def test_the_form_within_follows_the_content_and_not_the_input():
    assert (
        not Chain(cycle(5)).is_sparse and not Chain(sparse.csr_array(np.full((512, 512), 1 / 512))).is_sparse
    )
    from_dense, from_sparse = Chain(cycle(600).toarray()), Chain(cycle(600))
    assert from_dense.is_sparse and from_dense == from_sparse != Chain(cycle(600).T)
    assert np.array_equal(from_sparse.matrix, np.roll(np.eye(600), 1, axis=1))
    assert dataclasses.replace(from_sparse, notes=["Mine."]).notes == ("Mine.",)


def test_a_large_chain_is_never_made_dense():
    chain = Chain(cycle(50_000))
    assert chain.link_count == 50_000 and "1 to 1" in str(chain)
    assert compare(chain, Chain(cycle(50_000).T)).l1 == 100_000
    with pytest.raises(InputError, match=r"20.0 GB. Use chain.sparse"):
        _ = chain.matrix
    with pytest.raises(ValueError, match="read-only"):
        chain.sparse.data[0] = 0


@pytest.mark.parametrize(("value", "message"), [(-1, "row 7, column 8 is negative"), (0, "row 7 sums to 0")])
def test_a_bad_sparse_chain_is_refused_with_the_place(value, message):
    links = cycle(600)
    links.data[7] = value
    with pytest.raises(InputError, match=message):
        Chain(links)
