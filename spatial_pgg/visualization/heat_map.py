"""ρ over two parameters at one r: a heat map, or coloured dots where the points are no grid."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from ..experiments.table import is_level
from ..parameters import linked_weights
from ..theory.weak_selection import r_star_at
from .curves import is_incomplete, parameters_of, rho_title
from .labels import COOPERATOR, DEFECTOR
from .legends import add_key_entries
from .panels import (
    new_panel_figure,
)
from .scales import set_up_axis
from .swept import count_combinations

COLOR_MAP = LinearSegmentedColormap.from_list("selection", [DEFECTOR, "#f7f7f7", COOPERATOR])
UNCERTAIN_STYLE: dict[str, Any] = {"marker": "x", "markersize": 3, "linestyle": "", "color": "0.3"}
CONTOUR_NODES = 61
MAX_TICKS = 7
RHO_TICKS = (0, 0.25, 0.5, 0.75, 1)  # on the colour bar


def heat_map_figure(table: pd.DataFrame, x: str, y: str, panels: list[str]) -> Figure:
    are_levels = is_level(table).all()
    shows_rho = are_levels or table.rho_neutral.isna().any()
    color_values = table.rho if shows_rho else table.rho - table.rho_neutral
    reach = max(color_values.abs().fillna(0).max(), 1e-12)
    shading: Any = {
        "cmap": COLOR_MAP,
        "norm": Normalize(*((0, 1) if shows_rho else (-reach, reach))),
    }
    title = rho_title(table) if shows_rho else "ρ − neutral: above 0, cooperation is favoured"
    is_uncertain = (
        is_incomplete(table) if are_levels else (table.verdict == "undecided") & table.rho.notna()
    )
    figure, parts = new_panel_figure(table, panels)
    has_contour = False
    for axes, part in parts:
        x_values, y_values = set_up_axis(axes, part, x), set_up_axis(axes, part, y, "y")
        if (
            count_combinations(part, [x, y])
            > count_combinations(part, [x]) * count_combinations(part, [y]) / 2
        ):
            cells = color_values[part.index].groupby([y_values, x_values]).first().unstack()
            edges = _cell_edges(axes.xaxis, cells.columns), _cell_edges(axes.yaxis, cells.index)
            colored: Any = axes.pcolormesh(*edges, cells, rasterized=True, **shading)
            for axis, centers in ((axes.xaxis, cells.columns), (axes.yaxis, cells.index)):
                if len(centers) <= MAX_TICKS:
                    axis.set_ticks(centers, [f"{center:.3g}" for center in centers])
                    axis.set_ticks([], minor=True)
        else:
            colored = axes.scatter(
                x_values, y_values, c=color_values[part.index], edgecolors="0.6", **shading
            )
        uncertain = is_uncertain[part.index]
        axes.plot(x_values[uncertain], y_values[uncertain], **UNCERTAIN_STYLE)
        if part.r_star.notna().all() and not is_level(part).any():
            has_contour |= _draw_contour(axes, part, {x: x_values, y: y_values})
    figure.colorbar(colored, ax=figure.axes, label=title, ticks=RHO_TICKS if shows_rho else None)
    entries = [
        (has_contour, "theory: $r^*$ = r", {"color": "black", "linestyle": "--"}),
        (
            is_uncertain.any(),
            "not settled" if are_levels else "neutral is within the 95% interval",
            UNCERTAIN_STYLE,
        ),
    ]
    add_key_entries(figure, entries)
    return figure


def _cell_edges(axis: Any, centers: pd.Index) -> Any:
    """Halfway between the centres, as the axis's scale has it."""
    scale = axis.get_transform()
    at = scale.transform(centers.to_numpy(float))
    if len(at) == 1:
        return scale.inverted().transform(at + np.array([-0.5, 0.5]))
    padded = np.concatenate([[2 * at[0] - at[1]], at, [2 * at[-1] - at[-2]]])
    return scale.inverted().transform((padded[:-1] + padded[1:]) / 2)


def _draw_contour(axes: Axes, part: pd.DataFrame, values: dict[str, pd.Series]) -> bool:
    """Returns whether the line passes through this panel."""
    point, (x, y) = parameters_of(part), values
    nodes = [
        np.unique(seen) if name == "size" else np.linspace(seen.min(), seen.max(), CONTOUR_NODES)
        for name, seen in values.items()
    ]
    r_star = np.array(
        [
            [r_star_at(replace(point, **linked_weights({x: a, y: b}))) for a in nodes[0]]
            for b in nodes[1]
        ]
    )
    excess = point.r / r_star - 1  # finite, also where r* is not
    if min(excess.shape) < 2 or not excess.min() < 0 < excess.max():
        return False
    axes.contour(*nodes, excess, levels=[0], colors="black", linestyles="--", linewidths=1.2)
    return True
