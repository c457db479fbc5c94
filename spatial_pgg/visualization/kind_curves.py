"""Plot the share of each of a game's kinds against a parameter, with standard errors."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..engines import is_simulated
from ..experiments.table import is_level
from ..values.kinds import Kinds, share_column
from .curves import DOT_STYLE, NEUTRAL_STYLE, incomplete_key_entry, is_incomplete
from .labels import kind_colors
from .legends import add_key_entries, add_side_legend
from .panels import MARKERS, new_axes_grid, new_panel_figure
from .scales import set_up_axis
from .swept import is_numeric

RHO_STYLE = DOT_STYLE | {"color": "black", "marker": "x"}


def share_curve_figure(table: pd.DataFrame, kinds: Kinds, along: str, panels: list[str]) -> Figure:
    """Return a figure with a curve for each kind against `along`, split by `panels`.

    Under weak selection, noise hides the trend of the shares. The more precise ρ is then drawn too.
    """
    shows_rho = table.attrs["is_weak"] and table.runs.max() > 1 and not is_level(table).any()
    figure, parts = new_panel_figure(table, panels)
    for axes, part in parts:
        x = _draw_shares(axes, part, kinds, along, joins_points=is_numeric(part, along))
        if shows_rho:
            _draw_rho(axes, x, part.loc[x.index])
    _add_legends(figure, table, kinds, shows_rho)
    return figure


def share_scatter_figure(table: pd.DataFrame, kinds: Kinds, names: list[str]) -> Figure:
    """Return a figure of the shares at all points, against each named parameter in turn."""
    figure, all_axes = new_axes_grid(len(names))
    for axes, name in zip(all_axes, names, strict=True):
        _draw_shares(axes, table, kinds, name, joins_points=False)
    _add_legends(figure, table, kinds, shows_rho=False)
    return figure


def _styles(kinds: Kinds) -> dict[str, dict[str, Any]]:
    """Return each kind's colour and marker. The markers tell the kinds apart in grey print."""
    return {
        name: DOT_STYLE | {"color": color, "marker": marker}
        for (name, color), marker in zip(kind_colors(kinds).items(), MARKERS, strict=False)
    }


def _draw_shares(
    axes: Axes, rows: pd.DataFrame, kinds: Kinds, along: str, joins_points: bool
) -> pd.Series:
    """Draw the shares in one panel, and return each row's position on the x axis, in order."""
    positions = set_up_axis(axes, rows, along).sort_values()
    rows = rows.loc[positions.index]
    incomplete = is_incomplete(rows)
    # At a category or a single value the kinds stand side by side, so that none hides another.
    spread = 0 if is_numeric(rows, along) else 0.04
    if not spread and positions.nunique() == 1:
        axes.set_xticks([0], [f"{positions.iloc[0]:g}"])
        axes.set_xlim(-0.5, 0.5)
        positions, spread = positions * 0, 0.08
    offsets = spread * (np.arange(len(kinds)) - (len(kinds) - 1) / 2)
    for (name, style), offset in zip(_styles(kinds).items(), offsets, strict=True):
        x, shares = positions + offset, rows[share_column(name)]
        errors = error_bars(rows, name)
        line: dict[str, Any] = {"linestyle": "-" if joins_points else "", "linewidth": 0.9}
        axes.errorbar(x, shares, errors, capsize=2, elinewidth=0.9, **style | line)
        axes.plot(x[incomplete], shares[incomplete], markerfacecolor="white", zorder=3, **style)
    axes.set_ylabel("long-run share" if is_level(rows).all() else "mean final share")
    return positions


def _draw_rho(axes: Axes, x: pd.Series, rows: pd.DataFrame) -> None:
    axes.errorbar(x, rows.rho, rows.rho_se, capsize=2, elinewidth=0.9, **RHO_STYLE)
    if rows.rho_neutral.nunique() == 1:
        axes.axhline(rows.rho_neutral.max(), **NEUTRAL_STYLE)
    else:
        axes.plot(x, rows.rho_neutral, **NEUTRAL_STYLE)


def error_bars(rows: pd.DataFrame, kind: str) -> list[pd.Series]:
    """Return the lengths of the bars below and above a kind's shares, or NaN for no bar.

    A single run gets no bar, and nor does a share that is 0 or 1 in every run. Their errors treat
    each run as a coin toss, and are so large that they would dominate the figure.
    """
    shares = rows[share_column(kind)]
    has_bar = (rows.runs > 1) & ~shares.isin((0, 1))
    errors = rows[f"{share_column(kind)}_se"].where(has_bar)
    return [errors.clip(upper=room.clip(lower=0)) for room in (shares, 1 - shares)]


def _add_legends(figure: Figure, table: pd.DataFrame, kinds: Kinds, shows_rho: bool) -> None:
    add_side_legend(figure, [Line2D([], [], label=name, **x) for name, x in _styles(kinds).items()])
    if not is_simulated(table).any():
        method = "exact chain"
    elif table.runs.max() < 2:
        method = "simulation"
    else:
        method = "simulation, ± 1 standard error"
        if table[kinds.share_columns].isin((0, 1)).any(axis=None):
            method += " (not drawn at 0 and 1)"
    entries = [
        (True, method, DOT_STYLE),
        incomplete_key_entry(table),
        (shows_rho, "cooperation level ρ", RHO_STYLE),
        (shows_rho and table.rho_neutral.notna().any(), "neutral ρ", NEUTRAL_STYLE),
    ]
    add_key_entries(figure, entries)
