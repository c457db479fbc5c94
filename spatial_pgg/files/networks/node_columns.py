"""Which two columns of a table hold the nodes, as far as their cells tell.

Each pair of columns is tried as a network, and gets points of doubt for all that is unusual in
one. The first two columns are read unless another pair does as well. Another pair is read only if
it is far ahead of all the rest. Between those two cases, the user is asked.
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

# Points of doubt. Only their rough sizes matter.
_NO_SHARED_NODES = 4.0  # fewer, the more cells the two columns have in common
_MEASUREMENTS = 4.0  # for a column of fractions or dates
_TIMESTAMPS = 3.0
_DIFFERENT_TYPES = 1.5
_ROW_NUMBERS = 2.5
_LOOPS = 2.0
_MOSTLY_LOOPS = 6.0  # times the share of rows that are loops
_REPEATS = 1.5
_DISCONNECTED = 1.0
_SCATTERED = 3.0  # times the share of nodes outside the largest piece
_FEW_NODES = 4.0
_MAX_BONUS = 2.0  # is taken off for two columns that are related beyond chance

_CLEAR_LEAD = 3.0
_SLIGHT_LEAD = 1.0
_CHANCE_OVERLAP = 0.15  # A few times may equal nodes' numbers.
_FEW_LOOPS = 0.03  # of the rows
_MAX_COLUMNS = 30
_SAMPLE_SIZE = 200  # distinct cells, from which a clock is told
_MAX_ROWS = 50_000  # in which loops, repeats and pieces are looked for


@dataclass(eq=False)
class _ColumnPair:
    one: Column
    other: Column

    @cached_property
    def edges(self) -> Any:
        """A row of two numbers for each of the first rows."""
        ends = [column.cells[:_MAX_ROWS] for column in (self.one, self.other)]
        if not self._are_comparable:
            one, other = (pd.factorize(cells)[0] for cells in ends)
            return np.column_stack([one, one.max() + 1 + other])
        return pd.factorize(np.column_stack(ends).ravel())[0].reshape(-1, 2)

    @property
    def _are_comparable(self) -> bool:
        cell_types = {self.one.cell_type, self.other.cell_type}
        return len(cell_types) == 1 or cell_types == {"whole", "word"}

    @cached_property
    def overlap(self) -> float:
        """The share of the nodes that stand in both columns."""
        fewer, more = sorted((self.one.distinct, self.other.distinct), key=len)
        shared = int(more.isin(fewer).sum()) if self._are_comparable else 0
        return shared / (len(fewer) + len(more) - shared)

    @cached_property
    def bonus(self) -> float:
        """The evidence that the columns are related: they share names, or they avoid loops.

        Unrelated numbers in the same range would be equal in some rows by chance.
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
        """Whether the columns share nodes, and are related or make a simple, connected graph."""
        return bool(self.overlap) and (self.is_related or not self.graph_penalty)

    @cached_property
    def penalty(self) -> float:
        penalty = _NO_SHARED_NODES * (1 - math.sqrt(self.overlap))
        if self.one.cell_type != self.other.cell_type:
            penalty += _DIFFERENT_TYPES
        return penalty + self.cell_penalty + self.graph_penalty - self.bonus

    @cached_property
    def cell_penalty(self) -> float:
        """The points for a column that looks like measures, times or row numbers."""
        columns = self.one, self.other
        penalty = 0.0
        for column in columns:
            if column.cell_type == "measure":
                penalty += _MEASUREMENTS
        if self.overlap < _CHANCE_OVERLAP and any(map(_looks_like_timestamps, columns)):
            penalty += _TIMESTAMPS
        # The nodes of a ring, and the leaves of a star, count up as row numbers do.
        is_ring_or_star = self.overlap == 1 or any(len(each.distinct) == 1 for each in columns)
        if not is_ring_or_star and any(map(_looks_like_row_numbers, columns)):
            penalty += _ROW_NUMBERS
        return penalty

    @cached_property
    def graph_penalty(self) -> float:
        """The points for loops, repeats and pieces; 0 for a simple, connected graph."""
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
    # Ids in two columns and names in two more are the same network.
    rivals = [pair for pair in others if not np.array_equal(pair.edges, first.edges)]
    _reject_several_neighbor_columns(first, candidates)
    if _holds_against(first, rivals) and not _has_a_constant_label(first):
        return first.one, first.other
    best, second, *_ = sorted([first, *rivals], key=lambda pair: pair.penalty)
    if best.penalty + _CLEAR_LEAD <= second.penalty and _may_replace(best, first):
        return best.one, best.other
    rival = second if best is first else best
    # Two columns of years or classes can look like a fine network, so the example keeps the first
    # two unless something is plainly odd about them.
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
    """Return whether one word stands beside numbers in every row, as a kind of link would."""
    is_constant = any(
        len(x.distinct) == 1 and x.cell_type == "word" for x in (pair.one, pair.other)
    )
    return is_constant and pair.one.cell_type != pair.other.cell_type


