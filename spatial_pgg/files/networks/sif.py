"""Read Cytoscape's SIF files, where a line holds a node, a kind of link, and the linked nodes."""

from ...errors import InputError, short_repr
from .edge_lists import edges_from_ends
from .raw_edges import RawEdges
from .rows import check_table_size


def read_sif(text: str) -> RawEdges | None:
    """Return the edges, or None if the text is an ordinary edge list, despite the suffix .sif."""
    check_table_size(text)
    rows = {
        number: line.strip()
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not line.startswith("#")
    }
    # In a file with tabs, names may hold spaces.
    separator = "\t" if any("\t" in line for line in rows.values()) else None
    cells = {
        number: [cell.strip() for cell in line.split(separator) if cell.strip()]
        for number, line in rows.items()
    }
    kinds = {row[1] for row in cells.values() if len(row) > 2}
    # If over a quarter of the second column's words also start a line, that column holds nodes.
    if not kinds or 4 * len(kinds & {row[0] for row in cells.values()}) > len(kinds):
        return None
    nodes: list[str] = []
    ends: list[str] = []
    for number, (node, *rest) in cells.items():
        if len(rest) == 1:
            raise InputError(
                f"line {number}: {short_repr(rows[number])} lacks a node or a kind of link"
            )
        nodes += node, *rest[1:]
        ends += (end for other in rest[1:] for end in (node, other))
    raw = edges_from_ends("SIF", ends, nodes)
    raw.skipped.append("the kinds of link")
    return raw
