"""Choose and draw the figure for a sweep's table of results.

The kind of figure depends on which parameters vary. It shows one of four things: curves of ρ, the
curves' crossings, a heat map, or scatter plots. A *crossing* is the r at which ρ equals the value
that it has without selection. Every row of the table contributes to the figure.

A user's game gets a phase diagram, or curves of its kinds' shares. A game of two kinds gets the
figures of ρ, unless it has phases, or long-run levels under strong selection.
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ..experiments.table import is_level
from ..values.kinds import Kinds
from .crossings import (
    CROSSING_TITLE,
    add_crossing_key,
    crossing_table,
    draw_crossing_points,
    draw_crossings,
)
from .curves import DOT_STYLE, NEUTRAL_STYLE, add_curve_key, draw_curves, draw_points, rho_title
from .heat_map import heat_map_figure
from .kind_curves import share_curve_figure, share_scatter_figure
from .labels import COOPERATOR_COLOR, CURVE_COLORS, kinds_of, unread_settings
from .panels import (
    MAX_PANELS,
    CurveStyles,
    add_title,
    arrange,
    new_axes_grid,
    new_panel_figure,
)
from .phase_diagram import phase_diagram
from .scales import set_up_axis
from .survivor_wording import CLEAR_AGREEMENT
from .swept import count_combinations, is_numeric, swept_parameters

MAX_GAME_PANELS = 12  # Colour shows the kind, so every other parameter needs panels.
MAX_CURVES = 12  # More curves than this are hard to tell apart.
MIN_CURVE_POINTS = 4  # A curve with fewer points can hardly locate a crossing.
SCATTER_BELOW = 1.5  # If the mean number of points per curve is below this, draw a scatter plot.


def sweep_figure(table: pd.DataFrame, networks: Mapping[str, Any] | None = None) -> Figure:
    """Return the figure for a sweep's table.

    `networks` maps the names in the table's `network` column to the networks, which are needed
    to draw the theory's predictions.
    """
    if networks:
        table = table.assign(graph=[networks.get(name) for name in table.network])
    kinds = kinds_of(table)
    if kinds and (axes_and_panels := _choose_phase_axes(table, kinds)):
        return phase_diagram(table, kinds, *axes_and_panels)
    figure = (
        _share_figure(table, kinds)
        if kinds and _shows_shares(table, kinds)
        else _choose_figure(table)
    )
    add_title(figure, table)
    return figure


def _choose_phase_axes(table: pd.DataFrame, kinds: Kinds) -> tuple[str, str, list[str]] | None:
    """Return the parameters for a phase diagram's x, y and panels, or None if it does not suit."""
    names = swept_parameters(table)
    if len(names) < 2:
        return None
    if _is_weak_without_phases(table) and (len(kinds) == 2 or _share_curve_axis(table)):
        return None
    x, y, *panels = sorted(
        names, key=lambda name: (-count_combinations(table, [name]), not is_numeric(table, name))
    )
    return (x, y, panels) if count_combinations(table, panels) <= MAX_GAME_PANELS else None


def _is_weak_without_phases(table: pd.DataFrame) -> bool:
    """Return whether selection is weak, and a phase diagram would show noise or a single region."""
    clear = table.survivors[table.agreement >= CLEAR_AGREEMENT]
    has_phases = clear.nunique() > 1 and 2 * len(clear) > table.survivors.count()
    return table.attrs["is_weak"] and not has_phases


def _shows_shares(table: pd.DataFrame, kinds: Kinds) -> bool:
    """Return whether to draw a game's shares, and not ρ.

    With two kinds, ρ gives both shares, so these are drawn only for levels under strong selection.
    """
    return len(kinds) > 2 or (is_level(table).all() and not table.attrs["is_weak"])


def _share_curve_axis(table: pd.DataFrame) -> str | None:
    """Return the parameter against which a game's shares make curves, or None if none does."""
    names = swept_parameters(table)
    along = _rank_as_x_axis(table, names)[0] if names else _axis_of_one_point(table)
    is_scattered = len(names) > 1 and _points_per_curve(table, names, along) < SCATTER_BELOW
    has_room = count_combinations(table, _without(names, along)) <= MAX_GAME_PANELS
    return along if has_room and not is_scattered else None


def _share_figure(table: pd.DataFrame, kinds: Kinds) -> Figure:
    names = swept_parameters(table)
    if along := _share_curve_axis(table):
        return share_curve_figure(table, kinds, along, _without(names, along))
    return share_scatter_figure(table, kinds, names)


def _choose_figure(table: pd.DataFrame) -> Figure:
    names = swept_parameters(table)
    ranked = _rank_as_x_axis(table, names)
    if heat_map_axes := _choose_heat_map_axes(table, names, ranked):
        panels = [name for name in names if name not in heat_map_axes]
        return heat_map_figure(table, *heat_map_axes, panels)
    if "r" in names:
        others = _without(names, "r")
        if _shows_only_crossings(table, names):
            return _crossing_figure(crossing_table(table), others)
        points = _points_per_curve(table, names, "r")
        has_few_curves = count_combinations(table, others) <= len(CURVE_COLORS)
        if points >= MIN_CURVE_POINTS or (points >= 2 and has_few_curves):
            return _curve_figure(table, names, "r")
    return _curve_figure(table, names, ranked[0] if names else _axis_of_one_point(table))