def _reject_several_neighbor_columns(first: _ColumnPair, columns: list[Column]) -> None:
    """Refuse a survey with the columns friend1, friend2 and so on, of which one would be read."""
    stems = [re.sub(r"\d+$", "#", column.heading) for column in columns]
    partners = stems.count(stems[1]) if stems[1].endswith("#") and stems[0] != stems[1] else 0
    # Two such columns may also be the ends of an edge, after its number or its time.
    if partners > 2 or (partners == 2 and not first.cell_penalty and first.overlap > 1 / 2):
        raise UnclearColumns(
            f"{columns[1].label} and {columns[2].label} may both hold neighbours of"
            f" {first.one.label}, but an edge list has one pair a row; its first row is"
            f" {shown_first_row(columns)}",
            (first.one.selector, first.other.selector),
        )


def _holds_against(first: _ColumnPair, rivals: list[_ColumnPair]) -> bool:
    """Return whether no rival casts doubt on the first two columns."""
    if not first.cell_penalty and 0 < first.loops <= _FEW_LOOPS:
        # Real networks have a stray loop, and small weights then look like nodes that have none.
        rivals = [pair for pair in rivals if pair.overlap >= min(first.overlap, 1 / 2)]
    if first.graph_penalty:
        lead = 0 if first.is_related else _SLIGHT_LEAD
    elif first.cell_penalty:
        lead = 0
    else:
        # Nothing is odd about them, so it takes a plausible rival that is ahead.
        rivals = [pair for pair in rivals if pair.is_plausible]
        lead = -_SLIGHT_LEAD if first.overlap else 0
    return all(first.penalty + lead <= pair.penalty for pair in rivals)


def _may_replace(best: _ColumnPair, first: _ColumnPair) -> bool:
    """Return whether the better pair can be read unasked, because the first is plainly unfit.

    A pair further right is not trusted over mere flaws: it may be the start and end of a spell.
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
    """Return whether it is the unnamed first column that pandas and R write."""
    is_headed = any(each.heading for each in columns)
    return column.index == 0 and is_headed and column.heading in ("", "Unnamed: 0")


def _may_hold_nodes(column: Column, columns: list[Column]) -> bool:
    is_a_weight = column.heading.lower() in WEIGHT_NAMES and column.cell_type != "word"
    if is_a_weight or is_row_index(column, columns):
        return False
    blanks = np.mean(column.cells == "") if column.cells.dtype == object else 0
    # Gaps in the first two columns are more likely missing nodes, which are refused later.
    limit = 1 if column.index < 2 else 1 / 2
    return blanks < limit


def _looks_like_row_numbers(column: Column) -> bool:
    return len(column.distinct) == len(column.cells) and column.is_rising


def _looks_like_timestamps(column: Column) -> bool:
    """Return whether it holds Unix times, or numbers on a coarse grid, such as 20, 40, 80."""
    if column.cell_type != "whole" or len(column.distinct) < 3:
        return False
    numbers = pd.to_numeric(column.distinct[:_SAMPLE_SIZE], errors="coerce").to_numpy(float)
    if not (abs(numbers) < 1e15).all():
        return False
    is_unix = any(((numbers > 5e8 * unit) & (numbers < 3e9 * unit)).all() for unit in (1, 1000))
    return is_unix or np.gcd.reduce(np.diff(numbers).astype(np.int64)) >= 5
