"""Giving each parameter that varies a place in a figure: an axis, a colour or a panel."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize, SymLogNorm
from matplotlib.figure import Figure
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from ..engines import sampled
from ..parameters import parameter_names
from .labels import CURVE_COLORS, axis_title, describe, typeset, varying_columns
from .saving import new_figure

MAX_PANELS = 6
MARKERS = "osD^vP*"
COLOR_BAR_MAP = ListedColormap(
    colormaps["viridis"](np.linspace(0, 0.9, 256))
)  # its yellow is too faint
_PREFER_PANELS = ("network", "size", "neighborhood", "initial")  # their curves lie too far apart


class Arrangement(NamedTuple):
    panels: list[str]
    colors: list[str]
    uses_color_bar: bool  # by one number with more values than there are colours


def swept_parameters(table: pd.DataFrame) -> list[str]:
    """What varies, with `w` for two weights that move together.

    Equal shares follow the neighbourhood, and are no dimension of their own.
    """
    names = varying_columns(table)
    if "w_l" in names and table.w_l.equals(table.w_r):
        return ["w" if name == "w_l" else name for name in names if name != "w_r"]
    if "neighborhood" in names and count_combinations(table, ["neighborhood", "w_l"]) == 2:
        return [name for name in names if name != "w_l"]
    return names


def column_of(table: pd.DataFrame, name: str) -> pd.Series:
    return table["w_l" if name == "w" else name]


def is_numeric(table: pd.DataFrame, name: str) -> bool:
    values = column_of(table, name)
    return is_numeric_dtype(values) and not is_bool_dtype(values) and np.isfinite(values).all()


def split_by(table: pd.DataFrame, names: list[str]) -> Iterator[pd.DataFrame]:
    if not names:
        yield table
        return
    keys = [column_of(table, name) for name in names]
    for _, group in table.groupby(keys, sort=False, dropna=False):
        yield group


def count_combinations(table: pd.DataFrame, names: list[str]) -> int:
    """The combinations of those parameters that the table has."""
    columns = ["w_l" if name == "w" else name for name in names]
    return len(table[columns].drop_duplicates()) if names else 1


def arrange(table: pd.DataFrame, names: list[str]) -> Arrangement | None:
    """Places for the parameters that are on no axis; None if there are too many combinations."""
    ranked = sorted(
        names, key=lambda name: (name not in _PREFER_PANELS, count_combinations(table, [name]))
    )
    apart = sum(name in _PREFER_PANELS for name in names)
    cuts = [*range(apart, len(ranked) + 1), *range(apart - 1, -1, -1)]
    fitting = [cut for cut in cuts if count_combinations(table, ranked[:cut]) <= MAX_PANELS]
    for uses_color_bar in (False, True):
        for cut in fitting:
            panels = [name for name in names if name in ranked[:cut]]
            colors = [name for name in names if name not in panels]
            if uses_color_bar and len(colors) == 1 and is_numeric(table, colors[0]):
                return Arrangement(panels, colors, True)
            if not uses_color_bar and count_combinations(table, colors) <= len(CURVE_COLORS):
                return Arrangement(panels, colors, False)
    return None


def new_axes_grid(panels: int, width: float = 4.6) -> tuple[Figure, list[Axes]]:
    columns = min(panels, 2 if panels == 4 else 3)
    rows = math.ceil(panels / columns)
    figure = new_figure(max(6.8, width * columns), 0.8 + 3.9 * rows)
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(panels)]


def new_panel_figure(
    table: pd.DataFrame, names: list[str], width: float = 4.6
) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    parts = list(split_by(table, names))
    figure, all_axes = new_axes_grid(len(parts), width)
    for axes, part in zip(all_axes, parts, strict=True):
        axes.set_title(label_of(part, names), fontsize=10)
    return figure, list(zip(all_axes, parts, strict=True))


def label_of(rows: pd.DataFrame, names: list[str]) -> str:
    """The values that the first row has."""
    spelled = [each for name in names for each in (("w_l", "w_r") if name == "w" else (name,))]
    return typeset(describe({name: rows[name].iloc[0] for name in spelled}, spelled))


def add_title(figure: Figure, table: pd.DataFrame) -> None:
    varied = varying_columns(table)
    fixed = label_of(table, [name for name in parameter_names(table) if name not in varied])
    model = typeset(f"{table.attrs['model']}: ") if "model" in table.attrs else ""
    length = ""
    if "average_over" in table.attrs:
        window, steps = table.attrs["average_over"], table.attrs["max_steps"]
        length = f"\nlevel: the mean over the last {window:,} of {steps:,} steps"
    elif "coexisting" in table and sampled(table).any():
        length = f"\nlevel: the share after {table.attrs['max_steps']:,} steps"
    figure.suptitle(model + fixed + length, fontsize=11, wrap=True)


class CurveStyles:
    """A colour and a marker for each curve, the same in every panel."""

    def __init__(self, table: pd.DataFrame, names: list[str], uses_color_bar: bool = False) -> None:
        self.names, self.uses_color_bar = names, uses_color_bar
        if uses_color_bar:
            self._scale = ScalarMappable(_color_norm(column_of(table, names[0])), COLOR_BAR_MAP)
        else:
            self._keys = [self._key(group) for group in split_by(table, names)]

    def _key(self, curve: pd.DataFrame) -> list[str]:
        return [repr(column_of(curve, name).iloc[0]) for name in self.names]

    def style_of(self, curve: pd.DataFrame) -> dict[str, Any]:
        if self.uses_color_bar:
            value = column_of(curve, self.names[0]).iloc[0]
            return {"color": self._scale.to_rgba(value), "marker": "o"}
        index = self._keys.index(self._key(curve))
        return {"color": CURVE_COLORS[index], "marker": MARKERS[index]}

    def label(self, curve: pd.DataFrame) -> str:
        return "" if self.uses_color_bar else label_of(curve, self.names)

    def add_color_bar(self, figure: Figure) -> None:
        if self.uses_color_bar:
            figure.colorbar(self._scale, ax=figure.axes, label=axis_title(self.names[0]), aspect=35)


def add_legend(axes: Axes, second_column: Sequence[Any] = ()) -> None:
    """Add a legend of the labelled curves. `beside` has a handle for each, as a second column."""
    if handles := axes.get_legend_handles_labels()[0] + list(second_column):
        columns = 2 if 0 < len(second_column) < len(handles) else 1
        style: Any = {"fontsize": 8, "framealpha": 1, "edgecolor": "0.85", "columnspacing": 1}
        axes.legend(handles=handles, ncols=columns, **style)


def set_up_axis(axes: Axes, table: pd.DataFrame, name: str, which: str = "x") -> pd.Series:
    """Where each row stands on that axis, which is labelled and scaled to suit."""
    values, axis = column_of(table, name), axes.xaxis if which == "x" else axes.yaxis
    axis.set_label_text(axis_title(name))
    if not is_numeric(table, name):
        axis.set_ticks(range(count_combinations(table, [name])))
        axis.set_ticklabels([label_of(group, [name]) for group in split_by(table, [name])])
        getattr(axes, f"set_{which}margin")(0.2)
        return pd.Series(pd.factorize(values, use_na_sentinel=False)[0], table.index)
    if name == "initial":
        axis.set_label_text("share of cooperators at the start")
    scale = getattr(axes, f"set_{which}scale")
    if not spans_decades(values):
        axes.ticklabel_format(axis=which, useOffset=False)  # type: ignore[arg-type]
        if (values == values.round()).all():
            axes.locator_params(axis=which, integer=True)  # type: ignore[arg-type]
    elif values.min() > 0:
        scale("log")
    else:
        scale("symlog", linthresh=_lowest_decade(values), linscale=0.5)
    return values


def spans_decades(values: pd.Series) -> bool:
    """Evenly spaced values, such as 0.01, 0.02 … 1, do not count."""
    positive = np.unique(values[values > 0])
    if values.min() < 0 or len(positive) < 2 or positive[-1] < 30 * positive[0]:
        return False
    return bool(np.median(np.unique(values)) < positive[-1] / 4)


def _lowest_decade(values: pd.Series) -> float:
    return 10.0 ** math.floor(math.log10(values[values > 0].min()))


def _color_norm(values: pd.Series) -> Normalize:
    limits = {"vmin": values.min(), "vmax": values.max()}
    if not spans_decades(values):
        return Normalize(**limits)
    return LogNorm(**limits) if values.min() > 0 else SymLogNorm(_lowest_decade(values), **limits)
