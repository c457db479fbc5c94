"""Plot the cooperation level ρ over two parameters as a heat map."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from ..experiments.table import is_level
from ..parameters import expand_common_weight
from ..theory.weak_selection import r_star_at
from .curves import is_incomplete, parameters_of, rho_title
from .labels import COOPERATOR_COLOR, DEFECTOR_COLOR
from .legends import add_key_entries
from .panels import (
    new_panel_figure,
)
from .scales import cell_edges, set_up_axis
from .swept import fills_grid

COLOR_MAP = LinearSegmentedColormap.from_list(
    "selection", [DEFECTOR_COLOR, "#f7f7f7", COOPERATOR_COLOR]
)
UNCERTAIN_STYLE: dict[str, Any] = {"marker": "x", "markersize": 3, "linestyle": "", "color": "0.3"}
CONTOUR_NODES = 61  # the number of values on each axis at which r* is computed
MAX_TICKS = 7  # An axis with at most this many cells gets a tick for each cell.
RHO_TICKS = (0, 0.25, 0.5, 0.75, 1)  # on the colour bar


def heat_map_figure(table: pd.DataFrame, x: str, y: str, panels: list[str]) -> Figure:
    """Return a heat map over the parameters `x` and `y`, split into panels by `panels`.

    The colour shows ρ minus its neutral value, which is ρ without selection. It shows ρ itself if
    a neutral value is missing, or if all rows are *levels* (long-run shares of cooperators). A
    panel that has results for at most half of its cells gets coloured dots instead of cells.
    """
    are_levels = is_level(table).all()
    shows_rho = are_levels or table.rho_neutral.isna().any()
    if shows_rho:
        color_values = table.rho
        norm = Normalize(0, 1)
        title = rho_title(table)
    else:
        color_values = table.rho - table.rho_neutral
        largest = max(color_values.abs().fillna(0).max(), 1e-12)
        norm = Normalize(-largest, largest)
        title = "ρ − neutral: above 0, cooperation is favoured"
    if are_levels:
        is_uncertain = is_incomplete(table)
        uncertain_text = "not settled"
    else:
        is_uncertain = (table.verdict == "undecided") & table.rho.notna()
        uncertain_text = "ρ cannot be told apart from neutral"

    figure, parts = new_panel_figure(table, panels)
    has_contour = False
    for axes, part in parts:
        x_values = set_up_axis(axes, part, x)
        y_values = set_up_axis(axes, part, y, "y")
        values = color_values[part.index]
        if fills_grid(part, x, y):
            cells = values.groupby([y_values, x_values]).first().unstack()
            colored = _draw_cells(axes, cells, norm)
        else:
            colored = axes.scatter(
                x_values, y_values, c=values, edgecolors="0.6", cmap=COLOR_MAP, norm=norm
            )
        uncertain = is_uncertain[part.index]
        axes.plot(x_values[uncertain], y_values[uncertain], **UNCERTAIN_STYLE)
        if part.r_star.notna().all() and not is_level(part).any():
            has_contour |= _draw_contour(axes, part, {x: x_values, y: y_values})
    figure.colorbar(colored, ax=figure.axes, label=title, ticks=RHO_TICKS if shows_rho else None)
    entries = [
        (has_contour, "theory: $r^*$ = r", {"color": "black", "linestyle": "--"}),
        (is_uncertain.any(), uncertain_text, UNCERTAIN_STYLE),
    ]
    add_key_entries(figure, entries)
    return figure


def _draw_cells(axes: Axes, cells: pd.DataFrame, norm: Normalize) -> Any:
    """Draw a grid of values as coloured cells, and return the mesh for the colour bar."""
    x_edges = cell_edges(axes.xaxis, cells.columns)
    y_edges = cell_edges(axes.yaxis, cells.index)
    mesh = axes.pcolormesh(x_edges, y_edges, cells, rasterized=True, cmap=COLOR_MAP, norm=norm)
    for axis, centers in ((axes.xaxis, cells.columns), (axes.yaxis, cells.index)):
        if len(centers) <= MAX_TICKS:
            axis.set_ticks(centers, [f"{center:.3g}" for center in centers])
            axis.set_ticks([], minor=True)
    return mesh


def _draw_contour(axes: Axes, part: pd.DataFrame, values: dict[str, pd.Series]) -> bool:
    """Draw the line on which r* equals r, and return whether it passes through this panel.

    `values` maps the names of the x and y parameters, in that order, to their values.
    """
    point = parameters_of(part)
    x, y = values.keys()
    x_grid = _contour_grid(x, values[x])
    y_grid = _contour_grid(y, values[y])

    def r_star_for(x_value: float, y_value: float) -> float:
        return r_star_at(replace(point, **expand_common_weight({x: x_value, y: y_value})))

    r_star = np.array([[r_star_for(x_value, y_value) for x_value in x_grid] for y_value in y_grid])
    excess = point.r / r_star - 1  # Unlike r − r*, this stays finite where r* is infinite.
    if min(excess.shape) < 2 or not excess.min() < 0 < excess.max():
        return False
    axes.contour(
        x_grid, y_grid, excess, levels=[0], colors="black", linestyles="--", linewidths=1.2
    )
    return True


def _contour_grid(name: str, values: pd.Series) -> Any:
    """Return the values of one parameter at which r* is computed for the contour."""
    if name == "size":  # A lattice's side must be a whole number.
        return np.unique(values)
    return np.linspace(values.min(), values.max(), CONTOUR_NODES)
