"""The figure of a sweep. Its kind follows from what varies, and no point is left out."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ..experiments.table import is_level
from .crossings import (
    CROSSING_TITLE,
    add_crossing_key,
    crossing_table,
    draw_crossing_points,
    draw_crossings,
)
from .curves import DOT_STYLE, NEUTRAL_STYLE, add_curve_key, draw_curves, draw_points, rho_title
from .heat_map import heat_map_figure
from .labels import COOPERATOR, CURVE_COLORS
from .panels import (
    MAX_PANELS,
    CurveStyles,
    add_title,
    arrange,
    new_axes_grid,
    new_panel_figure,
)
from .scales import set_up_axis
from .swept import count_combinations, is_numeric, swept_parameters

MAX_CURVES = 12  # against r; beyond it only their crossings can be told apart
MIN_CURVE_POINTS = 4  # a curve of fewer points hardly places a crossing


def fixation_figure(table: pd.DataFrame, networks: Mapping[str, Any] | None = None) -> Figure:
    """The theory needs the networks that the table names."""
    if networks:
        table = table.assign(graph=[networks.get(name) for name in table.network])
    figure = _choose_figure(table)
    add_title(figure, table)
    return figure


def _choose_figure(table: pd.DataFrame) -> Figure:
    names = swept_parameters(table)
    ranked = _rank_as_x_axis(table, names)
    numbers = [name for name in ranked if is_numeric(table, name)]
    # The command's three default weights make three curves, and no side of a plane.
    sides = [
        name for name in numbers if count_combinations(table, [name]) >= (4 if name == "w" else 3)
    ]
    # Many curves of a level have no crossings to be reduced to, so r is a side of their plane.
    is_crowded = (
        is_level(table).any()
        and count_combinations(table, [n for n in names if n != "r"]) > MAX_CURVES
    )
    if ("r" not in names or is_crowded) and len(sides) >= 2:
        x, y = (name for name in names if name in sides[:2])
        panels = [name for name in names if name not in (x, y)]
        if count_combinations(table, panels) <= MAX_PANELS and count_combinations(
            table, panels
        ) < count_combinations(table, [x]):
            return heat_map_figure(table, x, y, panels)
    if "r" in names:
        others = [name for name in names if name != "r"]
        curve_count, length = (
            count_combinations(table, others),
            _points_per_curve(table, names, "r"),
        )
        has_axis = any(
            count_combinations(table, [name]) > MIN_CURVE_POINTS
            for name in others
            if name in numbers
        )
        if (
            length >= MIN_CURVE_POINTS
            and not is_level(table).any()
            and table.verdict.notna().all()
            and curve_count > MAX_CURVES
            and (has_axis or not arrange(table, others))
        ):
            return _crossing_figure(crossing_table(table), others)
        if length >= MIN_CURVE_POINTS or (length >= 2 and curve_count <= len(CURVE_COLORS)):
            return _curve_figure(table, names, "r")
    return _curve_figure(table, names, ranked[0] if names else "r")


def _points_per_curve(table: pd.DataFrame, names: list[str], along: str) -> float:
    """The points that a curve along that parameter has, on average."""
    return count_combinations(table, names) / count_combinations(
        table, [name for name in names if name != along]
    )


def _rank_as_x_axis(table: pd.DataFrame, names: list[str]) -> list[str]:
    """Numbers come before names, which make no curves."""
    return sorted(
        names,
        key=lambda name: (
            is_numeric(table, name),
            _points_per_curve(table, names, name),
            count_combinations(table, [name]),
        ),
        reverse=True,
    )


def _curve_figure(table: pd.DataFrame, names: list[str], along: str) -> Figure:
    arrangement = arrange(table, [name for name in names if name != along])
    if arrangement is None or (len(names) > 1 and _points_per_curve(table, names, along) < 1.5):
        return _scatter_figure(table, names)
    figure, parts = new_panel_figure(table, arrangement.panels)
    styles = CurveStyles(table, arrangement.colors, arrangement.uses_color_bar)
    for axes, part in parts:
        draw_curves(axes, part, along, styles)
    styles.add_color_bar(figure)
    add_curve_key(figure, table, along)
    return figure


def _scatter_figure(table: pd.DataFrame, names: list[str]) -> Figure:
    """For a sample, and for a grid of many dimensions: all points against each parameter."""
    figure, all_axes = new_axes_grid(len(names))
    for axes, name in zip(all_axes, names, strict=True):
        draw_points(
            axes,
            set_up_axis(axes, table, name),
            table,
            DOT_STYLE | {"color": COOPERATOR, "alpha": 0.6},
        )
        axes.set_ylabel(rho_title(table))
        if table.rho_neutral.nunique() == 1:
            axes.axhline(table.rho_neutral.max(), **NEUTRAL_STYLE)
    add_curve_key(figure, table, along=None)
    return figure


def _crossing_figure(crossings: pd.DataFrame, names: list[str]) -> Figure:
    along = _rank_as_x_axis(crossings, names)[0]
    arrangement = arrange(crossings, [name for name in names if name != along])
    if arrangement is None or _points_per_curve(crossings, names, along) < 1.5:
        figure, all_axes = new_axes_grid(len(names))
        for axes, name in zip(all_axes, names, strict=True):
            draw_crossing_points(
                axes,
                set_up_axis(axes, crossings, name),
                crossings,
                DOT_STYLE | {"color": COOPERATOR},
            )
            axes.set_ylabel(CROSSING_TITLE)
        add_crossing_key(figure, crossings, has_lines=False)
        return figure
    figure, parts = new_panel_figure(crossings, arrangement.panels)
    styles = CurveStyles(crossings, arrangement.colors, arrangement.uses_color_bar)
    for axes, part in parts:
        draw_crossings(axes, part, along, styles)
    styles.add_color_bar(figure)
    add_crossing_key(figure, crossings)
    return figure
