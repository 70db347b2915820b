"""What a request to a real server on loopback costs, beside the mathematics that it needs.

"Core" is the calls to `inference_core` behind the answer, written out here with no task code: for the
Network page the walk, the figures at each stop of the slider, the simulated points and Table 1. The rest
of a request is HTTP, Dash, checking, the cache, and shaping and compressing the result.
"""

import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import report
from inference_core import Quench, compare, extremal_potential, measure, ring_network, simulate, walk
from inference_core.basics import GOALS, Goal
from inference_core.gradient_walk import first_lambda_with_gain
from inference_core.plans import edits_curve
from inference_core.quantum.response import response_curve
from tests.client import Visitor, decode
from tests.servers import dashboard

_ROUNDS = 15
Answer = dict[str, Any]


def _bare_walk(question: Answer, _answer: Answer) -> None:
    walk(ring_network(seed=question["seed"]), 3, question["goal"])


def _walk_core(question: Answer, answer: Answer) -> None:
    ring, goal = ring_network(seed=question["seed"]), question["goal"]
    path = walk(ring, 3, goal)
    found = (first_lambda_with_gain(path, goal, milestone["gain"]) for milestone in answer["milestones"])
    for lam in [*answer["stops"]["lam"], *filter(None, found)]:
        chain = path.at(lam)
        measure(chain, 3)
        compare(ring, chain)
    for lam in answer["trials"]["lam"]:
        simulate(path.at(lam), 3)


def _plan_core(question: Answer, _answer: Answer) -> None:
    edits_curve(ring_network(seed=question["seed"]), 3, "prediction", count=3, size=0.1, new_links=False)


def _quench_core(question: Answer, answer: Answer) -> None:
    quench = Quench(question["initial"], 1)
    response_curve(quench, extremal_potential(quench, 3, "prediction"), 3, answer["stops"]["lam"])


def _timed(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def _compare(
    visitor: Visitor, name: str, task: str, questions: list[Answer], *cores: Callable[..., None]
) -> None:
    """Medians over questions that are each new to the server. The first, which loads code, is left out."""
    rows = []
    for question in questions:
        uncached, reply = _timed(partial(visitor.outcome, task, question))
        cached, again = _timed(partial(visitor.outcome, task, question))
        if reply["state"] != "done" or again != reply:
            raise RuntimeError(f"{task} {question} was not answered, or not in the same way twice")
        answer = decode(reply["payload"])
        rows.append([uncached, cached, *(_timed(partial(core, question, answer))[0] for core in cores)])
    uncached, cached, core, *bare = np.array(rows[1:]).T
    report(f"{name}: uncached request, ms", 1000 * statistics.median(uncached))
    report(f"{name}: uncached request over its core", statistics.median(uncached / core), at_most=2)
    for seconds in bare:
        report(f"{name}: uncached request over the bare walk()", statistics.median(uncached / seconds))
    report(f"{name}: cached request over uncached", statistics.median(cached / uncached), at_most=1 / 3)


def _walks(goal: Goal) -> list[Answer]:
    return [{"seed": seed, "goal": goal} for seed in range(_ROUNDS + 1)]


def main() -> None:
    print("Requests over HTTP, with 30 states or levels")
    with (
        TemporaryDirectory() as folder,
        dashboard(Path(folder), INFERABILITY_WARM="false") as address,
        threadpool_limits(1),
    ):
        visitor = Visitor.of_servers(address)
        for goal in GOALS:
            _compare(visitor, f"Network, {goal}", "walk", _walks(goal), _walk_core, _bare_walk)
        _compare(visitor, "Improve", "plan", [{"seed": seed} for seed in range(_ROUNDS + 1)], _plan_core)
        _compare(
            visitor,
            "Quantum",
            "quench",
            [{"initial": 10 + k / 100} for k in range(_ROUNDS + 1)],
            _quench_core,
        )


if __name__ == "__main__":
    main()
