"""The gradient in continuous time against SciPy's matrix exponential, and the posterior at long horizons."""

from functools import partial

import numpy as np
from scipy.linalg import expm
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_times, report
from inference_core import Chain, Rates, entropy_gradient, posterior
from inference_core.chains.rates import generator_of


def against_exponentials() -> None:
    generator = np.random.default_rng(0)
    for n in (30, 100, 300, 1000):
        even, stiff = generator.random((n, n)) / n, 10 ** generator.uniform(-6, 6, (n, n)) / n
        for name, values in (("even", even), ("stiff", stiff)):
            rates = Rates(generator_of(values))
            calls = partial(entropy_gradient, rates, 3, "retrodiction"), partial(expm, 3 * rates.matrix)
            ours, exponential = best_times(*calls, rounds=5 if n < 1000 else 1)
            report(f"gradient, n = {n:,}, {name} rates: cost in exponentials", ours / exponential, at_most=5)


def long_horizons() -> None:
    """Each of 400 states sends half to an absorbing one, so past t = 800 they are too rare for a float."""
    matrix = np.zeros((401, 401))
    matrix[:400, :400] = np.random.default_rng(0).dirichlet(np.ones(400), 400) / 2
    matrix[:, 400] = 1 - matrix.sum(axis=1)
    horizons = (800, 1000, 10**6, 10**18)
    plain, *others = best_times(*(partial(posterior, Chain(matrix), t) for t in horizons), rounds=2)
    for t, seconds in zip(horizons[1:], others, strict=True):
        report(f"posterior, 400 fading states, t = {t:.0e}: cost over that at t = 800", seconds / plain)


def main() -> None:
    print("Continuous time and long horizons")
    with threadpool_limits(1):
        against_exponentials()
        long_horizons()


if __name__ == "__main__":
    main()
