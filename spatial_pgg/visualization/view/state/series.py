"""The time series of a run, for the page's charts and its CSV download."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sized
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

MAX_ROWS = 200_000  # When a series grows longer, every other row is dropped.
MAX_CHART_POINTS = 300


def is_chartable(value: Any) -> bool:
    return isinstance(value, Real | np.bool_)


def is_collection(value: Any) -> bool:
    return isinstance(value, Sized) and not isinstance(value, str)


class Series:
    """A column of times in steps, and a column of values for each reporter."""

    def __init__(self) -> None:
        self.times: list[float] = []
        self.columns: dict[str, list[Any]] = {}
        self._has_numbers: set[str] = set()  # the columns that have had a number

    def record(self, time: float, reports: Mapping[str, Any]) -> None:
        """Replace all rows from `time` on with one new row.

        Collections such as lists are left out, because one per step would soon fill the memory.
        """
        kept = bisect_left(self.times, time)
        values = {name: value for name, value in reports.items() if not is_collection(value)}
        for name, value in values.items():
            if name not in self.columns:
                self.columns[name] = [None] * kept
            if is_chartable(value):
                self._has_numbers.add(name)
        self.times[kept:] = [time]
        for name, column in self.columns.items():
            column[kept:] = [values.get(name)]
        if len(self.times) > MAX_ROWS:
            for column in (self.times, *self.columns.values()):
                del column[1:-1:2]

    def cut_after(self, time: float) -> None:
        kept = bisect_right(self.times, time)
        for column in (self.times, *self.columns.values()):
            del column[kept:]

    def numeric_names(self) -> list[str]:
        """Return the names of the columns that a chart can show."""
        return [name for name in self.columns if name in self._has_numbers]

    def chart_points(self, name: str) -> list[tuple[float, float]]:
        """Return (time, value) for evenly spaced rows and the last row, if the value is finite."""
        last = len(self.times) - 1
        rows = [*range(0, last, last // MAX_CHART_POINTS + 1), last]
        points = ((self.times[row], self.columns[name][row]) for row in rows)
        return [(time, float(x)) for time, x in points if is_chartable(x) and math.isfinite(x)]

    def table(self) -> pd.DataFrame:
        steps = pd.to_numeric(np.array(self.times, float), downcast="integer")
        return pd.DataFrame({"step": steps} | self.columns)
