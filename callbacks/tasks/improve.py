"""The Improve page's question: a plan, and the evidence for judging it."""

import numpy as np

from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from callbacks.tasks.pictures import columns, frame, heat_map
from callbacks.tasks.sources import chosen_chain, count_states, describe, loading_seconds
from callbacks.tasks.task import Result, SettingError, Task, stages
from callbacks.tasks.walk_budget import TRIALS, power_seconds, simulation_seconds
from inference_core import Chain, compare, measure, simulate
from inference_core.basics import Mask, Progress
from inference_core.chains.chain import absorbing_states, with_matrix
from inference_core.improvement.curve import GainCurve, budget_curve, edits_curve
from inference_core.improvement.effort import best_edits_seconds, improve_seconds
from inference_core.improvement.influence import influence
from layouts.settings.improve import PlanQuestion

_MOST_EDITS_LISTED = 2_000


def _locked(question: PlanQuestion, chain: Chain) -> Mask:
    locked = np.zeros(chain.matrix.shape, dtype=bool)
    for lock in filter(None, question.locks.split("_")):
        place = tuple(map(int, lock.split("-")))
        if max(place) >= len(chain):
            raise SettingError(
                "locks", f"A lock names state {max(place)}, which this chain does not have. Clear the locks."
            )
        locked[place] = True
    if question.lock_absorbing:
        locked[absorbing_states(chain)] = True
    return locked


def _limits(question: PlanQuestion, chain: Chain) -> Result:
    return {
        "target": question.target,
        "harder": question.aim == "harder",
        "locked": _locked(question, chain),
        "new_links": question.new_links,
    }


def _curve_points(n: int) -> int:
    return 9 if n <= 100 else 5 if n <= 400 else 2


def _search(question: PlanQuestion, chain: Chain, progress: Progress) -> GainCurve:
    problem, limits = (chain, question.t, question.goal), _limits(question, chain)
    if question.limit == "edits":
        return edits_curve(*problem, count=question.count, size=question.size, progress=progress, **limits)
    points = _curve_points(len(chain))
    return budget_curve(*problem, budget=question.budget, points=points, progress=progress, **limits)


def _plan_key(question: PlanQuestion) -> str:
    return "plan:" + content_key(PlanQuestion.taken_from(question).in_force())


def _horizons(t: int, n: int) -> list[int]:
    last, count = max(10, 3 * t), 30 if n <= 300 else 6
    spread = (
        range(1, last + 1) if last <= count else np.geomspace(1, last, count).round().astype(int).tolist()
    )
    return sorted({t, *spread})


def _over_time(chain: Chain, horizons: list[int], progress: Progress) -> Result:
    measures = []
    for done, t in enumerate(horizons, 1):
        measures.append(measure(chain, t))
        progress(done / len(horizons))
    return columns(measures)


def _trials(t: int) -> int:
    return 10 * TRIALS if t <= 30 else TRIALS


def _plan(question: PlanQuestion, store: Store, progress: Progress) -> Result:
    before, t = chosen_chain(question, store), question.t
    searching, weighing, following, trying = stages(progress, _stage_seconds(question, len(before)))
    curve = _search(question, before, searching)
    plan = curve.plan
    after = plan.chain
    store.set(_plan_key(question), after.matrix.tobytes())
    slopes = influence(before, t, question.goal, **_limits(question, before))
    weighing(1)
    horizons = _horizons(t, len(before))
    edits = plan.edits[:_MOST_EDITS_LISTED]
    pair = {"before": before, "after": after}
    over_time = {
        name: _over_time(pair[name], horizons, report)
        for name, report in zip(pair, stages(following, [1, 1]), strict=True)
    }
    trials = {
        name: vars(simulate(pair[name], t, trials=_trials(t), progress=report))
        for name, report in zip(pair, stages(trying, [1, 1]), strict=True)
    }
    return {
        "chain": describe(before, question.source),
        "question": question.model_dump(include={"goal", "t", "aim", "limit", "target"}),
        "absorbing": absorbing_states(before).tolist(),
        "gain": plan.gain,
        "message": plan.message,
        "before": vars(plan.before),
        "after": vars(plan.after),
        "change": vars(compare(before, after)),
        "edits": [
            {
                "row": edit.row,
                "source": edit.source,
                "destination": edit.destination,
                "amount": edit.amount,
                "gain": edit.gain,
                "measured": k < plan.exact_edits,
            }
            for k, edit in enumerate(edits)
        ],
        "edit_count": len(plan.edits),
        "frames": {name: frame(chain.matrix, before.matrix) for name, chain in pair.items()},
        "curve": {name: getattr(curve, name) for name in ("distances", "gains", "walk_gains", "chosen")},
        "influence": heat_map(np.where(slopes.fixed, np.nan, slopes.slopes)),
        "horizons": {"t": horizons, **over_time},
        "trials": trials,
    }


def improved_chain(question: PlanQuestion, store: Store, progress: Progress) -> Chain:
    before = chosen_chain(question, store)
    if kept := store.get(_plan_key(question)):
        return with_matrix(before, np.frombuffer(kept).reshape(before.matrix.shape))
    return _search(question, before, progress).plan.chain


def improved_chain_seconds(question: PlanQuestion, store: Store) -> float:
    if store.get(_plan_key(question)):
        return loading_seconds(question, count_states(question, store))
    return _plan_seconds(question, store)


def _stage_seconds(question: PlanQuestion, n: int) -> list[float]:
    """For the search, the heat map, the other horizons and the simulated check."""
    t = question.t
    if question.limit == "edits":
        search = best_edits_seconds(n, t, question.count)
    else:
        search = improve_seconds(n, t, harder=question.aim == "harder", points=_curve_points(n))
    horizons = sum(2 * power_seconds(n, horizon) for horizon in _horizons(t, n))
    return [search, 6 * power_seconds(n, t), horizons, 2 * simulation_seconds(n, t, _trials(t))]


def _plan_seconds(question: PlanQuestion, store: Store) -> float:
    n = count_states(question, store)
    return loading_seconds(question, n) + sum(_stage_seconds(question, n))


PLAN = Task("plan", PlanQuestion, _plan, _plan_seconds)
