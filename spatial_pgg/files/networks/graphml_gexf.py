"""Read the two XML formats for networks, GraphML and GEXF.

NetworkX's readers are not used. They would expand XML entities, add any undeclared node that an
edge names, and silently read only one of several graphs.
"""

from typing import Any
from xml.etree import ElementTree

from ...errors import InputError, short_repr
from .cell_values import parse_weight
from .raw_edges import WEIGHT_NAMES, RawEdges, choose_node_names, indices_of_ends

_FORMAT_NAMES = {"graphml": "GraphML", "gexf": "GEXF"}


def read_xml(text: str) -> RawEdges:
    """Return the edges of the one graph in a GraphML or GEXF document."""
    if "<!ENTITY" in text:
        raise InputError("it declares XML entities, which are not expanded; remove its DOCTYPE")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"it is not valid XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]  # This removes the namespace.
    if root.tag not in _FORMAT_NAMES:
        raise InputError(f"it is not GraphML or GEXF: its root element is {short_repr(root.tag)}")
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise InputError(f"it holds {len(graphs)} graphs, but must hold exactly one")
    if root.find(".//hyperedge") is not None or root.find(".//node//node") is not None:
        raise InputError("it has hyperedges or nodes within nodes; flatten it first")

    nodes, edges = list(root.iter("node")), list(root.iter("edge"))
    ids = [node.get("id") for node in nodes]
    pairs = indices_of_ends([edge.get(end) for edge in edges for end in ("source", "target")], ids)
    label_keys = {key.get("id") for key in root.iter("key") if _key_name(key) in ("label", "name")}
    labels = [_label(node, label_keys) for node in nodes]
    weight_keys = _weight_keys(root)
    weights = [parse_weight(_weight(edge, weight_keys)) for edge in edges]
    default = graphs[0].get("edgedefault") or graphs[0].get("defaultedgetype")
    is_directed = any(
        edge.get("type", default) == "directed" or edge.get("directed") == "true" for edge in edges
    )
    raw = RawEdges(
        _FORMAT_NAMES[root.tag], choose_node_names(labels, ids), pairs, weights, is_directed
    )
    if graphs[0].get("mode") == "dynamic":
        raw.skipped.append("times")
    return raw


def _key_name(key: Any) -> str:
    """Return, in lower case, the name of the node or edge property that an element declares.

    The element is a <key> in GraphML, and an <attribute> in GEXF. This module calls both "keys".
    """
    return (key.get("attr.name") or key.get("title") or key.get("id", "")).lower()


def _label(node: Any, keys: set[str | None]) -> str | None:
    """Return a node's label, which is an attribute in GEXF and a child element in GraphML."""
    children = (data.text for data in node.findall("data") if data.get("key") in keys)
    return node.get("label") or next(children, None)


def _weight_keys(root: Any) -> dict[str, str | None]:
    """Return {id: default value} for each declared edge property that may hold the weight.

    The properties are in the same order as their names in `WEIGHT_NAMES`, most preferred first.
    """
    keys = [key for key in root.iter("key") if key.get("for", "all") in ("edge", "all")]
    keys += root.findall("graph/attributes[@class='edge']/attribute")
    return {
        key.get("id"): key.findtext("default")
        for name in WEIGHT_NAMES
        for key in keys
        if _key_name(key) == name
    }


def _weight(edge: Any, keys: dict[str, str | None]) -> str | None:
    """Return the text of an edge's weight, or None if it has none and there is no default."""
    given = {data.get("key"): data.text for data in edge.findall("data")}
    given |= {each.get("for"): each.get("value") for each in edge.iter("attvalue")}
    weights = (given.get(key) or default for key, default in keys.items())
    return edge.get("weight") or next(filter(None, weights), None)
