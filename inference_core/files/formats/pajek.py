"""Graphs in Pajek's notation."""

import re
import shlex
from collections.abc import Hashable

from inference_core.basics import InputError
from inference_core.files.formats.graphs import SEVERAL, Attributes, Link, graph_weights
from inference_core.files.limits import parsing
from inference_core.files.request import Request, Weights, quoted

START = re.compile(r"(?im)^\*vertices\s+(\d+)")


def read_pajek(text: str, request: Request) -> Weights:
    """Not networkx's reader, which takes the *Edges that follow *Arcs for arcs, and knows no lists."""
    nodes: dict[Hashable, Attributes] = {}
    links: list[Link] = []
    # These describe the nodes, and have a *Vertices of their own.
    text = re.sub(
        r"(?im)^\*(?:partition|vector|cluster|permutation|hierarchy).*(\s*\*vertices)?[^*]*", "", text
    )
    if len(START.findall(text)) > 1:
        raise InputError(SEVERAL)
    if len(relations := set(re.findall(r"(?m)^\*\w+\s*:(\d+)", text))) > 1:
        request.note(f"The network's {len(relations)} relations were added up.")
    sections = re.split(r"(?m)^\*(\w+)(.*)", re.sub(r"(?m)^%.*", "", text))[1:]
    for title, size, body in zip(map(str.lower, sections[::3]), sections[1::3], sections[2::3], strict=True):
        if title in ("network", "description"):
            continue
        if not re.fullmatch("vertices|matrix|(arc|edge)s(list)?", title):
            raise InputError(f"Pajek's section {quoted('*' + title)} is not understood. Remove it.")
        with parsing("Pajek"):
            rows = [shlex.split(line) if '"' in line else line.split() for line in body.splitlines()]
            rows = [row for row in rows if row]
            if title == "vertices":
                request.check_states(count := int(size.split()[0]))
                nodes = {str(k): {} for k in range(1, count + 1)}
                nodes |= {row[0]: {"label": row[1]} for row in rows if len(row) > 1}
                continue
            if title == "matrix":
                rows = [
                    [a, b, w]
                    for a, row in zip(nodes, rows, strict=True)
                    for b, w in zip(nodes, row, strict=True)
                ]
            elif title.endswith("list"):
                rows = [[row[0], end] for row in rows for end in row[1:]]
            for a, b, *rest in rows:
                weight = {"weight": rest[0]} if rest and not rest[0].isalpha() else {}
                links += [(a, b, weight), (b, a, weight)][: 1 + (title.startswith("edges") and a != b)]
    return graph_weights(nodes, links, True, request)
