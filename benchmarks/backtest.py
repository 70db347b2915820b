"""Backtests against the truth, on chains that are known; their memory verdict; and their cost."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.studies import DESIGNS, Study
from benchmarks.timing import best_times, report
from inference_core import Chain, backtest, guesses, measure, read_chain, ring_network
from inference_core.basics import GOALS, Array, Goal, Indices
from inference_core.chains.estimation import estimate_chain
from inference_core.chains.sequences import Sequences, count_steps

STATES = 12
SEQUENCE_STEPS = 10


def _sticky_ratings(random: np.random.Generator) -> Array:
    apart = np.abs(np.subtract.outer(np.arange(STATES), np.arange(STATES)))
    moves = np.where(apart > 0, 0.3**apart, 0) * random.uniform(0.5, 1.5, apart.shape)
    return 0.8 * np.eye(STATES) + 0.2 * moves / moves.sum(axis=1, keepdims=True)


def _heavy_tailed(random: np.random.Generator) -> Array:
    weights = random.lognormal(0, 1, (STATES, STATES)) / np.arange(1, STATES + 1) ** 1.5
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


FAMILIES: dict[str, Callable[[np.random.Generator], Array]] = {
    "noise": lambda _random: np.full((STATES, STATES), 1 / STATES),
    "Dirichlet": lambda random: random.dirichlet(np.full(STATES, 0.3), STATES),
    "ring": lambda random: ring_network(STATES, seed=int(random.integers(2**31))).matrix,
    "sticky ratings": _sticky_ratings,
    "heavy-tailed": _heavy_tailed,
}


def draw_paths(rule: Array, count: int, steps: int, random: np.random.Generator) -> Indices:
    """(count, steps + 1) states from a uniform start. A `rule` with three axes looks two states back."""
    order, reach = rule.ndim - 1, rule.cumsum(axis=-1)[..., :-1]
    paths = random.integers(len(rule), size=(count, steps + 1))
    for s in range(order, steps + 1):
        paths[:, s] = (random.random((count, 1)) > reach[tuple(paths[:, s - order : s].T)]).sum(axis=1)
    return paths


def estimated(paths: Indices, n: int = STATES) -> Chain:
    sequences = Sequences(paths.ravel(), np.arange(len(paths) + 1) * paths.shape[1])
    return estimate_chain(count_steps(sequences, n), None, sequences=sequences).with_prior("observed")


def true_success(matrix: Array, estimate: Chain, t: int, goal: Goal, positions: int) -> float:
    """How often the estimate's guesses are right under `matrix`, over the first `positions` of a path."""
    starts, spread = np.zeros(STATES), np.full(STATES, 1 / STATES)
    for _ in range(positions):
        starts, spread = starts + spread / positions, spread @ matrix
    joint = starts[:, None] * np.linalg.matrix_power(matrix, t)
    best = guesses(estimate, t, goal).best
    best = np.where(best < 0, estimate.prior.argmax(), best)
    return float((joint if goal == "prediction" else joint.T)[np.arange(STATES), best].sum())


@dataclass(frozen=True)
class Case:
    """Mean errors in points against the truth, and shares of the repeats, for one kind of data."""

    family: str
    measure_bias: float
    sequences_bias: float
    counts_bias: float
    sequences_coverage: float
    counts_coverage: float
    memory_reported: float


