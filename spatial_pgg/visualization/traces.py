"""Draw the figure for `pgg trace`, whose table has rows for individual runs."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas.api.types import is_numeric_dtype
from scipy.special import stdtrit

from ..parameters import parameter_names
from .labels import COOPERATOR_COLOR, typeset
from .legends import add_key_entries, add_legend
from .panels import (
    Arrangement,
    CurveStyles,
    add_title,
    arrange,
)
from .saving import new_figure
from .swept import label_of, split_by, swept_parameters

MAX_QUANTITIES = 4  # the most reported quantities to draw, each in its own row of panels
_FINAL_QUANTITY_TITLES = {
    "step": "step",
    "run_level": "long-run level",
    "cooperation": "last share of cooperators",
}


def trace_figure(table: pd.DataFrame) -> Figure:
    """Return the figure for a trace's table.

    If the trace has a row every few steps, the figure shows the mean over the runs against time,
    with its 95% interval. If it has only each run's end, the figure shows the cumulative
    distribution of the runs' lengths or results.
    """
    points = table.drop_duplicates(parameter_names(table))
    names = swept_parameters(points)
    every = table.attrs["every"]
    arrangement = arrange(points, names) or Arrangement([], [], uses_color_bar=False)
    styles = CurveStyles(points, arrangement.colors, arrangement.uses_color_bar)
    quantities = _numeric_reporters(table)[:MAX_QUANTITIES] if every else [_final_quantity(table)]
    parts = list(split_by(table, arrangement.panels))

    figure = new_figure(max(6.8, 1 + 3.7 * len(parts)), 1.6 + 2.8 * len(quantities))
    grid = figure.subplots(len(quantities), len(parts), sharex="col", sharey="row", squeeze=False)
    for column, part in zip(grid.T, parts, strict=True):
        for runs in split_by(part, names):
            color = styles.style_of(runs)["color"] if arrangement.colors else COOPERATOR_COLOR
            style = {"color": color, "label": styles.label(runs), "linewidth": 1.2}
            for axes, quantity in zip(column, quantities, strict=True):
                if every:
                    _draw_mean(axes, mean_series(runs, quantity, every), style)
                else:
                    axes.ecdf(runs[quantity], **style)
        column[0].set_title(label_of(part, arrangement.panels), fontsize=10)
        column[-1].set_xlabel("step" if every else _FINAL_QUANTITY_TITLES[quantities[0]])
        add_legend(column[0])
    titles = {"cooperation": "share of cooperators", "step": "share of runs that have ended"}
    if not every and quantities != ["step"]:
        titles = {quantities[0]: "share of runs at or below this value"}
    for axes, quantity in zip(grid[:, 0], quantities, strict=True):
        axes.set_ylabel(titles.get(quantity, typeset(str(quantity))))
    styles.add_color_bar(figure)
    add_title(figure, points)
    run_count = table.run.nunique()
    entries: list[Any] = [
        (every, f"mean of {run_count:,} runs; a finished run keeps its last value", {}),
        (every and run_count > 1, "95% interval of the mean", {"linewidth": 7, "alpha": 0.2}),
    ]
    add_key_entries(figure, entries)
    return figure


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
    limits = (0, 1) if quantity == "cooperation" else (-np.inf, np.inf)
    low, high = np.clip([mean - half_width, mean + half_width], *limits)
    return pd.DataFrame({"step": step, "mean": mean, "low": low, "high": high})


def _draw_mean(axes: Axes, series: pd.DataFrame, style: dict[str, Any]) -> None:
    axes.plot(series.step, series["mean"], marker="o" if len(series) == 1 else "", **style)
    axes.fill_between(series.step, series.low, series.high, color=style["color"], alpha=0.15, lw=0)
