"""Draw the figure for `pgg trace`, whose table has rows for individual runs."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas.api.types import is_numeric_dtype
from scipy.special import stdtrit

from ..parameters import parameter_names
from ..values.kinds import Kinds, share_column
from .labels import COOPERATOR_COLOR, kind_colors, kinds_of, typeset
from .legends import add_key_entries, add_legend, add_side_legend
from .panels import (
    Arrangement,
    CurveStyles,
    add_title,
    arrange,
)
from .saving import new_figure
from .swept import label_of, split_by, swept_parameters

MAX_QUANTITIES = 4  # the most reported quantities to draw, each in its own row of panels
MAX_POINTS_BY_KIND = 4  # With more points, a game's kinds get a row of panels each.
_ALL_KINDS = object()  # This stands for the quantity in a panel that shows every kind's share.
_FINAL_QUANTITY_TITLES = {
    "step": "step",
    "run_level": "long-run level",
    "cooperation": "last share of cooperators",
}


def trace_figure(table: pd.DataFrame) -> Figure:
    """Return the figure for a trace's table.

    If the trace has a row every few steps, the figure shows the mean over the runs against time,
    with its 95% interval. If it has only each run's end, the figure shows the cumulative
    distribution of the runs' lengths or results. For a game, it shows the share of each kind.
    """
    points = table.drop_duplicates(parameter_names(table))
    every = table.attrs["every"]
    kinds = kinds_of(table)
    if kinds and len(points) <= MAX_POINTS_BY_KIND:
        figure = _figure_by_kind(table, swept_parameters(points), kinds)
    else:
        figure = _figure_by_point(table, points)
    add_title(figure, points)
    run_count = table.run.nunique()
    entries: list[Any] = [
        (every, f"mean of {run_count:,} runs; a finished run keeps its last value", {}),
        (every and run_count > 1, "95% interval of the mean", {"linewidth": 7, "alpha": 0.2}),
    ]
    add_key_entries(figure, entries)
    return figure


def _figure_by_point(table: pd.DataFrame, points: pd.DataFrame) -> Figure:
    """Draw a row of panels for each quantity, with a colour for each point."""
    names = swept_parameters(points)
    arrangement = arrange(points, names) or Arrangement([], [], uses_color_bar=False)
    styles = CurveStyles(points, arrangement.colors, arrangement.uses_color_bar)
    quantities = [*_kind_by_column(table), *_other_quantities(table)]
    parts = list(split_by(table, arrangement.panels))
    figure, grid = _new_grid(table, quantities, len(parts))
    for column, part in zip(grid.T, parts, strict=True):
        for runs in split_by(part, names):
            color = styles.style_of(runs)["color"] if arrangement.colors else COOPERATOR_COLOR
            for axes, quantity in zip(column, quantities, strict=True):
                _draw_runs(axes, runs, quantity, color, styles.label(runs))
        column[0].set_title(label_of(part, arrangement.panels), fontsize=10)
        add_legend(column[0])
    styles.add_color_bar(figure)
    return figure


def _figure_by_kind(table: pd.DataFrame, names: list[str], kinds: Kinds) -> Figure:
    """Draw a column of panels for each point. Its first panel has a colour for each kind."""
    others = _other_quantities(table)
    parts = list(split_by(table, names))
    figure, grid = _new_grid(table, [_ALL_KINDS, *others], len(parts))
    for (top, *below), runs in zip(grid.T, parts, strict=True):
        for name, color in kind_colors(kinds).items():
            _draw_runs(top, runs, share_column(name), color, name)
        for axes, quantity in zip(below, others, strict=True):
            _draw_runs(axes, runs, quantity, "0.35", "")
        top.set_title(label_of(runs, names), fontsize=10)
    add_side_legend(figure, grid[0, 0].get_legend_handles_labels()[0])
    return figure


def _new_grid(table: pd.DataFrame, quantities: list[Any], columns: int) -> tuple[Figure, Any]:
    """Return a figure and its array of labelled axes, with a row for each quantity."""
    every = table.attrs["every"]
    shares = {column: f"share of {name}" for column, name in _kind_by_column(table).items()}
    shares[_ALL_KINDS] = "share of players"
    figure = new_figure(max(6.8, 1 + 3.7 * columns), 1.6 + 2.8 * len(quantities))
    share_x: Any = "col" if every else False
    grid = figure.subplots(len(quantities), columns, sharex=share_x, sharey="row", squeeze=False)
    for row, quantity in zip(grid, quantities, strict=True):
        if every:
            titles = shares | {"cooperation": "share of cooperators"}
            row[0].set_ylabel(titles.get(quantity, typeset(str(quantity))))
        else:
            row[0].set_ylabel(
                "share of runs that have ended"
                if quantity == "step"
                else "share of runs at or below this value"
            )
            for axes in row:
                title = _FINAL_QUANTITY_TITLES.get(quantity)
                axes.set_xlabel(title or f"{shares[quantity]} at the last step")
    if every:
        for axes in grid[-1]:
            axes.set_xlabel("step")
    return figure, grid


def _kind_by_column(table: pd.DataFrame) -> dict[Any, str]:
    """Return the name of each kind by the column of its share. It is empty except for a game."""
    kinds = kinds_of(table)
    return {share_column(name): name for name in kinds.names} if kinds else {}


def _other_quantities(table: pd.DataFrame) -> list[Any]:
    """Return the columns to draw other than a game's shares and, in a game, `cooperation`."""
    shares = _kind_by_column(table)
    quantities = _numeric_reporters(table) if table.attrs["every"] else [_final_quantity(table)]
    if shares:
        others = [name for name in quantities if name not in (*shares, "cooperation")]
        return others[: MAX_QUANTITIES - 1]
    return quantities[:MAX_QUANTITIES]


