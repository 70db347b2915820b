"""The powers and posteriors that the Network page works out in the browser."""

import numpy as np
import pytest

from inference_core import Chain, posterior
from tests.cases import AWKWARD, random_chain
from tests.scripts import run_script


def in_the_browser(cases):
    """T^t and the posterior for each (chain, t)."""
    found = run_script(
        "pages/network/transitions.js",
        "(module, matrix, prior, t) => module.transitions(matrix, prior, t)",
        [[chain.matrix.ravel(), chain.prior, t] for chain, t in cases],
    )
    return [
        [np.reshape(each[part], chain.matrix.shape) for part in ("forward", "backward")]
        for each, (chain, _) in zip(found, cases, strict=True)
    ]


def test_a_state_too_rare_for_a_float_still_has_a_posterior():
    # Both starts stay among the first two states with chance 0.4^t, and end in each alike.
    two_leaks = Chain([[0.2, 0.2, 0.6], [0.2, 0.2, 0.6], [0, 0, 1]], [0.1, 0.3, 0.6])
    (_, single), (_, double) = in_the_browser([(Chain([[0.4, 0.6], [0, 1]]), 1000), (two_leaks, 1000)])
    assert single == pytest.approx(np.array([[1, 0], [0.5, 0.5]]), abs=1e-12)
    assert double == pytest.approx(np.array([[0.25, 0.75, 0]] * 2 + [[0.1, 0.3, 0.6]]), abs=1e-12)


def test_it_agrees_with_the_core():
    generator = np.random.default_rng(0)
    leaking = [np.triu(generator.random((6, 6)) + 0.01) for _ in range(5)]
    chains = [
        *AWKWARD.values(),
        *map(random_chain, range(15)),
        *(Chain(weights / weights.sum(axis=1, keepdims=True)) for weights in leaking),
    ]
    cases = [(chain, t) for chain in chains for t in (1, 2, 7, 767, 1000)]
    for (chain, t), (forward, backward) in zip(cases, in_the_browser(cases), strict=True):
        expected = posterior(chain, t)
        np.testing.assert_allclose(forward, np.linalg.matrix_power(chain.matrix, t), atol=1e-10)
        np.testing.assert_allclose(
            backward, np.where(expected.any(axis=1, keepdims=True), expected, np.nan), atol=1e-10
        )
