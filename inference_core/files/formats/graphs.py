"""Graphs: networkx's own, GraphML, GEXF and GML."""

import io
import math
import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from inference_core.basics import InputError
from inference_core.display import counted
from inference_core.files.counting.links import summed_links
from inference_core.files.headings import role, weight_attribute
from inference_core.files.limits import parsing
from inference_core.files.numbers import not_a_number, number
from inference_core.files.options import as_list
from inference_core.files.request import Request, Weights, listed, quoted
from inference_core.files.table import cell_text

Attributes = dict[str, Any]
Link = tuple[Hashable, Hashable, Attributes]
GML_START = re.compile(r"(?m)^[ \t]*graph\s*\[")


def read_graphml(text: str, root: Any, request: Request) -> Weights:
    import networkx

    if len(root.findall("{*}graph")) > 1:
        raise InputError("The file holds several graphs, which are not one chain. Save one to a file.")
    request.check_states(len(root.findall(".//{*}node")) or 1)
    # Links that share an id would replace each other, and networkx ignores the defaults of keys for "all".
    text = re.sub(r"(<edge\b[^<>]*?)\sid=(\"[^\"]*\"|'[^']*')", r"\1", text)
    shared = [key for key in root.findall("{*}key[{*}default]") if key.get("for", "all") == "all"]
    with parsing("GraphML or GEXF"):
        if root.tag.endswith("gexf"):
            text = re.sub(r'xmlns="[^"]*"', 'xmlns="http://www.gexf.net/1.2draft"', text, count=1)
            return read_networkx(networkx.read_gexf(io.BytesIO(text.encode())), request)
        graph = networkx.parse_graphml(text, force_multigraph=True)
    defaults = {key.get("attr.name"): key.findtext("{*}default").strip() for key in shared}
    graph.graph["edge_default"] = defaults | graph.graph.get("edge_default", {})
    return read_networkx(graph, request)


def read_gml(text: str, request: Request) -> Weights:
    import networkx

    request.check_states(len(re.findall(r"(?<![\w\"])node\s*\[", text)))
    # networkx refuses repeated links unless told of them, and reads 1e-5 as 1.
    text = GML_START.sub("graph [ multigraph 1 ", re.sub(r"\bmultigraph\s+\d", "", text), count=1)
    text = re.sub(
        r'("[^"]*")|(?<=\s)([+-]?\d+)(?=[eE][+-]?\d)', lambda found: found[1] or f"{found[2]}.0", text
    )
    with parsing("GML"):
        return read_networkx(networkx.parse_gml(text, label=None), request)


def read_networkx(graph: Any, request: Request) -> Weights:
    defaults = graph.graph.get("edge_default")
    defaults = defaults if isinstance(defaults, dict) else {}
    links = [(a, b, defaults | attributes) for a, b, attributes in graph.edges(data=True)]
    return graph_weights(dict(graph.nodes(data=True)), links, graph.is_directed(), request)


def graph_weights(
    nodes: dict[Hashable, Attributes], links: list[Link], directed: bool, request: Request
) -> Weights:
    request.check_states(len(nodes))
    position = {node: k for k, node in enumerate(nodes)}
    attributes = list(dict.fromkeys(name for _, _, found in links for name in found))
    weight = as_list((request.options.columns or {}).get("weight", weight_attribute(attributes)))[0]
    if weight is not None and weight not in attributes:
        raise InputError(f"The links have no attribute {quoted(weight)}, only {listed(attributes)}.")
    origins, destinations, amounts = [], [], []
    for a, b, found in links:
        cell = cell_text(found.get(weight, 1))
        amount = number(cell.strip())
        if a not in position or b not in position:
            raise InputError(f"The link from {quoted(a)} to {quoted(b)} names an unlisted node. Add it.")
        if amount is None or not math.isfinite(amount):
            raise not_a_number(f"The link from {quoted(a)} to {quoted(b)}", cell)
        for origin, destination in [(a, b)] if directed or a == b else [(a, b), (b, a)]:
            origins.append(position[origin])
            destinations.append(position[destination])
            amounts.append(amount)
    if weight is None:
        unused = f" To use one of {listed(attributes)}, choose it as the weight." if attributes else ""
        request.note(f"The links have no weights, so each counts once.{unused}")
    else:
        request.note(f"The links were weighted by {quoted(weight)}.")
        request.stated.kind = role(str(weight))
        if bare := sum(weight not in found for _, _, found in links):
            request.note(f"Gave a weight of 1 to {counted(bare, 'link')} that had none.")
    if not directed:
        request.note("The graph is undirected, so each link runs both ways.")
    weights = summed_links(_labels(nodes), origins, destinations, np.array(amounts), request)
    weights.observed &= directed
    return weights


def _labels(nodes: dict[Hashable, Attributes]) -> list[str]:
    for key in ("label", "name"):
        labels = [cell_text(attributes.get(key, node)) for node, attributes in nodes.items()]
        if any(key in attributes for attributes in nodes.values()) and len(set(labels)) == len(labels):
            return labels
    return [str(node) for node in nodes]