def _numeric_reporters(table: pd.DataFrame) -> list[Any]:
    """Return the names of the numeric columns that the model reported at each step."""
    reported = table.loc[:, "cooperation":]
    if "average_over" in table.attrs:
        reported = reported.drop(columns="run_level")
    return [name for name in reported if is_numeric_dtype(reported[name])]


def _final_quantity(table: pd.DataFrame) -> str:
    """Return the column whose distribution is drawn when the trace has only the runs' ends.

    That is normally the run's length. If every run lasted `max_steps`, it is the last share of
    cooperators. With `average_over`, it is `run_level`, the mean share over a run's last steps.
    """
    if "average_over" in table.attrs:
        return "run_level"
    return "cooperation" if (table.step == table.attrs["max_steps"]).all() else "step"


def mean_series(rows: pd.DataFrame, quantity: str, every: int) -> pd.DataFrame:
    """Return a quantity's mean over one point's runs against time, with its 95% interval.

    After a run has ended, its last value is still counted, because dropping it would bias the mean.
    """
    # `index` is step / every, rounded up. If a run ends between two multiples of `every`, its last
    # value is therefore placed at the later multiple.
    index = (-(-rows.step // every)).to_numpy()
    values = rows[quantity].to_numpy(float)
    is_last = (rows.run != rows.run.shift(-1)).to_numpy()
    runs = is_last.sum()
    length = index.max() + 1

    def sum_over_runs(terms: Any) -> Any:
        of_ended_runs = np.bincount(index[is_last], terms[is_last], length).cumsum()
        return np.bincount(index[~is_last], terms[~is_last], length) + of_ended_runs

    mean = sum_over_runs(values) / runs
    variance = np.maximum(sum_over_runs(values**2) / runs - mean**2, 0)
    half_width = stdtrit(runs - 1, 0.975) * np.sqrt(variance / max(runs - 1, 1))
    step = np.minimum(np.arange(length) * every, rows.step.max())
    limits = (0, 1) if quantity in ("cooperation", *_kind_by_column(rows)) else (-np.inf, np.inf)
    low, high = np.clip([mean - half_width, mean + half_width], *limits)
    return pd.DataFrame({"step": step, "mean": mean, "low": low, "high": high})


def _draw_runs(axes: Axes, runs: pd.DataFrame, quantity: Any, color: Any, label: str) -> None:
    """Draw a quantity of one point's runs: its mean against time, or else its distribution."""
    style: dict[str, Any] = {"color": color, "label": label, "linewidth": 1.2}
    every = runs.attrs["every"]
    if not every:
        axes.ecdf(runs[quantity], **style)
        return
    series = mean_series(runs, quantity, every)
    axes.plot(series.step, series["mean"], marker="o" if len(series) == 1 else "", **style)
    axes.fill_between(series.step, series.low, series.high, color=color, alpha=0.15, lw=0)
