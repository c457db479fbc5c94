"""Detect which column of an edge list, if any, holds the weights.

The model ignores weights, except that a row of weight 0 is not an edge. So this module also looks
for a "tie": a column, often 0/1 or yes/no, that says whether the two nodes of each row are linked.
The "ends" are the two columns of nodes.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError, count_with_noun, short_repr
from .columns import Column, UnclearColumns
from .node_columns import is_row_index, largest_component_size, shown_first_row
from .raw_edges import WEIGHT_NAMES

_FEW_WEIGHTS = 10  # A column that rises from 0 through more values than this is not a weight.
_NEARLY_ALL = 0.9  # A table that lists this share of all pairs probably lists unlinked pairs too.


class WeightColumn(NamedTuple):
    column: Column
    weights: Any  # one for each row


def use_as_tie(column: Column) -> WeightColumn:
    """Return the column as weights, where both 0 and a missing value mean that there is no edge."""
    if column.numbers is None:
        cells = ", ".join(map(short_repr, column.distinct[:3]))
        raise InputError(
            "the column that marks which rows are edges must hold numbers, yes or no, but"
            f" {column.label} has {cells}"
        )
    return WeightColumn(column, np.nan_to_num(column.numbers))


def find_weight_column(
    columns: list[Column], ends: tuple[Column, Column], edges: Any, are_ends_chosen: bool
) -> WeightColumn | None:
    """Return the weight or tie column, or None. Raise `UnclearColumns` if there is doubt.

    `edges` holds two node indices for each row of the table. If the user chose the columns of
    nodes, only a column headed weight or value counts.
    """
    others = [each for each in columns if each not in ends and not is_row_index(each, columns)]
    weight = _named_weight(others)
    with_zeros = [column for column in others if _may_be_a_tie(column)]
    two_valued = [each for each in others if len(each.distinct) == 2 and each is not weight]
    share = _share_of_pairs_listed(edges) if with_zeros or two_valued else 0
    if share == 1 and not are_ends_chosen and not weight:
        # Every pair is listed, but few networks are complete, so some column must mark the edges.
        measures = [each for each in others if each.numbers is not None and len(each.distinct) > 1]
        if measures == with_zeros and len(measures) == 1 and _is_like_a_tie(measures[0]):
            return use_as_tie(measures[0])
        suspect = (with_zeros or two_valued)[0]
        raise _unclear_tie_error("it lists all pairs, and ", columns, ends, suspect)
    if not are_ends_chosen and weight not in with_zeros:
        has_named_weight = weight is not None
        weight = weight or _unnamed_weight(columns, ends)
        for column in with_zeros:
            if column is weight or not _is_like_a_tie(column):
                continue
            if share >= _NEARLY_ALL or (not has_named_weight and _keeps_connected(column, edges)):
                raise _unclear_tie_error("", columns, ends, column)
    # An edge whose weight is missing is still an edge.
    return WeightColumn(weight, np.nan_to_num(weight.numbers, nan=1)) if weight else None


def notes_on_unused_zeros(columns: list[Column]) -> list[str]:
    """Return a note on the first unused column whose zeros might have meant "no edge"."""
    for column in filter(_may_be_a_tie, columns):
        if rows := int(np.count_nonzero(column.numbers == 0)):
            return [
                f"{count_with_noun(rows, 'zero')} in {column.label} (those rows are still edges)"
            ]
    return []


def _named_weight(columns: list[Column]) -> Column | None:
    """Return the numeric column headed weight, or else value, if there is one."""
    named = (each for name in WEIGHT_NAMES for each in columns if each.heading.lower() == name)
    return next((column for column in named if column.numbers is not None), None)


def _unnamed_weight(columns: list[Column], ends: tuple[Column, Column]) -> Column | None:
    """Return the third column if it seems to hold weights, and otherwise None.

    This applies only to a table that has no headings, and has its nodes in the first two columns.
    """
    if len(columns) < 3 or any(each.heading for each in columns) or tuple(columns[:2]) != ends:
        return None
    third = columns[2]
    if third.numbers is None or third.cell_type == "word":
        return None
    return None if _counts_up_from_zero(third) else third


def _counts_up_from_zero(column: Column) -> bool:
    """Return whether the column rises from 0 through many values, as timestamps may."""
    is_varied = len(column.distinct) > min(_FEW_WEIGHTS, len(column.cells) / 2)
    return column.is_rising and column.numbers[0] == 0 and is_varied


def reject_zeros_in_comment_named_column(columns: list[Column], comments: list[str]) -> None:
    """Raise `UnclearColumns` if the third column has zeros, and its heading came from a comment.

    Such a column may be a count, where 0 means no edge, or a category, where 0 is like any value.
    """
    if len(columns) < 3 or not columns[2].heading or _named_weight(columns[2:]):
        return
    first, third = columns[0], columns[2]
    is_in_a_comment = any(first.heading in line and third.heading in line for line in comments)
    if is_in_a_comment and _may_be_a_tie(third) and (third.numbers == 0).any():
        raise _unclear_tie_error("", columns, (columns[0], columns[1]), third)


def _may_be_a_tie(column: Column) -> bool:
    """Return whether the column is numeric, and some but not all of its cells are 0 or missing.

    A column that counts up from 0, as timestamps may, qualifies only if over a third of its
    cells are 0.
    """
    if column.numbers is None:
        return False
    is_none = np.nan_to_num(column.numbers) == 0
    return (
        is_none.any()
        and not is_none.all()
        and (not _counts_up_from_zero(column) or is_none.mean() > 1 / 3)
    )


def _is_like_a_tie(column: Column) -> bool:
    """Return whether over half the cells are 0, or the column has a 0 and no value but 0 and 1."""
    is_zero = column.numbers == 0
    is_binary = np.isin(np.nan_to_num(column.numbers), (0, 1)).all()
    return bool(is_zero.any() and (is_binary or is_zero.mean() > 1 / 2))


def _keeps_connected(column: Column, edges: Any) -> bool:
    """Return whether the largest component keeps its size if rows with a 0 are dropped."""
    nodes = edges.max() + 1
    marked = edges[column.numbers != 0]
    return largest_component_size(marked, nodes) == largest_component_size(edges, nodes)


def _share_of_pairs_listed(edges: Any) -> float:
    """Return the share of the possible pairs that are listed, or 0 if it is clearly not near 1.

    A possible pair joins a node in the first column of `edges` to a different node in the second.
    """
    left, right = (int(np.count_nonzero(np.bincount(end))) for end in edges.T)
    nodes = int(edges.max()) + 1
    shared = left + right - nodes
    possible = left * right - shared * (shared + 1) // 2
    if min(left, right) < 3 or len(edges) < _NEARLY_ALL * possible:
        return 0
    links = np.sort(edges[edges[:, 0] != edges[:, 1]], axis=1)
    return len(pd.unique(links @ [nodes, 1])) / possible


def _unclear_tie_error(
    prefix: str, columns: list[Column], ends: tuple[Column, Column], tie: Column
) -> UnclearColumns:
    return UnclearColumns(
        f"{prefix}{tie.label} may mark which rows are edges (leave it out if every row is an edge);"
        f" the file's first row is {shown_first_row(columns)}",
        [column.selector for column in (*ends, tie)],
    )