def _choose_heat_map_axes(
    table: pd.DataFrame, names: list[str], ranked: list[str]
) -> tuple[str, str] | None:
    """Return the parameters for a heat map's x and y axes, or None if a heat map does not suit."""
    # A sweep over r is normally drawn as curves or, if there are many, as their crossings. Curves
    # of *levels* (long-run shares of cooperators) have no crossings, so if there are many, a heat
    # map is drawn instead.
    curve_count = count_combinations(table, _without(names, "r"))
    has_many_level_curves = is_level(table).any() and curve_count > MAX_CURVES
    if "r" in names and not has_many_level_curves:
        return None
    candidates = []
    for name in ranked:
        # `pgg sweep` has three default values of w, which should give curves, not a heat map.
        min_values = 4 if name == "w" else 3
        if is_numeric(table, name) and count_combinations(table, [name]) >= min_values:
            candidates.append(name)
    if len(candidates) < 2:
        return None
    x, y = (name for name in names if name in candidates[:2])
    panel_count = count_combinations(table, _without(names, x, y))
    if panel_count <= MAX_PANELS and panel_count < count_combinations(table, [x]):
        return x, y
    return None


def _shows_only_crossings(table: pd.DataFrame, names: list[str]) -> bool:
    """Return whether the curves against r are so many that only their crossings are drawn."""
    others = _without(names, "r")
    has_numeric_axis = any(
        is_numeric(table, name) and count_combinations(table, [name]) > MIN_CURVE_POINTS
        for name in others
    )
    return (
        _points_per_curve(table, names, "r") >= MIN_CURVE_POINTS
        and not is_level(table).any()
        and table.verdict.notna().all()
        and count_combinations(table, others) > MAX_CURVES
        and (has_numeric_axis or arrange(table, others) is None)
    )


def _axis_of_one_point(table: pd.DataFrame) -> str:
    """Return the parameter for the x axis if none varies. It is r, unless a game ignores r."""
    return "delta" if "r" in unread_settings(table) else "r"


def _without(names: list[str], *left_out: str) -> list[str]:
    return [name for name in names if name not in left_out]


def _points_per_curve(table: pd.DataFrame, names: list[str], along: str) -> float:
    """Return the average number of points in a curve against the parameter `along`."""
    return count_combinations(table, names) / count_combinations(table, _without(names, along))


def _rank_as_x_axis(table: pd.DataFrame, names: list[str]) -> list[str]:
    """Return the names sorted by how well each suits the x axis, best first.

    Numeric parameters come first, because only they make curves. Among them, those that give more
    points per curve rank higher.
    """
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
    """Draw curves against `along`, or scatter plots if the curves are too many or too short."""
    arrangement = arrange(table, _without(names, along))
    is_scattered = len(names) > 1 and _points_per_curve(table, names, along) < SCATTER_BELOW
    if arrangement is None or is_scattered:
        return _scatter_figure(table, names)
    figure, parts = new_panel_figure(table, arrangement.panels)
    styles = CurveStyles(table, arrangement.colors, arrangement.uses_color_bar)
    for axes, part in parts:
        draw_curves(axes, part, along, styles)
    styles.add_color_bar(figure)
    add_curve_key(figure, table, along)
    return figure


def _scatter_figure(table: pd.DataFrame, names: list[str]) -> Figure:
    """Draw all points against each parameter in turn.

    This suits a random sample of points, and a grid with many dimensions.
    """
    figure, all_axes = new_axes_grid(len(names))
    for axes, name in zip(all_axes, names, strict=True):
        x = set_up_axis(axes, table, name)
        draw_points(axes, x, table, DOT_STYLE | {"color": COOPERATOR_COLOR, "alpha": 0.6})
        axes.set_ylabel(rho_title(table))
        if table.rho_neutral.nunique() == 1:
            axes.axhline(table.rho_neutral.max(), **NEUTRAL_STYLE)
    add_curve_key(figure, table, along=None)
    return figure


def _crossing_figure(crossings: pd.DataFrame, names: list[str]) -> Figure:
    """Draw the crossings against one parameter, or as a scatter plot against each parameter."""
    along = _rank_as_x_axis(crossings, names)[0]
    arrangement = arrange(crossings, _without(names, along))
    if arrangement is None or _points_per_curve(crossings, names, along) < SCATTER_BELOW:
        figure, all_axes = new_axes_grid(len(names))
        for axes, name in zip(all_axes, names, strict=True):
            x = set_up_axis(axes, crossings, name)
            draw_crossing_points(axes, x, crossings, DOT_STYLE | {"color": COOPERATOR_COLOR})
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
