"""The model with memory: `--memory` on any command, and the forecasts for one case and for all."""

from argparse import Namespace
from dataclasses import asdict

import numpy as np

from inferability.cli.output import TABLE_ROWS, print_csv, print_heading, print_json
from inferability.cli.reading import read_file
from inferability.cli.terminal import ProgressLine, print_table
from inference_core import Chain, MemoryChain, fit_memory, forecast_cases


def read_model(options: Namespace) -> Chain:
    return _with_memory(options) if options.memory or options.substates is not None else read_file(options)


def _with_memory(options: Namespace) -> MemoryChain:
    chain, progress = read_file(options), ProgressLine("Fitting memory")
    return fit_memory(chain, substates=options.substates, seed=options.seed, progress=progress)


def run_forecast(options: Namespace) -> None:
    model = _with_memory(options)
    chances = model.forecast(options.history, options.steps)
    if options.json:
        print_json(options, model, {"history": options.history, "forecast": chances.tolist()})
        return
    print_heading(options, model)
    likeliest = [k for k in np.argsort(-chances, kind="stable")[:TABLE_ROWS].tolist() if chances[k] > 0]
    print_table([["will be in", "chance"], *([model.labels[k], f"{chances[k]:.1%}"] for k in likeliest)])


def run_forecast_cases(options: Namespace) -> None:
    model, progress = read_model(options), ProgressLine("Testing")
    cases = None if options.cases is None else read_file(Namespace(**vars(options) | {"file": options.cases}))
    found = forecast_cases(
        model, outcome=options.outcome, cases=cases, t=options.steps, seed=options.seed, progress=progress
    )
    columns = found.columns()
    rows = zip(*columns.values(), strict=True)
    if options.csv:
        print_csv(columns, rows)
    elif options.json:
        figures = ("outcome", "time_unit", "auc", "calibration", "time_coverage")
        results = {name: getattr(found, name) for name in figures}
        table = [dict(zip(columns, row, strict=True)) for row in rows]
        print_json(options, model, results | {"findings": [*map(asdict, found.findings)], "table": table})
    else:
        print_heading(options, model)
        print(found)
