"""Graphs in Pajek's and Graphviz's notations."""

import re
import shlex
from collections.abc import Hashable
from itertools import pairwise, product

from inference_core.files.errors import UntriedChoicesError
from inference_core.files.formats.graphs import Attributes, Link, graph_weights
from inference_core.files.limits import parsing
from inference_core.files.numbers import number
from inference_core.files.request import Request, Weights

PAJEK_START = re.compile(r"(?im)^\*vertices\s+(\d+)")
DOT_START = re.compile(r'(?im)^\s*(?:strict\s+)?(di)?graph\s*(?:"[^"]*"|\w+)?\s*\{')
_DOT_TOKEN = re.compile(
    r'//.*|^#.*|/\*[\s\S]*?\*/|("(?:\\[\s\S]|[^"\\])*"|<.*?>+|-[->]|-?[\w.]+|[^\s,;])', re.M
)


def read_pajek(text: str, request: Request) -> Weights:
    """Not networkx's reader, which takes the *Edges that follow *Arcs for arcs, and knows no lists."""
    nodes: dict[Hashable, Attributes] = {}
    links: list[Link] = []
    text = re.split(r"(?im)^\*(?:partition|vector|cluster|permutation|hierarchy)", text)[0]
    sections = re.split(r"(?m)^\*(\w+)(.*)", re.sub(r"(?m)^%.*", "", text))[1:]
    for title, size, body in zip(map(str.lower, sections[::3]), sections[1::3], sections[2::3], strict=True):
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
            for a, b, *rest in rows if title.startswith(("arcs", "edges", "matrix")) else ():
                weight = {"weight": rest[0]} if rest and not rest[0].isalpha() else {}
                links += [(a, b, weight), (b, a, weight)][: 1 + (title.startswith("edges") and a != b)]
    return graph_weights(nodes, links, True, request)


def read_dot(text: str, request: Request) -> Weights:
    """Not pydot, which takes milliseconds for each link. A label that is a number is the link's weight."""
    start = DOT_START.search(text)
    tokens = [token for token in _DOT_TOKEN.findall(text[start.end() if start else 0 :]) if token][::-1]
    nodes: dict[Hashable, Attributes] = {}
    links: list[Link] = []
    doubts: list[str] = []

    def word() -> str:
        return re.sub(r'^"|"$|\\(?=")|\\\r?\n', "", tokens.pop())

    def attributes() -> Attributes:
        found = {}
        while tokens[-1] == "[":
            tokens.pop()
            while (key := word()) != "]":
                found[key] = tokens.pop() and word()
        label = re.sub(r"^\w+ ?= ?", "", found.get("label", found.get("xlabel", "")).strip())
        if number(label) is not None and number(found.setdefault("weight", label)) != number(label):
            doubts.append(label)
        return found

    def operand(defaults: Attributes) -> list[str]:
        if tokens[-1].lower() == "subgraph":
            del tokens[-1 if tokens[-2] == "{" else -2 :]
        if tokens[-1] == "{":
            tokens.pop()
            return block(dict(defaults))
        nodes.setdefault(name := word(), {})
        while tokens[-1] == ":":  # a port
            del tokens[-2:]
        return [name]

    def block(defaults: Attributes) -> list[str]:
        members: list[str] = []
        while tokens[-1] != "}":
            if tokens[-2] == "=":
                del tokens[-3:]
            elif tokens[-1].lower() in ("graph", "node", "edge"):
                target = defaults if tokens.pop().lower() == "edge" else {}
                target.update(attributes())
            else:
                ends = [operand(defaults)]
                while tokens[-1] in ("->", "--") and tokens.pop():
                    ends.append(operand(defaults))
                found = attributes()
                if len(ends) == 1 and ends[0] and found.get("label", "\\N") != "\\N":
                    nodes[ends[0][0]]["label"] = found["label"]
                if len(ends) == 1 and ends[0] and "name" in found:
                    nodes[ends[0][0]]["name"] = found["name"]
                ends = ends[:: -1 if (defaults | found).get("dir") == "back" else 1]
                links.extend((a, b, defaults | found) for pair in pairwise(ends) for a, b in product(*pair))
                members += (name for names in ends for name in names)
        tokens.pop()
        return list(dict.fromkeys(members))

    with parsing("Graphviz DOT"):
        block({})
    if doubts and not request.options.columns:
        choices = [({"columns": {"weight": name}}, f"Weighted by {name}.") for name in ("label", "weight")]
        raise UntriedChoicesError("Either the links' labels or their weights could be meant.", choices)
    if start and "strict" in start[0].lower().split():
        links = list({link[:2]: link for link in links}.values())
    return graph_weights(nodes, links, bool(start and start[1]), request)
