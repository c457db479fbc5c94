"""Plain text and CSV: a list of edges, or an adjacency matrix."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError, counted, shown
from ..output import from_text
from ..text import SHEET_ERROR
from .drafts import WEIGHT_NAMES, Draft, best_names
from .long_lists import read_long_list, says_directed
from .rows import Rows, is_numeric, number_in, rows_of
from .squares import matrix_in, refuse_a_broken_matrix

_EDGE_ENDINGS, _MATRIX_ENDINGS = (".edges", ".edgelist"), (".adj", ".matrix")
_ENDS = [
    ("source", "target"),
    ("sourceid", "targetid"),
    ("src", "dst"),
    ("from", "to"),
    ("fromnodeid", "tonodeid"),
    ("u", "v"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("id1", "id2"),
    ("ego", "alter"),
    ("sender", "receiver"),
    ("origin", "destination"),
]
_FEW_NODES = 5
_MOST_TITLES = 5
_MISSING = re.compile(rf"(NA|N/A|n/a|NaN|nan|NULL|null|None|<NA>)$|(?i:{SHEET_ERROR})")


def read_table(text: str, ending: str) -> Draft:
    if ending not in (".adjlist", *_MATRIX_ENDINGS) and (plain := read_long_list(text)):
        return plain
    rows = rows_of(text)
    if not rows.cells:
        raise InputError("it is empty: no line holds an edge")
    if any(re.match(r"%\s*bip\b", comment) for comment in rows.comments[:1]):
        raise InputError("it is bipartite, with both sides numbered from 1; give the sides names")
    if ending == ".adjlist":
        ends = [cell for row in rows.cells for other in row[1:] for cell in (row[0], other)]
        return _draft("lists of neighbours", ends, [row[0] for row in rows.cells])
    titles = _drop_titles(rows)
    is_list = ending in _EDGE_ENDINGS or _named_ends(rows.cells[0])
    matrix = None if is_list else matrix_in(rows.cells, is_declared=ending in _MATRIX_ENDINGS)
    if not matrix and not is_list:
        refuse_a_broken_matrix(rows)
    draft = matrix or _edge_list(rows)
    draft.skipped += titles
    if hashtags := sum(bool(re.match(r"#\w+\W+#\w", comment)) for comment in rows.comments):
        draft.skipped.append(f"{counted(hashtags, 'line')} beginning with #, as comments")
    return draft


def _named_ends(header: list[str]) -> list[int] | None:
    words = [re.sub(r"[\W_]", "", cell.lower()) for cell in header[:100]]
    is_named = (pair for pair in _ENDS if set(pair) <= set(words))
    return next(([words.index(end) for end in pair] for pair in is_named), None)


def _edge_list(rows: Rows) -> Draft:
    skipped = _drop_counts(rows)
    header = rows.drop_first() if _has_header(rows) else []
    if not rows.cells:
        raise InputError("it is empty: no line holds an edge")
    if header and len(header) == len(rows.cells[0]) - 1:  # R gives its index no name
        header = ["", *header]
    has_index = bool(header) and header[0] in ("", "Unnamed: 0")
    one, other = _named_ends(header) or (int(has_index), has_index + 1)
    width = _check_rows(rows, one, other, is_headed=bool(header))
    draft = _draft("an edge list", [row[end] for row in rows.cells for end in (one, other)])
    _check_names(rows, draft.names, (one, other))
    if header and width > 2 and len(header) > max(one, other):
        draft.kind += f" from {shown(header[one])} to {shown(header[other])}"
    names = [cell.lower() for cell in header]
    columns = [names.index(name) for name in WEIGHT_NAMES if name in names] if header else [2]
    if (column := next((each for each in columns if each < width), None)) is not None:
        cells = [row[column] if column < len(row) else "" for row in rows.cells]
        numbers = {cell: number_in(cell or "1") for cell in set(cells)}
        draft.weights = None if None in numbers.values() else [numbers[cell] for cell in cells]
    if extra := width - 2 - has_index - (draft.weights is not None):
        skipped.append(counted(extra, "further column"))
    if header and not _named_ends(header):
        skipped.append(f"the heading {shown(' '.join(header))}")
    draft.skipped += skipped
    draft.is_directed = says_directed(rows.comments)
    if "type" in names and (at := names.index("type")) < width:
        draft.is_directed |= any(row[at : at + 1] == ["Directed"] for row in rows.cells)
    return draft


def _drop_titles(rows: Rows) -> list[str]:
    """Lines of one cell: a title, or the number of nodes."""
    titles: list[str] = []
    while len(rows.cells) > 1 and len(titles) < _MOST_TITLES and not any(rows.cells[0][1:]):
        title, *blanks = rows.cells[0]
        if blanks and (is_numeric(title) or any(title in row for row in rows.cells[1:])):
            break
        titles.append(f"the line {shown(rows.drop_first()[0])}")
    return titles


def _drop_counts(rows: Rows) -> list[str]:
    """A first line may give the numbers of nodes and edges."""
    first, *rest = rows.cells
    if len(first) not in (2, 3) or not all(re.fullmatch("[0-9]{1,9}", cell) for cell in first):
        return []
    if not rest or int(first[-1]) != len(rest) or first[0] != first[-2]:
        return []
    nodes = {cell for row in rest for cell in row[:2]}
    if int(first[0]) < len(nodes):
        return []
    if len(first) == len(rest[0]) and set(first[:2]) <= nodes:
        raise InputError(
            f"line {rows.lines[0]} could be an edge, or the counts of nodes and edges; put # before"
            " it, or a line source target above it"
        )
    rows.drop_first()
    return [f"the counts in the first line, {shown(' '.join(first))}"]


def _has_header(rows: Rows) -> bool:
    """Its words are no nodes: they stand nowhere else."""
    first, rest = rows.cells[0], rows.cells[1:]
    if not first[0] and len(first) > 2:
        return True
    ends = _named_ends(first) or [0, 1]
    words = {first[end] for end in ends if end < len(first)}
    if any(map(is_numeric, words)):
        return False
    if rest and any(map(is_numeric, rest[0][2:3])) and first[2:] and number_in(first[2]) is None:
        return True
    return not any(row[end] in words for row in rest for end in ends if end < len(row))


def _check_rows(rows: Rows, one: int, other: int, is_headed: bool) -> int:
    """Gives the number of columns."""
    width = len(rows.cells[0])
    for number, row in zip(rows.lines, rows.cells, strict=True):
        if len(row) <= max(one, other) or not row[one] or not row[other]:
            raise InputError(f"line {number}: {shown(' '.join(row))} does not name two nodes")
        if len(row) != width and (not is_headed or len(row) > width):
            raise InputError(
                f"line {number} has {len(row)} cells, but line {rows.lines[0]} has {width}; quote"
                " names with spaces, or if each line lists a node's neighbours, end the file's name"
                " in .adjlist"
            )
    filled = (max(at for at, cell in enumerate(row) if cell) for row in rows.cells[:1000])
    return max(1 + max(filled), one + 1, other + 1)


def _check_names(rows: Rows, names: Any, ends: tuple[int, int]) -> None:
    """A missing value would become a node, and perhaps a hub."""
    texts = [name for name in names if isinstance(name, str) and not re.fullmatch("-?[0-9]+", name)]
    is_lone_text = len(texts) == 1 and len(names) > _FEW_NODES
    for name in (name for name in texts if is_lone_text or _MISSING.match(name)):
        numbered = zip(rows.lines, rows.cells, strict=True)
        lines = [number for number, row in numbered for end in ends if row[end] == name]
        if lines and (_MISSING.match(name) or len(lines) == 1):
            raise InputError(
                f"line {lines[0]}: {shown(name)} looks like a missing value or a slip, and not like"
                " the other nodes; mend the line, or rename the node"
            )


def _draft(kind: str, ends: list[str], more_nodes: list[str] | None = None) -> Draft:
    """Nodes are in the order in which they first appear, as in NetworkX."""
    more_nodes = more_nodes or []
    numbers, found = pd.factorize(np.array(more_nodes + ends, object))
    names = list(map(from_text, found))
    if all(re.fullmatch(r"\d+\.0+|\d\.\d{6,}e\+\d\d", name) for name in names):  # from NumPy
        names = [f"{float(name):.17g}" for name in names]
    return Draft(kind, best_names(names, found), numbers[len(more_nodes) :])
