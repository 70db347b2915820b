"""Chains and independent formulas that several test modules share."""

import json
import math
from pathlib import Path

import numpy as np

from inference_core import Chain, Rates
from inference_core.fitting import described_fit, with_fit

GOALS = ("prediction", "retrodiction")
FIGURES = ("prediction_entropy", "retrodiction_entropy", "prediction_success", "retrodiction_success")


def reference(name):
    return json.loads((Path(__file__).parent / "reference" / f"{name}.json").read_text("utf-8"))["cases"]


def random_chain(seed, n=None, sparse=True):
    """Some zeros in the matrix and in the prior, unless `sparse` is off."""
    generator = np.random.default_rng(seed)
    n = n or int(generator.integers(2, 9))
    weights = generator.random((n + 1, n)) + 0.05
    if sparse:
        weights *= generator.random((n + 1, n)) < 0.6
        weights[np.arange(n + 1), generator.integers(n, size=n + 1)] += 0.3
    weights /= weights.sum(axis=1, keepdims=True)
    return Chain(weights[:n], weights[n])


AWKWARD = {
    "one state": Chain([[1]]),
    "identity": Chain(np.eye(3)),
    "absorbing": Chain([[1, 0, 0], [0.5, 0, 0.5], [0, 0, 1]]),
    "periodic": Chain(np.roll(np.eye(4), 1, axis=1)),
    "reducible": Chain(np.kron(np.eye(2), [[0.9, 0.1], [0.3, 0.7]])),
    "unreachable": Chain([[0, 0.5, 0.5], [0, 0.8, 0.2], [0, 0.3, 0.7]]),
    "certain start": Chain([[0.5, 0.5], [0.1, 0.9]], [1, 0]),
    "uniform": Chain(np.full((3, 3), 1 / 3)),
    "float32": Chain(np.array([[0.1, 0.2, 0.7], [0.3, 0.3, 0.4], [0.9, 0.05, 0.05]], dtype=np.float32)),
    "tiny": Chain([[1, 1e-130, 0], [0, 1, 1e-130], [1e-130, 0, 1]]),
}


def by_definition(matrix, prior, t):
    """The four headline figures from their definitions, in plain loops."""
    power = np.linalg.matrix_power(np.asarray(matrix, dtype=float), t)
    states = range(len(power))
    joint = [[prior[j] * power[j, i] for i in states] for j in states]
    final = [sum(joint[j][i] for j in states) for i in states]
    pairs = [(j, i) for j in states for i in states if joint[j][i] > 0]
    return {
        "prediction_entropy": -sum(joint[j][i] * math.log(power[j, i]) for j, i in pairs),
        "retrodiction_entropy": -sum(joint[j][i] * math.log(joint[j][i] / final[i]) for j, i in pairs),
        "prediction_success": sum(max(row) for row in joint),
        "retrodiction_success": sum(max(column) for column in zip(*joint, strict=True)),
    }


def stored_fit():
    """The fit that the fixtures of version 3 hold."""
    record = {
        "starts": [0.75, 0.25, 0],
        "links": [[0, 1], [1, 0], [1, 2]],
        "intervals": [[0.2, 0.3125], [0, 0.04], [0.5, 2]],
        "errors": [[0.03, 0.01, 0], [0, 0.1, 0], [0, -0.02, 0.2]],
        "findings": [["misfit", "Made up: é."]],
    }
    rates = Rates(
        [[-0.25, 0.25, 0], [0, -1, 1], [0, 0, 0]], None, ["well", "ill", "dead"], log_likelihood=-12.5
    )
    return with_fit(rates, described_fit(record, 3))
