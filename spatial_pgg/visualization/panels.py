"""Divide a figure into panels, and give its curves their colours and markers."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from ..engines import is_simulated
from .labels import CURVE_COLORS, axis_title, fixed_columns, kinds_of, typeset, wrap_title
from .saving import new_figure
from .scales import color_norm
from .swept import column_of, count_combinations, is_numeric, label_of, split_by

MAX_PANELS = 6
MARKERS = "osD^vP*"
PANEL_WIDTH = 4.6  # inches
# The last tenth of viridis is left out, because its yellow is too faint on white.
COLOR_BAR_MAP = ListedColormap(colormaps["viridis"](np.linspace(0, 0.9, 256)))
# These parameters get panels first, because their curves lie too far apart to share an axis.
_PREFER_PANELS = ("network", "size", "neighborhood", "initial")


class Arrangement(NamedTuple):
    """Which swept parameters get separate panels, and which are told apart by colour."""

    panels: list[str]
    colors: list[str]
    uses_color_bar: bool  # for one numeric parameter with more values than there are colours


def arrange(table: pd.DataFrame, names: list[str]) -> Arrangement | None:
    """Assign each named parameter to panels or to colours, or return None if they do not fit.

    `names` are the swept parameters that are not on an axis. Distinct colours are preferred to a
    colour bar.
    """
    ranked = sorted(
        names, key=lambda name: (name not in _PREFER_PANELS, count_combinations(table, [name]))
    )
    preferred = sum(name in _PREFER_PANELS for name in names)
    # The names in `ranked[:cut]` get panels, and the rest get colours. Values of `cut` that give
    # panels to all the names from `_PREFER_PANELS` are tried first.
    cuts = [*range(preferred, len(ranked) + 1), *reversed(range(preferred))]
    candidates = []
    for cut in cuts:
        if count_combinations(table, ranked[:cut]) <= MAX_PANELS:
            panels = [name for name in names if name in ranked[:cut]]
            colors = [name for name in names if name not in panels]
            candidates.append((panels, colors))
    for panels, colors in candidates:
        if count_combinations(table, colors) <= len(CURVE_COLORS):
            return Arrangement(panels, colors, uses_color_bar=False)
    for panels, colors in candidates:
        if len(colors) == 1 and is_numeric(table, colors[0]):
            return Arrangement(panels, colors, uses_color_bar=True)
    return None


def new_axes_grid(panels: int) -> tuple[Figure, list[Axes]]:
    """Return a new figure and empty axes for each panel, in rows of up to three."""
    columns = min(panels, 2 if panels == 4 else 3)
    rows = math.ceil(panels / columns)
    figure = new_figure(max(6.8, PANEL_WIDTH * columns), 0.8 + 3.9 * rows)
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(panels)]


def new_panel_figure(
    table: pd.DataFrame, names: list[str]
) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    """Return a figure with a titled panel for each combination of the named parameters.

    The second value pairs each panel's axes with the rows to draw in it.
    """
    parts = list(split_by(table, names))
    figure, all_axes = new_axes_grid(len(parts))
    for axes, part in zip(all_axes, parts, strict=True):
        axes.set_title(label_of(part, names), fontsize=10)
    return figure, list(zip(all_axes, parts, strict=True))


def add_title(figure: Figure, table: pd.DataFrame, caption: str = "") -> None:
    """Title the figure with the parameters that do not vary.

    The second line is the `caption`. Without one, if the table holds *levels* (long-run shares of
    cooperators), it says how they were measured.
    """
    fixed = label_of(table, fixed_columns(table))
    model = typeset(f"{table.attrs['model']}: ") if "model" in table.attrs else ""
    second_line = ""
    if caption:
        second_line = f"\n{typeset(caption)}"
    elif "average_over" in table.attrs:
        window, steps = table.attrs["average_over"], table.attrs["max_steps"]
        second_line = f"\nlevel: the mean over the last {window:,} of {steps:,} steps"
    elif "coexisting" in table and is_simulated(table).any():
        second_line = f"\nlevel: the share after {table.attrs['max_steps']:,} steps"
    first_line = model + fixed
    if kinds_of(table):
        first_line = wrap_title(first_line, figure.get_figwidth())
    figure.suptitle(first_line + second_line, fontsize=11, wrap=True)


class CurveStyles:
    """A colour and a marker for each curve, the same in every panel.

    `names` are the parameters that tell the curves apart.
    """

    def __init__(self, table: pd.DataFrame, names: list[str], uses_color_bar: bool = False) -> None:
        self.names = names
        self.uses_color_bar = uses_color_bar
        if uses_color_bar:
            self._scale = ScalarMappable(color_norm(column_of(table, names[0])), COLOR_BAR_MAP)
        else:
            self._keys = [self._key(group) for group in split_by(table, names)]

    def _key(self, curve: pd.DataFrame) -> list[str]:
        """Return the curve's parameter values as text, so that NaN compares equal to NaN."""
        return [repr(column_of(curve, name).iloc[0]) for name in self.names]

    def style_of(self, curve: pd.DataFrame) -> dict[str, Any]:
        if self.uses_color_bar:
            value = column_of(curve, self.names[0]).iloc[0]
            return {"color": self._scale.to_rgba(value), "marker": "o"}
        index = self._keys.index(self._key(curve))
        return {"color": CURVE_COLORS[index], "marker": MARKERS[index]}

    def label(self, curve: pd.DataFrame) -> str:
        """Return the curve's label for the legend, which is empty if a colour bar is used."""
        return "" if self.uses_color_bar else label_of(curve, self.names)

    def add_color_bar(self, figure: Figure) -> None:
        """Add the colour bar, if these styles use one."""
        if self.uses_color_bar:
            figure.colorbar(self._scale, ax=figure.axes, label=axis_title(self.names[0]), aspect=35)
