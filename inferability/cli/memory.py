"""The model with memory: `--memory` on any command, and the forecast for one case."""

from argparse import Namespace

import numpy as np

from inferability.cli.output import TABLE_ROWS, print_heading, print_json
from inferability.cli.reading import read_file
from inferability.cli.terminal import ProgressLine, print_table
from inference_core import Chain, MemoryChain, fit_memory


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
