"""JSON, and Python dictionaries pasted as text."""

import ast
import json
import warnings
from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np

from inference_core.basics import Array, InputError
from inference_core.files.arrays import LABEL_KEYS, MATRIX_KEYS, PRIOR_KEYS, find_key
from inference_core.files.exports import FORMAT, check_version
from inference_core.files.frames import Frame
from inference_core.files.graphs import Link, graph_weights
from inference_core.files.grid import cell_text, grid_of
from inference_core.files.limits import check_extent
from inference_core.files.names import WEIGHT_ROLES, is_serial, role
from inference_core.files.numbers import values_of
from inference_core.files.recognition import read_grid
from inference_core.files.request import ORIENTATIONS, Request, Weights, listed, quoted
from inference_core.files.tables import read_table

# Python's parser takes hundreds of bytes of memory for each byte of source.
_MAX_PYTHON_LITERAL = 500_000
_MAX_DEPTH = 5
_CONTENT_KEYS = (*MATRIX_KEYS, "edges", "links", "sequences", "sequence", "chain", "data", "values")


class NotJsonError(InputError):
    """Text that may still be a matrix in another notation."""


def parse_document(text: str) -> Any:
    check_extent(text.count("[") + text.count("{"), text.count(","))
    try:
        try:
            return json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError as error:
            if error.msg == "Extra data" and text.lstrip().startswith("{"):  # one record a line
                return [json.loads(line) for line in text.split("\n") if line.strip()]
            raise
    except json.JSONDecodeError as error:
        fault = f"The JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}. Correct it."
    except RecursionError:
        raise InputError("The JSON is nested too deeply to be a chain. Save a list of rows.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("The JSON holds a number with thousands of digits. Correct it.") from None
    if len(text) <= _MAX_PYTHON_LITERAL and "{" in text:
        try:
            with warnings.catch_warnings(action="ignore"):
                return json.loads(json.dumps(_with_plain_keys(ast.literal_eval(text.strip()))))
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError, OverflowError):
            pass
    raise NotJsonError(fault)


def _with_plain_keys(value: Any) -> Any:
    """{("A", "B"): 0.3} as a list of links."""
    if isinstance(value, dict) and value and all(isinstance(key, tuple) and len(key) == 2 for key in value):
        return [{"from": a, "to": b, "weight": weight} for (a, b), weight in value.items()]
    return value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"The JSON has the key {quoted(key)} twice in one object. Remove one.")
    return entries


def read_document(document: Any, request: Request, depth: int = 0) -> Weights:
    if isinstance(document, dict) and document and depth < _MAX_DEPTH:
        return _read_object(document, request, depth)
    if not isinstance(document, list) or not document:
        raise InputError("The JSON holds no chain. Save a list of rows, a list of links or a list of states.")
    if all(isinstance(entry, dict) for entry in document):
        keys = list(dict.fromkeys(key for entry in document for key in entry))
        check_extent(len(document), len(document) * len(keys))
        grid = grid_of([keys, *([entry.get(key) for key in keys] for entry in document)])
        grid.unit, grid.lines = "Record", [line - 1 for line in grid.lines]
        return read_grid(grid, request)
    if not any(isinstance(entry, list | dict) for entry in document):
        return read_grid(grid_of([document]), request)
    if not all(isinstance(entry, list) for entry in document):
        odd = next(k for k, entry in enumerate(document, 1) if not isinstance(entry, list))
        raise InputError(f"Entry {odd} of the JSON list is not a row like the others. Correct it.")
    if all(isinstance(row[0], list) for row in document if row):
        if len(document) > 1:
            raise InputError("The JSON holds several tables, which are not one chain. Save one to a file.")
        return read_document(document[0] if depth < _MAX_DEPTH else None, request, depth + 1)
    if len(document) > 3 and request.kind not in ("edges", "sequences") and _is_plain_square(document):
        request.check_states(len(document))
        return Weights(np.array(document, dtype=np.float64))
    return read_grid(grid_of(document), request)


def _is_plain_square(rows: list[Any]) -> bool:
    return all(
        isinstance(row, list) and len(row) == len(rows) and set(map(type, row)) == {float} for row in rows
    )


