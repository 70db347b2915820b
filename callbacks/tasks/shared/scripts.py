"""Writing a page as a Python script. Every value goes in through `repr`, so a user's text stays text."""

import builtins
import inspect
import symtable
from collections.abc import Callable, Iterable
from typing import Any, TypedDict

import numpy as np

from inference_core import sweep
from inference_core.basics import Goal, Matrix

_WIDTH = 100
_OTHER_IMPORTS = {
    "np": "import numpy as np",
    "pd": "import pandas as pd",
    "shortest_path": "from scipy.sparse.csgraph import shortest_path",
    "saved_chain": "from inferability import saved_chain",
    "examples": "from inference_core import examples",
    "drawn_potential": "from inference_core.quantum import drawn_potential",
}


class ScriptAnswer(TypedDict):
    script: str
    #: The name of the saved work that the script reads its chain from, or "".
    reads: str


class Name(str):
    """Code, as opposed to text. Never make one from what a user wrote."""

    def __repr__(self) -> str:
        return str(self)


def call(start: str, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> str:
    """`start` and then the call, in lines of readable length. Options at their defaults are left out."""
    parts = [*(repr(_plain(value)) for value in arguments), *named(unusual(function, options))]
    whole = f"{start}{function.__name__}({', '.join(parts)})"
    if len(whole) <= _WIDTH:
        return whole
    indent = start[: len(start) - len(start.lstrip())]
    lines = [f"{start}{function.__name__}(", ""]
    for part in parts:
        if lines[-1] and len(lines[-1] + part) > _WIDTH - 2:
            lines.append("")
        lines[-1] += f" {part}," if lines[-1] else f"{indent}    {part},"
    return "\n".join([*lines, f"{indent})"])


def unusual(function: Callable[..., Any], options: dict[str, Any]) -> dict[str, Any]:
    usual = {name: each.default for name, each in inspect.signature(function).parameters.items()}
    return {name: value for name, value in options.items() if _plain(value) != usual.get(name, ...)}


def named(options: dict[str, Any]) -> list[str]:
    return [f"{name}={_plain(value)!r}" for name, value in options.items()]


def sweep_lines(system: str, goals: list[Goal], repeats: int, settings: dict[str, Any]) -> list[str]:
    lines = [call(f"{goal} = ", sweep, Name(system), goal, repeats=repeats, **settings) for goal in goals]
    columns = f"columns = [*{goals[0]}.swept, 'gain_mean', 'success_mean', 'lift_mean', 'entropy_mean']"
    table = "print({0!r}, {0}.summary()[columns].to_string(index=False), sep='\\n')"
    return [*lines, columns, *map(table.format, goals)]


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def matrices_by_name(options: dict[str, Any]) -> tuple[list[str], dict[str, Any]]:
    """Lines that build the locks and the prices among `options`, and the options with their names."""
    lines, renamed = [], dict(options)
    for name, usual in (("locked", False), ("prices", 1.0)):
        built = [] if options.get(name) is None else _matrix_lines(name, options[name], usual)
        if name in options:
            renamed[name] = Name(name) if built else None
        lines += built
    return lines, renamed


def _matrix_lines(name: str, matrix: Matrix, usual: float) -> list[str]:
    if isinstance(matrix, np.ndarray):
        start = f"np.full({matrix.shape}, {usual})"
        whole = (matrix == matrix[:, :1]).all(axis=1)
        places = np.nonzero((matrix != usual) & ~whole[:, None])
        groups = [((np.flatnonzero(whole),), matrix[whole, 0]), (places, matrix[places])]
    else:
        start = "(chain.sparse > 0).astype(float).tolil()" if usual else "(chain.sparse < 0).tolil()"
        entries = matrix.tocoo()
        groups = [(entries.coords, entries.data)]
    lines = [
        f"{name}[{', '.join(str(axis[values == value].tolist()) for axis in where)}] = {value}"
        for where, values in groups
        for value in np.unique(values[values != usual]).tolist()
    ]
    return lines and [f"{name} = {start}  # rows are origins", *lines]


def script(page: str, *paragraphs: Iterable[str], reads: str = "") -> ScriptAnswer:
    """With an import for each name that the paragraphs use."""
    body = "\n\n".join(filter(None, map("\n".join, paragraphs)))
    top = symtable.symtable(body, page, "exec")
    scopes = [top, *top.get_children()]
    used = {name.get_name() for scope in scopes for name in scope.get_symbols() if name.is_global()}
    used -= {name.get_name() for name in top.get_symbols() if name.is_assigned()} | set(vars(builtins))
    imports = [line for name, line in _OTHER_IMPORTS.items() if name in used]
    imports.append(f"from inference_core import {', '.join(sorted(used - set(_OTHER_IMPORTS)))}")
    heading = f"# The figures of Inferability Lab's {page} page. Entropies are in nats."
    return {"script": "\n".join([heading, *imports, "", body, ""]), "reads": reads}
