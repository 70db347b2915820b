"""JSON, and Python dictionaries pasted as text."""

import ast
import json
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from inference_core.basics import InputError
from inference_core.files.counting.sequences import count_lists
from inference_core.files.exports import FORMAT, described_matrix, take_description
from inference_core.files.formats.archives import chosen_part
from inference_core.files.formats.arrays import LABEL_KEYS, MATRIX_KEYS, PRIOR_KEYS, find_key, read_vector
from inference_core.files.formats.graphs import Link, graph_weights
from inference_core.files.formats.nesting import read_records
from inference_core.files.headings import WEIGHT_ROLES, role
from inference_core.files.limits import check_lines, parsing
from inference_core.files.names import is_serial
from inference_core.files.options import ORIENTATIONS
from inference_core.files.request import Request, Weights, listed, quoted
from inference_core.files.table import Table, cell_text, table_of

# Python's parser takes hundreds of bytes of memory for each byte of source.
_MAX_PYTHON_LITERAL = 500_000
_MAX_DEPTH = 5
_CONTENT_KEYS = (*MATRIX_KEYS, "edges", "links", "sequences", "sequence", "chain", "data", "values")


class NotJsonError(InputError):
    """Text that may still be a matrix in another notation."""


def parse_document(text: str, request: Request) -> Any:
    request.stated.has_null = "{" not in text
    check_lines(text.count("[") + text.count("{"), request.options.max_bytes)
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
                return as_document(ast.literal_eval(text.strip()))
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError, OverflowError):
            pass
    raise NotJsonError(fault)


def is_many(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def as_document(value: Any, depth: int = 0) -> Any:
    """Python's containers as JSON would give them, and {("A", "B"): 0.3} as a list of links."""
    if depth > 2 * _MAX_DEPTH or not is_many(value):
        return value.item() if isinstance(value, np.number) else value
    if not isinstance(value, Mapping):
        return [as_document(entry, depth + 1) for entry in value]
    pairs = (isinstance(key, tuple) and len(key) == 2 and not is_many(value[key]) for key in value)
    if value and not depth and all(pairs):
        return [{"from": a, "to": b, "weight": weight} for (a, b), weight in value.items()]
    return {cell_text(key): as_document(entry, depth + 1) for key, entry in value.items()}


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"The JSON has the key {quoted(key)} twice in one object. Remove one.")
    return entries


def read_document(document: Any, request: Request, depth: int = 0) -> Table | Weights:
    if isinstance(document, dict) and document and depth < _MAX_DEPTH:
        return _read_object(document, request, depth)
    if not isinstance(document, list) or not document:
        raise InputError("The JSON holds no chain. Save a list of rows, a list of links or a list of states.")
    if all(isinstance(entry, dict) for entry in document):
        return read_records(document, request)
    if not any(isinstance(entry, list | dict) for entry in document):
        return table_of([document]) if len(document) < 4 else read_vector(document, request)
    if not all(isinstance(entry, list) for entry in document):
        odd = next(k for k, entry in enumerate(document, 1) if not isinstance(entry, list))
        raise InputError(f"Entry {odd} of the JSON list is not a row like the others. Correct it.")
    if all(isinstance(row[0], dict) for row in document if row):
        return read_records([{"events": row} for row in document], request)
    if all(isinstance(row[0], list) for row in document if row):
        are_columns = all(isinstance(cell, list) and len(cell) == 1 for row in document for cell in row)
        if are_columns and len(document[0]) > 1:
            return count_lists([[cell[0] for cell in row] for row in document], request)
        return _one_of({f"[{k}]": table for k, table in enumerate(document)}, request, depth)
    plain = all(len(row) == len(document) and set(map(type, row)) <= {float, int} for row in document)
    if plain and (len(document) > 3 or depth) and request.options.kind not in ("edges", "sequences"):
        request.check_states(len(document))
        if any(type(cell) is float for row in document for cell in row) or request.stated.labels is not None:
            with parsing("a matrix"):
                return Weights(np.array(document, dtype=np.float64))
    return table_of(document)


def _read_object(document: dict[str, Any], request: Request, depth: int) -> Table | Weights:
    if document.get("format") == FORMAT:
        take_description(document, request)
        if "links" in document:
            return Weights(described_matrix(document["links"], request))
        return read_document(document.get("matrix"), request, depth + 1)
    links = find_key(document, ("links", "edges"))
    if links and isinstance(document.get("nodes"), list):
        return _node_link(document, document[links], request)
    if all(isinstance(document.get(key), list) for key in ("columns", "data")):
        return _pandas_split(document)
    content = find_key(document, _CONTENT_KEYS)
    if content and _is_wrapper(document, content):
        return _wrapped(document, content, request, depth)
    entries = list(document.values())
    if all(isinstance(entry, dict) for entry in entries):
        if len(entries) == 1 and any(isinstance(inner, dict | list) for inner in entries[0].values()):
            return read_document(entries[0], request, depth + 1)
        if any(isinstance(inner, list) for entry in entries for inner in entry.values()):
            return _cases_or_tables(document, request, depth)
        return _nested(document, request, depth)
    if all(isinstance(entry, list) for entry in entries):
        return _lists(document, request, depth)
    if members := {key: entry for key, entry in document.items() if _holds_a_table(entry)}:
        return _one_of(members, request, depth)
    raise InputError(f'The JSON has the keys {listed(document)}, but no chain. Put its rows under "matrix".')


def _holds_a_table(entry: Any) -> bool:
    inner = entry.values() if isinstance(entry, dict) else entry if isinstance(entry, list) else ()
    return any(isinstance(each, list | dict) for each in inner)


