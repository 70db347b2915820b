"""The Analyse page's first question: how often the guess is right, and whether to believe it."""

from typing import TypedDict

import numpy as np

from callbacks.cache.store import Store
from callbacks.tasks.analyse.figures import (
    HeldOut,
    ModelFigures,
    exact_figures,
    held_out,
    pass_operations,
    sampled_figures,
    steps_of,
)
from callbacks.tasks.analyse.table import keep_table, samples_for_a_pass
from callbacks.tasks.shared.backtests import backtest_samples, backtest_seconds, cached_backtest
from callbacks.tasks.shared.description import ChainDescription, describe
from callbacks.tasks.shared.findings import ShownFinding, shown_findings
from callbacks.tasks.shared.limits import ANALYSIS_PASS
from callbacks.tasks.shared.sources import chain_size, chosen_process, loading_seconds
from callbacks.tasks.task import Task, stages
from callbacks.time_estimates import seconds
from inference_core import Backtest, Chain, Finding, InputError, Rates, guesses
from inference_core.basics import Goal, Progress
from inference_core.fitting import success_interval
from inference_core.measures import NO_LIFT
from layouts.settings.common import Guessing

_NAMED_THIN_ROWS, _NAMED_FINAL_STATES = 12, 3


class ThinRow(TypedDict):
    state: int
    name: str
    observations: float


class Check(HeldOut):
    direct: float | None
    method: str
    #: What the guess was tested on, in words.
    tested_on: str
    with_history: float | None
    later: float | None
    next_step: tuple[float, float] | None
    thin: list[ThinRow]
    thin_count: int
    final: list[str]
    final_count: int
    cases: float
    samples: int | None


class AnalysisAnswer(TypedDict):
    chain: ChainDescription
    goal: Goal
    t: float
    model: ModelFigures
    #: For fitted rates, 95% for the model's success.
    interval: tuple[float, float] | None
    #: None for an exact chain, and for an estimate that is `unchecked`.
    check: Check | None
    findings: list[ShownFinding]
    #: Why an estimate could not be checked, or "".
    unchecked: str
    #: Whether the prior is that of the observations.
    observed_starts: bool


def _check(chain: Chain, found: Backtest) -> Check:
    samples = backtest_samples(chain, found.t)
    assert chain.counts is not None
    totals = chain.counts.sum(axis=1)
    return {
        **held_out(found),
        "direct": found.direct,
        "method": found.method,
        "tested_on": found.held_out,
        "with_history": found.with_history,
        "later": found.later,
        "next_step": found.next_step,
        "thin": [
            {"state": k, "name": chain.labels[k], "observations": float(totals[k])}
            for k in found.thin[:_NAMED_THIN_ROWS].tolist()
        ],
        "thin_count": len(found.thin),
        "final": [chain.labels[k] for k in found.final[:_NAMED_FINAL_STATES]],
        "final_count": len(found.final),
        "cases": found.cases,
        "samples": samples if samples and samples < found.cases else None,
    }


def _analysis(question: Guessing, store: Store, progress: Progress) -> AnalysisAnswer:
    chain, t, goal = chosen_process(question, store), question.horizon, question.goal
    counts = chain.counts
    measuring, checking = stages(progress, [1, 0 if counts is None else 3])
    if samples := samples_for_a_pass(chain, t):
        model = sampled_figures(chain, t, goal, samples, measuring)
    else:
        found = guesses(chain, t, goal, progress=measuring)
        keep_table(question, store, found)
        model = exact_figures(found)
    check, unchecked, observed_starts = None, "", False
    findings: tuple[Finding, ...] = () if model["beats_blind"] else (NO_LIFT,)
    if isinstance(chain, Rates) and chain.fit is not None:
        findings, observed_starts = (
            chain.findings + findings,
            bool(np.allclose(chain.prior, chain.fit.starts)),
        )
    if counts is not None:
        observed_starts = bool(np.allclose(chain.prior * counts.sum(), counts.sum(axis=1)))
        try:
            tested = cached_backtest(question, store, checking)
            check, findings = _check(chain, tested), tested.findings
        except InputError as error:
            unchecked = str(error)
    return {
        "chain": describe(chain, question),
        "goal": goal,
        "t": t,
        "model": model,
        "interval": success_interval(chain, t, goal),
        "check": check,
        "findings": shown_findings(findings),
        "unchecked": unchecked,
        "observed_starts": observed_starts,
    }


def _analysis_seconds(question: Guessing, store: Store) -> float:
    size = chain_size(question, store)
    operations = 2 * pass_operations(size, steps_of(question), ANALYSIS_PASS)
    return loading_seconds(question, size) + seconds(operations) + backtest_seconds(question, store)


ANALYSIS = Task("analysis", Guessing, _analysis, _analysis_seconds)
