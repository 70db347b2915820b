"""`inferability sweep`: a built-in system or a file, over ranges of its settings."""

import json
import math
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import redirect_stdout
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from inferability.cli.memory import read_model
from inferability.cli.output import print_csv, without_nan
from inferability.cli.terminal import ProgressLine
from inference_core import (
    InputError,
    Quench,
    Sweep,
    ring_network,
    scale_free_network,
    small_world_network,
    sweep,
)
from inference_core.checks import whole_number

_SYSTEMS: dict[str, Any] = {
    "ring": ring_network,
    "small-world": small_world_network,
    "scale-free": scale_free_network,
    "quench": Quench,
}
_SETTINGS = {
    "t": "steps or time to guess across (default 3)",
    "lam": "λ (default -1 for a chain and 1 for a quench, which make it easier to guess)",
    "n": "a network's nodes",
    "beta": "how fast a ring's links thin out",
    "neighbours": "of each node in a small world",
    "rewiring": "the chance that a small world's link is moved",
    "links": "made by each new node of a scale-free network",
    "initial_temperature": "of a quench (default 10)",
    "final_temperature": "of a quench (default 1)",
    "levels": "kept in a quench",
}
_MOST_VALUES = 100_000


def _numbers(text: str) -> list[float]:
    try:
        values = [float(part) for part in text.split(":")]
        if len(values) > 1:
            first, last, count = values
            values = np.linspace(first, last, whole_number(count, "COUNT", 2, _MOST_VALUES)).tolist()
            values = [float(f"{value:.14g}") for value in values]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a number, or FIRST:LAST:COUNT such as 0:1:11") from None
    return [int(value) if math.isfinite(value) and value == int(value) else value for value in values]


def _repeats(text: str) -> int | str:
    if not text.isdecimal() and text not in ("keep", "merge"):
        raise ArgumentTypeError(f"{text!r} is not a whole number or, for a file, keep or merge")
    return int(text) if text.isdecimal() else text


def add_sweep_arguments(parser: ArgumentParser) -> None:
    """To those of a command on a file."""
    parser.usage = f"%(prog)s {{{','.join(_SYSTEMS)},FILE}} [options]"
    about = "each takes numbers, or ranges as FIRST:LAST:COUNT"
    group = parser.add_argument_group("settings", about, conflict_handler="resolve")
    for name, about in _SETTINGS.items():
        flags = [f"--{name.replace('_', '-')}", *[f"-{name}"] * (len(name) == 1)]
        group.add_argument(*flags, type=_numbers, nargs="+", action="extend", metavar="X", help=about)
    group.add_argument("--well", nargs="+", help="a quench's well, by name or as a formula in x")
    about = "how many random networks; for a file, merge makes a state that follows itself one visit"
    group.add_argument("--repeats", type=_repeats, default="keep", metavar="N", help=about)
    parser.add_argument("--summary", action="store_true", help="in CSV or JSON, means over the networks")
    parser.add_argument("-o", "--output", metavar="FILE", help="write CSV to this file")


def run_sweep(options: Namespace) -> None:
    given = {name: getattr(options, name) for name in _SETTINGS}
    given = {name: [value for part in parts for value in part] for name, parts in given.items() if parts}
    given |= {"well": options.well} if options.well else {}
    settings: dict[str, Any] = {"t": 3, "lam": -1}
    if options.file == "quench":
        settings |= {"lam": 1, "initial_temperature": 10, "final_temperature": 1}
    settings |= {name: values if len(values) > 1 else values[0] for name, values in given.items()}
    repeats, options.repeats = (
        (1, options.repeats) if isinstance(options.repeats, str) else (options.repeats, "keep")
    )
    system = _built_in(options) if options.file in _SYSTEMS else read_model(options)
    if options.seed and options.file in _SYSTEMS:
        settings["seed"], repeats = range(options.seed, options.seed + repeats), 1
    if options.output and (
        Path(options.output).suffix.lower() != ".csv" or not Path(options.output).parent.is_dir()
    ):
        raise InputError(f"--output must name a .csv file in a folder that exists, not {options.output}.")
    _report(
        options, sweep(system, options.goal, repeats=repeats, progress=ProgressLine("Sweeping"), **settings)
    )


def _built_in(options: Namespace) -> Any:
    if options.rates or options.memory or options.substates or options.prior != "own":
        raise InputError(f"--rates, --memory and --prior are for a file, and {options.file} is built in.")
    return _SYSTEMS[options.file]


def _report(options: Namespace, result: Sweep) -> None:
    if not options.csv and not options.json:
        print(result)
    if not (options.csv or options.json or options.output):
        return
    frame = result.summary() if options.summary else result.to_frame()
    if options.output:
        try:
            with Path(options.output).open("w", encoding="utf-8", newline="") as file, redirect_stdout(file):
                print_csv(frame.columns, frame.itertuples(index=False))
        except OSError as error:
            raise InputError(f"{options.output} cannot be written: {error.strerror}.") from None
    if options.json:
        found = {"rows": frame.to_dict("records"), "findings": [*map(asdict, result.findings)]}
        print(json.dumps(without_nan({"goal": result.goal, **found}), indent=2))
    elif options.csv:
        print_csv(frame.columns, frame.itertuples(index=False))
        sys.stderr.writelines(f"{finding}\n" for finding in result.findings)
