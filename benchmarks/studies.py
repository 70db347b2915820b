"""Made-up data, collected as real studies collect them, and the truth about each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from inference_core import Chain, guesses
from inference_core.basics import Array, Goal, Indices
from inference_core.chains.estimation import estimate_chain
from inference_core.chains.sequences import Sequences, count_steps

Random = np.random.Generator
ILLNESS = np.array([[0.75, 0.18, 0.07], [0.15, 0.55, 0.3], [0, 0, 1]])


@dataclass(frozen=True)
class Study:
    chain: Chain
    #: For a t, the chance of each start and end among new cases.
    joint: Callable[[int], Array]

    def true_success(self, t: int, goal: Goal) -> float:
        """How often the guesses from all the data are right on new cases."""
        joint = self.joint(t)
        chain = self.chain.with_prior(self.chain.prior * joint.any(axis=1))
        best = guesses(chain, t, goal).best
        best = np.where(best < 0, chain.prior.argmax(), best)
        return float((joint if goal == "prediction" else joint.T)[np.arange(len(best)), best].sum())


def walk(matrices: list[Array], starts: Indices, random: Random) -> Indices:
    """A path from each start, with one step by each of the matrices."""
    paths = [starts]
    for matrix in matrices:
        paths.append((random.random((len(starts), 1)) > matrix[paths[-1]].cumsum(axis=1)[:, :-1]).sum(axis=1))
    return np.column_stack(paths)


def counted(paths: Any, n: int, **more: Any) -> Chain:
    sequences = Sequences(np.concatenate(paths), np.cumsum([0, *map(len, paths)]), **more)
    return estimate_chain(count_steps(sequences, n), None, sequences=sequences).with_prior("observed")


def _joint(matrices: list[Array], first: Array, t: int, seen: Array | None = None) -> Array:
    """Over all positions, each end being `seen` with its own chance. No case starts where it must stay."""
    total = np.zeros(matrices[0].shape)
    for s in range(len(matrices) + 1 - t):
        power = np.linalg.multi_dot([np.diag(first * (matrices[s].diagonal() < 1)), *matrices[s : s + t]])
        total, first = total + power * (1 if seen is None else seen[s + t]), first @ matrices[s]
    return np.asarray(total / total.sum())


def cut_short(random: Random, dropout: float = 0.25, missed: float = 0, kept: str = "to death") -> Study:
    """A panel of ten waves. Death ends a record, or is repeated "to the end", or comes from a "register"."""
    steps, lengths = [ILLNESS] * 9, 1 + random.geometric(max(dropout, 1e-9), 600)
    paths, seen = walk(steps, np.zeros(600, dtype=int), random), (1 - dropout) ** np.arange(-1.0, 9)
    gone = (random.random(paths.shape) < missed) & (np.arange(10) > 0) & ((paths < 2) | (kept != "register"))
    paths[gone] = -1
    if kept != "to the end":
        lengths = np.minimum(lengths, np.where((paths == 2).any(axis=1), (paths == 2).argmax(axis=1) + 1, 10))

    def joint(t: int) -> Array:
        # The first wave is never missed, so it starts more of the cases.
        return _joint(steps, np.eye(3)[0], t, seen / np.where(np.arange(10) == t, 1 - missed, 1))

    return Study(counted([path[:length] for path, length in zip(paths, lengths, strict=True)], 3), joint)


def survey(random: Random, spread: float = 0.3, noise: bool = True) -> Study:
    """200 people, with whole-number weights of about 1,000."""
    steps = [np.full((6, 6), 1 / 6) if noise else random.dirichlet(np.full(6, 0.5), 6)] * 7
    weights = np.ceil(1000 * random.lognormal(0, spread, 200))
    chain = counted(walk(steps, random.integers(6, size=200), random), 6, weights=weights, survey=True)
    return Study(chain, partial(_joint, steps, np.full(6, 1 / 6)))


def rare_states(random: Random, pages: int = 2_000, ragged: bool = False) -> Study:
    """300 sessions of independent draws from Zipf's law."""
    shares = 1 / np.arange(1, pages + 1) ** 1.1
    shares /= shares.sum()
    lengths = 1 + random.geometric(1 / 7, 300) if ragged else [8] * 300
    chain = counted([random.choice(pages, length, p=shares) for length in lengths], pages)
    return Study(chain, lambda _: np.outer(shares, shares))


