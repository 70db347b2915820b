"""The command's arguments, and its way of failing: one line on stderr and a non-zero exit."""

import argparse
import io
import os
import re
import sys
from typing import Any, NoReturn

from inferability.cli import analysis, changes, memory, paper, questions, serving, sweeping
from inferability.cli.reading import add_file_arguments, question_text
from inference_core import AmbiguousInputError, InputError
from inference_core.basics import GOALS
from inference_core.display import printable
from inference_core.dynamics import TARGETS
from inference_core.gradient_walk import METHODS
from inference_core.plans import COSTS, LIMITS_AT


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # Left to itself, argparse takes -1e-3 and -inf for options.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See {self.prog} --help.\n")


def number(text: str) -> float:
    """Whole numbers stay exact, however large."""
    return int(text) if text.strip().lstrip("+-").isdecimal() else float(text)


def run(arguments: list[str] | None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # λ and users' names must survive a legacy code page
            to_a_file = not stream.isatty() and stream.encoding != "ascii"
            stream.reconfigure(encoding="utf-8" if to_a_file else None, errors="backslashreplace")
    parser = _parser()
    options = parser.parse_args(arguments)
    if isinstance(getattr(options, "steps", None), float) and not options.rates:
        parser.error(f"argument -t: invalid int value: {options.steps}. Other times need --rates")
    try:
        options.command(options)
        sys.stdout.flush()
    except AmbiguousInputError as error:
        print("inferability:", question_text(error), file=sys.stderr)
        return 1
    except InputError as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("There is not enough memory for this chain. Use fewer states or fewer steps.")
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _fail(message: str) -> int:
    print("inferability:", printable(" ".join(message.splitlines())), file=sys.stderr)
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="inferability",
        description="How well can a Markov chain's future and past be guessed? "
        "With no command, this opens the dashboard.",
    )
    parser.add_argument("--host", help="address to listen on (default 127.0.0.1; 0.0.0.0 lets others in)")
    parser.add_argument("--port", type=int, help="port to listen on (default $PORT, or 8050)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(command=serving.serve)
    commands = parser.add_subparsers(title="commands", metavar="[COMMAND]")

    _on_a_file(commands, "measure", analysis.run_measure, "entropies and success rates of a chain")

    _add_goal(
        _on_a_file(commands, "guesses", analysis.run_guesses, "the best guess for each state", csv=True)
    )

    backtest = _on_a_file(
        commands, "backtest", analysis.run_backtest, "how guesses fare on held-out data", csv=True
    )
    backtest.add_argument("--goal", choices=GOALS, help="guess the end or the start (default: both)")

    forecast = _on_a_file(commands, "forecast", memory.run_forecast, "where one case will be, given its path")
    forecast.add_argument("history", nargs="+", metavar="STATE", help="the case's path so far")

    about = "a forecast for each case that has not ended"
    cases = _on_a_file(
        commands, "forecast-cases", questions.run_forecast_cases, about, csv=True, fixed_t=False
    )
    cases.add_argument("--outcome", action="append", metavar="STATE", help="give the chance of getting here")
    cases.add_argument(
        "--cases", metavar="FILE", help="take them from this newer export, read in the same way"
    )
    cases.add_argument(
        "-t", "--steps", "--t", type=int, default=1, help="steps to the next state (default 1)"
    )

    about = "the chance of ever getting to a state"
    reach = _on_a_file(commands, "reach", questions.run_reach, about, csv=True, fixed_t=False)
    reach.add_argument("targets", nargs="+", metavar="STATE", help="the state to get to, or any of several")
    reach.add_argument("--within", type=number, help="count only runs that get there in this time")

    about = "whether the groups of --group differ"
    _on_a_file(commands, "compare-groups", questions.run_compare_groups, about, csv=True, fixed_t=False)

    walk = _on_a_file(commands, "walk", changes.run_walk, "the paper's gradient walk from a chain")
    _add_goal(walk)
    walk.add_argument(
        "--span", type=float, nargs=2, metavar=("LOWEST", "HIGHEST"), help="range of λ (default -inf inf)"
    )
    walk.add_argument("--step", type=float, help="longest step (default 0.05 √(n/30))")
    walk.add_argument(
        "--method", choices=METHODS, default="exact", help="how the gradient is found (default exact)"
    )
    walk.add_argument("--max-steps", type=int, help="steps on each side (default 2000, or 20 with samples)")
    walk.add_argument(
        "--new-links",
        action=argparse.BooleanOptionalAction,
        help="let zeros rise (default: up to 5,000 states)",
    )
    walk.add_argument("--at", type=float, metavar="λ", help="where --output is taken (default: the lowest λ)")
    _add_locks_and_output(walk)

    about = "the gain over a grid of settings"
    sweep = _on_a_file(commands, "sweep", sweeping.run_sweep, about, csv=True, fixed_t=False)
    _add_goal(sweep)
    sweeping.add_sweep_arguments(sweep)

    improve = _on_a_file(commands, "improve", changes.run_improve, "a small change that helps a guess")
    _add_goal(improve)
    limit = improve.add_mutually_exclusive_group()
    limit.add_argument("--budget", type=float, help="largest cost of the change; by default its L² distance")
    limit.add_argument("--edits", "--count", type=int, default=3, help="number of edits instead (default 3)")
    improve.add_argument(
        "--size", type=float, help="most probability, or rate, that one edit moves (default 0.1)"
    )
    _add_aim(improve)
    improve.add_argument("--cost", choices=COSTS, default="l2", help="how --budget is spent (default l2)")
    improve.add_argument(
        "--prices", metavar="FILE", help="a table of prices for states or links, for --budget"
    )
    improve.add_argument(
        "--schedule", action="store_true", help="with --budget: a different change at each step"
    )
    improve.add_argument("--drift", type=float, help="largest share of cases that may be somewhere else")
    improve.add_argument(
        "--avoid", action="append", metavar="STATE", help="let no more cases be in this state than are now"
    )
    improve.add_argument(
        "--limits-at",
        choices=LIMITS_AT,
        default="t",
        help="hold --drift and --avoid after t steps (default), or in the end",
    )
    improve.add_argument("--growth", type=float, help="largest factor by which a link may grow")
    improve.add_argument("--keep", type=float, default=0.0, help="share of each link that edits must leave")
    improve.add_argument("--new-links", action="store_true", help="allow transitions that do not exist yet")
    improve.add_argument("--unlock-absorbing", action="store_true", help="let absorbing states change too")
    _add_locks_and_output(improve)

    what_if = _on_a_file(commands, "what-if", changes.run_what_if, "what a change of your own would do")
    what_if.add_argument(
        "--edit",
        nargs=4,
        action="append",
        required=True,
        metavar=("STATE", "LESS_TO", "MORE_TO", "AMOUNT"),
        help="send this share of the cases in STATE another way; can be repeated",
    )
    _add_goal(what_if)
    _add_aim(what_if)
    _add_output(what_if)

    about = "our numbers beside the paper's, as Markdown"
    commands.add_parser("paper", help=about, description=f"Print {about}.").set_defaults(
        command=paper.run_paper
    )

    worker = commands.add_parser("worker", help="take long jobs from the queue at $REDIS_URL")
    worker.set_defaults(command=serving.work)
    return parser


def _on_a_file(
    commands: Any, name: str, command: Any, about: str, csv: bool = False, fixed_t: bool = True
) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(name, help=about, description=f"Print {about}.")
    parser.set_defaults(command=command, steps=None)
    if fixed_t:
        _add_time_and_effort(parser)
    if name != "compare-groups":
        parser.add_argument("--memory", action="store_true", help="use a model with memory, if that helps")
        parser.add_argument(
            "--substates", type=int, metavar="K", help="its size (default: chosen from the data)"
        )
    parser.add_argument(
        "--prior",
        choices=("own", "uniform", "stationary", "observed"),
        default="own",
        help="default: the file's, or uniform",
    )
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="print JSON instead of a table")
    if csv:
        formats.add_argument("--csv", action="store_true", help="print CSV instead of a table")
    parser.add_argument("--seed", type=int, default=0, help="for samples and held-out cases (default 0)")
    add_file_arguments(parser)
    return parser


def _add_time_and_effort(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-t", "--steps", "--t", type=number, default=3, help="steps or time to guess across (default 3)"
    )
    effort = parser.add_mutually_exclusive_group()
    effort.add_argument(
        "--samples", type=int, help="estimate from so many states (default: only if too costly)"
    )
    effort.add_argument("--exact", action="store_true", help="never sample, however long it takes")


def _add_goal(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--goal", choices=GOALS, default="prediction", help="guess the end (default), or the start"
    )


def _add_aim(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--target", choices=TARGETS, default="success", help="what to judge by (default success)"
    )
    parser.add_argument("--harder", action="store_true", help="make the guess harder instead")


def _add_locks_and_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lock", nargs=2, action="append", default=[], metavar=("FROM", "TO"), help="keep this transition"
    )
    parser.add_argument(
        "--lock-state", action="append", default=[], metavar="STATE", help="keep every step out of this state"
    )
    _add_output(parser)


def _add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", help="write the changed chain to this .csv, .xlsx, .json, .npz or .mtx file"
    )
