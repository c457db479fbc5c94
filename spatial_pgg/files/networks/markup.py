"""GML, GraphML and GEXF."""

import re
from typing import Any
from xml.etree import ElementTree

from ...errors import InputError, shown
from .drafts import WEIGHT_NAMES, Draft, best_names, unknown_node

_KINDS = {"graphml": "GraphML", "gexf": "GEXF"}


def read_gml(text: str) -> Draft:
    import networkx as nx

    # As it stands, NetworkX refuses a repeated edge or label, and wants `[` on the line of `graph`.
    text = re.sub(r"(?m)^[ \t]*multigraph[ \t]+[01]\b", "", text)
    text = re.sub(r"(?m)^[ \t]*graph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text, label=None)
        draft = Draft.of_graph(graph, "GML")
        labels = [str(data.get("label", data.get("name", ""))) for _, data in graph.nodes.data()]
    except (nx.NetworkXError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"it is not valid GML: {shown(str(error))}") from None
    except RecursionError:
        raise InputError("it is not valid GML: its brackets are nested too deeply") from None
    draft.names = best_names(labels, draft.names)
    return draft


def read_xml(text: str) -> Draft:
    """NetworkX would expand entities, invent the nodes of a stray edge, and read one graph only."""
    if "<!ENTITY" in text:
        raise InputError("it declares XML entities, which are not expanded; remove its DOCTYPE")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"it is not valid XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag not in _KINDS:
        raise InputError(f"it holds {shown(root.tag)}, not GraphML or GEXF")
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise InputError(f"it holds {len(graphs)} graphs, and one is needed")
    if root.find(".//hyperedge") is not None or root.find(".//node//node") is not None:
        raise InputError("it has hyperedges or nodes within nodes; flatten it first")

    nodes, edges = list(root.iter("node")), list(root.iter("edge"))
    number = {node.get("id"): index for index, node in enumerate(nodes)}
    if len(number) != len(nodes) or None in number:
        raise InputError("each node needs an id of its own")
    try:
        pairs = [number[edge.get(end)] for edge in edges for end in ("source", "target")]
    except KeyError as error:
        raise unknown_node(error.args[0]) from None
    keys = {key.get("id"): key.get("attr.name", "").lower() for key in root.iter("key")}
    labels = [_attribute(node, ("label", "name"), keys) for node in nodes]
    weights = [_number(_attribute(edge, WEIGHT_NAMES, keys)) for edge in edges]
    default = graphs[0].get("edgedefault") or graphs[0].get("defaultedgetype")
    is_directed = any(
        edge.get("type", default) == "directed" or edge.get("directed") == "true" for edge in edges
    )
    draft = Draft(_KINDS[root.tag], best_names(labels, list(number)), pairs, weights, is_directed)
    draft.skipped += ["times"] if graphs[0].get("mode") == "dynamic" else []
    return draft


def _attribute(element: Any, names: tuple[str, ...], keys: dict[Any, str]) -> str | None:
    """GEXF writes it on the element, and GraphML in a child."""
    children = (data.text for data in element.findall("data") if keys.get(data.get("key")) in names)
    return element.get(names[0]) or next(children, None)


def _number(text: str | None) -> float:
    try:
        return float(text or 1)
    except ValueError:
        return 1
