"""Build `RawEdges` from the columns of an edge list.

An edge's "ends" are its two nodes. A table may have a further column, such as a weight, in which 0
means that the row is not an edge. The code calls that column the `tie`.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...errors import count_with_noun
from ..csv_cells import unescape_formula
from .columns import Column, shown_row
from .headings import find_end_headings, resolve_column_choice
from .node_columns import find_node_columns, is_row_index
from .raw_edges import RawEdges, choose_node_names
from .weight_column import (
    WeightColumn,
    find_weight_column,
    notes_on_unused_zeros,
    reject_zeros_in_comment_named_column,
    use_as_tie,
)

_WHOLE_NUMBER = re.compile(r"0|[1-9]\d{0,14}|\d+\.0+|\d(\.\d+)?[eE]\+\d\d")


def choose_ends(
    columns: list[Column], first_row: list[str], chosen: Sequence[str]
) -> tuple[tuple[Column, Column], list[int]]:
    """Return the two columns of nodes, and the indices of all the columns that the user chose.

    `chosen` holds the headings or numbers that the user gave. If it is empty, the columns of nodes
    are detected, and the list of indices is empty.
    """
    if not chosen:
        return find_node_columns(columns), []
    indices = resolve_column_choice(chosen, first_row, len(columns))
    return (columns[indices[0]], columns[indices[1]]), indices


def edges_from_columns(
    columns: list[Column], ends: tuple[Column, Column], chosen: Sequence[int], comments: list[str]
) -> RawEdges:
    """Return the edges of a table whose nodes are in the columns `ends`.

    `chosen` holds the indices of the columns that the user chose, if any. The result also says
    which columns were used and which were ignored, so that the user can be told.
    """
    raw = edges_from_ends("an edge list", np.column_stack([end.cells for end in ends]).ravel())
    tie: WeightColumn | None
    if len(chosen) > 2:
        tie = use_as_tie(columns[chosen[2]])
    else:
        tie = find_weight_column(
            columns, ends, raw.pairs.reshape(-1, 2), are_ends_chosen=bool(chosen)
        )
    if not chosen and not tie and ends == tuple(columns[:2]):
        reject_zeros_in_comment_named_column(columns, comments)
    used = [*ends, tie.column] if tie else list(ends)
    headings = [column.heading for column in columns]
    if (len(columns) > 2 and any(headings)) or ends != tuple(columns[:2]):
        raw.kind += f" from {ends[0].label} to {ends[1].label}"
    if tie:
        raw.weights = tie.weights
        if not tie.weights.all() and tie.column.heading.lower() != "weight":
            raw.kind += f", with {tie.column.label} marking which rows are edges"
        if len(chosen) > 2 and tie.weights.all():
            raw.kind += f", in which every row is an edge, since {tie.column.label} has no 0"
    unused = [each for each in columns if each not in used and not is_row_index(each, columns)]
    if unused:
        raw.skipped.append(count_with_noun(len(unused), "further column"))
    if not tie or tie.weights.all():
        raw.skipped += notes_on_unused_zeros(unused)
    if any(headings) and not find_end_headings(headings):
        raw.skipped.append(f"the heading {shown_row(headings)}")
    # Gephi marks directed edges in a column called Type.
    type_columns = [column for column in unused if column.heading.lower() == "type"]
    has_directed_type = any("Directed" in column.distinct for column in type_columns)
    raw.is_directed = _says_directed(comments) or has_directed_type
    return raw


def edges_from_ends(kind: str, ends: Any, first_nodes: Sequence[str] = ()) -> RawEdges:
    """Return the edges in a flat sequence of node names, which has two for each edge.

    `kind` names the format to the user. Nodes are numbered in order of first appearance, as in
    NetworkX. Any `first_nodes` are numbered first, even if they have no edge; `ends` must then be a
    list, not an array.
    """
    if isinstance(ends, list):
        ends = np.array([*first_nodes, *ends], object)
    numbers, found = pd.factorize(ends)
    numbers = numbers[len(first_nodes) :]
    if found.dtype != object:
        return RawEdges(kind, found.tolist(), numbers)
    names = list(map(unescape_formula, found))
    if not all(map(str.isdigit, names)) and all(map(_WHOLE_NUMBER.fullmatch, names)):
        # NumPy, pandas and R may write a whole number as 7.0 or 1e+05 in only some of the cells, so
        # the different spellings of a number are merged into one node.
        merged, found = pd.factorize(np.array([f"{float(name):.17g}" for name in names], object))
        numbers, names = merged[numbers], list(found)
    return RawEdges(kind, choose_node_names(names, found), numbers)


def _says_directed(comments: list[str]) -> bool:
    """Return whether an early comment calls the network directed, as SNAP and KONECT files do."""
    return any(re.match(r"\W*(directed|asym)\b", line, re.IGNORECASE) for line in comments[:3])
