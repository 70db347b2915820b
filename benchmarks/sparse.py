"""The gradient of large sparse chains against SciPy's bare products, and with more threads or states."""

import os
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
from scipy.sparse import csr_array

from benchmarks.timing import best_times, peak_mb, report
from inference_core import Chain, entropy_gradient, measure

_STATES, _LINKS_EACH, _NEAR = 100_000, 8, 10
_GOALS = ("prediction", "retrodiction")


def sparse_chain(n: int, links: str) -> Chain:
    """Eight links from each state: to states at most ten places away ("near"), or anywhere ("random")."""
    generator = np.random.default_rng(0)
    if links == "near":
        choices = generator.random((n, 2 * _NEAR + 1), dtype=np.float32).argsort(axis=1)[:, :_LINKS_EACH]
        targets = (np.arange(n)[:, None] + choices - _NEAR) % n
    else:
        targets = generator.integers(n, size=(n, _LINKS_EACH))
    shares = generator.dirichlet(np.ones(_LINKS_EACH), n)
    return Chain(csr_array((shares.ravel(), targets.ravel(), np.arange(n + 1) * _LINKS_EACH), shape=(n, n)))


def _gradient(chain: Chain, goal: str, threads: int = 1) -> Callable[[], object]:
    def call() -> object:
        os.environ["NUMBA_NUM_THREADS"] = str(threads)
        return entropy_gradient(chain, 3, goal, new_links=False)  # type: ignore[arg-type]

    return call


def against_products(links: str) -> None:
    chain = sparse_chain(_STATES, links)
    matrix = chain.sparse
    for goal in _GOALS:
        calls = _gradient(chain, goal), _gradient(chain, goal, 2), lambda: matrix @ matrix @ matrix
        one, two, products = best_times(*calls, rounds=5 if links == "near" else 2)
        report(f"{goal} gradient, {links} links: cost over T @ T @ T", one / products, at_most=1.5)
        report(f"{goal} gradient, {links} links: times faster on two threads", one / two, at_least=1.6)


def growth_with_size() -> None:
    small, large = best_times(
        *(_gradient(sparse_chain(n, "near"), "prediction") for n in (_STATES, 10**6)), rounds=2
    )
    report("gradient, near links: cost of a million states over 100,000", large / small, at_most=13)


def _peak_of_gradient(n: int, links: str) -> float:
    chain = sparse_chain(n, links)
    for goal in _GOALS:
        _gradient(chain, goal)()
    return peak_mb()


def memory() -> None:
    for n, links, most in ((_STATES, "near", 500), (_STATES, "random", 500), (10**6, "near", 2000)):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            megabytes = process.submit(_peak_of_gradient, n, links).result()
        report(f"gradient, {n:,} states, {links} links: peak of the process, MB", megabytes, at_most=most)


def sampling() -> None:
    chain = sparse_chain(_STATES, "random")
    start = time.perf_counter()
    exact = vars(measure(chain, 3))
    seconds = time.perf_counter() - start
    estimate = partial(measure, chain, 3, samples=300)
    report("measure, random links: times faster with 300 samples", seconds / best_times(estimate)[0])
    estimates = [vars(estimate(seed=seed)) for seed in range(200)]
    for name in (f"{goal}_{figure}" for goal in _GOALS for figure in ("success", "entropy")):
        covered = [abs(each[name] - exact[name]) < 1.96 * each[f"{name}_error"] for each in estimates]
        report(f"{name}: share of 200 intervals of 95% that cover", float(np.mean(covered)), at_least=0.91)


def main() -> None:
    print("Sparse chains")
    # A process's peak is passed on to those that it starts, so this comes first.
    memory()
    for links in ("near", "random"):
        against_products(links)
    growth_with_size()
    sampling()


if __name__ == "__main__":
    main()