def _one_of(tables: dict[str, Any], request: Request, depth: int) -> Table | Weights:
    if depth >= (2 if len(tables) > 1 else _MAX_DEPTH):  # every choice is tried, so they must not multiply
        raise InputError("The JSON holds several tables, which are not one chain. Save one to a file.")
    return read_document(chosen_part(tables, "table", request), request, depth + 1)


def _cases_or_tables(document: dict[str, Any], request: Request, depth: int) -> Table | Weights:
    """Members that are all built alike are cases under their ids."""
    firsts = [entry[0] if isinstance(entry, list) else entry for entry in document.values() if entry]
    alike = all(isinstance(first, dict) and first.keys() == firsts[0].keys() for first in firsts)
    if alike and len(firsts) > 2 and not _is_a_chain(firsts[0]):
        cases = (
            {"case": key} | (each if isinstance(each, dict) else {"events": each})
            for key, each in document.items()
        )
        return read_records(list(cases), request)
    return _one_of({key: each for key, each in document.items() if _holds_a_table(each)}, request, depth)


def _is_a_chain(entry: dict[str, Any]) -> bool:
    content = find_key(entry, (*MATRIX_KEYS, "edges", "links"))
    return bool(find_key(entry, ("from", "source")) or (content and _holds_a_table(entry[content])))


def _is_wrapper(document: dict[str, Any], content: str) -> bool:
    """Whether a key such as "P" holds the whole chain, rather than naming one of its states."""
    inner = document[content]
    if not isinstance(inner, list | dict):
        return False
    children = inner.values() if isinstance(inner, dict) else inner
    if any(isinstance(child, list | dict) for child in children):
        return True
    return content.lower() in ("sequence", "sequences", "data") and isinstance(inner, list)


def _wrapped(document: dict[str, Any], content: str, request: Request, depth: int) -> Table | Weights:
    keys = {"labels": find_key(document, LABEL_KEYS), "prior": find_key(document, PRIOR_KEYS)}
    for part, key in keys.items():
        if key and isinstance(document[key], list if part == "labels" else list | dict):
            setattr(request.stated, part, document[key])
    if unused := [key for key in document if key not in (content, *keys.values(), "orientation")]:
        request.note(f"The chain was read from {quoted(content)}. Not used: {listed(unused)}.")
    if content == "rates":
        request.stated.kind = "rates"
    if document.get("orientation") in ORIENTATIONS:
        request.stated.orientation = document["orientation"]
    inner = document[content]
    if content.lower() in ("edges", "links") and isinstance(inner, list) and isinstance(inner[0], list):
        inner = [["from", "to", "weight"][: len(inner[0])], *inner]
    return read_document(inner, request, depth + 1)


def _pandas_split(document: dict[str, Any]) -> Table:
    rows, index = document["data"], document.get("index")
    if not all(isinstance(row, list) for row in rows):
        raise InputError('"data" must be a list of rows. Save the table again.')
    if isinstance(index, list) and len(index) == len(rows):
        rows = [[name, *row] for name, row in zip(index, rows, strict=True)]
        return table_of([["", *document["columns"]], *rows])
    return table_of([document["columns"], *rows])


def _heads_columns(keys: list[str], request: Request) -> bool:
    roles = set(map(role, keys))
    named = {"from", "to"} <= roles or (len(keys) == 3 and bool(roles & set(WEIGHT_ROLES)))
    return named or bool(request.options.columns) or (len(roles) > 1 and bool(roles & {"id", "time"}))


def _nested(document: dict[str, dict[str, Any]], request: Request, depth: int) -> Table | Weights:
    outer = list(document)
    inner = list(dict.fromkeys(key for entry in document.values() for key in entry))
    full = all(len(entry) == len(inner) for entry in document.values())
    attributed = any(isinstance(value, dict) for entry in document.values() for value in entry.values())
    if not full or attributed or not inner:
        if attributed and full and set(outer).isdisjoint(inner):
            return _one_of(document, request, depth)
        links: list[Link] = [
            (a, b, value if isinstance(value, dict) else {"weight": value})
            for a, entry in document.items()
            for b, value in entry.items()
        ]
        weights = graph_weights({name: {} for name in (*outer, *inner)}, links, True, request)
        request.stated.kind, request.stated.orientation = None, "rows"
        return replace(weights, layout="table")
    rows: list[list[Any]] = [["", *inner]]
    rows += ([name, *map(entry.get, inner)] for name, entry in document.items())
    if set(outer).isdisjoint(inner):
        # pandas keys its tables by column first, and numbers the rows.
        by_column = is_serial(inner) and not is_serial(outer)
        return table_of(zip(*rows, strict=True) if by_column else rows)
    request.note("The outer keys were taken as the rows of the table.")
    return table_of(rows)


def _lists(document: dict[str, list[Any]], request: Request, depth: int) -> Table | Weights:
    keys, entries = list(document), list(document.values())
    if len(keys) == 1:
        return read_document(entries[0], request, depth + 1)
    if any(isinstance(value, list | dict) for entry in entries for value in entry):
        return _cases_or_tables(document, request, depth)
    if _heads_columns(keys, request) and len(set(map(len, entries))) == 1:
        return table_of([keys, *zip(*entries, strict=True)], 0, header_rows=1)
    targets = [value for entry in entries for value in entry]
    if (
        request.options.kind != "sequences"
        and all(isinstance(value, str) for value in targets)
        and set(targets) & set(keys)
    ):
        links: list[Link] = [(a, b, {}) for a, entry in document.items() for b in entry]
        return graph_weights({name: {} for name in (*keys, *targets)}, links, True, request)
    return table_of([name, *entry] for name, entry in document.items())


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
