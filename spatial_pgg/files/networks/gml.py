"""Read GML files.

NetworkX's reader is not used, because it rejects many files from igraph, yEd and Gephi, such as
those with -Inf or a repeated edge.
"""

import html
import re
from typing import Any

from ...errors import InputError, count_with_noun, short_repr
from .cell_values import parse_weight
from .raw_edges import WEIGHT_NAMES, RawEdges, choose_node_names, indices_of_ends

Record = dict[str, list[Any]]  # each key's values, which are strings or nested records

# Inside a string, \" counts as an escaped quote only if another quote follows on the same line and
# the next token is not a closing bracket. Otherwise it ends the string.
_TOKEN = re.compile(r'#.*|"(?:[^"]|(?<=\\)"(?![ \t]*\])(?=[^"\n]*"))*"|[][]|[^\s\[\]"]+|"')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_ENTITY = re.compile(r"&#?\w+;")


def read_gml(text: str) -> RawEdges:
    """Return the edges of the first graph in the text."""
    graph, *other_graphs = _records(_parse(text), "graph") or [{}]
    nodes, edges = _records(graph, "node"), _records(graph, "edge")
    ids = [_first_text(node, "id") for node in nodes]
    ends = [_first_text(edge, end) for edge in edges for end in ("source", "target")]
    labels = [_first_text(node, "label", "name") for node in nodes]
    weights = [parse_weight(_first_text(edge, *WEIGHT_NAMES)) for edge in edges]
    is_directed = _first_text(graph, "directed") in ("1", "true")
    raw = RawEdges(
        "GML", choose_node_names(labels, ids), indices_of_ends(ends, ids), weights, is_directed
    )
    if other_graphs:
        raw.skipped.append(count_with_noun(len(other_graphs), "further graph"))
    return raw


def _parse(text: str) -> Record:
    """Return the whole text as one record, with a nested record for each pair of brackets."""
    open_records: list[Record] = [{}]
    key = None
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token.startswith("#"):
            continue
        if key is None and token == "]" and len(open_records) > 1:
            open_records.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token in ("]", '"'):
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(
                f"it is not valid GML: {short_repr(token)} is out of place in line {line}"
            )
        else:
            values = open_records[-1].setdefault(key, [])
            if token == "[":
                open_records.append({})
                values.append(open_records[-1])
            else:
                values.append(_parse_value(token))
            key = None
    if key or len(open_records) > 1:
        raise InputError("it is not valid GML: it ends before its last bracket is closed")
    return open_records[0]


def _parse_value(token: str) -> str:
    """Return a token's text, without quotes and with HTML entities decoded.

    An integer is normalised, so that +07 and 7 are the same id.
    """
    if token.startswith('"'):
        text = re.sub(r"\s*\n\s*", " ", token[1:-1]) if "\n" in token else token[1:-1]
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    return str(int(token)) if re.fullmatch(r"[+-]?[0-9]{1,30}", token) else token


def _records(record: Record, key: str) -> list[Record]:
    """Return the nested records under the key."""
    return [value for value in record.get(key, []) if isinstance(value, dict)]


def _first_text(record: Record, *keys: str) -> str | None:
    """Return the first string found under these keys, which are tried in order, or None."""
    values = (value for key in keys for value in record.get(key, []))
    return next((value for value in values if isinstance(value, str)), None)
