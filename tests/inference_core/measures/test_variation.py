import math

import numpy as np
import pytest

from inference_core import Chain, InputError, variation
from tests.cases import GOALS, by_definition, random_chain, reference

CHAINS = {case["name"]: case for case in reference("chains")}


@pytest.mark.parametrize("case", reference("variations"))
def test_reference_variations(case):
    source = CHAINS[case["chain"]]
    found = variation(Chain(source["matrix"], source["prior"]), case["direction"], source["t"], case["goal"])
    assert (found.singular, found.linear) == pytest.approx((case["singular"], case["linear"]), abs=1e-9)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("goal", GOALS)
def test_both_terms_predict_a_small_change(seed, goal):
    chain, t, epsilon = random_chain(seed), 1 + seed % 3, 1e-8
    direction = random_chain(seed + 100, len(chain)).matrix - chain.matrix
    before, after = (
        by_definition(chain.matrix + size * direction, chain.prior, t)[f"{goal}_entropy"]
        for size in (0, epsilon)
    )
    found = variation(chain, direction, t, goal)
    predicted = found.linear - found.singular * math.log(epsilon)
    assert (after - before) / epsilon == pytest.approx(predicted, abs=1e-3)


def test_a_route_too_faint_for_a_float_is_not_a_new_route():
    # From state 0, M[0, 3] = 1e-390; the direction adds ε to it and takes ε from M[0, 0] ≈ 1.
    matrix = np.eye(4) + 1e-130 * np.eye(4, k=1)
    direction = np.zeros((4, 4))
    direction[0, 0], direction[0, 3] = -1 / 3, 1 / 3
    found = variation(Chain(matrix, [1, 0, 0, 0]), direction, 3, "prediction")
    assert (found.singular, found.linear) == pytest.approx((0, 390 * math.log(10)))


@pytest.mark.parametrize(
    ("direction", "message"),
    [
        ([[0, 0]], "shape"),
        ([[0, 0], [1, 0]], "row 1 sums to 1"),
        ([[1, -1], [0, 0]], "row 0 lowers column 1"),
        ([[np.nan, 0], [0, 0]], "row 0 holds NaN"),
    ],
)
def test_bad_directions(direction, message):
    with pytest.raises(InputError, match=message):
        variation(Chain(np.eye(2)), direction, 1, "prediction")


def test_a_sparse_chain_has_a_variation_too():
    stay = np.eye(600)
    chain, direction = Chain(0.8 * stay + 0.2 * np.roll(stay, 1, axis=1)), np.zeros((600, 600))
    direction[0, :2] = 1, -1
    assert chain.is_sparse
    assert variation(chain, direction, 1, "prediction").linear == pytest.approx(-np.log(4) / 600)
