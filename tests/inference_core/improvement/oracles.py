"""Slow, plain computations that share no code with the searches."""

import itertools

import numpy as np
from scipy.optimize import minimize
from scipy.special import entr

from inference_core import Chain, walk

AIMS = [
    {"goal": goal, "target": target, "harder": harder}
    for goal in ("prediction", "retrodiction")
    for target in ("success", "entropy")
    for harder in (False, True)
]


def aim_name(aim):
    return f"{aim['goal']}-{aim['target']}-{'harder' if aim['harder'] else 'easier'}"


def score(matrices, prior, t, goal, target, harder):
    """The aim's value for a matrix or a stack of them, signed so that more is better."""
    joint = prior[:, None] * np.linalg.matrix_power(np.maximum(matrices, 0), t)
    axis = -1 if goal == "prediction" else -2
    if target == "success":
        value = joint.max(axis=axis).sum(axis=-1)
    else:
        value = entr(joint.sum(axis=axis)).sum(axis=-1) - entr(joint).sum(axis=(-1, -2))
    return -value if harder else value


def gain(chain, matrices, t, aim):
    return score(matrices, chain.prior, t, **aim) - score(chain.matrix, chain.prior, t, **aim)


def random_chain(n, seed, zeros=0.25):
    random = np.random.default_rng(seed)
    weights = random.exponential(size=(n, n)) * (random.random((n, n)) >= zeros)
    weights[np.arange(n), random.integers(n, size=n)] += 0.1
    prior = random.dirichlet(np.full(n, 2.0)) if seed % 2 else None
    return Chain(weights / weights.sum(axis=1, keepdims=True), prior)


def exhaustive_gain(chain, t, budget, aim, divisions=None, polished=4):
    """Every matrix on a grid, pulled straight into the budget; then SLSQP from the best few."""
    n, origin = len(chain), chain.matrix
    divisions = divisions or {2: 300, 3: 7}[n]
    heads = np.array(list(itertools.product(range(divisions + 1), repeat=n - 1)))
    rows = np.column_stack([heads, divisions - heads.sum(axis=1)]) / divisions
    rows = rows[rows[:, -1] >= 0]
    grid = rows[np.indices([len(rows)] * n).reshape(n, -1).T]

    def inside(matrices):
        distances = np.linalg.norm(matrices - origin, axis=(-1, -2), keepdims=True)
        return origin + (matrices - origin) * (budget / np.maximum(distances, budget))

    grid = inside(grid)
    gains = gain(chain, grid, t, aim)
    best = gains.max()
    for start in grid[np.argsort(-gains)[: 10 * polished : 10]]:
        found = minimize(
            lambda x: -gain(chain, x.reshape(n, n), t, aim),
            start.ravel(),
            method="SLSQP",
            bounds=[(0, 1)] * n**2,
            constraints=[
                {"type": "eq", "fun": lambda x: x.reshape(n, n).sum(axis=1) - 1},
                {"type": "ineq", "fun": lambda x: budget**2 - ((x - origin.ravel()) ** 2).sum()},
            ],
            options={"ftol": 1e-8, "maxiter": 40},
        ).x.reshape(n, n)
        found = np.maximum(found, 1e-300)
        best = max(best, gain(chain, inside(found / found.sum(axis=1, keepdims=True)), t, aim))
    return best


def best_single_edit(chain, t, size, aim, free=None, amounts=50):
    """The largest gain over all pairs of transitions, each at evenly spaced amounts."""
    n, best = len(chain), 0.0
    for row, source, destination in itertools.product(range(n), repeat=3):
        allowed = free is None or (free[row, source] and free[row, destination])
        if allowed and source != destination and chain.matrix[row, source] > 0:
            moved = np.linspace(0, min(size, chain.matrix[row, source]), amounts + 1)[1:]
            edited = np.repeat(chain.matrix[None], amounts, axis=0)
            edited[:, row, source] -= moved
            edited[:, row, destination] += moved
            best = max(best, gain(chain, edited, t, aim).max())
    return best


def walk_gain(chain, t, distance, aim, locked=None):
    """From the public walk, where it first gets `distance` away from the start, or else at its end."""
    sign = 1 if aim["harder"] else -1
    for reach in (2 * distance, np.inf):
        path = walk(chain, t, aim["goal"], span=sorted((0, sign * reach)), locked=locked)
        near = 0.0
        for far in path.lambdas[::sign]:
            if np.linalg.norm(path.at(far).matrix - chain.matrix) >= distance:
                for _ in range(50):
                    middle = (near + far) / 2
                    short = np.linalg.norm(path.at(middle).matrix - chain.matrix) < distance
                    near, far = (middle, far) if short else (near, middle)
                return gain(chain, path.at(near).matrix, t, aim)
            near = far
    return gain(chain, path.at(near).matrix, t, aim)


def replayed(chain, edits):
    """The matrix after each edit, beginning with the original."""
    matrices = [chain.matrix]
    for edit in edits:
        matrix = matrices[-1].copy()
        matrix[edit.row, edit.source] -= edit.amount
        matrix[edit.row, edit.destination] += edit.amount
        matrices.append(matrix)
    return np.array(matrices)
