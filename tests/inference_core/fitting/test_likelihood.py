import numpy as np
import pytest
from scipy.linalg import expm, expm_frechet

from inference_core.fitting.likelihood import Intervals, log_likelihood

RATES = {
    "random": np.random.default_rng(0).uniform(0, 2, (4, 4)) * (1 - np.eye(4)),
    "no basis of eigenvectors": np.eye(4, k=1),
    "stiff": np.eye(4, k=1) * [0, 1e3, 1e-3, 1] + np.eye(4, k=-1) * [5e2, 1, 0, 0],
}


@pytest.mark.parametrize("name", RATES)
def test_value_and_slopes_match_scipy(name):
    rng, rates = np.random.default_rng(1), RATES[name]
    generator = rates - np.diag(rates.sum(axis=1))
    origins, gaps = np.sort(rng.integers(0, 3, 12)), rng.lognormal(0, 1.5, 12)
    chances = np.array([expm(gap * generator)[origin] for origin, gap in zip(origins, gaps, strict=True)])
    counts = rng.integers(0, 4, chances.shape) * (chances > 1e-6)
    gradient = np.zeros((4, 4))
    for origin, gap, seen, chance in zip(origins, gaps, counts, chances, strict=True):
        outer = np.outer(np.eye(4)[origin], seen / np.maximum(chance, 1e-6))
        gradient += gap * expm_frechet(gap * generator.T, outer)[1]
    value, slopes = log_likelihood(rates, Intervals(origins, gaps, counts))
    assert value == pytest.approx((counts * np.log(np.maximum(chances, 1e-6))).sum(), rel=1e-10)
    np.testing.assert_allclose(slopes, gradient - gradient.diagonal()[:, None], rtol=1e-7, atol=1e-9)
