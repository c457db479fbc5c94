"""Plain text and CSV: a list of edges, or an adjacency matrix."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError, counted, shown
from ...values.limits import MIN_NODES
from ..output import from_text
from .drafts import WEIGHT_NAMES, Draft, best_names
from .rows import Rows, rows_of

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
_WIDEST_EDGE_LIST = 5  # a square of numbers with more columns is a matrix
_TRUTH = {"": 0.0, "true": 1.0, "false": 0.0}


def read_table(text: str, ending: str) -> Draft:
    rows = rows_of(text)
    if not rows.cells:
        raise InputError("it is empty: no line holds an edge")
    if any(re.match(r"%\s*bip\b", comment) for comment in rows.comments[:1]):
        raise InputError("it is bipartite, with both sides numbered from 1; give the sides names")
    if ending == ".adjlist":
        ends = [cell for row in rows.cells for other in row[1:] for cell in (row[0], other)]
        return _draft("lists of neighbours", ends, [row[0] for row in rows.cells])
    is_list = ending in _EDGE_ENDINGS or _named_ends(rows.cells[0])
    matrix = None if is_list else _matrix(rows, is_declared=ending in _MATRIX_ENDINGS)
    if not matrix and not is_list:
        _refuse_a_broken_matrix(rows)
    draft = matrix or _edge_list(rows)
    if hashtags := sum(bool(re.match(r"#\w+\W+#\w", comment)) for comment in rows.comments):
        draft.skipped.append(f"{counted(hashtags, 'line')} beginning with #, as comments")
    return draft


def _number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return _TRUTH.get(cell.lower())


def _is_number(cell: str) -> bool:
    return bool(cell) and _number(cell) is not None


def _named_ends(header: list[str]) -> list[int] | None:
    words = [re.sub(r"[\W_]", "", cell.lower()) for cell in header[:100]]
    is_named = (pair for pair in _ENDS if set(pair) <= set(words))
    return next(([words.index(end) for end in pair] for pair in is_named), None)


def _matrix(rows: Rows, is_declared: bool) -> Draft | None:
    """None if the rows are no square of numbers, with or without labels above and at the left."""
    first, count = rows.cells[0], len(rows.cells)
    for has_header, has_labels in ((False, False), (True, True), (True, False), (False, True)):
        body, side = rows.cells[has_header:], count - has_header
        if side < MIN_NODES or any(len(row) != side + has_labels for row in body):
            continue
        header, labels = first[-side:], [row[0] for row in body]
        if has_header and (len(first) < side or not _are_labels(header)):
            continue
        if has_labels and not _are_labels(labels):
            continue
        values = _values([row[has_labels:] for row in body])
        if values is None or (not (has_header or has_labels) and _is_framed(values)):
            continue
        names = labels if has_labels else header if has_header else list(map(str, range(side)))
        is_framed = has_header and has_labels and set(header) == set(labels)
        if is_framed:
            values = values[:, [header.index(label) for label in labels]]
        elif has_header and has_labels and _disagree(header, labels):
            raise InputError("the matrix has other names above than at the left")
        if not is_declared and not is_framed and _may_be_edges(body, values):
            raise InputError(
                f"its {side} rows could be an adjacency matrix or a list of edges; end the file's"
                " name in .adj for a matrix, or in .edges for a list"
            )
        return Draft.of_matrix("an adjacency matrix", values, best_names(names, range(side)))
    if is_declared:
        raise InputError("it is named as a matrix, but is no square of numbers")
    return None


def _are_labels(cells: list[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells) and not _is_data(cells)


def _is_data(cells: list[str]) -> bool:
    numbers = [_number(cell) for cell in cells]
    return None not in numbers and not all(cell.isdigit() for cell in cells)


def _counts_up(cells: list[str]) -> bool:
    return any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def _disagree(header: list[str], labels: list[str]) -> bool:
    """R calls columns V1, V2 …, or turns the spaces and dashes in their names into dots."""
    if not set(header) & set(labels) or all(map(_counts_up, (header, labels))):
        return False
    return not all(
        re.sub(r"\W", "", above).removeprefix("X") == re.sub(r"\W", "", left).removeprefix("X")
        for above, left in zip(header, labels, strict=True)
    )


def _is_framed(values: Any) -> bool:
    """Whether the first row and column are the same numbers that name the nodes."""
    names = values[0, 1:]
    is_distinct = len(set(names)) == len(names) >= MIN_NODES
    others_are_ties = np.isin(values[1:, 1:], (0, 1)).all() or (np.diff(names) == 1).all()
    return bool(is_distinct and (names == values[1:, 0]).all() and others_are_ties)


def _values(rows: list[list[str]]) -> Any:
    numbers = {cell: _number(cell) for cell in {cell for row in rows for cell in row}}
    if None in numbers.values():
        return None
    return np.array([np.fromiter(map(numbers.get, row), float) for row in rows])


def _may_be_edges(rows: list[list[str]], values: Any) -> bool:
    nodes = {cell for row in rows for cell in row[:2]}
    is_narrow = len(rows[0]) <= _WIDEST_EDGE_LIST
    is_like_ties = np.isin(values, (0, 1)).all() and (values == values.T).all()
    return is_narrow and len(nodes) >= MIN_NODES and "" not in nodes and not is_like_ties


def _refuse_a_broken_matrix(rows: Rows) -> None:
    """Its first two columns would pass for edges."""
    first, *body = rows.cells
    if len(first) < MIN_NODES or not body:
        return
    words = {cell for cell in first if _number(cell) is None}
    is_labelled = len(words) >= MIN_NODES and len(words & {row[0] for row in body}) > len(body) / 2
    has_entries = {cell for row in body for cell in row[1:2]} <= {"0", "1", "0.0", "1.0", ""}
    is_wide = len(first) > _WIDEST_EDGE_LIST and (has_entries or not words)
    if not is_labelled and not is_wide and not (has_entries and len(body[0]) > MIN_NODES):
        return
    for number, row in zip(rows.lines[1:], body, strict=True):
        if slip := next((cell for cell in row[1:] if _number(cell) is None), None):
            cause = f"line {number} has {shown(slip)}, which is no number"
            break
    else:
        cause = f"it has {len(rows.cells):,} rows, of up to {max(map(len, rows.cells)):,} cells"
    raise InputError(
        f"it looks like a matrix, but {cause}; for a list of edges, head its columns source and"
        " target"
    )


def _edge_list(rows: Rows) -> Draft:
    skipped = _drop_titles(rows)
    header = rows.drop_first() if _has_header(rows) else []
    if not rows.cells:
        raise InputError("it is empty: no line holds an edge")
    if header and len(header) == len(rows.cells[0]) - 1:  # R gives its index no name
        header = ["", *header]
    has_index = bool(header) and header[0] in ("", "Unnamed: 0")
    one, other = _named_ends(header) or (int(has_index), has_index + 1)
    width = _check_rows(rows, one, other, is_headed=bool(header))
    draft = _draft("an edge list", [row[end] for row in rows.cells for end in (one, other)])
    if header and width > 2 and len(header) > max(one, other):
        draft.kind += f" from {shown(header[one])} to {shown(header[other])}"
    names = [cell.lower() for cell in header]
    columns = [names.index(name) for name in WEIGHT_NAMES if name in names] if header else [2]
    for column in [column for column in columns if column < width][:1]:
        cells = [row[column] if column < len(row) else "" for row in rows.cells]
        numbers = {cell: _number(cell or "1") for cell in set(cells)}
        draft.weights = None if None in numbers.values() else [numbers[cell] for cell in cells]
    if extra := width - 2 - has_index - (draft.weights is not None):
        skipped.append(counted(extra, "further column"))
    skipped += (
        [f"the heading {shown(' '.join(header))}"] if header and not _named_ends(header) else []
    )
    draft.skipped += skipped
    draft.is_directed = any(re.match(r"\W*(directed|asym)\b", c, re.I) for c in rows.comments[:3])
    if "type" in names and (column := names.index("type")) < width:
        draft.is_directed |= any(row[column : column + 1] == ["Directed"] for row in rows.cells)
    return draft


def _drop_titles(rows: Rows) -> list[str]:
    """A first line may give the number of nodes, or of nodes and edges."""
    first, rest = [cell for cell in rows.cells[0] if cell], rows.cells[1:]
    if not rest or len(first) > 3 or (len(first) > 1 and not all(map(str.isdigit, first))):
        return []
    if len(first) > 1:
        if first[-1] != str(len(rest)) or (len(first) == 3 and first[0] != first[1]):
            return []
        nodes = {cell for row in rest for cell in row[:2]}
        if len(first[0]) > 9 or int(first[0]) < len(nodes):
            return []
        if len(first) == len(rest[0]) and set(first[:2]) <= nodes:
            raise InputError(
                f"line {rows.lines[0]} could be an edge, or the counts of nodes and edges; put"
                " # before it, or a line source target above it"
            )
    rows.drop_first()
    return [f"the first line, {shown(' '.join(first))}"]


def _has_header(rows: Rows) -> bool:
    """Its words are no nodes: they stand nowhere else."""
    first, rest = rows.cells[0], rows.cells[1:]
    if not first[0] and len(first) > 2:
        return True
    ends = _named_ends(first) or [0, 1]
    words = {first[end] for end in ends if end < len(first)}
    if any(map(_is_number, words)):
        return False
    if rest and any(map(_is_number, rest[0][2:3])) and first[2:] and _number(first[2]) is None:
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
        for cell in (row[one], row[other]):
            if cell[0] == "#" and cell[-1] in "!?A":
                raise InputError(f"line {number}: {shown(cell)} is a spreadsheet's error, no node")
    filled = (max(at for at, cell in enumerate(row) if cell) for row in rows.cells[:1000])
    return max(1 + max(filled), one + 1, other + 1)


def _draft(kind: str, ends: list[str], more_nodes: list[str] | None = None) -> Draft:
    """Nodes are in the order in which they first appear, as in NetworkX."""
    more_nodes = more_nodes or []
    numbers, found = pd.factorize(np.array(more_nodes + ends, object))
    names = list(map(from_text, found))
    if all(re.fullmatch(r"\d+\.0+|\d\.\d{6,}e\+\d\d", name) for name in names):  # from NumPy
        names = [f"{float(name):.17g}" for name in names]
    return Draft(kind, best_names(names, found), numbers[len(more_nodes) :])
