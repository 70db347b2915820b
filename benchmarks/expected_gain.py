"""How far a plan's gain, and `expected_gain`, are from what the plan really gains.

Run as ``python -m benchmarks.expected_gain [REPEATS]``. Each trial observes a known chain, searches on the
estimate, and makes the plan's edits on the known chain.
"""

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import report
from inference_core import Chain, Plan, best_edits, improve, measure, ring_network
from inference_core.basics import GOALS, Array, Goal
from inference_core.chains.estimation import estimate_chain
from inference_core.plans.expected import expected_gain

T, STATES = 3, 6
FAMILIES: dict[str, Callable[[int, np.random.Generator], Array]] = {
    "noise": lambda n, _: np.full((n, n), 1 / n),
    "Dirichlet": lambda n, random: random.dirichlet(np.ones(n), n),
    "ring": lambda n, random: ring_network(n, seed=int(random.integers(10_000))).matrix,
    "sticky": lambda n, random: 0.7 * np.eye(n) + 0.3 * random.dirichlet(np.ones(n), n),
    "heavy-tailed": lambda n, random: random.dirichlet(2 / np.arange(1, n + 1), n),
}


def trial(
    truth: Array,
    steps: int,
    goal: Goal,
    search: Callable[..., Plan],
    random: np.random.Generator,
    **limit: Any,
) -> tuple[float, ...]:
    """The real gain, the plan's, the expected one, and the ends of its interval."""
    counts, state = np.zeros(truth.shape), int(random.integers(len(truth)))
    for draw in random.random(steps):
        following = min(int(np.searchsorted(truth[state].cumsum(), draw)), len(truth) - 1)
        counts[state, following] += 1
        state = following
    plan = search(estimate_chain(counts, None), T, goal, **limit)
    edited = truth.copy()
    for edit in plan.edits:
        amount = min(edit.amount, edited[edit.row, edit.source])
        edited[edit.row, [edit.source, edit.destination]] += -amount, amount
    real = measure(Chain(edited), T).success(goal) - measure(Chain(truth), T).success(goal)
    expected = expected_gain(plan, seed=int(random.integers(10_000)))
    return real, plan.gain, expected.gain, *expected.interval


def study(name: str, search: Callable[..., Plan], repeats: int, **limit: Any) -> None:
    print(f"{name}: {STATES} states, 60 and 400 steps, both goals, {4 * repeats} trials a family; in points")
    random, biases, covered = np.random.default_rng(0), [], []
    for family, draw in FAMILIES.items():
        cases = [(steps, goal) for steps in (60, 400) for goal in GOALS] * repeats
        trials = [trial(draw(STATES, random), *case, search, random, **limit) for case in cases]
        real, shown, expected, low, high = 100 * np.transpose(trials)
        biases.append([(shown - real).mean(), (expected - real).mean()])
        covered.append(((low <= real) & (real <= high)).mean())
        figures = f"real {real.mean():.2f}, shown {shown.mean():.2f}, expected {expected.mean():.2f}"
        report(f"{family}: {figures}; share covered", covered[-1])
    shown_bias, expected_bias = np.abs(biases).mean(axis=0)
    report(
        f"mean bias: {expected_bias:.2f} over the plan's {shown_bias:.2f}",
        expected_bias / shown_bias,
        at_most=0.5,
    )
    report("share of all real gains inside the 95% interval", float(np.mean(covered)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("repeats", nargs="?", type=int, default=6, help="trials of each case")
    repeats = parser.parse_args().repeats
    with threadpool_limits(1):
        study("Three edits of 0.1", best_edits, repeats, count=3, size=0.1)
        study("A budget of 0.3", improve, max(repeats // 3, 1), budget=0.3)


if __name__ == "__main__":
    main()
