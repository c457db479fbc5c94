"""Plot the cooperation level ρ against one parameter, with error bars and the theory's curve.

Where the strategies coexist or mutate, a row's `rho` is a *long-run level*: the share of
cooperators late in a run. The *neutral* value is ρ without selection.
"""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..engines import is_simulated
from ..experiments.statistics.levels import transitions
from ..experiments.table import is_level
from ..parameters import DECLARED, Parameters
from ..theory.weak_selection import predicted_rho
from .labels import kinds_of
from .legends import add_key_entries, add_legend
from .panels import (
    CurveStyles,
)
from .scales import set_up_axis
from .swept import is_numeric, split_by, swept_parameters

DOT_STYLE: dict[str, Any] = {"marker": "o", "markersize": 4, "linestyle": ""}
SAME_WINNER_STYLE: dict[str, Any] = {"marker": "x", "markersize": 5}
NEUTRAL_STYLE: dict[str, Any] = {"color": "0.4", "linestyle": ":", "linewidth": 1}


def draw_curves(
    axes: Axes, table: pd.DataFrame, along: str = "r", styles: CurveStyles | None = None
) -> list[Line2D]:
    """Draw one panel of curves against the parameter `along`, and add its legend.

    Return a legend entry for each curve's r*, so that a caller can lay out a different legend.
    """
    if styles is None:
        styles = CurveStyles(table, [name for name in swept_parameters(table) if name != along])
    x_positions = set_up_axis(axes, table, along)
    line_style = line_or_dash_style(table, along)
    are_levels = is_level(table).all()
    r_star_entries = []
    # A curve without r* gets a blank entry, so that the legend's two columns stay aligned.
    blank = Line2D([], [], linestyle="", label=" ")
    for curve in split_by(table, styles.names):
        x = x_positions[curve.index].sort_values()
        curve = curve.loc[x.index]
        style = DOT_STYLE | styles.style_of(curve)
        color = style["color"]
        r_star = curve.r_star.iloc[0]
        r_star_entry = blank
        if are_levels:
            joining_line = "-" if is_numeric(table, along) else ""
            axes.plot(x, curve.rho, color=color, linewidth=0.8, linestyle=joining_line)
            if along == "r" and len(curve) == len(table) and not kinds_of(table):
                _draw_transitions(axes, curve)
        elif along == "r" and math.isfinite(r_star) and not is_level(curve).any():
            r_star_style = {"color": color, "linestyle": "--", "linewidth": 0.9}
            axes.axvline(r_star, **r_star_style)
            r_star_entry = Line2D([], [], label=f"$r$* = {r_star:.4f}", **r_star_style)
        r_star_entries.append(r_star_entry)
        if curve.rho_theory.notna().any() and not is_level(curve).any():
            axes.plot(*_theory_line(curve, x, along), color=color, linewidth=1, **line_style)
        draw_points(axes, x, curve, style)
        if label := styles.label(curve):
            axes.plot([], [], label=label, **style)  # This only adds an entry to the legend.
        if not are_levels and table.rho_neutral.nunique() > 1:
            axes.plot(x, curve.rho_neutral, **NEUTRAL_STYLE | line_style)
    if not are_levels and table.rho_neutral.nunique() == 1:
        axes.axhline(table.rho_neutral.max(), **NEUTRAL_STYLE)
    axes.set_ylabel(rho_title(table))
    axes.ticklabel_format(axis="y", useOffset=False)
    has_r_star = any(entry is not blank for entry in r_star_entries)
    add_legend(axes, r_star_entries if has_r_star and not styles.uses_color_bar else [])
    return r_star_entries


def _draw_transitions(axes: Axes, curve: pd.DataFrame) -> None:
    """Shade and label the ranges of r in which cooperators appear and defectors vanish."""
    for what, (low, high) in transitions(curve).items():
        axes.axvspan(low, high, color="0.9", zorder=0)
        axes.text((low + high) / 2, 0.6, what, rotation=90, ha="center", va="center", fontsize=8)


def _has_same_winner(rows: pd.DataFrame) -> pd.Series:
    """Return which rows are long-run levels where the same strategy took over in every run.

    Such rows are drawn without error bars. Their interval treats each run as a coin toss, and is
    so wide that it would dominate the figure.
    """
    return is_level(rows) & (rows.runs > 0) & (np.maximum(rows.fixed_c, rows.fixed_d) == rows.runs)


def rho_title(table: pd.DataFrame) -> str:
    """Return the axis label for the table's `rho` column."""
    return "long-run level of cooperation" if is_level(table).all() else "cooperation level ρ"


