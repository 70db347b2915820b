"""The Network page's questions: a whole walk, and one point of it in detail."""

import math

import numpy as np

from callbacks.cache.store import Store
from callbacks.tasks import walk_budget as budget
from callbacks.tasks.pictures import WHOLE_FRAMES_UP_TO, WHOLE_HEAT_MAPS_UP_TO, columns, frame, heat_map
from callbacks.tasks.places import AnchorKeeper, chain_at, place_seconds, take_walk
from callbacks.tasks.sources import chosen_chain, count_states, describe, loading_seconds
from callbacks.tasks.task import Result, Task, stages
from inference_core import Chain, Walk, compare, measure, simulate
from inference_core.basics import Array, Progress, portion
from inference_core.chains.measures import measures_of, posterior_of
from inference_core.chains.power import matrix_power
from inference_core.optimisation.milestones import lambda_for_gain
from layouts.settings.network import PointQuestion, WalkQuestion

TABLE_1_GAINS = (-0.05, 0.05, 0.10)
_SPACINGS = [m * 10.0**e for e in range(-3, 4) for m in (1, 2, 5)]
_MOST_CURVE_POINTS = 600


def slider_stops(path: Walk, n: int) -> Array:
    """Round values of λ, and both ends."""
    most = min(200, 200_000 // n**2) if n <= WHOLE_FRAMES_UP_TO else min(70, 2 * len(path.lambdas))
    lowest, highest = path.lambdas[0], path.lambdas[-1]
    spacing = next(spacing for spacing in _SPACINGS if highest - lowest <= most * spacing)
    inner = np.arange(math.ceil(lowest / spacing + 0.3), math.floor(highest / spacing - 0.3) + 1) * spacing
    return np.unique(np.concatenate([inner.round(6), [lowest, 0, highest]]) + 0.0)


def _spread(count: int, among: int) -> set[int]:
    return set(np.linspace(0, among - 1, count).round().astype(int).tolist())


def _place(lam: float, chain: Chain, start: Chain, power: Array) -> Result:
    return {"lam": lam} | vars(measures_of(power, chain.prior)) | vars(compare(start, chain))


def _survey(question: WalkQuestion, store: Store, progress: Progress) -> Result:
    start, t = chosen_chain(question, store), question.t
    n = len(start)
    walking = min(0.9, budget.walk_seconds(question, n) / _survey_seconds(question, n))
    path = take_walk(question, start, None, portion(progress, 0, walking))
    stops = slider_stops(path, n)
    zero = int(np.searchsorted(stops, 0))
    tried = _spread(budget.simulated_points(t), len(stops))
    tried = tried - {min(tried, key=lambda k: abs(k - zero))} | {zero}

    outwards = [*range(zero, -1, -1), *range(zero + 1, len(stops))]  # so that Walk.at replays least
    seconds = [_frame_seconds(n, t) + (k in tried) * budget.simulation_seconds(n, t) for k in outwards]
    reports = stages(portion(progress, walking, 0.97), seconds)
    anchors = AnchorKeeper(question, n, path, len(stops), store)
    frames, measures, changes, trials = {}, {}, {}, {}
    for k, report in zip(outwards, reports, strict=True):
        anchors.offer(stops[k])
        chain = path.at(stops[k])
        frames[k], measures[k] = frame(chain.matrix, start.matrix), measure(chain, t)
        changes[k] = compare(start, chain)
        if k in tried:
            trials[k] = simulate(chain, t, trials=budget.TRIALS, seed=k, progress=report)
        report(1)
    anchors.close()
    reports = stages(portion(progress, 0.97, 1), [1] * len(TABLE_1_GAINS))
    milestones = [
        _milestone(path, start, question, gain, report)
        for gain, report in zip(TABLE_1_GAINS, reports, strict=True)
    ]

    order, shown = range(len(stops)), sorted(_spread(_MOST_CURVE_POINTS, len(path.lambdas)))
    shown = sorted({*shown, int(np.searchsorted(path.lambdas, 0))})
    return {
        "chain": describe(start, question.source),
        "goal": question.goal,
        "t": t,
        "ends": [path.lower_stop, path.upper_stop],
        "curve": {"lam": path.lambdas[shown], **columns([path.measures[k] for k in shown])},
        "stops": {
            "lam": stops,
            **columns([measures[k] for k in order]),
            **columns([changes[k] for k in order]),
        },
        "zero": zero,
        "frames": [frames[k] for k in order],
        "trials": {"lam": stops[sorted(trials)], **columns([trials[k] for k in sorted(trials)])},
        "milestones": milestones,
    }


def _milestone(path: Walk, start: Chain, question: WalkQuestion, gain: float, progress: Progress) -> Result:
    lam = lambda_for_gain(path, question.t, question.goal, gain, progress)
    if lam is None:
        return {"gain": gain, "place": None}
    chain = path.at(lam)
    return {"gain": gain, "place": _place(lam, chain, start, matrix_power(chain.matrix, question.t))}


def _point(question: PointQuestion, store: Store, progress: Progress) -> Result:
    start = chosen_chain(question, store)
    lam, chain = chain_at(question, start, store, portion(progress, 0, 0.8))
    power = matrix_power(chain.matrix, question.t)
    backward = posterior_of(power, chain, question.t)
    result = {
        "place": _place(lam, chain, start, power),
        "frame": frame(chain.matrix, start.matrix),
        "maps": {
            "step": heat_map(chain.matrix),
            "forward": heat_map(power),
            "backward": heat_map(np.where(backward.any(axis=1, keepdims=True), backward, np.nan)),
        },
    }
    if question.focus is not None and WHOLE_HEAT_MAPS_UP_TO < len(chain) > question.focus:
        result["shades"] = {"forward": power[question.focus], "backward": backward[question.focus]}
    return result


def _frame_seconds(n: int, t: int) -> float:
    return budget.power_seconds(n, t) + 4e-8 * n**2 + 1e-4


def _survey_seconds(question: WalkQuestion, n: int) -> float:
    trials = budget.simulated_points(question.t) * budget.simulation_seconds(n, question.t)
    frames = min(100, 4 * budget.step_limit(question, n)) * _frame_seconds(n, question.t)
    return loading_seconds(question, n) + budget.walk_seconds(question, n) + trials + frames


def _point_seconds(question: PointQuestion, store: Store) -> float:
    return place_seconds(question, store) + 4 * _frame_seconds(count_states(question, store), question.t)


WALK = Task("walk", WalkQuestion, _survey, lambda q, store: _survey_seconds(q, count_states(q, store)))
POINT = Task("point", PointQuestion, _point, _point_seconds)
