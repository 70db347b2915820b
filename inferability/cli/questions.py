"""The commands with no fixed t: reach and compare-groups."""

from argparse import Namespace
from dataclasses import asdict, replace
from typing import Any

from inferability.cli.memory import read_model
from inferability.cli.output import beyond_the_heading, print_csv, print_heading, print_json
from inferability.cli.reading import read_file
from inferability.cli.terminal import ProgressLine
from inference_core import GroupComparison, Reach, compare_groups, reach


def run_reach(options: Namespace) -> None:
    model, progress = read_model(options), ProgressLine("Resampling")
    found = reach(model, options.targets, within=options.within, seed=options.seed, progress=progress)
    figures = ("within", "overall", "overall_steps", "interval", "observed", "observed_within")
    about = {"targets": options.targets, "starts": found.starts.tolist()}
    _print(options, found, about | {name: getattr(found, name) for name in figures})


def run_compare_groups(options: Namespace) -> None:
    found = compare_groups(read_file(options), seed=options.seed, progress=ProgressLine("Shuffling"))
    cases = dict(zip(found.names, found.cases.tolist(), strict=True))
    _print(options, found, {"p_value": found.p_value, "differ": found.differ, "cases": cases})


def _print(options: Namespace, found: Reach | GroupComparison, figures: dict[str, Any]) -> None:
    columns = found.columns()
    rows = zip(*columns.values(), strict=True)
    if options.csv:
        print_csv(columns, rows)
    elif options.json:
        table = [dict(zip(columns, row, strict=True)) for row in rows]
        print_json(
            options, found.chain, figures | {"findings": [*map(asdict, found.findings)], "table": table}
        )
    else:
        print_heading(options, found.chain)
        print(replace(found, findings=beyond_the_heading(found.chain, found.findings)))
