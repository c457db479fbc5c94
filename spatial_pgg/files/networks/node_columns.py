"""Detect which two columns of an edge list hold the nodes.

Headings such as source and target settle the matter. Without them, each pair of columns is read as
a list of edges, and gets a penalty for everything that would be unusual in a real network. The
first pair of candidate columns is used if no other pair is a serious rival. Another pair is used
only if its penalty is by far the lowest. Otherwise an error asks the user to choose.

A "loop" is a row that has the same name in both columns.
"""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .columns import Column, UnclearColumns, shown_row
from .headings import find_end_headings
from .raw_edges import WEIGHT_NAMES

# These are the penalties. Only their rough sizes matter.
_NO_SHARED_NODES = 4.0  # the full penalty; it shrinks as the columns share more names
_MEASUREMENTS = 4.0  # for each column of fractions or dates
_TIMESTAMPS = 3.0
_DIFFERENT_TYPES = 1.5
_ROW_NUMBERS = 2.5
_LOOPS = 2.0
_MOSTLY_LOOPS = 6.0  # multiplied by the share of rows that are loops
_REPEATS = 1.5
_DISCONNECTED = 1.0
_SCATTERED = 3.0  # multiplied by the share of nodes outside the largest component
_FEW_NODES = 4.0
_MAX_BONUS = 2.0  # subtracted if the two columns are clearly related

# A lead is how much lower one pair's penalty is than another's.
_CLEAR_LEAD = 3.0
_SLIGHT_LEAD = 1.0

_CHANCE_OVERLAP = 0.15  # Timestamps and node numbers may have this `overlap` by chance.
_FEW_LOOPS = 0.03  # Real networks may have loops in up to this share of their rows.
_MAX_COLUMNS = 30  # Later columns are not tried.
_SAMPLE_SIZE = 200  # the number of distinct cells from which timestamps are detected
_MAX_ROWS = 50_000  # the number of rows searched for loops, repeats and components


@dataclass(eq=False)
class _ColumnPair:
    """Two columns that might hold the nodes, with measures of how likely that is."""

    one: Column
    other: Column

    @cached_property
    def edges(self) -> Any:
        """The first `_MAX_ROWS` rows, as an array with two node indices in each row."""
        ends = [column.cells[:_MAX_ROWS] for column in (self.one, self.other)]
        if not self._are_comparable:
            one, other = (pd.factorize(cells)[0] for cells in ends)
            return np.column_stack([one, one.max() + 1 + other])
        return pd.factorize(np.column_stack(ends).ravel())[0].reshape(-1, 2)

    @property
    def _are_comparable(self) -> bool:
        """Whether the columns' types allow them to name the same nodes."""
        cell_types = {self.one.cell_type, self.other.cell_type}
        return len(cell_types) == 1 or cell_types == {"whole", "word"}

    @cached_property
    def overlap(self) -> float:
        """The share of the nodes that occur in both columns."""
        fewer, more = sorted((self.one.distinct, self.other.distinct), key=len)
        shared = int(more.isin(fewer).sum()) if self._are_comparable else 0
        return shared / (len(fewer) + len(more) - shared)

    @cached_property
    def bonus(self) -> float:
        """A score, up to `_MAX_BONUS`, for signs that the columns hold the two ends of edges.

        Any loop makes it 0. Two columns of words get the full bonus if they share names, and
        otherwise half. Two columns of numbers get the number of loops that chance would give,
        because having none then suggests that the rows are edges.
        """
        one, other = self.edges.T
        if (one == other).any():
            return 0
        if self.one.cell_type == self.other.cell_type == "word":
            return _MAX_BONUS if self.overlap else _MAX_BONUS / 2
        counts = [np.bincount(end, minlength=self.edges.max() + 1) for end in (one, other)]
        loops_by_chance = float(counts[0] @ counts[1]) / len(one)
        return min(loops_by_chance, _MAX_BONUS)

    @cached_property
    def loops(self) -> float:
        """The share of the rows that pair a name with itself."""
        return float(np.mean(self.edges[:, 0] == self.edges[:, 1]))

    @property
    def is_related(self) -> bool:
        return self.bonus == _MAX_BONUS

    @property
    def is_plausible(self) -> bool:
        """Whether the columns share nodes, and either `is_related` or `graph_penalty` is 0."""
        return bool(self.overlap) and (self.is_related or not self.graph_penalty)

    @cached_property
    def penalty(self) -> float:
        """The total penalty. The lower it is, the more the pair looks like a network."""
        penalty = _NO_SHARED_NODES * (1 - math.sqrt(self.overlap))
        if self.one.cell_type != self.other.cell_type:
            penalty += _DIFFERENT_TYPES
        return penalty + self.cell_penalty + self.graph_penalty - self.bonus

    @cached_property
    def cell_penalty(self) -> float:
        """The penalty for columns that look like measurements, timestamps or row numbers."""
        columns = self.one, self.other
        penalty = 0.0
        for column in columns:
            if column.cell_type == "measure":
                penalty += _MEASUREMENTS
        if self.overlap < _CHANCE_OVERLAP and any(map(_looks_like_timestamps, columns)):
            penalty += _TIMESTAMPS
        # The nodes of a ring, or the leaves of a star, may run 1, 2, 3 … without being row numbers.
        is_ring_or_star = self.overlap == 1 or any(len(each.distinct) == 1 for each in columns)
        if not is_ring_or_star and any(map(_looks_like_row_numbers, columns)):
            penalty += _ROW_NUMBERS
        return penalty

    @cached_property
    def graph_penalty(self) -> float:
        """The penalty for the graph's shape; 0 for a simple, connected graph of 3 or more nodes."""
        one, other = self.edges.T
        nodes = self.edges.max() + 1
        penalty = 0.0
        if nodes < 3:
            penalty += _FEW_NODES
        if self.loops > 0:
            penalty += _LOOPS
            penalty += _MOSTLY_LOOPS * self.loops
        if len(pd.unique(one * nodes + other)) < len(one):
            penalty += _REPEATS
        if len(self.one.cells) <= _MAX_ROWS:
            largest = largest_component_size(self.edges, nodes)
            if largest < nodes:
                penalty += _DISCONNECTED + _SCATTERED * (1 - largest / nodes)
        return float(penalty)


