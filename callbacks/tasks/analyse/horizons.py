"""The Analyse page's curve: success against t, in the model and on held-out cases."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TypedDict

from callbacks.cache.store import Store
from callbacks.tasks.analyse.figures import (
    EXPONENTIAL_STEPS,
    HeldOut,
    ModelFigures,
    exact_figures,
    held_out,
    pass_operations,
    sampled_figures,
)
from callbacks.tasks.shared.backtests import backtest_curve
from callbacks.tasks.shared.description import describe
from callbacks.tasks.shared.limits import ANALYSIS_CURVES, ANALYSIS_POINT, backtest_operations
from callbacks.tasks.shared.sources import chain_size, chosen_process, loading_seconds
from callbacks.tasks.task import Task, preview, stages
from callbacks.time_estimates import seconds
from inference_core import Backtest, Chain, InputError, guesses
from inference_core.basics import Goal, Progress
from inference_core.dynamics import exact_work, samples_needed
from inference_core.validation import useful_horizon
from layouts.settings.analyse import HorizonsQuestion

_STEPS = (*range(1, 11), 12, 15, 20, 30, 50)
# Each point of an estimate's curve costs a backtest.
_CHECKED_STEPS = (1, 2, 3, 4, 5, 7, 10, 20, 50)
_LONG_STEPS = (100, 200, 500, 1000)
_MULTIPLES_OF_THE_DECADE = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 20, 50, 100)


class HorizonPoint(TypedDict):
    t: float
    model: ModelFigures
    held_out: HeldOut | None


class HorizonsAnswer(TypedDict):
    goal: Goal
    points: list[HorizonPoint]
    #: How far the guess beats the blind one; "" until the curve is whole.
    verdict: str
    #: Whether the curve ends early for its cost.
    too_costly: bool


def curve_times(question: HorizonsQuestion, checked: bool) -> Sequence[float]:
    if question.continuous:
        return [float(f"{multiple}e{question.decade}") for multiple in _MULTIPLES_OF_THE_DECADE]
    return (_CHECKED_STEPS if checked else _STEPS) + _LONG_STEPS * (question.span == "long")


def _operations(chain: Chain, t: float, samples: int | None, check: bool) -> float:
    one_pass = exact_work(chain, t) * min(1, (samples or len(chain)) / len(chain))
    observations = 0 if chain.sequences is None else len(chain.sequences.states)
    return 2 * one_pass + check * backtest_operations(chain.link_count, observations, one_pass)


def _horizons(question: HorizonsQuestion, store: Store, progress: Progress) -> HorizonsAnswer:
    chain, goal = chosen_process(question, store), question.goal
    answer: HorizonsAnswer = {"goal": goal, "points": [], "verdict": "", "too_costly": False}
    check, spent = chain.counts is not None, 0.0
    curve = backtest_curve(question, store) if check else None
    times, tested = curve_times(question, check), dict[float, Backtest]()
    for t, report in zip(times, stages(progress, [1] * len(times)), strict=True):
        samples = samples_needed(chain, t, ANALYSIS_POINT)
        spent += _operations(chain, t, samples, check)
        if spent > ANALYSIS_CURVES / 2 and t > times[1]:
            answer["too_costly"] = True
            break
        measuring, checking = stages(report, [1, 3 * check])
        if samples:
            model = sampled_figures(chain, t, goal, samples, measuring)
        else:
            model = exact_figures(guesses(chain, t, goal, progress=measuring))
        with suppress(InputError):  # the sequences are shorter than t
            if check and curve:
                tested[t] = curve(t, goal, checking)
        check = t in tested
        answer["points"].append({"t": t, "model": model, "held_out": held_out(tested[t]) if check else None})
        preview(progress, lambda: answer)
    in_model = {point["t"]: point["model"]["beats_blind"] for point in answer["points"]}
    unit = (describe(chain, question)["time_unit"] or "time unit") if chain.continuous else "step"
    answer["verdict"] = useful_horizon(in_model, tested, goal, unit).text
    return answer


def _horizons_seconds(question: HorizonsQuestion, store: Store) -> float:
    size, operations = chain_size(question, store), 0.0
    checked = question.source == "own" or size.observations > 0
    for t in curve_times(question, checked):
        one_pass = pass_operations(size, EXPONENTIAL_STEPS if question.continuous else int(t), ANALYSIS_POINT)
        operations += 2 * one_pass
        if checked:
            operations += backtest_operations(size.links, size.observations, one_pass)
    return loading_seconds(question, size) + seconds(min(operations, ANALYSIS_CURVES / 2))


HORIZONS = Task("horizons", HorizonsQuestion, _horizons, _horizons_seconds)
