"""The file that a command works on: the flags for reading it, and a question's choices spelled as flags."""

import shlex
import sys
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from inferability.cli.terminal import ProgressLine
from inference_core import AmbiguousInputError, Chain, InputError, read_chain, read_rates
from inference_core.display import printable
from inference_core.files import ONE_OF, TIME_UNITS

_ROLES = {
    "state": "the states of a log, one row for each observation",
    "id": "which case a row belongs to",
    "time": "what puts a case's rows in order",
    "states": "the columns of a wide panel, in order of time",
    "from": "where each link starts",
    "to": "where each link ends",
    "path": "whole paths, such as a > b > c",
    "weight": "how often each row counts",
    "group": "what parts the cases into groups, such as sex",
}
#: These may be given several times, or turned off with --no-ROLE.
_OPTIONAL_ROLES = ("id", "time", "weight")
#: Each of these options of `read_chain` has a flag of its name, with its default and its choices.
_OPTIONS = dict(read_chain.__kwdefaults__ or {})
del _OPTIONS["columns"], _OPTIONS["progress"]


def _heading_or_position(text: str) -> str | int:
    return int(text[1:]) if text.startswith("@") and text[1:].isdecimal() else text


def _condition(text: str) -> tuple[str | int, str]:
    column, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} is not COLUMN=VALUE, such as lifecycle=complete")
    return _heading_or_position(column), value


def _bins(text: str) -> int | list[float]:
    return int(text) if text.isdecimal() else list(map(float, text.split(",")))


def _ends(given: list[str]) -> str | dict[str, str | int | None]:
    parts = [each.partition("=") for each in dict.fromkeys(given)]
    if sum(not equals for _, equals, _ in parts) > 1:
        raise InputError("With several ends, name the column of each but one: --end NAME=COLUMN.")
    if not any(equals for _, equals, _ in parts):
        return given[0]
    return {name: _heading_or_position(column) if equals else None for name, equals, column in parts}


def add_file_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a table, graph or observed sequences; - for stdin")
    roles = parser.add_argument_group("naming the columns", "by heading, or by position as @0, @1, ...")
    for role, about in _ROLES.items():
        several: dict[str, Any] = {"action": "append"} if role in _OPTIONAL_ROLES else {}
        if role == "states":
            several = {"action": "extend", "nargs": "+"}
        either = roles.add_mutually_exclusive_group()
        either.add_argument(
            f"--{role}", type=_heading_or_position, default=SUPPRESS, metavar="COLUMN", help=about, **several
        )
        if role in _OPTIONAL_ROLES:
            either.add_argument(
                f"--no-{role}",
                dest=role,
                help=f"use no column as the {role}",
                action="store_const",
                default=SUPPRESS,
            )

    def option(name: str, about: str, metavar: str | None = None, **how: Any) -> None:
        how |= {"default": _OPTIONS[name], "choices": ONE_OF.get(name), "metavar": metavar}
        group.add_argument(f"--{name.replace('_', '-')}", help=about, **how)

    group = parser.add_argument_group("reading the file", "detected where they are left out")
    option("kind", "what the file holds")
    option("orientation", "which are the origins")
    option("decimal", ". or ,", "MARK")
    option("date_order", "how to read 01/02/03")
    option("header_rows", "how many rows stand above the records", "N", type=int)
    option("encoding", "such as cp1251 or gbk", "NAME")
    option("missing", "what marks a missing state, such as -1", "MARK", action="extend", nargs="*")
    option("letter_case", "whether a and A are two states")
    option("sheet", "a sheet, a zipped file or an R object, by name or as @0, ...", type=_heading_or_position)
    option("time_step", "for rates: one step's length (default 1)", type=float)
    option("max_states", "refuse larger chains (default %(default)s)", type=int)
    option("max_bytes", "refuse larger files, unpacked (default 1 GB)", type=int)

    group = parser.add_argument_group("filtering and shaping observations")
    about = "keep only such rows; repeat it for more values or columns"
    option("where", about, "COLUMN=VALUE", type=_condition, action="append")
    about = "an end, and the column that tells its cases; a name alone takes all the rest"
    option("end", about, "NAME[=COLUMN]", action="append")
    option("repeats", "merge: a state that follows itself is one visit")
    option("session_gap", "a longer pause starts a new sequence, such as 30min", "PAUSE")
    option("weights", "whether a weight counts identical cases")
    option("bins", "so many equally filled bins, or the cuts: --bins=-1,0,2.5", "N|CUTS", type=_bins)
    option("lag", "count the pairs that are N observations apart", "N", type=int)

    add = parser.add_argument_group("continuous time").add_argument
    add("--rates", action="store_true", help="read rates, or fit them to uneven times; -t may be any time")
    add("--allow", nargs=2, action="append", metavar=("FROM", "TO"), help="fit only the rates named so")
    add("--time-unit", choices=TIME_UNITS, help="of rates fitted to dates (default: one that suits)")
    add(
        "--exact-times",
        action="extend",
        nargs="*",
        metavar="STATE",
        help="these states are entered at exactly the time given; with none, every row is a change",
    )


def read_file(options: Namespace) -> Chain:
    where: dict[str | int, list[str]] = {}
    for column, value in options.where or ():
        where.setdefault(column, []).append(value)
    given = vars(options) | {"where": where or None, "end": options.end and _ends(options.end)}
    columns = {role: given[role] for role in _ROLES if role in given}
    read: Callable[..., Chain] = read_chain
    if options.rates:
        exact = options.exact_times == [] or options.exact_times
        read = partial(read_rates, allowed=options.allow, time_unit=options.time_unit, exact=exact)
    elif options.allow or options.time_unit or options.exact_times is not None:
        raise InputError(
            "--allow, --exact-times and --time-unit say how rates are fitted, so they need --rates."
        )
    chain = read(
        sys.stdin.buffer if options.file == "-" else options.file,
        columns=columns or None,
        progress=ProgressLine("Reading"),
        **{name: given[name] for name in _OPTIONS},
    )
    return chain if options.prior == "own" else chain.with_prior(options.prior)


def question_text(error: AmbiguousInputError) -> str:
    lines = [f"{printable(error.question)} Add one of these to the command:"]
    for choice, description in zip(error.choices, error.descriptions, strict=True):
        lines += ["", f"  {printable(shlex.join(_flags(choice)))}", f"      {printable(description)}"]
    return "\n".join(lines)


def _flags(choice: dict[str, Any]) -> Iterator[str]:
    named = (choice.get("columns") or {}) | {name: choice[name] for name in _OPTIONS if name in choice}
    for name, value in named.items():
        flag = f"--{name.replace('_', '-')}"
        if value is None:
            yield from [f"--no-{name}"] * (name in _OPTIONAL_ROLES)
            continue
        texts = _spelled(name, value)
        if name in ("states", "missing") and not any(text.startswith("-") for text in texts):
            yield from (flag, *texts)
            continue
        for text in texts:
            yield from [f"{flag}={text}"] if text.startswith("-") else (flag, text)


def _spelled(name: str, value: Any) -> list[str]:
    def column(each: object) -> str:
        return f"@{each}" if isinstance(each, int) else str(each)

    if name == "where":
        return [f"{column(key)}={each}" for key, values in value.items() for each in _spelled("", values)]
    if isinstance(value, dict):
        return [end if told is None else f"{end}={column(told)}" for end, told in value.items()]
    spell = column if name in _ROLES or name == "sheet" else str
    return [spell(each) for each in (value if isinstance(value, list | tuple) else [value])]
