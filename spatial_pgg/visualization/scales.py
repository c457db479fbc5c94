"""Choose a linear, logarithmic or categorical scale for a parameter's axis or colour bar."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize, SymLogNorm

from .labels import axis_title
from .swept import column_of, count_combinations, is_numeric, label_of, split_by


def set_up_axis(axes: Axes, table: pd.DataFrame, name: str, which: str = "x") -> pd.Series:
    """Label and scale the x or y axis for a parameter, and return each row's position on it.

    Values that are not numbers are placed at 0, 1, 2 and so on, each with its own tick label.
    """
    values = column_of(table, name)
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_label_text(axis_title(name))
    if not is_numeric(table, name):
        axis.set_ticks(range(count_combinations(table, [name])))
        axis.set_ticklabels([label_of(group, [name]) for group in split_by(table, [name])])
        getattr(axes, f"set_{which}margin")(0.2)
        return pd.Series(pd.factorize(values, use_na_sentinel=False)[0], table.index)
    if name == "initial":
        axis.set_label_text("share of cooperators at the start")
    set_scale = getattr(axes, f"set_{which}scale")
    if not _spans_decades(values):
        axes.ticklabel_format(axis=which, useOffset=False)  # type: ignore[arg-type]
        if (values == values.round()).all():
            axes.locator_params(axis=which, integer=True)  # type: ignore[arg-type]
    elif values.min() > 0:
        set_scale("log")
    else:
        set_scale("symlog", linthresh=_lowest_decade(values), linscale=0.5)
    return values


def _spans_decades(values: pd.Series) -> bool:
    """Return whether the values call for a logarithmic scale.

    Evenly spaced values, such as 0.01, 0.02 … 1, get a linear scale even if their range is wide.
    """
    positive = np.unique(values[values > 0])
    if values.min() < 0 or len(positive) < 2 or positive[-1] < 30 * positive[0]:
        return False
    return bool(np.median(np.unique(values)) < positive[-1] / 4)


def _lowest_decade(values: pd.Series) -> float:
    """Return the smallest positive value, rounded down to a power of ten."""
    return 10.0 ** math.floor(math.log10(values[values > 0].min()))


def cell_edges(axis: Any, centers: pd.Index) -> Any:
    """Return the cells' edges, which lie halfway between the centres on the axis's own scale."""
    scale = axis.get_transform()
    scaled = scale.transform(centers.to_numpy(float))
    if len(scaled) == 1:
        return scale.inverted().transform(scaled + np.array([-0.5, 0.5]))
    padded = np.concatenate([[2 * scaled[0] - scaled[1]], scaled, [2 * scaled[-1] - scaled[-2]]])
    return scale.inverted().transform((padded[:-1] + padded[1:]) / 2)


def color_norm(values: pd.Series) -> Normalize:
    """Return a linear or logarithmic mapping from the values onto a colour bar."""
    limits = {"vmin": values.min(), "vmax": values.max()}
    if not _spans_decades(values):
        return Normalize(**limits)
    if values.min() > 0:
        return LogNorm(**limits)
    return SymLogNorm(_lowest_decade(values), **limits)
