"""The time series of a run, for the page's charts and its CSV download."""

import math
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

MAX_ROWS = 200_000  # When a series grows longer, every other row is dropped.
MAX_CHART_POINTS = 300


class Series:
    """A column of times in steps, and a column for each quantity that the model reports."""

    def __init__(self) -> None:
        self.times = array("d")
        self.columns: dict[str, array] = {}

    def record(self, time: float, reports: Mapping[str, Any]) -> None:
        """Replace all rows from `time` on with one new row. Only numeric reports are kept."""
        kept = bisect_left(self.times, time)
        numbers = {name: x for name, x in reports.items() if isinstance(x, Real | np.bool_)}
        for name in numbers.keys() - self.columns.keys():
            self.columns[name] = array("d", [math.nan] * kept)
        self.columns = {name: self.columns[name] for name in (*numbers, *self.columns)}
        self.times[kept:] = array("d", [time])
        for name, column in self.columns.items():
            column[kept:] = array("d", [float(numbers.get(name, math.nan))])
        if len(self.times) > MAX_ROWS:
            for column in (self.times, *self.columns.values()):
                del column[1:-1:2]

    def cut_after(self, time: float) -> None:
        kept = bisect_right(self.times, time)
        for column in (self.times, *self.columns.values()):
            del column[kept:]

    def chart_points(self, name: str) -> list[tuple[float, float]]:
        """Return a column's finite (time, value) pairs, from evenly spaced rows and the last."""
        last = len(self.times) - 1
        rows = [*range(0, last, last // MAX_CHART_POINTS + 1), last]
        points = ((self.times[row], self.columns[name][row]) for row in rows)
        return [(time, value) for time, value in points if math.isfinite(value)]

    def table(self) -> pd.DataFrame:
        steps = pd.to_numeric(np.array(self.times), downcast="integer")
        return pd.DataFrame({"step": steps} | {k: np.array(v) for k, v in self.columns.items()})
