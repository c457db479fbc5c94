"""Read an adjacency matrix from plain text or CSV, and tell it apart from an edge list.

A matrix may name its nodes in a first row (the "header"), in a first column (the "labels"), or
both. Its other cells are the "entries". A file's "ending" is its suffix, such as .adj.
"""

import re
from typing import Any

import numpy as np

from ...errors import InputError, short_repr
from ...values.limits import MIN_NODES
from .cell_values import MISSING, parse_cell
from .columns import UnclearColumns, shown_row
from .raw_edges import RawEdges, choose_node_names
from .rows import Rows

_WIDEST_EDGE_LIST = 5  # A square of numbers that is wider than this is usually a matrix.
# That limit is higher for an asymmetric square with few zeros and a non-zero diagonal.
_WIDEST_FULL_EDGE_LIST = 8


def read_adjacency_matrix(rows: list[list[str]], is_declared: bool) -> RawEdges | None:
    """Return the matrix's edges, or None if the rows are not a square of numbers.

    `is_declared` means that the file's ending, such as .adj, says that it is a matrix. An ambiguous
    square is then accepted, and anything that is not a square is an error.
    """
    for has_header, has_labels in ((False, False), (True, True), (True, False), (False, True)):
        if matrix := _read_with_layout(rows, has_header, has_labels, is_declared):
            return matrix
    has_trailing_separator = all(len(row) > MIN_NODES and not row[-1] for row in rows)
    if has_trailing_separator and len(rows) <= len(rows[0]) <= len(rows) + 2:
        return read_adjacency_matrix([row[:-1] for row in rows], is_declared)
    if is_declared:
        raise InputError("its name ends in .adj or .matrix, but it is not a square of numbers")
    return None


def _read_with_layout(
    rows: list[list[str]], has_header: bool, has_labels: bool, is_declared: bool
) -> RawEdges | None:
    """Return the matrix's edges, or None if the rows do not have the given header and labels."""
    body = rows[1:] if has_header else rows
    side = len(body)
    start = 1 if has_labels else 0  # the first column of entries
    if side < MIN_NODES or any(len(row) != start + side for row in body):
        return None

    header = rows[0][-side:]
    labels = [row[0] for row in body]
    has_both = has_header and has_labels
    # If the header repeats the labels in the same order, blank or repeated names are allowed.
    has_same_order = has_both and header == labels and _are_words(labels)
    if has_header and (len(header) < side or not (has_same_order or _are_labels(header))):
        return None
    if has_labels and not (has_same_order or _are_labels(labels)):
        return None
    values = _parse_entries([row[start:] for row in body])
    if values is None:
        return None

    if has_labels:
        names = labels
    elif has_header:
        names = header
    elif _has_numbers_for_labels(values):
        return None
    else:
        names = list(map(str, range(side)))

    has_same_names = has_both and set(header) == set(labels)
    if has_same_names and not has_same_order:
        values = values[:, [header.index(label) for label in labels]]
    elif has_both and not has_same_names and _names_conflict(header, labels):
        raise InputError("the names in the matrix's first row and first column do not match")
    if not is_declared and has_both and _is_two_mode(header, labels, values):
        raise InputError(
            "its rows and columns have different names, as in a matrix of people and events;"
            " list its edges instead or, if the rows and columns are the same nodes, end the file's"
            " name in .adj"
        )
    if not is_declared and not has_same_names and _may_be_edges(body, values):
        raise UnclearColumns(
            f"its {len(rows)} rows, from {shown_row(rows[0])} on, could be an adjacency matrix or a"
            " list of edges; end the file's name in .adj for a matrix, or in .edges for a list"
        )
    node_names = choose_node_names(names, range(side))
    return RawEdges.from_matrix("an adjacency matrix", values, node_names)


def has_matrix_headings(rows: list[list[str]]) -> bool:
    """Return whether the first row names a matrix's nodes, rather than an edge list's columns.

    The headings Node1 and Node2 could be either. They count as nodes if the row is a longer series,
    such as Node1, Node2, Node3, or if its names are in the first column too.
    """
    headings = [cell for cell in rows[0][1:] if cell]
    if len(rows[0]) < MIN_NODES:
        return False
    stems = {re.sub(r"(\d+|[A-Za-z])$", "", cell) for cell in (rows[0][0], *headings) if cell}
    later_stems = {re.sub(r"\d+$", "#", cell) for cell in headings}
    is_series = (len(stems) == 1 and stems != {""}) or (len(later_stems) == 1 and len(headings) > 2)
    return is_series or set(headings) <= {row[0] for row in rows[1 : len(headings) + 3]}


def _are_words(cells: list[str]) -> bool:
    """Return whether more than half of the cells are distinct words, as opposed to numbers."""
    return 2 * sum(parse_cell(cell) is None for cell in set(cells)) > len(cells)


def _are_labels(cells: list[str]) -> bool:
    """Return whether the cells could name nodes: distinct, not blank, and unlike entries."""
    return all(cells) and len(set(cells)) == len(cells) and not _are_entries(cells)


def _are_entries(cells: list[str]) -> bool:
    """Return whether all cells are numbers, and some (like 0.5 or -1) are not plain digits."""
    numbers = [parse_cell(cell) for cell in cells]
    return None not in numbers and not all(cell.isdigit() for cell in cells)


