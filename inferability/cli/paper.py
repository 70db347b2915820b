"""Our numbers beside those of Rupprecht and Vural (2019), as Markdown."""

import math
from argparse import Namespace
from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np

from inference_core import (
    Chain,
    Quench,
    Walk,
    apply_field,
    compare,
    extremal_potential,
    measure,
    ring_network,
    walk,
)
from inference_core.basics import GOALS, Goal
from inference_core.quantum import truncation
from layouts.published import TABLE_1, PublishedCost

_T = 3
_SEEDS = range(20)
_QUENCHES = ((10, 1), (1, 10))
_QUANTUM_STEPS = (1, 3, 7)
_TABLE_1_FORMATS = ("+.2f", ".2f", ".2f", ".0f", ".2f")


def run_paper(_options: Namespace) -> None:
    from layouts.settings.common import PAPER_LIKE_SEED

    # The first of each list is the network that the dashboard opens on.
    rings = [ring_network(seed=seed) for seed in (PAPER_LIKE_SEED, *_SEEDS)]
    walks = {goal: [walk(ring, _T, goal) for ring in rings] for goal in GOALS}
    ours = [f"Seed {PAPER_LIKE_SEED}", f"Seeds 0 to {_SEEDS[-1]}"]
    sections = {
        "The network": _network(rings, ours),
        "The ends of the walks (Figures 2 and 3)": _ends(walks, ours),
        "What success costs (Table 1)": _table_1(walks, ours),
        "The oscillator (Figure 4)": _oscillator(),
    }
    print("\n\n".join(f"## {title}\n\n{text}" for title, text in sections.items()))


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    first, *rest = (f"| {' | '.join(row)} |".replace("-", "−") for row in (headings, *rows))
    return "\n".join([first, "|---" * len(headings) + "|", *rest])


def _ours(values: Sequence[float], form: str) -> tuple[str, str]:
    """The first value, and the mean and standard deviation of the others."""
    first, *others = values
    return f"{first:{form}}", f"{np.mean(others):{form}} ± {np.std(others, ddof=1):{form.lstrip('+')}}"


def _network(rings: list[Chain], ours: list[str]) -> str:
    rows = [["Links", "126", *_ours([int(np.count_nonzero(ring.matrix)) for ring in rings], ".0f")]]
    for goal, published in zip(GOALS, ("15.1", "13.6"), strict=True):
        rates = [100 * measure(ring, _T).success(goal) for ring in rings]
        rows.append([f"{goal.title()} success, %", published, *_ours(rates, ".1f")])
    return _table(["Figure", "Paper", *ours], rows)


def _ends(walks: dict[Goal, list[Walk]], ours: list[str]) -> str:
    rows = []
    published = {"prediction": ("near 0", "almost 100"), "retrodiction": ("plotted only", "plotted only")}
    for goal, paths in walks.items():
        lowest, highest = ([path.measures[end] for path in paths] for end in (0, -1))
        entropy, success = published[goal]
        ceiling = f"ln 30 = {math.log(30):.3f}"
        rows += [
            [f"Lowest {goal} entropy, nats", entropy, *_ours([m.entropy(goal) for m in lowest], ".2f")],
            ["Success there, %", success, *_ours([100 * m.success(goal) for m in lowest], ".0f")],
            [f"Highest {goal} entropy, nats", ceiling, *_ours([m.entropy(goal) for m in highest], ".3f")],
        ]
    return _table(["Figure", "Paper", *ours], rows)


def _costs(path: Walk, row: PublishedCost) -> tuple[float, ...]:
    before, after = path.at(0), path.at(row.lam)
    gain = measure(after, _T).success(row.goal) - measure(before, _T).success(row.goal)
    change = compare(before, after)
    return 100 * gain, change.l2, change.l1, change.large_changes, change.largest


def _table_1(walks: dict[Goal, list[Walk]], ours: list[str]) -> str:
    rows = []
    for row in TABLE_1:
        columns = zip(*(_costs(path, row) for path in walks[row.goal]), strict=True)
        one, many = zip(*map(_ours, columns, _TABLE_1_FORMATS), strict=True)
        rows += [[row.goal.title(), f"{row.lam:+g}", "Paper", *row.figures]]
        rows += [["", "", ours[0], *one], ["", "", ours[1], *many]]
    return _table(["Goal", "λ", "Source", "Success, points", "L²", "L¹", "Changes ≥ 0.1", "Largest"], rows)


def _oscillator() -> str:
    rows, spacings = [], []
    for (initial, final), goal, shift in product(_QUENCHES, GOALS, (False, True)):
        quench, gains = Quench(initial, final), []
        for t in _QUANTUM_STEPS:
            field = extremal_potential(quench, t, goal, prior_shift=shift)
            weakened, before, after = (apply_field(quench, field, strength) for strength in (-1, 0, 1))
            gains.append(measure(after.chain, t).success(goal) - measure(before.chain, t).success(goal))
            if not shift:
                spacings += [weakened.spacing_change, after.spacing_change]
        prior = "follows" if shift else "held (the paper's)"
        rows.append([f"{initial} → {final}", goal.title(), prior, *(f"{100 * gain:+.2f}" for gain in gains)])
    missed = truncation(Quench(*_QUENCHES[0])).initial_share
    facts = [
        ["Prior missed by 30 levels at temperature 10, %", "under 5", f"{100 * missed:.2f}"],
        ["Largest spacing change", "about 1.2, over its plots", f"{max(spacings):.2f}, at λ = ±1"],
        ["Change of success, points", "a few", "see below, at λ = 1"],
    ]
    gains_table = _table(["Temperature", "Goal", "Prior", *(f"t = {t}" for t in _QUANTUM_STEPS)], rows)
    return f"{_table(['Figure', 'Paper', 'Ours'], facts)}\n\n{gains_table}"
