"""Graphs: GraphML, GML, node-link JSON, and PyDTMC's XML."""

import math
import re
import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np

from inference_core.basics import InputError
from inference_core.files.grid import cell_text, grid_of
from inference_core.files.limits import check_extent, parsing
from inference_core.files.links import summed_links
from inference_core.files.names import WEIGHT_ROLES, role
from inference_core.files.numbers import not_a_number, number
from inference_core.files.recognition import read_grid
from inference_core.files.request import Request, Weights, counted, listed, quoted

Link = tuple[Hashable, Hashable, dict[str, Any]]
GML_START = re.compile(r"(?m)^[ \t]*graph\s*\[")


def read_xml(text: str, request: Request) -> Weights:
    import networkx
    from defusedxml import DefusedXmlException, ElementTree

    check_extent(text.count("<") // 2)
    text = re.sub(r"\A\s*<\?xml[^>]*\?>", "", text)  # it is decoded already
    with parsing("XML"):
        try:
            root = ElementTree.fromstring(text)
        except DefusedXmlException:
            raise InputError("The XML declares entities, which are never expanded. Remove them.") from None
    if root.tag.rpartition("}")[2] != "graphml":
        items = [
            {name.lower(): value for name, value in item.attrib.items()}
            for item in root.iter()
            if item.tag.rpartition("}")[2].lower() == "item"
        ]
        if not items:
            raise InputError("The XML is not GraphML and has no Item elements. Save it as GraphML or CSV.")
        names = ["state_from", "state_to", "probability"]
        for k, item in enumerate(items, 1):
            if lacking := [name for name in names if not item.get(name)]:
                raise InputError(f"Item {k} has no {lacking[0]}. Add it.")
        grid = grid_of([names, *([item[name] for name in names] for item in items)])
        grid.unit, grid.lines = "Item", [line - 1 for line in grid.lines]
        return read_grid(grid, request)
    if len(root.findall("{*}graph")) > 1:
        raise InputError("The file holds several graphs, which are not one chain. Save one to a file.")
    request.check_states(len(root.findall(".//{*}node")) or 1)
    del root
    with parsing("GraphML"), warnings.catch_warnings(action="ignore", category=UserWarning):
        # Links that share an id would otherwise replace each other.
        anonymous = re.sub(r"(<edge\b[^<>]*?)\sid=(\"[^\"]*\"|'[^']*')", r"\1", text)
        graph = networkx.parse_graphml(anonymous, force_multigraph=True)
    return _from_networkx(graph, request)


def read_gml(text: str, request: Request) -> Weights:
    import networkx

    request.check_states(len(re.findall(r"(?<![\w\"])node\s*\[", text)))
    # networkx refuses repeated links unless told of them, and reads 1e-5 as 1.
    text = GML_START.sub("graph [ multigraph 1 ", re.sub(r"\bmultigraph\s+\d", "", text), count=1)
    text = re.sub(
        r'("[^"]*")|(?<=\s)([+-]?\d+)(?=[eE][+-]?\d)', lambda found: found[1] or f"{found[2]}.0", text
    )
    with parsing("GML"):
        graph = networkx.parse_gml(text, label=None)
    return _from_networkx(graph, request)


def _from_networkx(graph: Any, request: Request) -> Weights:
    defaults = graph.graph.get("edge_default")
    defaults = defaults if isinstance(defaults, dict) else {}
    links = [(a, b, defaults | attributes) for a, b, attributes in graph.edges(data=True)]
    return graph_weights(dict(graph.nodes(data=True)), links, graph.is_directed(), request)


def graph_weights(
    nodes: dict[Hashable, dict[str, Any]], links: list[Link], directed: bool, request: Request
) -> Weights:
    request.check_states(len(nodes))
    position = {node: k for k, node in enumerate(nodes)}
    attributes = list(dict.fromkeys(name for _, _, found in links for name in found))
    named = [name for kind in WEIGHT_ROLES for name in attributes if role(str(name)) == kind]
    weight = "weight" if "weight" in attributes else named[0] if named else None
    origins, destinations, amounts = [], [], []
    for a, b, found in links:
        cell = cell_text(found.get(weight, 1) if weight else 1)
        amount = number(cell)
        if a not in position or b not in position:
            raise InputError(
                f"The link from {quoted(a)} to {quoted(b)} names a node that is not listed. Add it."
            )
        if amount is None or not math.isfinite(amount):
            raise not_a_number(f"The link from {quoted(a)} to {quoted(b)}", cell)
        for origin, destination in [(a, b)] if directed or a == b else [(a, b), (b, a)]:
            origins.append(position[origin])
            destinations.append(position[destination])
            amounts.append(amount)
    if weight is None:
        unused = f' To use one of {listed(attributes)}, name it "weight".' if attributes else ""
        request.note(f"The links have no weights, so each counts once.{unused}")
    else:
        request.note(f"The links were weighted by {quoted(weight)}.")
        if bare := sum(weight not in found for _, _, found in links):
            request.note(f"Gave a weight of 1 to {counted(bare, 'link')} that had none.")
    if not directed:
        request.note("The graph is undirected, so each link runs both ways.")
    weights = summed_links(_labels(nodes), origins, destinations, np.array(amounts), request)
    weights.stated_kind = role(str(weight))
    return weights


def _labels(nodes: dict[Hashable, dict[str, Any]]) -> list[str]:
    for key in ("label", "name"):
        labels = [cell_text(attributes.get(key, node)) for node, attributes in nodes.items()]
        if any(key in attributes for attributes in nodes.values()) and len(set(labels)) == len(labels):
            return labels
    return [str(node) for node in nodes]
