"""ρ with its intervals against one parameter, beside the predicted curves and r*."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..engines import sampled
from ..experiments.statistics.levels import transitions
from ..experiments.table import is_level
from ..parameters import DECLARED, Parameters
from ..theory.weak_selection import predicted_rho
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
    """Draw the curves with their legend, and return the legend's entry for each curve's r*."""
    styles = styles or CurveStyles(
        table, [name for name in swept_parameters(table) if name != along]
    )
    x_positions, dash = set_up_axis(axes, table, along), line_or_dash_style(table, along)
    has_neutral = not is_level(table).all()
    r_star_entries: list[Line2D] = []  # for the legend, where r* stands beside the theory's line
    blank = Line2D([], [], linestyle="", label=" ")  # keeps the two columns in line
    for curve in split_by(table, styles.names):
        x = x_positions[curve.index].sort_values()
        curve, style = curve.loc[x.index], DOT_STYLE | styles.style_of(curve)
        label, r_star = styles.label(curve), curve.r_star.iloc[0]
        r_star_entries.append(blank)
        if is_level(table).all():
            joined = "-" if is_numeric(table, along) else ""
            axes.plot(x, curve.rho, color=style["color"], linewidth=0.8, linestyle=joined)
            if along == "r" and len(curve) == len(table):
                _draw_transitions(axes, curve)
        elif along == "r" and math.isfinite(r_star) and not is_level(curve).any():
            line = {"color": style["color"], "linestyle": "--", "linewidth": 0.9}
            axes.axvline(r_star, **line)
            r_star_entries[-1] = Line2D([], [], label=f"$r$* = {r_star:.4f}", **line)
        if curve.rho_theory.notna().any() and not is_level(curve).any():
            axes.plot(*_theory_line(curve, x, along), color=style["color"], linewidth=1, **dash)
        draw_points(axes, x, curve, style)
        if label:
            axes.plot([], [], label=label, **style)
        if has_neutral and table.rho_neutral.nunique() > 1:
            axes.plot(x, curve.rho_neutral, **NEUTRAL_STYLE | dash)
    if has_neutral and table.rho_neutral.nunique() == 1:
        axes.axhline(table.rho_neutral.max(), **NEUTRAL_STYLE)
    axes.set_ylabel(rho_title(table))
    axes.ticklabel_format(axis="y", useOffset=False)
    has_r_star = any(handle is not blank for handle in r_star_entries)
    add_legend(axes, r_star_entries if has_r_star and not styles.uses_color_bar else [])
    return r_star_entries


def _draw_transitions(axes: Axes, curve: pd.DataFrame) -> None:
    for what, (low, high) in transitions(curve).items():
        axes.axvspan(low, high, color="0.9", zorder=0)
        axes.text((low + high) / 2, 0.6, what, rotation=90, ha="center", va="center", fontsize=8)


def _has_same_winner(rows: pd.DataFrame) -> pd.Series:
    """Levels whose runs one side all won. Their interval is a coin's, and would swamp a figure."""
    return is_level(rows) & (rows.runs > 0) & (np.maximum(rows.fixed_c, rows.fixed_d) == rows.runs)


def rho_title(table: pd.DataFrame) -> str:
    return "long-run level of cooperation" if is_level(table).all() else "cooperation level ρ"


def is_incomplete(rows: pd.DataFrame) -> pd.Series:
    is_unsettled = rows.settled.eq(False) if "settled" in rows else False
    return (rows.unfinished > 0) | is_unsettled


def line_or_dash_style(table: pd.DataFrame, along: str) -> dict[str, Any]:
    """No line joins one name on an axis to the next."""
    return {} if is_numeric(table, along) else {"marker": "_", "markersize": 24, "linestyle": ""}


def draw_points(axes: Axes, x: pd.Series, rows: pd.DataFrame, style: dict[str, Any]) -> None:
    # One run has no spread to show: its interval is nearly all of [0, 1].
    same_winner, others = _has_same_winner(rows), rows[~_has_same_winner(rows)]
    bars = [others.rho - others.rho_low, others.rho_high - others.rho]
    options = {"capsize": 2, "elinewidth": 0.9} | style
    axes.errorbar(x[~same_winner], others.rho, bars if others.runs.max() > 1 else None, **options)
    axes.plot(x[same_winner], rows.rho[same_winner], **style | SAME_WINNER_STYLE)
    incomplete = is_incomplete(rows)
    axes.plot(x[incomplete], rows.rho[incomplete], markerfacecolor="white", zorder=3, **style)


def parameters_of(rows: pd.DataFrame) -> Parameters:
    """The first row's, for the theory, to which a pattern's name will do for the pattern."""
    values: Any = {name: rows[name].tolist()[0] for name in DECLARED if name in rows}
    values["network"] = rows.graph.iloc[0] if "graph" in rows else None
    return Parameters(**values | {name: None for name, x in values.items() if x != x})


def _theory_line(curve: pd.DataFrame, x: pd.Series, along: str) -> tuple[Any, Any]:
    if along != "r":
        return x, curve.rho_theory
    point, r_star = parameters_of(curve), curve.r_star.iloc[0]
    r = np.linspace(x.min(), x.max(), 200)
    if x.nunique() == 1:  # a lone point is shown on its curve, with r* in sight
        ends = [x.iloc[0], r_star if math.isfinite(r_star) else x.iloc[0]]
        r = np.linspace(0.9 * min(ends), 1.1 * max(*ends, 1), 200)
    elif x.min() > 0:
        r = np.union1d(r, np.geomspace(x.min(), x.max(), 100))
    return r, [predicted_rho(point.at(value)) for value in r]


def add_curve_key(figure: Figure, table: pd.DataFrame, along: str | None = "r") -> None:
    """What the kinds of mark mean, as far as the table has them."""
    simulated = sampled(table).any()
    band = {"linewidth": 4, "alpha": 0.3}
    fixation_rows = table[~is_level(table)]
    has_r_star = along == "r" and np.isfinite(fixation_rows.r_star).any()
    causes = {
        "not settled": "settled" in table and table.settled.eq(False).any(),
        "with unfinished runs": table.unfinished.any(),
    }
    incomplete = " or ".join(cause for cause, applies in causes.items() if applies)
    entries: list[tuple[bool, str, dict[str, Any]]] = [
        (
            simulated,
            "simulation, 95% interval" if table.runs.max() > 1 else "simulation",
            DOT_STYLE,
        ),
        (is_incomplete(table).any(), incomplete, DOT_STYLE | {"markerfacecolor": "white"}),
        (_has_same_winner(table).any(), "one side won every run", DOT_STYLE | SAME_WINNER_STYLE),
        (not sampled(table).all(), "exact chain", band if simulated else DOT_STYLE),
        (bool(along) and fixation_rows.rho_theory.notna().any(), "diffusion approximation", {}),
        (has_r_star, "$r^*$", {"linestyle": "--"}),
        (
            fixation_rows.rho_neutral.notna().any() if along else table.rho_neutral.nunique() == 1,
            "neutral",
            {"linestyle": ":"},
        ),
    ]
    add_key_entries(figure, entries)
