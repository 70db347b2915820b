"""How far a plan's gain, and `expected_gain`, are from what the plan really gains.

Run as ``python -m benchmarks.expected_gain [REPEATS]``. Each trial observes a known chain, searches on the
estimate, and makes the plan's edits on the known chain.
"""

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.studies import counted, walk
from benchmarks.timing import report
from inference_core import Chain, Plan, best_edits, fit_memory, improve, measure, ring_network
from inference_core.basics import GOALS, Array, Goal
from inference_core.chains.estimation import estimate_chain
from inference_core.plans.afterwards.expected import expected_gain

T, STATES = 3, 6
FAMILIES: dict[str, Callable[[int, np.random.Generator], Array]] = {
    "noise": lambda n, _: np.full((n, n), 1 / n),
    "Dirichlet": lambda n, random: random.dirichlet(np.ones(n), n),
    "ring": lambda n, random: ring_network(n, seed=int(random.integers(10_000))).matrix,
    "sticky": lambda n, random: 0.7 * np.eye(n) + 0.3 * random.dirichlet(np.ones(n), n),
    "heavy-tailed": lambda n, random: random.dirichlet(2 / np.arange(1, n + 1), n),
}


def _with_edits(truth: Array, plan: Plan) -> Array:
    edited = truth.copy()
    for edit in plan.edits:
        amount = min(edit.amount, edited[edit.row, edit.source])
        edited[edit.row, [edit.source, edit.destination]] += -amount, amount
    return edited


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
    edited = _with_edits(truth, plan)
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


def _second_order(random: np.random.Generator, n: int = 4) -> Array:
    """[state, substate, next state, next substate], the substate being the state before."""
    return np.einsum("xay,xb->xayb", random.dirichlet(np.full(n, 0.7), (n, n)), np.eye(n))


def _movers_and_stayers(random: np.random.Generator, n: int = 4) -> Array:
    movers = random.dirichlet(np.full(n, 2), n)
    return np.einsum("axy,ab->xayb", [movers, 0.9 * np.eye(n) + 0.1 * movers], np.eye(2))


def _timed_stays(random: np.random.Generator, n: int = 4) -> Array:
    """Nine stays in ten last three steps."""
    onward = random.dirichlet(np.full(n, 2), n) * (1 - np.eye(n))
    steps = np.zeros((n, 3, n, 3))
    for age, stay in enumerate((0.97, 0.97, 0.03)):
        steps[:, age, :, 0] = (1 - stay) * onward / onward.sum(axis=1, keepdims=True)
        steps[range(n), age, range(n), min(age + 1, 2)] = stay
    return steps


WITH_MEMORY = {
    "second order": _second_order,
    "movers and stayers": _movers_and_stayers,
    "timed stays": _timed_stays,
}


def trial_with_memory(truth: Array, cases: int, goal: Goal, random: np.random.Generator) -> tuple[float, ...]:
    """As `trial`. The edits are made on the true substates, by the least change that gives their rows."""
    n, k = truth.shape[:2]
    flat = truth.reshape(n * k, n * k)
    settled = np.linalg.matrix_power(flat, 200).mean(axis=0)
    model = fit_memory(counted(walk([flat] * 12, random.choice(n * k, cases, p=settled), random) // k, n))
    plan = best_edits(model, T, goal, count=2, size=0.1, target="lift", new_links=False)
    shares = settled.reshape(n, k) / settled.reshape(n, k).sum(axis=1, keepdims=True)

    def lift(steps: Array) -> float:
        power = np.linalg.matrix_power(steps.reshape(n * k, n * k), T).reshape(truth.shape)
        joint = np.einsum("x,xa,xayb->xy", model.prior, shares, power)
        joint = joint if goal == "prediction" else joint.T
        return float(joint.max(axis=1).sum() - joint.sum(axis=0).max())

    wanted, edited = _with_edits(np.einsum("xa,xayb->xy", shares, truth), plan), truth
    for _ in range(300):
        edited = edited * (wanted / (np.einsum("xa,xayb->xy", shares, edited) + 1e-300))[:, None, :, None]
        edited = edited / edited.sum(axis=(2, 3), keepdims=True)
    expected = expected_gain(plan, seed=int(random.integers(10_000)))
    return lift(edited) - lift(truth), plan.gain, expected.gain, *expected.interval


def with_memory(repeats: int) -> None:
    print(f"Two edits for lift by a model with memory: 1,000 cases, {2 * repeats} trials a kind; in points")
    for kind, draw in WITH_MEMORY.items():
        random = np.random.default_rng(0)
        trials = [trial_with_memory(draw(random), 1_000, goal, random) for goal in GOALS * repeats]
        real, _, expected, low, high = 100 * np.transpose(trials)
        figures = f"{kind}: real {real.mean():.2f}, expected {expected.mean():.2f}"
        report(
            f"{figures}; mean error over the gain", np.abs(expected - real).mean() / real.mean(), at_most=0.25
        )
        report(f"{kind}: share covered", ((low <= real) & (real <= high)).mean(), at_least=0.85)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("repeats", nargs="?", type=int, default=6, help="trials of each case")
    repeats = parser.parse_args().repeats
    with threadpool_limits(1):
        study("Three edits of 0.1", best_edits, repeats, count=3, size=0.1)
        study("A budget of 0.3", improve, max(repeats // 3, 1), budget=0.3)
        with_memory(2 * repeats)


if __name__ == "__main__":
    main()
