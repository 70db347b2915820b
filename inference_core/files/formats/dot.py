"""Graphviz's DOT. Not by pydot, which takes milliseconds for each link."""

import html
import re
from collections.abc import Hashable, Iterator
from itertools import pairwise, product

from inference_core.basics import InputError
from inference_core.files.errors import UntriedChoicesError
from inference_core.files.formats.graphs import SEVERAL, Attributes, Link, graph_weights
from inference_core.files.limits import check_lines, parsing
from inference_core.files.numbers import number
from inference_core.files.request import Request, Weights, quoted

_NAME = r'"(?:\\[\s\S]|[^"\\])*+"|-?[\d.]+[eE][-+]\d+|-[\d.]+|(?:[\w.]|[^\0-\x7f\s])+'
START = re.compile(rf"(?im)(?:^|(?<=\*/))[ \t]*(strict\s+)?(di)?graph\s*(?:{_NAME})?\s*(?://.*\s*)?\{{")
_TOKEN = re.compile(rf"//.*|#.*|/\*[\s\S]*?\*/|(-[->])|({_NAME})|(\S)")
_KEYWORDS = ("graph", "digraph", "subgraph", "node", "edge")


def _tokens(text: str, start: int) -> Iterator[tuple[str, str]]:
    """The kind and the text of each. The kind of a sign or a keyword is itself."""
    while found := _TOKEN.search(text, start):
        start, name = found.end(), found[2]
        if found[3] == "<":  # an HTML label, of which only the words are kept
            depth = 1
            for bracket in re.compile(r"[<>]|\Z").finditer(text, start):
                depth, start = depth + (1 if bracket[0] == "<" else -1), bracket.end()
                if not depth:
                    break
            words = re.sub(r"(?i)<(?:br|/td)\b[^<>]*>", " ", text[found.end() : start - 1])
            yield "name", " ".join(html.unescape(re.sub("<[^<>]*>", "", words)).split())
        elif name and name.lower() not in _KEYWORDS:
            yield "name", re.sub(r'^"|"$|\\(?=")|\\\r?\n', "", name) if name[0] == '"' else name
        elif found.lastindex:
            yield found[0].lower(), found[0]


class _Parser:
    def __init__(self, start: re.Match[str], max_bytes: int) -> None:
        self.tokens = [("end", "the end"), *reversed(list(_tokens(start.string, start.end())))]
        self.strict, self.arrow, self.max_bytes = bool(start[1]), "->" if start[2] else "--", max_bytes
        self.nodes: dict[Hashable, Attributes] = {}
        self.links: dict[Hashable, Link] = {}
        self.subgraphs: dict[str, list[str]] = {}

    def takes(self, *kinds: str) -> bool:
        return self.tokens[-1][0] in kinds and bool(self.tokens.pop())

    def name(self) -> str:
        kind, text = self.tokens.pop()
        if kind != "name":
            where = "ends too soon" if kind == "end" else f"has {quoted(text)} where a name belongs"
            raise InputError(f"The DOT {where}, after {quoted(next(reversed(self.nodes), '{'))}. Correct it.")
        return text + self.name() if self.takes("+") else text

    def attributes(self) -> Attributes:
        found = {}
        while self.takes("["):
            while not self.takes("]"):
                key = self.name()
                found[key] = self.name() if self.takes("=") else "true"
                self.takes(",", ";")
        return found

    def operand(self, defaults: Attributes) -> list[str]:
        title = self.name() if self.takes("subgraph") and self.tokens[-1][0] != "{" else ""
        if self.takes("{"):
            members = self.subgraphs.setdefault(title, []) if title else []
            members += self.block(dict(defaults))
            return list(dict.fromkeys(members))
        names: list[str] = []
        while not names or (self.takes(",") and self.tokens[-1][0] == "name"):
            names.append(self.name())
            self.nodes.setdefault(names[-1], {})
            while self.takes(":"):  # a port
                self.name()
        return names

    def block(self, defaults: Attributes) -> list[str]:
        members: list[str] = []
        while not self.takes("}"):
            if self.takes("edge"):
                defaults |= self.attributes()
            elif self.takes("graph", "node", ";", ","):
                self.attributes()
            elif self.tokens[-2:-1] == [("=", "=")]:
                del self.tokens[-2:]
                self.name()
            else:
                ends = [self.operand(defaults)]
                while self.takes(self.arrow):
                    ends.append(self.operand(defaults))
                self.declare(ends, self.attributes(), defaults)
                members += (name for names in ends for name in names)
        return members

    def declare(self, ends: list[list[str]], found: Attributes, defaults: Attributes) -> None:
        for name, key in product(ends[0], found.keys() & {"label", "name"}) if len(ends) == 1 else ():
            self.nodes[name][key] = re.sub(r"\\[nlr]", " ", found[key].replace("\\N", name)).strip() or name
        for origins, destinations in pairwise(ends):
            check_lines(len(self.links) + len(origins) * len(destinations), self.max_bytes)
            for a, b in product(origins, destinations):
                # A strict graph has one link for each pair, to which later statements add attributes.
                pair = (a, b) if self.arrow == "->" else frozenset((a, b))
                self.links.setdefault(pair if self.strict else len(self.links), (a, b, dict(defaults)))[
                    2
                ].update(found)


def read_dot(text: str, request: Request) -> Weights:
    """A label that is a number is the link's weight."""
    start = START.search(text)
    assert start is not None
    parser = _Parser(start, request.options.max_bytes)
    with parsing("Graphviz DOT"):
        parser.block({})
    if any(kind in ("graph", "digraph", "->", "--") for kind, _ in parser.tokens):
        raise InputError(SEVERAL)
    links: list[Link] = []
    one_way, in_doubt = [], False
    for a, b, found in parser.links.values():
        label = re.sub(r"^\w+ ?= ?", "", (found.get("label") or found.get("xlabel", "")).strip())
        if number(label) is not None:
            in_doubt |= number(found.setdefault("weight", label)) != number(label)
        way = found.get("dir", "forward" if parser.arrow == "->" else "none")
        if way not in ("forward", "back", "both", "none"):
            raise InputError(f"The link from {quoted(a)} to {quoted(b)} has the unknown dir {quoted(way)}.")
        links.append((b, a, found) if way == "back" else (a, b, found))
        one_way.append(way in ("forward", "back"))
    if in_doubt and not request.options.columns:
        choices = [({"columns": {"weight": name}}, f"Weighted by {name}.") for name in ("label", "weight")]
        raise UntriedChoicesError("Either the links' labels or their weights could be meant.", choices)
    return graph_weights(parser.nodes, links, one_way, request)
