"""Slow, plain computations that share no code with the searches."""

import itertools
from functools import lru_cache, partial

import numpy as np
from scipy.optimize import minimize
from scipy.special import entr, kl_div

from inference_core import Chain, walk

AIMS = [
    {"goal": goal, "target": target, "harder": harder}
    for goal in ("prediction", "retrodiction")
    for target in ("success", "entropy")
    for harder in (False, True)
]
# For retrodiction, lift is success less a constant.
AIMS += [{"goal": "prediction", "target": "lift", "harder": harder} for harder in (False, True)]


def aim_name(aim):
    return f"{aim['goal']}-{aim['target']}-{'harder' if aim['harder'] else 'easier'}"


def score(matrices, prior, t, goal, target, harder):
    """The aim's value for a matrix or a stack of them, signed so that more is better."""
    joint = prior[:, None] * np.linalg.matrix_power(np.maximum(matrices, 0), t)
    axis = -1 if goal == "prediction" else -2
    if target != "entropy":
        value = joint.max(axis=axis).sum(axis=-1)
        value -= joint.sum(axis=-3 - axis).max(axis=-1) if target == "lift" else 0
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


def matrix_grid(n):
    divisions = {2: 300, 3: 7}[n]
    heads = np.array(list(itertools.product(range(divisions + 1), repeat=n - 1)))
    rows = np.column_stack([heads, divisions - heads.sum(axis=1)]) / divisions
    rows = rows[rows[:, -1] >= 0]
    return rows[np.indices([len(rows)] * n).reshape(n, -1).T]


def cost_of(matrices, origin, cost="l2", prices=1):
    if cost == "relative":
        return kl_div(np.maximum(matrices, 0), origin).sum(axis=-1).mean(axis=-1)
    return np.sqrt((prices * (matrices - origin) ** 2).sum(axis=(-1, -2)))


def pulled_inside(matrices, origin, budget, **costs):
    """Along the straight line to the origin, by bisection where the cost is not in proportion."""
    shares = budget / np.maximum(cost_of(matrices, origin, **costs), budget)[..., None, None]
    for halving in range(1, 13 if costs.get("cost") == "relative" else 0):
        further = np.minimum(shares + 0.5**halving, 1)
        inside = cost_of(origin + (matrices - origin) * further, origin, **costs) <= budget
        shares = np.where(inside[..., None, None], further, shares)
    return origin + (matrices - origin) * shares


@lru_cache(maxsize=1)
def _grid_and_powers(chain, t, budget, cost, prices):
    grid = pulled_inside(matrix_grid(len(chain)), chain.matrix, budget, cost=cost, prices=np.array(prices))
    return grid, np.linalg.matrix_power(np.maximum(grid, 0), t)


def exhaustive_gain(chain, t, budget, aim, polished=4, cost="l2", prices=1):
    """Every matrix on a grid, pulled straight into the budget; then SLSQP from the best few."""
    n, origin, costs = len(chain), chain.matrix, {"cost": cost, "prices": np.array(prices)}
    grid, powers = _grid_and_powers(chain, t, budget, cost, prices)
    gains = score(powers, chain.prior, 1, **aim) - score(origin, chain.prior, t, **aim)
    best, row_sums = gains.max(), np.kron(np.eye(n), np.ones(n))

    def differences(function, x):
        values = function((x + 1.5e-8 * np.eye(n * n + 1, n * n)).reshape(-1, n, n))
        return values[-1], (values[:-1] - values[-1]) / 1.5e-8

    loss = partial(differences, lambda matrices: -score(matrices, chain.prior, t, **aim))
    room = partial(differences, lambda matrices: budget**2 - cost_of(matrices, origin, **costs) ** 2)
    constraints = [
        {"type": "eq", "fun": lambda x: row_sums @ x - 1, "jac": lambda _: row_sums},
        {"type": "ineq", "fun": lambda x: room(x)[0], "jac": lambda x: room(x)[1]},
    ]
    options = {
        "bounds": [(0, 1)] * n**2,
        "constraints": constraints,
        "options": {"ftol": 1e-8, "maxiter": 40},
    }
    for start in grid[np.argsort(-gains)[: 10 * polished : 10]]:
        found = np.maximum(minimize(loss, start.ravel(), jac=True, method="SLSQP", **options).x, 1e-300)
        found = found.reshape(n, n) / found.reshape(n, n).sum(axis=1, keepdims=True)
        best = max(best, gain(chain, pulled_inside(found, origin, budget, **costs), t, aim))
    return best


def best_single_edit(chain, t, size, aim, free=None, amounts=50):
    """The largest gain over all pairs of transitions, each at evenly spaced amounts."""
    n, best = len(chain), 0.0
    free = np.ones((n, n), dtype=bool) if free is None else free
    for row, source in np.argwhere(free & (chain.matrix > 0)):
        moved = np.linspace(0, min(size, chain.matrix[row, source]), amounts + 1)[1:]
        edited = np.tile(chain.matrix, (free[row].sum(), amounts, 1, 1))
        edited[:, :, row] += moved[:, None] * (np.eye(n)[free[row]] - np.eye(n)[source])[:, None]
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
                inside, outside = path.at(near).matrix, path.at(far).matrix
                for _ in range(50):
                    middle = (inside + outside) / 2
                    short = np.linalg.norm(middle - chain.matrix) < distance
                    inside, outside = (middle, outside) if short else (inside, middle)
                return gain(chain, inside, t, aim)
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


def best_plan_of_edits(chain, t, count, size, aim, shares=(1,)):
    """The largest gain over all sequences of edits, each moving one of the `shares` of what it could."""
    n, matrices, best = len(chain), chain.matrix[None], 0.0
    for done in range(1, count + 1):
        grown = []
        for row, (source, to), share in itertools.product(
            range(n), itertools.permutations(range(n), 2), shares
        ):
            edited = matrices[matrices[:, row, source] > 0]
            moved = share * np.minimum(edited[:, row, source], size)
            edited[:, row, source] -= moved
            edited[:, row, to] += moved
            best = max(best, gain(chain, edited, t, aim).max(initial=0))
            grown += [edited] * (done < count)
        if grown:
            matrices = np.unique(np.concatenate(grown).round(14), axis=0)
    return best
