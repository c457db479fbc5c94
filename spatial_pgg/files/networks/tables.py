"""Read a network from plain text or CSV: an edge list, an adjacency matrix or lists of neighbours.

`rows` splits the text into cells, and `adjacency_text` reads a matrix. For an edge list, `headings`
finds the header, `node_columns` and `weight_column` decide what the columns hold, and `edge_lists`
builds the edges.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...errors import InputError, count_with_noun, short_repr
from .adjacency_text import has_matrix_headings, read_adjacency_matrix, reject_broken_matrix
from .cell_values import MISSING, is_numeric
from .columns import DATE_OR_TIME, Column
from .edge_lists import choose_ends, edges_from_columns, edges_from_ends
from .headings import (
    are_column_numbers,
    find_end_headings,
    header_in_comments,
    is_header,
)
from .large_edge_lists import read_large_edge_list
from .raw_edges import RawEdges
from .rows import BIPARTITE_COMMENT, MAX_TITLES, Rows, split_rows
from .sif import read_sif

_EDGE_ENDINGS = (".edges", ".edgelist")
_MATRIX_ENDINGS = (".adj", ".matrix")
_FEW_NODES = 5  # With more nodes than this, a lone word among numbered nodes may be a typo.
_SAMPLE_SIZE = 10_000  # the number of rows with which the first row is compared


def read_table(text: str, ending: str, chosen: Sequence[str] = ()) -> RawEdges:
    """Return the edges in a table. `ending` is the file's suffix, such as ".adj".

    `chosen` holds the headings or numbers of the columns that the user chose. If there are any, the
    table is read as an edge list, whatever its ending.
    """
    if chosen:
        ending = _EDGE_ENDINGS[0]
    if ending == ".sif" and (sif := read_sif(text)):
        return sif
    if ending not in (".adjlist", *_MATRIX_ENDINGS):
        large = read_large_edge_list(text, chosen)
        if large:
            return large
    rows = split_rows(text)
    _require_rows(rows)
    if rows.comments and BIPARTITE_COMMENT.match(rows.comments[0]):
        raise InputError(
            "it is bipartite, with both sides numbered from 1; give the nodes of the two sides"
            " different names"
        )
    if ending == ".adjlist":
        ends = [cell for row in rows.cells for other in row[1:] for cell in (row[0], other)]
        return edges_from_ends("lists of neighbours", ends, [row[0] for row in rows.cells])
    titles = _drop_titles(rows)
    is_headed_as_list = find_end_headings(rows.cells[0]) and not has_matrix_headings(rows.cells)
    matrix = None
    if ending not in _EDGE_ENDINGS and not is_headed_as_list:
        matrix = read_adjacency_matrix(rows.cells, is_declared=ending in _MATRIX_ENDINGS)
        if not matrix:
            reject_broken_matrix(rows)
    raw = matrix or _read_edge_list(rows, chosen)
    raw.skipped += titles
    if rows.hashtags:
        raw.skipped.append(
            f"{count_with_noun(rows.hashtags, 'line')} beginning with # (read as comments)"
        )
    return raw


def _read_edge_list(rows: Rows, chosen: Sequence[str]) -> RawEdges:
    counts = _drop_counts(rows)
    header = _take_header(rows, chosen)
    _require_rows(rows)
    _check_widths(rows, is_headed=bool(header))
    columns = _make_columns(rows, header)
    ends, indices = choose_ends(columns, header or rows.cells[0], chosen)
    _check_ends(rows, ends)
    raw = edges_from_columns(columns, ends, indices, rows.comments)
    _check_names(rows, raw.names, (ends[0].index, ends[1].index))
    raw.skipped += counts
    return raw


def _require_rows(rows: Rows) -> None:
    if not rows.cells:
        raise InputError("it is empty: no line holds an edge")


def _take_header(rows: Rows, chosen: Sequence[str]) -> list[str]:
    """Return the headings from the first row or from a comment, or [] if there are none.

    A row of headings is removed from `rows`.
    """
    first = rows.cells[0]
    if not are_column_numbers(chosen):
        is_headed = bool({name.casefold() for name in chosen} & {cell.casefold() for cell in first})
    elif chosen:
        is_headed = is_header(rows.cells, [int(name) - 1 for name in chosen[:2]])
    elif ends := find_end_headings(first):
        is_headed = is_header(rows.cells, ends)
    else:
        # The nodes might be in later columns. The first two cells could then be data that occurs
        # only once, such as a timestamp, and `is_header` alone would mistake them for headings.
        is_headed = is_header(rows.cells, (0, 1)) and not _is_like_the_rest(rows.cells)
    if not is_headed:
        return header_in_comments(rows.comments, len(rows.cells[-1]), chosen)
    header = rows.pop_first()
    if rows.cells and len(header) == len(rows.cells[0]) - 1:  # R writes no heading for row names.
        return ["", *header]
    return header


def _is_like_the_rest(cells: list[list[str]]) -> bool:
    """Return whether the first row looks like data, not headings.

    It does if it starts with a date, differs from the next row only in its digits, or holds a name
    that also occurs in another column.
    """
    first, rest = cells[0], cells[1:_SAMPLE_SIZE]
    if any(map(DATE_OR_TIME.match, first[:2])):
        return True
    if not first[0] or len(first) < 3:
        return False
    shapes = [re.sub(r"\d+", "#", " ".join(row)) for row in cells[:2]]
    if shapes[0].count("#") > 2 and shapes[1:] == shapes[:1]:
        return True
    # A heading such as "married" may recur in its own column, but only a node recurs in another.
    column_of = {}
    for index, cell in enumerate(first[1:], 1):
        if cell and not is_numeric(cell):
            column_of[cell] = index
    for row in rest:
        for index, cell in enumerate(row[1:], 1):
            if cell in column_of and column_of[cell] != index:
                return True
    return False


def _make_columns(rows: Rows, header: list[str]) -> list[Column]:
    """Return the columns, without any empty ones at the right."""
    filled = (index for row in rows.cells[:1000] for index, cell in enumerate(row) if cell)
    headed = (index for index, cell in enumerate(header[: len(rows.cells[0])]) if cell)
    last_index = max([1, *filled, *headed, *(find_end_headings(header) or ())])
    columns = []
    for index in range(last_index + 1):
        cells = np.array([row[index] if index < len(row) else "" for row in rows.cells], object)
        columns.append(Column(index, header[index] if index < len(header) else "", cells))
    return columns


def _drop_titles(rows: Rows) -> list[str]:
    """Remove leading rows of one cell, such as a title or a node count. Return notes on them."""
    titles: list[str] = []
    while len(rows.cells) > 1 and len(titles) < MAX_TITLES and not any(rows.cells[0][1:]):
        title, *blanks = rows.cells[0]
        if blanks and (is_numeric(title) or any(title in row for row in rows.cells[1:])):
            break
        titles.append(f"the line {short_repr(rows.pop_first()[0])}")
    return titles


def _drop_counts(rows: Rows) -> list[str]:
    """Remove the first row if it gives the numbers of nodes and edges. Return a note on it."""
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
            " it, or add the header 'source target' above it"
        )
    rows.pop_first()
    return [f"the counts in the first line, {short_repr(' '.join(first))}"]


def _check_widths(rows: Rows, is_headed: bool) -> None:
    """Raise InputError if a row has fewer than two cells, or not as many as the first row.

    In a table with headings, rows shorter than the first are allowed.
    """
    width = len(rows.cells[0])
    for number, row in zip(rows.lines, rows.cells, strict=True):
        if len(row) < 2:
            raise _missing_nodes_error(number, row)
        if len(row) != width and (not is_headed or len(row) > width):
            raise InputError(
                f"line {number} has {len(row)} cells, but line {rows.lines[0]} has {width}; quote"
                " names with spaces, or if each line lists a node's neighbours, end the file's name"
                " in .adjlist"
            )


def _check_ends(rows: Rows, ends: tuple[Column, Column]) -> None:
    """Raise InputError if a row has a blank in either column of nodes."""
    is_blank = (ends[0].cells == "") | (ends[1].cells == "")
    if is_blank.any():
        raise _missing_nodes_error(rows.lines[is_blank.argmax()], rows.cells[is_blank.argmax()])


def _missing_nodes_error(line: int, row: list[str]) -> InputError:
    return InputError(f"line {line}: {short_repr(' '.join(row))} does not name two nodes")


def _check_names(rows: Rows, names: Any, ends: tuple[int, int]) -> None:
    """Raise InputError if a node's name looks like a missing value or a typo.

    A missing value such as NA would otherwise become a node, and perhaps a hub. A typo is suspected
    if exactly one name is not a whole number, and that name occurs only once.
    """
    texts = [name for name in names if isinstance(name, str) and not re.fullmatch("-?[0-9]+", name)]
    is_lone_text = len(texts) == 1 and len(names) > _FEW_NODES
    suspects = [name for name in texts if is_lone_text or MISSING.match(name)]
    for name in suspects:
        numbered = zip(rows.lines, rows.cells, strict=True)
        lines = [number for number, row in numbered for end in ends if row[end] == name]
        if lines and (MISSING.match(name) or len(lines) == 1):
            raise InputError(
                f"line {lines[0]}: {short_repr(name)} looks like a missing value or a typo, and"
                " not like the other nodes; correct the line, or rename the node"
            )