def _read_object(document: dict[str, Any], request: Request, depth: int) -> Weights:
    if document.get("format") == FORMAT:
        check_version(document.get("version"))
    links = find_key(document, ("links", "edges"))
    if links and isinstance(document.get("nodes"), list):
        return _node_link(document, document[links], request)
    if all(isinstance(document.get(key), list) for key in ("columns", "data")):
        return _pandas_split(document, request)
    content = find_key(document, _CONTENT_KEYS)
    if content and _is_wrapper(document, content):
        return _wrapped(document, content, request, depth)
    entries = list(document.values())
    if all(isinstance(entry, dict) for entry in entries):
        if len(entries) == 1 and any(isinstance(inner, dict | list) for inner in entries[0].values()):
            return read_document(entries[0], request, depth + 1)
        return _nested(document, request)
    if all(isinstance(entry, list) for entry in entries):
        return _lists(document, request, depth)
    raise InputError(f'The JSON has the keys {listed(document)}, but no chain. Put its rows under "matrix".')


def _is_wrapper(document: dict[str, Any], content: str) -> bool:
    """Whether a key such as "P" holds the whole chain, rather than naming one of its states."""
    inner = document[content]
    if not isinstance(inner, list | dict):
        return False
    children = inner.values() if isinstance(inner, dict) else inner
    if any(isinstance(child, list | dict) for child in children):
        return True
    return content.lower() in ("sequence", "sequences", "data") and isinstance(inner, list)


def _wrapped(document: dict[str, Any], content: str, request: Request, depth: int) -> Weights:
    labels, prior = find_key(document, LABEL_KEYS), find_key(document, PRIOR_KEYS)
    inner, names = document[content], document[labels] if labels else None
    if isinstance(inner, list) and _is_plain_square(inner) and request.kind not in ("edges", "sequences"):
        request.check_states(len(inner))
        weights = Weights(np.array(inner, dtype=np.float64))
    elif (
        find_key({content: None}, ("edges", "links"))
        and isinstance(inner, list)
        and isinstance(inner[0], list)
    ):
        weights = read_document([["from", "to", "weight"][: len(inner[0])], *inner], request, depth + 1)
    else:
        weights = read_document(inner, request, depth + 1)
    size = len(weights.values)
    if isinstance(names, list) and weights.labels is None:
        if len(names) != size:
            raise InputError(f"{quoted(labels)} has {len(names)} names for {size} states. Give one for each.")
        weights.labels = [cell_text(name) for name in names]
    if prior and isinstance(document[prior], list | dict):
        weights.prior = _prior(document[prior], names, weights)
    if document.get("format") == FORMAT:
        weights.stated_orientation = "rows"
    elif unused := [key for key in document if key not in (content, labels, prior, "orientation")]:
        request.note(f"The chain was read from {quoted(content)}. Not used: {listed(unused)}.")
    if content == "rates" and not weights.values.diagonal().any():
        weights.stated_kind = "rates"
    if document.get("orientation") in ORIENTATIONS:
        weights.stated_orientation = document["orientation"]
    return weights


def _prior(given: list[Any] | dict[str, Any], names: Any, weights: Weights) -> Array:
    labels = weights.labels or [str(k) for k in range(len(weights.values))]
    if isinstance(given, list) and isinstance(names, list) and len(names) == len(given):
        given = dict(zip(map(cell_text, names), given, strict=True))
    if isinstance(given, dict):
        if unknown := given.keys() - set(labels):
            raise InputError(f"The prior names {listed(sorted(unknown))}, which the chain lacks. Correct it.")
        given = [given.get(label, 0) for label in labels]
    if len(given) != len(labels):
        raise InputError(f"The prior has {len(given)} entries for {len(labels)} states. Give one for each.")
    return values_of([cell_text(entry) for entry in given], ".")


def _pandas_split(document: dict[str, Any], request: Request) -> Weights:
    rows, index = document["data"], document.get("index")
    if not all(isinstance(row, list) for row in rows):
        raise InputError('"data" must be a list of rows. Save the table again.')
    if isinstance(index, list) and len(index) == len(rows):
        rows = [[name, *row] for name, row in zip(index, rows, strict=True)]
        return read_grid(grid_of([["", *document["columns"]], *rows]), request)
    return read_grid(grid_of([document["columns"], *rows]), request)


