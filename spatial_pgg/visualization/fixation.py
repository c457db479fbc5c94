"""The figure of a sweep. Its kind follows from what varies, and no point is left out."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ..experiments.table import is_level
from .arranging import (
    MOST_PANELS,
    Styles,
    add_title,
    arranged,
    count,
    dimensions,
    grid_of_axes,
    is_number,
    panels_of,
    positions,
)
from .crossings import CROSSING_TITLE, add_crossing_key, crossing_table, draw_crossings, draw_found
from .curves import DOT, NEUTRAL, add_key, draw_curves, draw_points, rho_title
from .heat_map import plane_figure
from .labels import COOPERATOR, CURVE_COLORS

MOST_CURVES = 12  # against r; beyond it only their crossings can be told apart
SHORT = 4  # a curve of fewer points hardly places a crossing


def fixation_figure(table: pd.DataFrame, networks: Mapping[str, Any] | None = None) -> Figure:
    """The theory needs the networks that the table names."""
    if networks:
        table = table.assign(graph=[networks.get(name) for name in table.network])
    figure = _chosen_figure(table)
    add_title(figure, table)
    return figure


def _chosen_figure(table: pd.DataFrame) -> Figure:
    names = dimensions(table)
    ranked = _longest_first(table, names)
    numbers = [name for name in ranked if is_number(table, name)]
    # The command's three default weights make three curves, and no side of a plane.
    sides = [name for name in numbers if count(table, [name]) >= (4 if name == "w" else 3)]
    # Many curves of a level have no crossings to be reduced to, so r is a side of their plane.
    is_crowded = (
        is_level(table).any() and count(table, [n for n in names if n != "r"]) > MOST_CURVES
    )
    if ("r" not in names or is_crowded) and len(sides) >= 2:
        x, y = (name for name in names if name in sides[:2])
        panels = [name for name in names if name not in (x, y)]
        if count(table, panels) <= MOST_PANELS and count(table, panels) < count(table, [x]):
            return plane_figure(table, x, y, panels)
    if "r" in names:
        others = [name for name in names if name != "r"]
        curve_count, length = count(table, others), _length(table, names, "r")
        has_axis = any(count(table, [name]) > SHORT for name in others if name in numbers)
        if (
            length >= SHORT
            and not is_level(table).any()
            and table.verdict.notna().all()
            and curve_count > MOST_CURVES
            and (has_axis or not arranged(table, others))
        ):
            return _crossing_figure(crossing_table(table), others)
        if length >= SHORT or (length >= 2 and curve_count <= len(CURVE_COLORS)):
            return _curve_figure(table, names, "r")
    return _curve_figure(table, names, ranked[0] if names else "r")


def _length(table: pd.DataFrame, names: list[str], along: str) -> float:
    """The points that a curve along that parameter has, on average."""
    return count(table, names) / count(table, [name for name in names if name != along])


def _longest_first(table: pd.DataFrame, names: list[str]) -> list[str]:
    """Numbers come before names, which make no curves."""
    return sorted(
        names,
        key=lambda name: (
            is_number(table, name),
            _length(table, names, name),
            count(table, [name]),
        ),
        reverse=True,
    )


def _curve_figure(table: pd.DataFrame, names: list[str], along: str) -> Figure:
    plan = arranged(table, [name for name in names if name != along])
    if plan is None or (len(names) > 1 and _length(table, names, along) < 1.5):
        return _scatter_figure(table, names)
    figure, parts = panels_of(table, plan.panels)
    styles = Styles(table, plan.colors, plan.is_shaded)
    for axes, part in parts:
        draw_curves(axes, part, along, styles)
    styles.add_color_bar(figure)
    add_key(figure, table, along)
    return figure


def _scatter_figure(table: pd.DataFrame, names: list[str]) -> Figure:
    """For a sample, and for a grid of many dimensions: all points against each parameter."""
    figure, all_axes = grid_of_axes(len(names))
    for axes, name in zip(all_axes, names, strict=True):
        draw_points(
            axes, positions(axes, table, name), table, DOT | {"color": COOPERATOR, "alpha": 0.6}
        )
        axes.set_ylabel(rho_title(table))
        if table.rho_neutral.nunique() == 1:
            axes.axhline(table.rho_neutral.max(), **NEUTRAL)
    add_key(figure, table, along=None)
    return figure


def _crossing_figure(found: pd.DataFrame, names: list[str]) -> Figure:
    along = _longest_first(found, names)[0]
    plan = arranged(found, [name for name in names if name != along])
    if plan is None or _length(found, names, along) < 1.5:
        figure, all_axes = grid_of_axes(len(names))
        for axes, name in zip(all_axes, names, strict=True):
            draw_found(axes, positions(axes, found, name), found, DOT | {"color": COOPERATOR})
            axes.set_ylabel(CROSSING_TITLE)
        add_crossing_key(figure, found, has_lines=False)
        return figure
    figure, parts = panels_of(found, plan.panels)
    styles = Styles(found, plan.colors, plan.is_shaded)
    for axes, part in parts:
        draw_crossings(axes, part, along, styles)
    styles.add_color_bar(figure)
    add_crossing_key(figure, found)
    return figure
