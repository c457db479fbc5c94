"""The `Column` class for edge lists, and the error raised when a table's columns are ambiguous."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from .cell_values import parse_cell, parse_tie

DATE_OR_TIME = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?(?!\d)|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?:\d\d\b")
_SAMPLE_SIZE = 200  # the number of distinct cells from which a column's type is detected
_MAX_SHOWN_LENGTH = 80  # the most characters of a row or a heading that a message shows


class UnclearColumns(InputError):
    """The table could be read in several ways, so the user has to choose its columns.

    `example` is the choice of columns that the message suggests.
    """

    def __init__(self, reason: str, example: Sequence[str] = ("1", "2")) -> None:
        super().__init__(reason, example)
        self.reason, self.example = reason, example

    def __str__(self) -> str:
        return (
            f"{self.reason}; name the two columns of nodes, then any column that marks which rows"
            f" are edges, as in --columns {','.join(self.example)} (in Python,"
            f" network='columns(FILE, {', '.join(self.example)})')"
        )

    @property
    def upload_message(self) -> str:
        """The message for the web page, where a user can upload a file but not pass --columns."""
        return (
            f"{self.reason}; for a list of edges, keep only the two columns of nodes and the rows"
            " that are edges, and upload it again"
        )


@dataclass(eq=False)
class Column:
    """One column of a table, with cached facts about its cells."""

    index: int  # from 0
    heading: str  # empty if there is none
    cells: Any  # an array of strings, or of numbers if they come from large_edge_lists.py

    @property
    def label(self) -> str:
        """The column's name in messages: its heading, or else its number."""
        if self.heading:
            return repr(self.heading[:_MAX_SHOWN_LENGTH])
        return f"column {self.index + 1}"

    @property
    def selector(self) -> str:
        """What the user would type after --columns to choose this column."""
        is_plain = re.fullmatch(r"[^\W\d][\w.]{0,30}", self.heading)
        return self.heading if is_plain else str(self.index + 1)

    @cached_property
    def distinct(self) -> Any:
        """The distinct cells, in order of first appearance."""
        return pd.Index(pd.unique(self.cells), dtype=self.cells.dtype)

    @cached_property
    def cell_type(self) -> str:
        """The cells' type: "whole" (2), "decimal" (2.0), "measure" (2.5 or a date) or "word".

        This is the commonest type in a sample of the distinct cells. But if the sample has no
        words, a single fraction or date makes it "measure".
        """
        sample = [str(cell) for cell in self.distinct[:_SAMPLE_SIZE] if cell != ""]
        cell_types = [_type_of(cell) for cell in sample] or ["measure"]
        if "measure" in cell_types and "word" not in cell_types:
            return "measure"
        return max(sorted(set(cell_types)), key=cell_types.count)

    @cached_property
    def numbers(self) -> Any:
        """The cells as numbers, with yes as 1, no as 0 and missing as NaN; None if that fails."""
        if self.cells.dtype != object:
            return self.cells
        values = []
        for cell in self.distinct:
            value = parse_tie(cell)
            if value is None:
                return None
            values.append(value)
        return np.array(values, float)[self.distinct.get_indexer(self.cells)]

    @cached_property
    def is_rising(self) -> bool:
        """Whether the cells are numbers that never decrease, like row numbers or timestamps."""
        if self.cell_type == "word" or len(self.distinct) < 3 or self.numbers is None:
            return False
        return bool((np.diff(self.numbers) >= 0).all())


def _type_of(cell: str) -> str:
    number = parse_cell(cell)
    if number is None or not np.isfinite(number):
        return "measure" if DATE_OR_TIME.match(cell) else "word"
    if number != round(number):
        return "measure"
    return "decimal" if "." in cell or "," in cell else "whole"


def shown_row(cells: Iterable[object]) -> str:
    """Return a row for a message, in quotes and cut to fit a line."""
    text = " ".join(" ".join(map(str, cells)).split())
    return repr(text if len(text) <= _MAX_SHOWN_LENGTH else f"{text[:_MAX_SHOWN_LENGTH]}…")
