"""The Analyse page as a script."""

import math
from contextlib import suppress
from typing import Literal

from callbacks.cache.store import Store
from callbacks.tasks.analyse.cases import outcome_of_cases
from callbacks.tasks.analyse.horizons import curve_times
from callbacks.tasks.analyse.outcome import outcome_asked
from callbacks.tasks.analyse.table import samples_for_a_pass
from callbacks.tasks.shared.backtests import backtest_samples, backtest_seconds, cached_backtest
from callbacks.tasks.shared.chain_scripts import chain_lines, script_seconds
from callbacks.tasks.shared.scripts import Name, ScriptAnswer, call, script
from callbacks.tasks.shared.sources import chosen_process, whole_process
from callbacks.tasks.task import Task
from inference_core import Chain, InputError, backtest, forecast_cases, measure, reach
from inference_core.basics import Progress
from layouts.settings.analyse import HorizonsQuestion, OutcomeQuestion
from layouts.settings.common import Guessing


class AnalysisQuestion(Guessing, OutcomeQuestion):
    ask: Literal["steps", "reach"] = "steps"


def _guessing(question: AnalysisQuestion, chain: Chain, store: Store, progress: Progress) -> list[str]:
    problem, samples = (Name("chain"), Name("t")), samples_for_a_pass(chain, question.horizon)
    lines = [f"t, goal = {question.horizon!r}, {question.goal!r}"]
    lines.append(call("measures = ", measure, *problem, samples=samples))
    if samples:
        lines.append(
            "print(measures)  # from other sampled states than the page's, so equal within its error"
        )
    else:
        decade = round(math.log10(question.duration))
        times = curve_times(HorizonsQuestion.taken_from(question, decade=decade), chain.counts is not None)
        lines += [
            "table = guesses(chain, t, goal).to_frame()",
            f"times = {list(times)}",
            "curve = pd.Series({each: measure(chain, each).success(goal) for each in times})",
            'print(measures, table, curve, sep="\\n\\n")',
        ]
    if chain.counts is not None:
        with suppress(InputError):  # too few cases to hold any out
            cached_backtest(question, store, progress)
            samples = backtest_samples(chain, question.t)
            lines += [call("check = ", backtest, *problem, Name("goal"), samples=samples), "print(check)"]
    return lines


def _script(question: AnalysisQuestion, store: Store, progress: Progress) -> ScriptAnswer:
    chain = chosen_process(question, store)
    making, reads = chain_lines(question, store)
    if question.ask == "steps":
        asking = _guessing(question, chain, store, progress)
    else:
        targets, within = outcome_asked(question, chain)
        names = [chain.labels[state] for state in targets]
        asking = [call("outcome = ", reach, Name("chain"), names, within=within), "print(outcome)"]
    if len(whole_process(question, store).groups) > 1:
        making.insert(1, "groups = compare_groups(chain)")
        asking.append("print(groups)")
    forecasting = []
    if chain.sequences is not None and len(chain.sequences) > 1:
        outcome = [chain.labels[state] for state in outcome_of_cases(question, chain)]
        forecasting = [
            call("cases = ", forecast_cases, Name("chain"), outcome=outcome),
            "print(cases)  # for ids and times, make the chain with read_chain from your own log",
        ]
    return script("Analyse", making, asking, forecasting, reads=reads)


def _seconds(question: AnalysisQuestion, store: Store) -> float:
    return script_seconds(question, store) + backtest_seconds(question, store) * (question.ask == "steps")


ANALYSE_SCRIPT = Task("analyse_script", AnalysisQuestion, _script, _seconds)
