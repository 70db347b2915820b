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
from inference_core.files import DATE_ORDERS, KINDS, MAX_BYTES, MAX_STATES, ORIENTATIONS, TIME_UNITS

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
_OPTIONS = (
    *("kind", "orientation", "decimal", "time_step", "date_order", "header_rows"),
    *("encoding", "missing", "sheet", "max_states", "max_bytes"),
    *("letter_case", "where", "end", "repeats", "session_gap", "weights"),
)


def _heading_or_position(text: str) -> str | int:
    return int(text[1:]) if text.startswith("@") and text[1:].isdecimal() else text


def _condition(text: str) -> tuple[str | int, str]:
    column, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} is not COLUMN=VALUE, such as lifecycle=complete")
    return _heading_or_position(column), value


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

    add = parser.add_argument_group("reading the file", "detected where they are left out").add_argument
    add("--kind", choices=KINDS, help="what the file holds")
    add("--orientation", choices=ORIENTATIONS, help="which are the origins")
    add("--decimal", choices=(".", ","), metavar="MARK", help=". or ,")
    add("--date-order", choices=DATE_ORDERS, help="how to read 01/02/03")
    add("--header-rows", type=int, metavar="N", help="how many rows stand above the records")
    add("--encoding", metavar="NAME", help="such as cp1251 or gbk")
    add(
        "--missing", action="extend", nargs="*", metavar="MARK", help="what marks a missing state, such as -1"
    )
    add("--letter-case", choices=("keep", "ignore"), help="whether a and A are two states")
    add(
        "--sheet",
        type=_heading_or_position,
        help="a sheet, a zipped file or an R object, by name or as @0, @1, ...",
    )
    add("--time-step", type=float, default=1.0, help="for rates: one step's length (default 1)")
    add("--max-states", type=int, default=MAX_STATES, help="refuse larger chains (default %(default)s)")
    add("--max-bytes", type=int, default=MAX_BYTES, help="refuse larger files, unpacked (default 1 GB)")

    add = parser.add_argument_group("filtering and shaping observations").add_argument
    add(
        "--where",
        type=_condition,
        action="append",
        metavar="COLUMN=VALUE",
        help="keep only such rows; repeat it for more values or columns",
    )
    add(
        "--end",
        action="append",
        metavar="NAME[=COLUMN]",
        help="an end, and the column that tells its cases; a name alone takes all the rest",
    )
    add(
        "--repeats",
        choices=("keep", "merge"),
        default="keep",
        help="merge: a state that follows itself is one visit",
    )
    add("--session-gap", metavar="PAUSE", help="a longer pause starts a new sequence, such as 30min")
    add("--weights", choices=("copies", "survey"), help="whether a weight counts identical cases")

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
