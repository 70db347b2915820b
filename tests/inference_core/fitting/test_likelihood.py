import numpy as np
import pytest
from scipy.linalg import expm, expm_frechet

from inference_core.fitting.likelihood import log_likelihood
from inference_core.fitting.pairs import Intervals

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
    value, slopes = log_likelihood(rates, Intervals(origins, gaps, counts, np.zeros(4, bool)))
    assert value == pytest.approx((counts * np.log(np.maximum(chances, 1e-6))).sum(), rel=1e-10)
    np.testing.assert_allclose(slopes, gradient - gradient.diagonal()[:, None], rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize("exact", [[3], [1, 3], [0, 1, 2, 3]])
def test_exact_entries_match_scipy_and_differences(exact):
    rng, rates, dated = np.random.default_rng(2), RATES["random"], np.isin(range(4), exact)
    origins, gaps, counts = np.sort(rng.integers(0, 4, 12)), rng.random(12), rng.integers(0, 4, (12, 4))

    def by_definition(rates):
        unseen, total = rates * ~dated - np.diag(rates.sum(axis=1)), 0
        for origin, gap, seen in zip(origins, gaps, counts, strict=True):
            row = expm(gap * unseen)[origin]
            total += seen @ np.log(
                [row @ rates[:, k] if dated[k] and k != origin else row[k] for k in range(4)]
            )
        return total

    value, slopes = log_likelihood(rates, Intervals(origins, gaps, counts, dated))
    nudge = 1e-6 * rng.normal(size=(4, 4)) * (rates > 0)
    assert value == pytest.approx(by_definition(rates), rel=1e-11)
    change = by_definition(rates + nudge) - by_definition(rates - nudge)
    assert 2 * (slopes * nudge).sum() == pytest.approx(change, rel=1e-6)
