"""Questions of known length, and an independent check of what the server says about a ring."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np

from callbacks.tasks.network.walk import WALK
from inferability.server.jobs.dispatcher import QUICK_SECONDS
from tests.cases import FIGURES
from tests.client import decode

_DEFAULTS = {"n": 30, "beta": 0.5, "seed": 71, "t": 3}


def short_job(seed):
    """A walk that is just too long to be done within a request."""
    questions = ({"n": 30, "t": t, "seed": seed} for t in range(100, 1001, 50))
    return next(q for q in questions if WALK.cost(WALK.model(**q), None) > 1.1 * QUICK_SECONDS)


def long_job(seed):
    """A walk that takes far longer than any test waits."""
    return {"n": 300, "t": 767, "step": 0.005, "seed": seed}


def at_once(calls):
    gate = Barrier(len(calls))

    def go(call):
        gate.wait()
        return call()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(go, calls))


def ring_by_hand(n, beta, seed):
    points = n / (2 * np.pi) * np.exp(2j * np.pi * np.arange(n) / n)
    links = np.random.default_rng(seed).random((n, n)) < np.exp(-beta * abs(points[:, None] - points))
    neighbours = np.roll(np.eye(n, dtype=bool), 1, axis=1)
    links = (links | neighbours | neighbours.T) & ~np.eye(n, dtype=bool)
    return links / links.sum(axis=1, keepdims=True)


def figures_by_hand(matrix, t):
    """In the order of FIGURES, for a uniform prior."""
    joint = np.linalg.matrix_power(matrix, t) / len(matrix)
    both, start, end = (-np.sum(p[p > 0] * np.log(p[p > 0])) for p in (joint, joint.sum(1), joint.sum(0)))
    return [both - start, both - end, joint.max(axis=1).sum(), joint.max(axis=0).sum()]


def check_walk(reply, question, matrix=None):
    """The figures are right at λ = 0 and for the matrices sent at both ends, and the goal's entropy rises."""
    assert reply["state"] == "done", reply
    asked, walk = _DEFAULTS | question, decode(reply["payload"])
    if matrix is None:
        matrix = ring_by_hand(asked["n"], asked["beta"], asked["seed"])

    def compare(stop, matrix, tolerance):
        given = [walk["stops"][name][stop] for name in FIGURES]
        np.testing.assert_allclose(given, figures_by_hand(matrix, asked["t"]), rtol=0, atol=tolerance)

    compare(walk["zero"], matrix, 1e-9)
    for end in (0, -1):
        if "matrix" in walk["frames"][end]:  # in single precision
            sent = walk["frames"][end]["matrix"].astype(float).reshape(matrix.shape)
            compare(end, sent / sent.sum(axis=1, keepdims=True), 1e-4)
    goal = asked.get("goal", "prediction")
    assert walk["goal"] == goal
    assert np.diff(walk["curve"][f"{goal}_entropy"]).min(initial=0) > -1e-9