def find_node_columns(columns: list[Column]) -> tuple[Column, Column]:
    """Return the two columns that hold the nodes, or raise `UnclearColumns`."""
    if ends := find_end_headings([column.heading for column in columns]):
        named = columns[ends[0]], columns[ends[1]]
        if not _are_dates(*named):
            return named
    candidates = [column for column in columns[:_MAX_COLUMNS] if _may_hold_nodes(column, columns)]
    if len(candidates) < 2:
        candidates = columns[:2]
    if len(candidates) == 2:
        return candidates[0], candidates[1]
    first, *others = (_ColumnPair(*pair) for pair in combinations(candidates, 2))
    # A pair that gives the same edges is not a rival, as when a table has both ids and names.
    rivals = [pair for pair in others if not np.array_equal(pair.edges, first.edges)]
    _reject_several_neighbor_columns(first, candidates)
    if not rivals or (_holds_against(first, rivals) and not _has_a_constant_label(first)):
        return first.one, first.other
    best, second, *_ = sorted([first, *rivals], key=lambda pair: pair.penalty)
    if best.penalty + _CLEAR_LEAD <= second.penalty and _may_replace(best, first):
        return best.one, best.other
    rival = second if best is first else best
    # The best score may belong to two columns of years or categories. So the error suggests the
    # first pair, unless something is plainly odd about it.
    likeliest = best if first.cell_penalty or first.loops > _FEW_LOOPS else first
    raise UnclearColumns(
        f"the nodes could be in {first.one.label} and {first.other.label}, or in {rival.one.label}"
        f" and {rival.other.label}; its first row is {shown_first_row(columns)}",
        (likeliest.one.selector, likeliest.other.selector),
    )


def _are_dates(start: Column, end: Column) -> bool:
    """Return whether columns with headings such as from and to hold dates or years."""
    if start.cell_type == end.cell_type == "measure":
        return True
    if min(start.index, end.index) < 2 or start.numbers is None or end.numbers is None:
        return False
    are_years = (start.numbers >= 1000) & (start.numbers <= end.numbers) & (end.numbers < 2200)
    return bool(are_years.all())


def _has_a_constant_label(pair: _ColumnPair) -> bool:
    """Return whether one column repeats the same word in every row, and the other is numeric."""
    is_constant = any(
        len(x.distinct) == 1 and x.cell_type == "word" for x in (pair.one, pair.other)
    )
    return is_constant and pair.one.cell_type != pair.other.cell_type


