"""Small random problems with limits, and the best of all their plans. No code is shared with the searches."""

from itertools import combinations_with_replacement, permutations, product

import numpy as np

from inference_core import Chain
from tests.inference_core.plans.oracles import score

_SHARES = {2: (1, 0.85, 0.7, 0.55, 0.4, 0.3, 0.2, 0.1, 0.04), 3: (1, 0.6, 0.25)}


def limited_problem(seed):
    """A chain, and the other arguments of `best_edits`. One in four holds the limits at the end."""
    random, at_end = np.random.default_rng([7, seed]), seed % 4 == 3
    n, count = (5 if at_end else random.choice([3, 4, 4, 4])), int(random.choice([2, 2, 3]))
    weights = random.dirichlet(np.full(n, random.choice([0.5, 1, 2])), n) * (random.random((n, n)) > 0.15)
    weights[:, -1] += 0.02
    prior = random.dirichlet(np.full(n, 3.0))
    if at_end:
        weights[-2:] = np.eye(n)[-2:]
    avoid = (str(n - 1 - random.integers(2)),)
    limits = [{"avoid": avoid}] * 2 + [{"drift": 0.01}, {"drift": 0.05}, {"avoid": avoid, "drift": 0.03}]
    return Chain(weights / weights.sum(axis=1, keepdims=True), prior), {
        "t": int(random.choice([1, 2, 3, 5])),
        "goal": str(random.choice(["prediction", "retrodiction"])),
        "target": str(random.choice(["success", "success", "success", "lift", "entropy"])),
        "count": count,
        "size": float(random.choice([0.1, 0.3, 0.3])),
        "new_links": bool(not at_end and random.random() < 0.5),
        "limits_at": "end" if at_end else "t",
        **limits[random.integers(len(limits))],
    }


def keeps_limits(chain, matrices, asked, slack=1e-13):
    def shares(steps):
        if asked["limits_at"] == "t":
            return chain.prior @ np.linalg.matrix_power(steps, asked["t"])
        # The last two states are final. A case that never gets there counts as having gone elsewhere.
        staying = np.eye(3) * (1 + 1e-15) - steps[..., :3, :3]
        ended = chain.prior[3:] + chain.prior[:3] @ np.linalg.solve(staying, steps[..., :3, 3:])
        return np.concatenate([(1 - ended.sum(axis=-1, keepdims=True)) * np.ones(3) / 3, ended], axis=-1)

    shifts = shares(matrices) - shares(chain.matrix)
    steady = np.abs(shifts).sum(axis=-1) / 2 <= asked.get("drift", 1) + slack
    return steady & (shifts[..., [int(name) for name in asked.get("avoid", ())]] <= slack).all(axis=-1)


def best_limited_gain(chain, asked):
    """Over every set of edits, each at several shares of the most that it could move."""
    n, origin, count = len(chain), chain.matrix, asked["count"]
    changes = [np.zeros((n, n))]
    for row, (source, to) in product(range(n), permutations(range(n), 2)):
        if origin[row, source] > 0 and (asked["new_links"] or origin[row, to] > 0):
            changes.append(np.zeros((n, n)))
            changes[-1][row, [source, to]] = min(origin[row, source], asked["size"]) * np.array([-1, 1])
    sets = np.array(changes)[np.array(list(combinations_with_replacement(range(len(changes)), count)))]
    aim, best = (chain.prior, asked["t"], asked["goal"], asked["target"], False), -np.inf
    for shares in product(_SHARES[count], repeat=count):
        matrices = origin + np.einsum("k,mkij->mij", shares, sets)
        matrices = np.maximum(matrices[matrices.min(axis=(1, 2)) > -1e-15], 0)
        best = max(best, score(matrices[keeps_limits(chain, matrices, asked)], *aim).max())
    return best - score(origin, *aim)
