"""The commands that follow cases to their end: reach, forecast-cases and compare-groups."""

from argparse import Namespace
from dataclasses import asdict, replace
from typing import Any

from inferability.cli.memory import read_model
from inferability.cli.output import beyond_the_heading, print_csv, print_heading, print_json
from inferability.cli.reading import read_file
from inferability.cli.terminal import ProgressLine
from inference_core import CaseForecasts, Chain, GroupComparison, Reach, compare_groups, forecast_cases, reach


def run_reach(options: Namespace) -> None:
    model, progress = read_model(options), ProgressLine("Resampling")
    found = reach(model, options.targets, within=options.within, seed=options.seed, progress=progress)
    figures = ("within", "overall", "overall_steps", "interval", "observed", "observed_within")
    about = {"targets": options.targets, "starts": found.starts.tolist()}
    _print(options, found.chain, found, about | {name: getattr(found, name) for name in figures})


def run_compare_groups(options: Namespace) -> None:
    found = compare_groups(read_file(options), seed=options.seed, progress=ProgressLine("Shuffling"))
    cases = dict(zip(found.names, found.cases.tolist(), strict=True))
    _print(options, found.chain, found, {"p_value": found.p_value, "differ": found.differ, "cases": cases})


def run_forecast_cases(options: Namespace) -> None:
    model, progress = read_model(options), ProgressLine("Testing")
    cases = None if options.cases is None else read_file(Namespace(**vars(options) | {"file": options.cases}))
    found = forecast_cases(
        model, outcome=options.outcome, cases=cases, t=options.steps, seed=options.seed, progress=progress
    )
    figures = ("outcome", "time_unit", "auc", "calibration", "time_coverage")
    _print(options, model, found, {name: getattr(found, name) for name in figures})


def _print(
    options: Namespace, chain: Chain, found: Reach | GroupComparison | CaseForecasts, figures: dict[str, Any]
) -> None:
    columns = found.columns()
    rows = zip(*columns.values(), strict=True)
    if options.csv:
        print_csv(columns, rows)
    elif options.json:
        table = [dict(zip(columns, row, strict=True)) for row in rows]
        print_json(options, chain, figures | {"findings": [*map(asdict, found.findings)], "table": table})
    else:
        print_heading(options, chain)
        print(replace(found, findings=beyond_the_heading(chain, found.findings)))