def _reject_several_neighbor_columns(first: _ColumnPair, columns: list[Column]) -> None:
    """Raise `UnclearColumns` for a survey with columns such as friend1, friend2, friend3.

    Reading only one of those columns would silently lose edges.
    """
    stems = [re.sub(r"\d+$", "#", column.heading) for column in columns]
    partners = stems.count(stems[1]) if stems[1].endswith("#") and stems[0] != stems[1] else 0
    # Exactly two such columns may instead be an edge's two nodes, after an index or a timestamp.
    if partners > 2 or (partners == 2 and not first.cell_penalty and first.overlap > 1 / 2):
        raise UnclearColumns(
            f"{columns[1].label} and {columns[2].label} may both hold neighbours of"
            f" {first.one.label}, but an edge list has one pair of nodes per row; its first row is"
            f" {shown_first_row(columns)}",
            (first.one.selector, first.other.selector),
        )


def _holds_against(first: _ColumnPair, rivals: list[_ColumnPair]) -> bool:
    """Return whether the first pair of columns scores well enough against every other pair."""
    if not first.cell_penalty and 0 < first.loops <= _FEW_LOOPS:
        # Real networks often have a stray loop. A column of small weights could then win just by
        # having no loops, so a rival's two columns must also overlap enough.
        rivals = [pair for pair in rivals if pair.overlap >= min(first.overlap, 1 / 2)]
    if first.graph_penalty:
        lead = 0 if first.is_related else _SLIGHT_LEAD
    elif first.cell_penalty:
        lead = 0
    else:
        # Nothing is odd about the first pair, so a rival must be plausible and score better.
        rivals = [pair for pair in rivals if pair.is_plausible]
        lead = -_SLIGHT_LEAD if first.overlap else 0
    return all(first.penalty + lead <= pair.penalty for pair in rivals)


def _may_replace(best: _ColumnPair, first: _ColumnPair) -> bool:
    """Return whether `first` is so plainly unfit that `best` can be used without asking the user.

    Loops or repeated edges in `first` are not enough, because two later columns that score better
    may just hold the start and end times of each contact.
    """
    keeps_a_column = best.one in (first.one, first.other)
    if not first.cell_penalty:
        is_unfit = bool(first.graph_penalty) and not first.overlap
        return is_unfit and keeps_a_column and best.is_related
    has_evidence = bool(best.overlap) and best.bonus >= _MAX_BONUS / 2
    return has_evidence and (keeps_a_column or first.cell_penalty >= _TIMESTAMPS)


def shown_first_row(columns: list[Column]) -> str:
    """Return the first row below the headings, for a message."""
    return shown_row(column.cells[0] for column in columns)


def largest_component_size(edges: Any, nodes: int) -> int:
    """Return the number of nodes in the largest connected component."""
    links = sparse.coo_array((np.ones(len(edges), bool), tuple(edges.T)), (nodes, nodes))
    return int(np.bincount(connected_components(links, directed=False)[1]).max())


def is_row_index(column: Column, columns: list[Column]) -> bool:
    """Return whether the column is the unnamed index that pandas and R write first."""
    is_headed = any(each.heading for each in columns)
    return column.index == 0 and is_headed and column.heading in ("", "Unnamed: 0")


def _may_hold_nodes(column: Column, columns: list[Column]) -> bool:
    """Return False if the column is a weight or a row index, or has too many blanks."""
    is_a_weight = column.heading.lower() in WEIGHT_NAMES and column.cell_type != "word"
    if is_a_weight or is_row_index(column, columns):
        return False
    blanks = np.mean(column.cells == "") if column.cells.dtype == object else 0
    # Blanks in the first two columns are probably missing nodes, which tables.py reports later.
    limit = 1 if column.index < 2 else 1 / 2
    return blanks < limit


def _looks_like_row_numbers(column: Column) -> bool:
    return len(column.distinct) == len(column.cells) and column.is_rising


def _looks_like_timestamps(column: Column) -> bool:
    """Return whether the column holds Unix times, or numbers in coarse steps like 20, 40, 80."""
    if column.cell_type != "whole" or len(column.distinct) < 3:
        return False
    numbers = pd.to_numeric(column.distinct[:_SAMPLE_SIZE], errors="coerce").to_numpy(float)
    if not (abs(numbers) < 1e15).all():
        return False
    is_unix = any(((numbers > 5e8 * unit) & (numbers < 3e9 * unit)).all() for unit in (1, 1000))
    return is_unix or np.gcd.reduce(np.diff(numbers).astype(np.int64)) >= 5