def _counts_up(cells: list[str]) -> bool:
    return any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def _names_conflict(header: list[str], labels: list[str]) -> bool:
    """Return whether the header and the labels share some names, but do not match.

    R's changes to a header are not a conflict. R may call the columns V1, V2 …, put an X before a
    name, or turn a name's spaces and dashes into dots.
    """
    if not set(header) & set(labels) or all(map(_counts_up, (header, labels))):
        return False
    return not all(
        re.sub(r"\W", "", above).removeprefix("X") == re.sub(r"\W", "", left).removeprefix("X")
        for above, left in zip(header, labels, strict=True)
    )


def _is_two_mode(header: list[str], labels: list[str], values: Any) -> bool:
    """Return whether the rows and columns seem to be different things, like people and events.

    Different names are not enough, since columns may be abbreviated or numbered. The matrix must
    also be asymmetric and have a non-zero diagonal, which is rare in an adjacency matrix.
    """
    are_numbered = len({re.sub(r"\d+", "", cell) for cell in header}) == 1
    has_other_names = not set(header) & set(labels) and not are_numbered
    return has_other_names and bool(values.diagonal().any() and (values != values.T).any())


def _has_numbers_for_labels(values: Any) -> bool:
    """Return whether the first row and column hold numbers that name the nodes."""
    names = values[0, 1:]
    is_distinct = len(set(names)) == len(names) >= MIN_NODES
    is_rest_plausible = np.isin(values[1:, 1:], (0, 1)).all() or (np.diff(names) == 1).all()
    return bool(is_distinct and (names == values[1:, 0]).all() and is_rest_plausible)


def _parse_entries(rows: list[list[str]]) -> Any:
    """Return the entries as an array, or None if any is not a number.

    On the diagonal, a dash, an x, a dot or a missing value such as NA counts as 0.
    """
    for index, row in enumerate(rows):
        if row[index] in ("-", "–", "—", "x", "X", ".") or MISSING.match(row[index]):
            row[index] = "0"
    numbers = {cell: parse_cell(cell) for cell in {cell for row in rows for cell in row}}
    if None in numbers.values():
        return None
    return np.array([np.fromiter(map(numbers.get, row), float) for row in rows])


def _may_be_edges(rows: list[list[str]], values: Any) -> bool:
    """Return whether a square of numbers could just as well be a short edge list."""
    nodes = {cell for row in rows for cell in row[:2]}
    is_narrow = len(rows[0]) <= _WIDEST_EDGE_LIST
    if len(rows[0]) <= _WIDEST_FULL_EDGE_LIST and values.diagonal().any():
        is_narrow |= (values == 0).mean() < 1 / 4 and (values != values.T).any()
    is_symmetric_binary = np.isin(values, (0, 1)).all() and (values == values.T).all()
    return is_narrow and len(nodes) >= MIN_NODES and "" not in nodes and not is_symmetric_binary


def reject_broken_matrix(rows: Rows) -> None:
    """Raise `UnclearColumns` if the rows look like a matrix that could not be read as one.

    Without this check, the matrix would be read as an edge list, giving a wrong network.
    """
    first, *body = rows.cells
    if len(first) < MIN_NODES or not body:
        return
    words = {cell for cell in first if parse_cell(cell) is None}
    is_labelled = len(words) >= MIN_NODES and len(words & {row[0] for row in body}) > len(body) / 2
    second_column = {row[1] for row in body if len(row) > 1}
    has_binary_entries = second_column <= {"0", "1", "0.0", "1.0", ""}
    is_wide = len(first) > _WIDEST_EDGE_LIST and (has_binary_entries or not words)
    has_entries = has_binary_entries or _is_table_of_counts(body)
    looks_like_a_matrix = is_labelled or is_wide or (has_entries and len(body[0]) > MIN_NODES)
    if not looks_like_a_matrix:
        return
    for number, row in zip(rows.lines[1:], body, strict=True):
        if bad_cell := next((cell for cell in row[1:] if parse_cell(cell) is None), None):
            cause = f"line {number} has {short_repr(bad_cell)}, which is not a number"
            break
    else:
        cause = f"it has {len(rows.cells):,} rows, of up to {max(map(len, rows.cells)):,} cells"
    reason = f"it looks like a matrix, but {cause}; its first row is {shown_row(first)}"
    row_lengths = {len(row) for row in rows.cells}
    if len(row_lengths) > 2:
        reason += "; if each line lists a node's neighbours, end the file's name in .adjlist"
    raise UnclearColumns(reason)


def _is_table_of_counts(body: list[list[str]]) -> bool:
    """Return whether each row has a distinct name and then numbers, of which many are 0."""
    sample = body[:100]
    numbers = [parse_cell(cell) for row in sample for cell in row[1:]]
    labels = [row[0] for row in sample]
    is_labelled = len(set(labels)) == len(labels) and _are_words(labels)
    has_zero_first = any(row[1:2] == ["0"] for row in sample)
    is_sparse = 3 * numbers.count(0) > len(numbers)
    return is_labelled and has_zero_first and is_sparse and None not in numbers
