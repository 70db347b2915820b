"""Fitting memory: against hmmlearn, as the data grow, and against known truths."""

import logging
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from hmmlearn.hmm import CategoricalHMM
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_times, peak_mb, report
from inference_core import Chain, fit_memory, measure
from inference_core.chains.estimation import estimate_chain
from inference_core.chains.memory import split_of, substate_steps
from inference_core.chains.sequences import Sequences, count_steps
from inference_core.memory.following import history_guesses
from tests.hidden_truths import Truth, chain_of, fixed_stays, movers_and_stayers, no_memory, second_order

SUBSTATES = 4


def kinds(n: int, stays: list[float]) -> Truth:
    """People of several kinds, who differ in how long they stay and in where they go."""
    random, size = np.random.default_rng(0), n * len(stays)
    steps = np.zeros((size, size))
    for kind, stay in enumerate(stays):
        own = slice(kind * n, (kind + 1) * n)
        steps[own, own] = stay * np.eye(n) + (1 - stay) * random.dirichlet(np.ones(n), n)
    return Truth(steps, np.arange(size) % n, np.full(size, 1 / size))


def event_log(cases: int, seed: int) -> Chain:
    """27 activities and an end. Each pair of activities is followed by one of three others."""
    design, random = np.random.default_rng(0), np.random.default_rng(seed)
    onward, chances = design.integers(1, 27, (27, 3)), design.dirichlet(np.full(3, 0.3), (27, 27))
    ends, paths = design.uniform(0, 0.36, (27, 27)), []
    for _ in range(cases):
        path = [0, 0]
        while random.random() > ends[path[-2], path[-1]]:
            path.append(random.choice(onward[path[-1]], p=chances[path[-2], path[-1]]))
        paths.append([*path[1:], 27])
    sequences = Sequences(np.concatenate(paths), np.cumsum([0, *map(len, paths)]))
    return estimate_chain(count_steps(sequences, 28), None, sequences=sequences)


def held_out_loss(start: Any, steps: Any, emissions: Any, sequences: Sequences) -> float:
    """Nats for each step after a case's first. Both models get the same small chance of a surprise."""
    loss = 0.0
    for path in np.split(sequences.states, sequences.bounds[1:-1]):
        belief = start
        for position, state in enumerate(path):
            belief = (belief + 1e-5 / len(belief)) * emissions[:, state] + 1e-12
            loss -= np.log(belief.sum()) * (position > 0)
            belief = belief / belief.sum() @ steps
    return loss / (len(sequences.states) - len(sequences))


def against_hmmlearn(name: str, made: Callable[[int], Any]) -> None:
    """hmmlearn gets its quicker implementation, the same test for having settled, and up to 80 passes."""
    chain, held = made(0), made(1).sequences
    n, data, model = len(chain), chain.sequences, fit_memory(chain, substates=SUBSTATES)
    first = (
        split_of(model).first * np.bincount(data.states[data.bounds[:-1]], minlength=n)[:, None] / len(data)
    )
    loss = held_out_loss(first.ravel(), substate_steps(model).toarray(), np.eye(n).repeat(SUBSTATES, 0), held)
    settled = 2e-5 * loss * len(data.states)
    rival = CategoricalHMM(
        n * SUBSTATES, n_features=n, n_iter=80, tol=settled, implementation="scaling", random_state=0
    )
    theirs = _cpu(partial(rival.fit, data.states[:, None], np.diff(data.bounds)))
    ours = min(_cpu(partial(fit_memory, chain, substates=SUBSTATES)) for _ in range(3))
    report(f"{name}: times faster than hmmlearn", theirs / ours, at_least=30)
    their_loss = held_out_loss(rival.startprob_, rival.transmat_, rival.emissionprob_, held)
    report(f"{name}: held-out loss less hmmlearn's, nats", loss - their_loss, at_most=0.01)


def _cpu(call: Callable[[], object]) -> float:
    start = time.process_time()
    call()
    return time.process_time() - start


def growth() -> None:
    chains = [second_order(8).chain(cases, 50) for cases in (2_000, 20_000)]
    for k in (SUBSTATES, None):
        small, large = best_times(*(partial(fit_memory, each, substates=k) for each in chains), rounds=2)
        report(f"substates={k}: cost of a million observations over a tenth", large / small, at_most=12)


def many_states(n: int = 5_000, cases: int = 40_000) -> None:
    """Walkers on a ring, who mostly keep their direction."""
    random = np.random.default_rng(0)
    moves = np.where(random.random((cases, 50)) < 0.1, -1, 1).cumprod(axis=1) * random.integers(
        1, 3, (cases, 50)
    )
    chain, models = chain_of((random.integers(n, size=(cases, 1)) + moves.cumsum(axis=1)) % n), []
    title = f"{n:,} states, {50 * cases:,} observations"
    report(f"{title}: seconds to fit", _cpu(lambda: models.append(fit_memory(chain))))
    plain, with_memory = best_times(*(partial(measure, each, 3) for each in (chain, models[0])), rounds=2)
    report(f"{title}: measuring {models[0].substates} substates over the plain chain", with_memory / plain)
    report("most memory held, MB", peak_mb())


def known_truths() -> None:
    for name, truth in {
        "second order": second_order(5),
        "movers and stayers": movers_and_stayers(),
        "stays of fixed length": fixed_stays((7, 3, 8, 2)),
    }.items():
        model, runs = fit_memory(truth.chain(5_000, 20)), truth.runs(5_000, 20, seed=1)
        ours = history_guesses(model, chain_of(runs).sequences, 3).reshape(runs.shape)
        success, best = ((each[:, :-3] == runs[:, 3:]).mean() for each in (ours, truth.best_guesses(runs, 3)))
        report(
            f"{name}: points short of the best possible, with the history", 100 * (best - success), at_most=1
        )
        error = measure(model, 3).prediction_success - truth.joint(3).max(axis=1).sum()
        report(f"{name}: error of the model's own figure, points", 100 * abs(error), at_most=1)
    designs = (2, 100, 8), (3, 30, 10), (5, 1, 1200), (8, 200, 10), (4, 2000, 6)
    found = [fit_memory(no_memory(n, s).chain(*size, s)).substates for n, *size in designs for s in range(20)]
    report("no memory: share of 100 data sets that give one substate", found.count(1) / 100, at_least=0.9)


def main() -> None:
    print("Memory")
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    with threadpool_limits(1):
        against_hmmlearn(
            "1,000 people, 11 times, 3 states", partial(kinds(3, [0.98, 0.8, 0.4]).chain, 1000, 11)
        )
        against_hmmlearn(
            "712 people, 72 times, 6 states", partial(kinds(6, [0.99, 0.96, 0.9]).chain, 712, 72)
        )
        against_hmmlearn("a log of 1,434 cases, 28 states", partial(event_log, 1434))
        growth()
        known_truths()
        many_states()


if __name__ == "__main__":
    main()