def is_incomplete(rows: pd.DataFrame) -> pd.Series:
    """Return which rows have unfinished runs, or a long-run level that has not settled."""
    is_unsettled = rows.settled.eq(False) if "settled" in rows else False
    return (rows.unfinished > 0) | is_unsettled


def incomplete_key_entry(table: pd.DataFrame) -> tuple[bool, str, dict[str, Any]]:
    """Return the entry for `add_key_entries` that explains the hollow markers."""
    causes = {
        "not settled": "settled" in table and table.settled.eq(False).any(),
        "with unfinished runs": table.unfinished.any(),
    }
    text = " or ".join(cause for cause, applies in causes.items() if applies)
    return is_incomplete(table).any(), text, DOT_STYLE | {"markerfacecolor": "white"}


def line_or_dash_style(table: pd.DataFrame, along: str) -> dict[str, Any]:
    """Return the style options for a reference curve, such as the theory's.

    On a numeric axis it is a plain line. On a categorical axis each value gets a separate dash.
    """
    return {} if is_numeric(table, along) else {"marker": "_", "markersize": 24, "linestyle": ""}


def draw_points(axes: Axes, x: pd.Series, rows: pd.DataFrame, style: dict[str, Any]) -> None:
    """Draw each row's ρ with its error bar. Incomplete rows get hollow markers."""
    same_winner = _has_same_winner(rows)
    others = rows[~same_winner]
    # A single run gets no error bar, because its interval is nearly all of [0, 1].
    bars = None
    if others.runs.max() > 1:
        bars = [others.rho - others.rho_low, others.rho_high - others.rho]
    options = {"capsize": 2, "elinewidth": 0.9} | style
    axes.errorbar(x[~same_winner], others.rho, bars, **options)
    axes.plot(x[same_winner], rows.rho[same_winner], **style | SAME_WINNER_STYLE)
    incomplete = is_incomplete(rows)
    axes.plot(x[incomplete], rows.rho[incomplete], markerfacecolor="white", zorder=3, **style)


def parameters_of(rows: pd.DataFrame) -> Parameters:
    """Return the first row's parameters, for use in the theory's formulas.

    If the start is a pattern, `initial` holds only its name, which is enough for those formulas.
    """
    values: Any = {name: rows[name].tolist()[0] for name in DECLARED if name in rows}
    values["network"] = rows.graph.iloc[0] if "graph" in rows else None
    for name, value in values.items():
        if value != value:  # An empty cell holds NaN, where `Parameters` expects None.
            values[name] = None
    return Parameters(**values)


def _theory_line(curve: pd.DataFrame, x: pd.Series, along: str) -> tuple[Any, Any]:
    """Return the x and y values of the predicted ρ. Against r, the curve is smooth."""
    if along != "r":
        return x, curve.rho_theory
    point = parameters_of(curve)
    r_star = curve.r_star.iloc[0]
    r = np.linspace(x.min(), x.max(), 200)
    if x.nunique() == 1:  # For a single point, the curve is widened to include r*.
        ends = [x.iloc[0], r_star if math.isfinite(r_star) else x.iloc[0]]
        r = np.linspace(0.9 * min(ends), 1.1 * max(*ends, 1), 200)
    elif x.min() > 0:  # The extra values keep the curve smooth on a logarithmic axis.
        r = np.union1d(r, np.geomspace(x.min(), x.max(), 100))
    return r, [predicted_rho(point.at(value)) for value in r]


def add_curve_key(figure: Figure, table: pd.DataFrame, along: str | None = "r") -> None:
    """Add a key that explains the markers and lines in this table's figure.

    `along` is the parameter on the x axis, or None for a scatter plot.
    """
    simulated = is_simulated(table).any()
    band = {"linewidth": 4, "alpha": 0.3}
    fixation_rows = table[~is_level(table)]
    has_r_star = along == "r" and np.isfinite(fixation_rows.r_star).any()
    if along:
        has_neutral = fixation_rows.rho_neutral.notna().any()
    else:
        has_neutral = table.rho_neutral.nunique() == 1
    simulation_text = "simulation, 95% interval" if table.runs.max() > 1 else "simulation"
    entries: list[tuple[bool, str, dict[str, Any]]] = [
        (simulated, simulation_text, DOT_STYLE),
        incomplete_key_entry(table),
        (_has_same_winner(table).any(), "one side won every run", DOT_STYLE | SAME_WINNER_STYLE),
        (not is_simulated(table).all(), "exact chain", band if simulated else DOT_STYLE),
        (bool(along) and fixation_rows.rho_theory.notna().any(), "diffusion approximation", {}),
        (has_r_star, "$r^*$", {"linestyle": "--"}),
        (has_neutral, "neutral", {"linestyle": ":"}),
    ]
    add_key_entries(figure, entries)
