"""The exact gradient and the walk, against the paper's finite differences, bare products and JAX."""

import math
import os
from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_times, report
from inference_core import Chain, entropy_gradient, ring_network, walk

# Products skip the zeros of a large sparse matrix, so both kinds are timed.
_DENSITIES = {"sparse": 0.5, "dense": 0.0}


def against_finite_differences() -> None:
    ring = ring_network()
    gradient = partial(entropy_gradient, ring, 3, "prediction")
    exact, paper = best_times(gradient, partial(gradient, method="finite-difference"))
    report("gradient, n = 30: times faster than batched finite differences", paper / exact, at_least=200)
    for goal in ("prediction", "retrodiction"):
        whole = partial(walk, ring, 3, goal)
        exact, paper = best_times(whole, partial(whole, method="finite-difference"), rounds=4)
        report(f"whole {goal} walk, n = 30: times faster than finite differences", paper / exact, at_least=50)


def against_products() -> None:
    for name, beta in _DENSITIES.items():
        ring = ring_network(1000, beta)
        gradient, other = partial(entropy_gradient, ring, 3, "prediction"), ring.matrix.copy()
        ours, product = best_times(gradient, partial(np.matmul, ring.matrix, other))
        report(
            f"gradient, n = 1,000, t = 3, {name}: cost over six products", ours / (6 * product), at_most=1.4
        )


def growth_with_t() -> None:
    ring = ring_network(200, 0.05)
    short, long = best_times(*(partial(entropy_gradient, ring, t, "prediction") for t in (2**5, 2**20)))
    logarithmic = math.log(2**20) / math.log(2**5)
    report(
        "gradient, t = 2²⁰ against 2⁵: cost ratio over that of log t", long / short / logarithmic, at_most=1.5
    )


def jax_gradient(chain: Chain) -> Callable[[], object]:
    """The same g from a compiled `jax.grad`, with its input already on the device."""
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)

    def entropy(matrix: jax.Array, prior: jax.Array) -> jax.Array:
        power = jnp.linalg.matrix_power(matrix, 3)
        return -jnp.sum(prior[:, None] * power * jnp.log(jnp.maximum(power, 1e-12)))

    @jax.jit
    def along_operator(matrix: jax.Array, prior: jax.Array) -> jax.Array:
        slopes = jax.grad(entropy)(matrix, prior)
        return slopes - jnp.sum(slopes * matrix, axis=1, keepdims=True)

    matrix, prior = jnp.asarray(chain.matrix), jnp.asarray(chain.prior)
    links = chain.matrix > 0
    ours = entropy_gradient(chain, 3, "prediction")
    np.testing.assert_allclose(np.asarray(along_operator(matrix, prior))[links], ours[links], atol=1e-9)
    return lambda: along_operator(matrix, prior).block_until_ready()


def against_jax() -> None:
    for n in (30, 300, 1000):
        for name, beta in _DENSITIES.items():
            ring = ring_network(n, beta)
            ours, theirs = best_times(partial(entropy_gradient, ring, 3, "prediction"), jax_gradient(ring))
            report(
                f"gradient, n = {n:,}, {name}: times faster than JAX's compiled grad",
                theirs / ours,
                at_least=1,
            )


def main() -> None:
    print("Gradient and walk")
    if hasattr(os, "sched_setaffinity"):
        # JAX ignores thread limits, but sizes its pool by the cores that it may use.
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with threadpool_limits(1):
        against_finite_differences()
        against_products()
        growth_with_t()
        against_jax()


if __name__ == "__main__":
    main()
