"""The commands that judge a chain as it is: measure, guesses and backtest."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from inferability.cli.memory import read_model
from inferability.cli.output import (
    TABLE_ROWS,
    print_csv,
    print_findings,
    print_heading,
    print_json,
    print_lifts,
    print_measures,
    sampling_remarks,
)
from inferability.cli.terminal import ProgressLine, print_table
from inference_core import Backtest, Chain, InputError, backtest, guesses, measure
from inference_core.basics import GOALS, Goal
from inference_core.checks import whole_number
from inference_core.dynamics import propagate, samples_needed

_RIVALS = ("hindsight", "stay", "direct")


def sample_count(options: Namespace, chain: Chain) -> int | None:
    """As asked, or else as many as keep the work affordable. None is exact."""
    if options.samples is not None:
        return whole_number(options.samples, "--samples", 2)
    return None if options.exact else samples_needed(chain, options.steps)


def run_measure(options: Namespace) -> None:
    chain = read_model(options)
    samples = sample_count(options, chain)
    measures = measure(
        chain, options.steps, samples=samples, seed=options.seed, progress=ProgressLine("Measuring")
    )
    checks, why_not = possible_backtests(options, chain, GOALS)
    if options.json:
        print_json(options, chain, asdict(measures) | backtests_as_json(chain, checks))
        return
    print_heading(options, chain, sampling_remarks(samples))
    print_lifts(chain, {goal: measures.success(goal) - measures.blind_success(goal) for goal in GOALS})
    print_measures({"": measures})
    print_checks(checks, why_not)


def run_guesses(options: Namespace) -> None:
    chain, t, goal = read_model(options), options.steps, options.goal
    states, remarks = None, []
    if (samples := sample_count(options, chain)) is not None and samples < len(chain):
        weights = chain.prior if goal == "prediction" else propagate(chain, t).final
        states = np.argsort(-weights, kind="stable")[:samples]
        remarks = [f"Only the {samples:,} commonest states were worked out. --exact does them all."]
    found = guesses(chain, t, goal, states=states, progress=ProgressLine("Guessing"))
    if options.json or options.csv:
        columns = found.columns()
        rows = zip(*columns.values(), strict=True)
        if options.csv:
            sys.stderr.writelines(f"{remark}\n" for remark in remarks)
            print_csv(columns, rows)
        else:
            records = [dict(zip(columns, row, strict=True)) for row in rows]
            print_json(options, chain, {"goal": goal, "success": found.success, "guesses": records})
        return
    print_heading(options, chain, remarks)
    commonest = found.states[np.argsort(-found.weight[found.states], kind="stable")[:TABLE_ROWS]]
    _print_guesses(found.columns(np.sort(commonest)), goal)
    if len(commonest) < len(found.states):
        print(f"These are the commonest of {len(found.states):,} states. --csv and --json list them all.")


def _print_guesses(columns: dict[str, list[Any]], goal: Goal) -> None:
    seen = ["start", "best guess of the end"] if goal == "prediction" else ["end", "best guess of the start"]
    forms = {"chance": ".1%", "entropy": ".3f", "weight": ".1%"}
    rows = [[*seen, "runner-up", "chance", "doubt (nats)", "share"]]
    if "observations" in columns:
        forms["observations"] = ",.0f"
        rows[0].append("observations")
    for k, state in enumerate(columns["state"]):
        names = [state, columns["best"][k] or "(never reached)", columns["runner_up_1"][k] or ""]
        rows.append(names + [format(columns[name][k], form) for name, form in forms.items()])
    print_table(rows, text_columns=3)


def run_backtest(options: Namespace) -> None:
    chain = read_model(options)
    checks = _backtests(options, chain, [options.goal] if options.goal else GOALS)
    if options.json:
        print_json(options, chain, backtests_as_json(chain, checks))
    elif options.csv:
        print_csv(
            ["goal", "t", "success", "low", "high", "blind", *_RIVALS, "method", "memory"],
            (
                [
                    c.goal,
                    c.t,
                    c.success,
                    *c.interval,
                    c.blind,
                    c.hindsight,
                    c.stay,
                    c.direct,
                    c.method,
                    c.memory,
                ]
                for c in checks
            ),
        )
    else:
        print_heading(options, chain)
        print_lifts(chain, {check.goal: check.success - check.hindsight for check in checks})
        rows = [["", "right", "95% interval", "blind guess", "stays put", "direct guess"]]
        for check in checks:
            rivals = ["" if (rate := getattr(check, name)) is None else f"{rate:.1%}" for name in _RIVALS]
            rows.append(
                [check.goal, f"{check.success:.1%}", "{:.1%} to {:.1%}".format(*check.interval), *rivals]
            )
        print_table(rows)
        print()
        _print_verdicts(checks)


def _backtests(options: Namespace, chain: Chain, goals: Sequence[Goal]) -> list[Backtest]:
    how = {"seed": options.seed, "samples": sample_count(options, chain)}
    return [backtest(chain, options.steps, goal, progress=ProgressLine("Checking"), **how) for goal in goals]


def possible_backtests(options: Namespace, chain: Chain, goals: Sequence[Goal]) -> tuple[list[Backtest], str]:
    """For a command that checks on the side: the backtests of an estimate, or the reason why it has none."""
    try:
        return [] if chain.counts is None else _backtests(options, chain, goals), ""
    except InputError as error:
        return [], str(error)


def backtests_as_json(chain: Chain, checks: list[Backtest]) -> dict[str, Any]:
    def record(check: Backtest) -> dict[str, Any]:
        named = {name: [chain.labels[k] for k in getattr(check, name)] for name in ("thin", "final")}
        return asdict(check) | named | {"beats_blind": bool(check.beats_blind)}

    return {"backtest": {check.goal: record(check) for check in checks}} if checks else {}


def print_checks(checks: list[Backtest], why_not: str) -> None:
    if why_not:
        print(f"\nThese figures take the estimate as exact, and could not be checked. {why_not}")
    elif checks:
        print("\nThese figures take the estimate as exact. Checked against the observations:")
        _print_verdicts(checks)


def _print_verdicts(checks: list[Backtest]) -> None:
    for check in checks:
        print(f"{check.goal.title()}: {check.summary}")
        print_findings(check.findings)
