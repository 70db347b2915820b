"""Graphs: networkx's own, GraphML, GEXF and GML."""

import math
import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from inference_core.basics import InputError
from inference_core.display import counted
from inference_core.files.counting.links import summed_links
from inference_core.files.headings import WEIGHT_ROLES, role, weight_attribute
from inference_core.files.limits import parsing
from inference_core.files.numbers import not_a_number, number
from inference_core.files.options import as_list
from inference_core.files.request import Request, Weights, listed, quoted
from inference_core.files.table import cell_text

Attributes = dict[str, Any]
Link = tuple[Hashable, Hashable, Attributes]
SEVERAL = "The file holds several graphs, which are not one chain. Save one to a file."
GML_START = re.compile(r"(?m)^[ \t]*graph\s*\[")


def read_graphml(text: str, root: Any, request: Request) -> Weights:
    import networkx

    # Links that share an id would replace each other, and networkx ignores the defaults of keys for "all".
    text = re.sub(r"(<edge\b[^<>]*?)\sid=(\"[^\"]*\"|'[^']*')", r"\1", text)
    shared = [key for key in root.findall("{*}key[{*}default]") if key.get("for", "all") == "all"]
    with parsing("GraphML"):
        graph = networkx.parse_graphml(text, force_multigraph=True)
    defaults = {key.get("attr.name"): key.findtext("{*}default").strip() for key in shared}
    graph.graph["edge_default"] = defaults | graph.graph.get("edge_default", {})
    return read_networkx(graph, request)


def read_gexf(root: Any, request: Request) -> Weights:
    """Not networkx's reader, which refuses links that each have a direction of their own."""
    nodes: dict[Hashable, Attributes] = {node.get("id"): node.attrib for node in root.iterfind(".//{*}node")}
    declared = root.findall(".//{*}attributes[@class='edge']/{*}attribute")
    titles = {each.get("id"): each.get("title") for each in declared}
    defaults = {each.get("title"): usual for each in declared if (usual := each.findtext("{*}default"))}
    usual_type = next((graph.get("defaultedgetype") for graph in root.iterfind("{*}graph")), None)
    links: list[Link] = []
    one_way = []
    for edge in root.iterfind(".//{*}edge"):
        a, b, kind = edge.get("source"), edge.get("target"), edge.get("type", usual_type or "undirected")
        values = [
            (titles.get(each.get("for"), each.get("for")), each.get("value"))
            for each in edge.iterfind(".//{*}attvalue")
        ]
        if kind not in ("directed", "undirected", "mutual"):
            raise InputError(f"The link from {quoted(a)} to {quoted(b)} has the unknown type {quoted(kind)}.")
        weights = {pair for pair in values if role(str(pair[0])) in WEIGHT_ROLES}
        if len(dict(weights)) < len(weights):
            raise InputError(f"The link from {quoted(a)} to {quoted(b)} has a weight that changes. Keep one.")
        own = {key: value for key, value in edge.items() if key in ("weight", "label")}
        links.append((a, b, defaults | own | dict(values)))
        one_way.append(kind == "directed")
    return graph_weights(nodes, links, one_way, request)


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
    nodes: dict[Hashable, Attributes], links: list[Link], directed: bool | list[bool], request: Request
) -> Weights:
    """`directed` holds for all links, or is given for each."""
    one_way = directed if isinstance(directed, list) else [directed] * len(links)
    request.check_states(len(nodes))
    position = {node: k for k, node in enumerate(nodes)}
    attributes = list(dict.fromkeys(name for _, _, found in links for name in found))
    weight = as_list((request.options.columns or {}).get("weight", weight_attribute(attributes)))[0]
    if weight is not None and weight not in attributes:
        raise InputError(f"The links have no attribute {quoted(weight)}, only {listed(attributes)}.")
    origins, destinations, amounts = [], [], []
    for (a, b, found), is_one_way in zip(links, one_way, strict=True):
        cell = cell_text(found.get(weight, 1))
        amount = number(cell.strip())
        if a not in position or b not in position:
            raise InputError(f"The link from {quoted(a)} to {quoted(b)} names an unlisted node. Add it.")
        if amount is None or not math.isfinite(amount):
            raise not_a_number(f"The link from {quoted(a)} to {quoted(b)}", cell)
        for origin, destination in [(a, b)] if is_one_way or a == b else [(a, b), (b, a)]:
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
    if both_ways := one_way.count(False):
        some = f"Took {counted(both_ways, 'link')} to run both ways, as the file says."
        request.note(some if any(one_way) else "The graph is undirected, so each link runs both ways.")
    weights = summed_links(_labels(nodes), origins, destinations, np.array(amounts), request)
    weights.observed &= not both_ways
    return weights


def _labels(nodes: dict[Hashable, Attributes]) -> list[str]:
    for key in ("label", "name"):
        labels = [cell_text(attributes.get(key, node)) for node, attributes in nodes.items()]
        if any(key in attributes for attributes in nodes.values()) and len(set(labels)) == len(labels):
            return labels
    return [str(node) for node in nodes]