def _heads_columns(keys: list[str]) -> bool:
    roles = set(map(role, keys))
    return (
        {"from", "to"} <= roles
        or ("state" in roles and bool(roles & {"id", "time"}))
        or (len(keys) == 3 and bool(roles & set(WEIGHT_ROLES)))
    )


def _nested(document: dict[str, dict[str, Any]], request: Request) -> Weights:
    outer = list(document)
    inner = list(dict.fromkeys(key for entry in document.values() for key in entry))
    full = all(len(entry) == len(inner) for entry in document.values())
    attributed = any(isinstance(value, dict) for entry in document.values() for value in entry.values())
    if not full or attributed or not inner:
        if (
            attributed
            and all(len(entry) == len(inner) for entry in document.values())
            and set(outer).isdisjoint(inner)
        ):
            raise InputError("The JSON holds several tables, which are not one chain. Save one to a file.")
        links: list[Link] = [
            (a, b, value if isinstance(value, dict) else {"weight": value})
            for a, entry in document.items()
            for b, value in entry.items()
        ]
        weights = graph_weights({name: {} for name in (*outer, *inner)}, links, True, request)
        weights.layout, weights.stated_kind, weights.stated_orientation = "table", None, "rows"
        return weights
    rows: list[list[Any]] = [["", *inner]]
    rows += ([name, *map(entry.get, inner)] for name, entry in document.items())
    if set(outer).isdisjoint(inner):
        # pandas keys its tables by column first, and numbers the rows.
        by_column = is_serial(inner) and not is_serial(outer)
        return read_grid(grid_of(zip(*rows, strict=True) if by_column else rows), request)
    request.note("The outer keys were taken as the rows of the table.")
    grid = grid_of(rows)
    return read_table(grid, Frame(1, 1, grid.padded(0)), request)


def _lists(document: dict[str, list[Any]], request: Request, depth: int) -> Weights:
    keys, entries = list(document), list(document.values())
    if len(keys) == 1:
        return read_document(entries[0], request, depth + 1)
    if any(isinstance(value, list | dict) for entry in entries for value in entry):
        raise InputError(f'The JSON holds several tables: {listed(keys)}. Name the right one "matrix".')
    if _heads_columns(keys) and len(set(map(len, entries))) == 1:
        return read_grid(grid_of([keys, *zip(*entries, strict=True)]), request)
    targets = [value for entry in entries for value in entry]
    if (
        request.kind != "sequences"
        and all(isinstance(value, str) for value in targets)
        and set(targets) & set(keys)
    ):
        links: list[Link] = [(a, b, {}) for a, entry in document.items() for b in entry]
        return graph_weights({name: {} for name in (*keys, *targets)}, links, True, request)
    return read_grid(grid_of([name, *entry] for name, entry in document.items()), request)


def _node_link(document: dict[str, Any], links: Any, request: Request) -> Weights:
    nodes: dict[Hashable, dict[str, Any]] = {}
    for k, node in enumerate(document["nodes"]):
        described = isinstance(node, dict)
        name = cell_text(node.get("id", node.get("name", k)) if described else node)
        if name in nodes:
            raise InputError(f"The node {quoted(name)} is listed twice. Remove one.")
        nodes[name] = node if described else {}
    found: list[Link] = []
    for k, link in enumerate(links if isinstance(links, list) else [None], 1):
        if not isinstance(link, dict):
            link = dict(
                zip(("source", "target", "weight"), link if isinstance(link, list) else (), strict=False)
            )
        source, target = find_key(link, ("source", "from")), find_key(link, ("target", "to"))
        if not source or not target:
            raise InputError(f'Link {k} needs a "source" and a "target". Add them.')
        attributes = {key: value for key, value in link.items() if key not in (source, target)}
        found.append((cell_text(link[source]), cell_text(link[target]), attributes))
    by_position: dict[Hashable, Hashable] = {str(k): name for k, name in enumerate(nodes)}
    named = {end for a, b, _ in found for end in (a, b)}
    if named.isdisjoint(nodes) and named <= by_position.keys():
        found = [(by_position[a], by_position[b], attributes) for a, b, attributes in found]
    if "directed" not in document:
        request.note('The links were taken as one-way. If they run both ways, add "directed": false.')
    return graph_weights(nodes, found, bool(document.get("directed", True)), request)