def few_cases(random: Random, people: int = 5, related: bool = False) -> Study:
    """People who share one chain, or have one each, so that a new one is anybody's guess."""
    rules = random.dirichlet(np.full(6, 0.3), (people, 6))[np.arange(people) * (not related)]
    paths = [walk([rule] * 199, random.integers(6, size=1), random)[0] for rule in rules]
    truth = partial(_joint, [rules[0]] * 199, np.full(6, 1 / 6))
    others = random.dirichlet(np.full(6, 0.3), (2_000, 6))

    def anybody(t: int) -> Array:
        starts = np.linalg.matrix_power(others, 64).mean(axis=1)
        joint = (starts[:, :, None] * np.linalg.matrix_power(others, t)).mean(axis=0)
        return np.where(np.eye(6), joint.trace() / 6, (1 - joint.trace()) / 30)

    return Study(counted(paths, 6), truth if related else anybody)


def sticky(random: Random, n: int = 6, jumps: int = 10) -> Study:
    """One sequence of 1,000 steps."""
    chance = jumps / 1_000
    moves = random.integers(1, n, 1_000) * (random.random(1_000) < chance)
    matrix = np.where(np.eye(n), 1 - chance, chance / (n - 1))
    chain = counted([(random.integers(n) + moves.cumsum()) % n], n)
    return Study(chain, lambda t: np.linalg.matrix_power(matrix, t) / n)


def changing(random: Random, order: str = "one sequence", change: bool = True) -> Study:
    """Halfway, one chain gives way to another. The truth is that of the whole period."""
    old, new = (0.5 * np.eye(6)[random.permutation(6)] + 0.5 / 6 for _ in range(2))
    new, even = new if change else old, np.full(6, 1 / 6)
    if order == "dated cases":
        paths = np.vstack([walk([rule] * 8, random.integers(6, size=150), random) for rule in (old, new)])
        chain = counted(paths, 6, time_ranks=np.arange(300))
        return Study(chain, lambda t: (_joint([old] * 8, even, t) + _joint([new] * 8, even, t)) / 2)
    cases, half = (300, 6) if order == "panel" else (1, 1_000)
    steps = [old] * half + [new] * half
    return Study(
        counted(walk(steps, random.integers(6, size=cases), random), 6), partial(_joint, steps, even)
    )


#: Each design, with the horizons at which it is tried.
DESIGNS: dict[str, tuple[Callable[[Random], Study], tuple[int, ...]]] = {
    "cut short at random": (cut_short, (3,)),
    "cut short by the study's end": (partial(cut_short, dropout=0), (5,)),
    "cut short, death repeated": (partial(cut_short, kept="to the end"), (3,)),
    "cut short, visits missed": (partial(cut_short, dropout=0.1, missed=0.25), (3,)),
    "cut short, deaths from a register": (partial(cut_short, dropout=0, missed=0.25, kept="register"), (3,)),
    "survey of noise": (survey, (1, 3)),
    "survey, very unequal weights": (partial(survey, spread=1, noise=False), (1, 3)),
    "rare states": (rare_states, (1, 7)),
    "rare states, ragged sessions": (partial(rare_states, ragged=True), (3,)),
    "five unrelated people": (few_cases, (1, 3)),
    "two unrelated people": (partial(few_cases, people=2), (1,)),
    "five people alike": (partial(few_cases, related=True), (1, 3)),
    "one sticky sequence": (sticky, (1,)),
    "one sticky sequence of 12 states": (partial(sticky, n=12), (3,)),
    "change in one sequence": (changing, (1,)),
    "change in a panel": (partial(changing, order="panel"), (1,)),
    "change among dated cases": (partial(changing, order="dated cases"), (1, 2)),
    "no change among dated cases": (partial(changing, order="dated cases", change=False), (1,)),
}
