"""The Analyse page's curves: success against t for both goals, in the model and on held-out cases."""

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
from callbacks.tasks.shared.backtests import affordable_backtest
from callbacks.tasks.shared.limits import ANALYSIS_CURVES, ANALYSIS_POINT, backtest_operations
from callbacks.tasks.shared.sources import chain_size, chosen_process, loading_seconds
from callbacks.tasks.task import Task, preview, stages
from callbacks.time_estimates import seconds
from inference_core import Chain, InputError, guesses
from inference_core.basics import GOALS, Goal, Progress
from inference_core.dynamics import exact_work, samples_needed
from layouts.settings.analyse import HorizonsQuestion

_SHORT = (*range(1, 11), 12, 15, 20, 30, 50)
_HORIZONS = {"short": _SHORT, "long": (*_SHORT, 100, 200, 500, 1000)}
_MULTIPLES_OF_THE_DECADE = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 20, 50, 100)
# Past this share of cases kept only for finishing early, a backtest says more of the data's end than of t.
_MOST_FINISHED_EARLY = 0.5


class HorizonPoint(TypedDict):
    t: float
    model: ModelFigures
    held_out: HeldOut | None


class HorizonsAnswer(TypedDict):
    prediction: list[HorizonPoint]
    retrodiction: list[HorizonPoint]
    #: Whether the curves end early for their cost.
    too_costly: bool


def _times(question: HorizonsQuestion) -> Sequence[float]:
    if question.continuous:
        return [float(f"{multiple}e{question.decade}") for multiple in _MULTIPLES_OF_THE_DECADE]
    return _HORIZONS[question.span]


def _point(
    chain: Chain, t: float, goal: Goal, samples: int | None, check: bool, progress: Progress
) -> HorizonPoint:
    measuring, checking = stages(progress, [1, 3 * check])
    if samples:
        model = sampled_figures(chain, t, goal, samples, measuring)
    else:
        model = exact_figures(guesses(chain, t, goal, progress=measuring))
    point: HorizonPoint = {"t": t, "model": model, "held_out": None}
    if check:
        with suppress(InputError):  # the sequences are shorter than t
            found = affordable_backtest(chain, t, goal, ANALYSIS_POINT, checking)
            if found.finished_early <= _MOST_FINISHED_EARLY:
                point["held_out"] = held_out(found)
    return point


def _operations(chain: Chain, t: float, samples: int | None, check: bool) -> float:
    one_pass = exact_work(chain, t) * min(1, (samples or len(chain)) / len(chain))
    observations = 0 if chain.sequences is None else len(chain.sequences.states)
    return 2 * (2 * one_pass + check * backtest_operations(chain.link_count, observations, one_pass))


def _horizons(question: HorizonsQuestion, store: Store, progress: Progress) -> HorizonsAnswer:
    chain, horizons = chosen_process(question, store), _times(question)
    answer: HorizonsAnswer = {"prediction": [], "retrodiction": [], "too_costly": False}
    check, spent = chain.counts is not None, 0.0
    for t, report in zip(horizons, stages(progress, [1] * len(horizons)), strict=True):
        samples = samples_needed(chain, t, ANALYSIS_POINT)
        spent += _operations(chain, t, samples, check)
        if spent > ANALYSIS_CURVES and t > horizons[1]:
            answer["too_costly"] = True
            break
        for goal, part in zip(GOALS, stages(report, [1, 1]), strict=True):
            answer[goal].append(_point(chain, t, goal, samples, check, part))
        check = answer["prediction"][-1]["held_out"] is not None
        preview(progress, lambda: answer)
    return answer


def _horizons_seconds(question: HorizonsQuestion, store: Store) -> float:
    size, operations = chain_size(question, store), 0.0
    for t in _times(question):
        one_pass = pass_operations(size, EXPONENTIAL_STEPS if question.continuous else int(t), ANALYSIS_POINT)
        operations += 4 * one_pass
        if question.source == "own":
            operations += 2 * backtest_operations(size.links, size.observations, one_pass)
    return loading_seconds(question, size) + seconds(min(operations, ANALYSIS_CURVES))


HORIZONS = Task("horizons", HorizonsQuestion, _horizons, _horizons_seconds)
