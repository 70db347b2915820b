"""The Network page's questions: a whole walk, and one point of it in detail."""

import math

import numpy as np

from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from callbacks.tasks import walk_budget as budget
from callbacks.tasks.pictures import WHOLE_FRAMES_UP_TO, WHOLE_HEAT_MAPS_UP_TO, columns, frame, heat_map
from callbacks.tasks.sources import chosen_chain, count_states, describe, loading_seconds
from callbacks.tasks.task import Result, Task
from inference_core import Chain, Walk, compare, measure, posterior, simulate, walk
from inference_core.basics import Array, Progress, portion
from inference_core.chains.chain import with_matrix
from inference_core.chains.power import matrix_power
from inference_core.optimisation.milestones import lambda_for_gain
from layouts.settings.network import PlaceOnWalk, PointQuestion, WalkQuestion

TABLE_1_GAINS = (-0.05, 0.05, 0.10)
_SPACINGS = [m * 10.0**e for e in range(-3, 4) for m in (1, 2, 5)]
_MOST_CURVE_POINTS = 600
# A slow walk leaves some of its matrices in the cache, and a point is found by walking on from the nearest.
_SLOW_SECONDS = 0.25
_ANCHOR_BYTES, _MOST_ANCHORS = 32 * 2**20, 24


def _walk(question: WalkQuestion, chain: Chain, span: tuple[float, float] | None, progress: Progress) -> Walk:
    return walk(
        chain,
        question.t,
        question.goal,
        span=span,
        step=question.step,
        method=question.method,
        max_steps=budget.step_limit(question, len(chain)),
        progress=progress,
    )


def _slider_stops(path: Walk, n: int) -> Array:
    """Round values of λ, and both ends."""
    most = min(200, 200_000 // n**2) if n <= WHOLE_FRAMES_UP_TO else min(70, 2 * len(path.lambdas))
    lowest, highest = path.lambdas[0], path.lambdas[-1]
    spacing = next(spacing for spacing in _SPACINGS if highest - lowest <= most * spacing)
    inner = np.arange(math.ceil(lowest / spacing + 0.3), math.floor(highest / spacing - 0.3) + 1) * spacing
    return np.unique(np.concatenate([inner.round(6), [lowest, 0, highest]]) + 0.0)


def _spread(count: int, among: int) -> set[int]:
    return set(np.linspace(0, among - 1, count).round().astype(int).tolist())


def _anchor_key(question: WalkQuestion, which: float | str) -> str:
    return "anchor:" + content_key(WalkQuestion.taken_from(question).in_force(), which)


def _place(chain: Chain, start: Chain, t: int) -> Result:
    return vars(measure(chain, t)) | vars(compare(start, chain))


def _survey(question: WalkQuestion, store: Store, progress: Progress) -> Result:
    start, t = chosen_chain(question, store), question.t
    n = len(start)
    walking = budget.walk_seconds(question, n) / _survey_seconds(question, n)
    path = _walk(question, start, None, portion(progress, 0, 0.8 * walking))
    stops = _slider_stops(path, n)
    zero = int(np.searchsorted(stops, 0))
    tried = _spread(budget.simulated_points(t), len(stops))
    tried = tried - {min(tried, key=lambda k: abs(k - zero))} | {zero}

    frames, measures, changes, trials = {}, {}, {}, {}
    report = portion(progress, 0.8 * walking, 0.97)
    for done, k in enumerate([*range(zero, -1, -1), *range(zero + 1, len(stops))]):  # outwards: see Walk.at
        chain = path.at(stops[k])
        frames[k], measures[k] = frame(chain.matrix, start.matrix), measure(chain, t)
        changes[k] = compare(start, chain)
        if k in tried:
            trials[k] = simulate(chain, t, trials=budget.TRIALS, seed=k)
        report(done / len(stops))
    if budget.walk_seconds(question, n) > _SLOW_SECONDS:
        _keep_anchors(question, path, n, store)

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
        "milestones": [_milestone(path, start, question, gain) for gain in TABLE_1_GAINS],
    }


def _milestone(path: Walk, start: Chain, question: WalkQuestion, gain: float) -> Result:
    lam = lambda_for_gain(path, question.t, question.goal, gain)
    return {
        "gain": gain,
        "place": None if lam is None else {"lam": lam, **_place(path.at(lam), start, question.t)},
    }


def _keep_anchors(question: WalkQuestion, path: Walk, n: int, store: Store) -> None:
    count = min(_MOST_ANCHORS, _ANCHOR_BYTES // (8 * n * n))
    # An anchor must be a whole step of the path, since the walk goes on from it.
    anchors = path.lambdas[sorted(_spread(count + 2, len(path.lambdas)))[1:-1]]
    for lam in sorted(anchors.tolist(), key=abs):
        store.set(_anchor_key(question, lam), path.at(lam).matrix.tobytes())
    store.set(_anchor_key(question, "list"), np.append(anchors, 0.0).tobytes())


def _nearest_anchor(question: PlaceOnWalk, store: Store) -> float:
    anchors = np.frombuffer(store.get(_anchor_key(question, "list")) or bytes(8))
    on_the_way = anchors[(anchors * question.lam >= 0) & (np.abs(anchors) <= abs(question.lam))]
    return float(max(on_the_way, key=abs))


def chain_at(question: PlaceOnWalk, start: Chain, store: Store, progress: Progress) -> Chain:
    """The chain at the question's λ, or at the end of the walk if that comes first."""
    anchor = _nearest_anchor(question, store)
    kept = store.get(_anchor_key(question, anchor)) if anchor else None
    chain = with_matrix(start, np.frombuffer(kept).reshape(start.matrix.shape).copy()) if kept else start
    left = question.lam - anchor if kept else question.lam
    path = _walk(question, chain, (min(left, 0), max(left, 0)), progress)
    return path.at(path.lambdas[0 if left < 0 else -1])


def place_seconds(question: PlaceOnWalk, store: Store) -> float:
    n = count_states(question, store)
    share = min(1, abs(question.lam - _nearest_anchor(question, store)) / (2 * math.sqrt(n)))
    steps = 3 * budget.step_seconds(question, n)
    return loading_seconds(question, n) + share * budget.walk_seconds(question, n) + steps


def _point(question: PointQuestion, store: Store, progress: Progress) -> Result:
    start = chosen_chain(question, store)
    chain = chain_at(question, start, store, progress)
    power, backward = matrix_power(chain.matrix, question.t), posterior(chain, question.t)
    result = {
        "place": {"lam": question.lam, **_place(chain, start, question.t)},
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


def _survey_seconds(question: WalkQuestion, n: int) -> float:
    trials = budget.simulated_points(question.t) * budget.simulation_seconds(n, question.t)
    frames = min(100, 4 * budget.step_limit(question, n)) * (
        budget.power_seconds(n, question.t) + 3e-8 * n**2
    )
    return loading_seconds(question, n) + budget.walk_seconds(question, n) + trials + frames


WALK = Task("walk", WalkQuestion, _survey, lambda q, store: _survey_seconds(q, count_states(q, store)))
POINT = Task("point", PointQuestion, _point, place_seconds)