def study(
    repeats: int,
    *,
    sizes: tuple[int, ...] = (200, 2_000),
    horizons: tuple[int, ...] = (1, 3),
    one_sequence: bool = False,
    counts_every: int = 1,
) -> Iterator[Case]:
    """Counts alone are the dearer to test, and are tried in one repeat of `counts_every`."""
    for seed, (family, size, t, goal) in enumerate(product(FAMILIES, sizes, horizons, GOALS)):
        random, steps = np.random.default_rng(seed), size if one_sequence else SEQUENCE_STEPS
        whole, alone = [], []
        for repeat in range(repeats):
            matrix = FAMILIES[family](random)
            chain = estimated(draw_paths(matrix, size // steps, steps, random))
            truth = true_success(matrix, chain, t, goal, steps + 1 - t)
            found = backtest(chain, t, goal, seed=repeat)
            whole.append(
                (found.success - truth, found.interval[0] <= truth <= found.interval[1], found.memory)
            )
            if repeat % counts_every == 0:
                truth = true_success(matrix, chain, t, goal, steps)
                found = backtest(estimate_chain(chain.counts, None), t, goal, seed=repeat)
                covered = found.interval[0] <= truth <= found.interval[1]
                alone.append((found.success - truth, covered, measure(chain, t).success(goal) - truth))
        (bias, coverage, memory), (counts_bias, counts_coverage, optimism) = (
            np.mean(whole, 0),
            np.mean(alone, 0),
        )
        yield Case(family, 100 * optimism, 100 * bias, 100 * counts_bias, coverage, counts_coverage, memory)


def mean_size(cases: list[Case], name: str) -> float:
    return float(np.mean([abs(getattr(case, name)) for case in cases]))


def against_the_truth() -> None:
    cases = list(study(120, counts_every=4))
    optimism = mean_size(cases, "measure_bias")
    report("measure: mean bias over 40 cases, in points", optimism)
    report("from sequences: mean bias, in points", mean_size(cases, "sequences_bias"), at_most=0.6)
    report("from sequences: worst bias, in points", max(abs(case.sequences_bias) for case in cases))
    for family in FAMILIES:
        coverage = [100 * case.sequences_coverage for case in cases if case.family == family]
        report(
            f"from sequences, {family}: 95% intervals that cover, %", float(np.mean(coverage)), at_least=88
        )
    report("from sequences: coverage in the worst case, %", min(100 * c.sequences_coverage for c in cases))
    report("from counts: mean bias over measure's", mean_size(cases, "counts_bias") / optimism, at_most=0.333)
    report("from counts: 95% intervals that cover, %", 100 * mean_size(cases, "counts_coverage"))
    report(
        "first order: memory reported, worst case, %", max(100 * c.memory_reported for c in cases), at_most=5
    )


def from_one_sequence() -> None:
    cases = list(study(40, sizes=(1_000,), horizons=(3,), one_sequence=True, counts_every=40))
    report("from one sequence of 1,000, in blocks: mean bias, in points", mean_size(cases, "sequences_bias"))
    report("from one sequence: 95% intervals that cover, %", 100 * mean_size(cases, "sequences_coverage"))


def on_design(
    design: Callable[[np.random.Generator], Study], t: int, goal: Goal, repeats: int
) -> dict[str, float]:
    """In points and in %: the bias, its standard error, the coverage, and how often each finding is given."""
    random, rows = np.random.default_rng(t), []
    for repeat in range(repeats):
        data = design(random)
        found, truth = backtest(data.chain, t, goal, seed=repeat), data.true_success(t, goal)
        covered = found.interval[0] <= truth <= found.interval[1]
        rows.append((found.success - truth, covered, bool(found.memory), bool(found.changed)))
    means = dict(zip(("bias", "covered", "memory", "changed"), 100 * np.mean(rows, axis=0), strict=True))
    return means | {"error": 100 * np.std(rows, axis=0)[0] / repeats**0.5}


def on_real_designs(repeats: int = 200) -> None:
    for name, (design, horizons) in DESIGNS.items():
        each = repeats // 4 if name.startswith("rare") else repeats
        cells = [on_design(design, t, goal, each) for t, goal in product(horizons, GOALS)]
        worst = max(cells, key=lambda cell: abs(cell["bias"]))
        report(f"{name}: worst bias, ± {worst['error']:.1f} points", abs(worst["bias"]), at_most=1.5)
        report(f"{name}: worst coverage, %", min(cell["covered"] for cell in cells), at_least=88)
        report(f"{name}: false memory, %", max(cell["memory"] for cell in cells), at_most=5)
        if name.startswith("change"):
            report(f"{name}: change found, %", min(cell["changed"] for cell in cells))
        else:
            report(f"{name}: false change, %", max(cell["changed"] for cell in cells), at_most=5)


def second_order() -> None:
    random, n, repeats = np.random.default_rng(0), 4, 100
    rules = (random.dirichlet(np.full(n, 0.3), (n, n)) for _ in range(repeats))
    found = [backtest(estimated(draw_paths(rule, 200, 10, random), n), 3, "prediction") for rule in rules]
    report(
        "second order, 2,000 steps: memory reported, %", 100 * sum(bool(f.memory) for f in found) / repeats
    )


def against_reading() -> None:
    random = np.random.default_rng(0)
    for n in (12, 300):
        paths = draw_paths(ring_network(n).matrix, 20_000, 49, random)
        rows = (
            f"{case},{s},s{state}\n"
            for case, path in enumerate(paths.tolist())
            for s, state in enumerate(path)
        )
        with tempfile.TemporaryDirectory() as folder:
            log = Path(folder) / "log.csv"
            log.write_text("id,time,state\n" + "".join(rows))
            chain = read_chain(log)
            reading, testing = best_times(
                lambda log=log: read_chain(log),
                lambda chain=chain: backtest(chain, 3, "prediction"),
                rounds=2,
            )
        report(f"a million observations of {n} states: backtest over reading", testing / reading, at_most=1)


def main() -> None:
    print("Backtests")
    with threadpool_limits(1):
        against_the_truth()
        from_one_sequence()
        on_real_designs()
        second_order()
        against_reading()


if __name__ == "__main__":
    main()
