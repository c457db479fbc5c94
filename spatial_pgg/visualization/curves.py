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
from .arranging import Styles, add_legend, dimensions, groups, is_number, positions

DOT: dict[str, Any] = {"marker": "o", "markersize": 4, "linestyle": ""}
ALIKE: dict[str, Any] = {"marker": "x", "markersize": 5}
NEUTRAL: dict[str, Any] = {"color": "0.4", "linestyle": ":", "linewidth": 1}


def draw_curves(
    axes: Axes, table: pd.DataFrame, along: str = "r", styles: Styles | None = None
) -> list[Line2D]:
    """Draw the curves with their legend, and return the legend's entry for each curve's r*."""
    styles = styles or Styles(table, [name for name in dimensions(table) if name != along])
    places, dash = positions(axes, table, along), dash_unless_number(table, along)
    has_neutral = not is_level(table).all()
    thresholds: list[Line2D] = []  # for the legend, where r* stands beside the theory's line
    blank = Line2D([], [], linestyle="", label=" ")  # keeps the two columns in line
    for curve in groups(table, styles.names):
        x = places[curve.index].sort_values()
        curve, style = curve.loc[x.index], DOT | styles.of(curve)
        label, r_star = styles.label(curve), curve.r_star.iloc[0]
        thresholds.append(blank)
        if is_level(table).all():
            joined = "-" if is_number(table, along) else ""
            axes.plot(x, curve.rho, color=style["color"], linewidth=0.8, linestyle=joined)
            if along == "r" and len(curve) == len(table):
                _draw_transitions(axes, curve)
        elif along == "r" and math.isfinite(r_star) and not is_level(curve).any():
            line = {"color": style["color"], "linestyle": "--", "linewidth": 0.9}
            axes.axvline(r_star, **line)
            thresholds[-1] = Line2D([], [], label=f"$r$* = {r_star:.4f}", **line)
        if curve.rho_theory.notna().any() and not is_level(curve).any():
            axes.plot(*_prediction(curve, x, along), color=style["color"], linewidth=1, **dash)
        draw_points(axes, x, curve, style)
        if label:
            axes.plot([], [], label=label, **style)
        if has_neutral and table.rho_neutral.nunique() > 1:
            axes.plot(x, curve.rho_neutral, **NEUTRAL | dash)
    if has_neutral and table.rho_neutral.nunique() == 1:
        axes.axhline(table.rho_neutral.max(), **NEUTRAL)
    axes.set_ylabel(rho_title(table))
    axes.ticklabel_format(axis="y", useOffset=False)
    has_thresholds = any(handle is not blank for handle in thresholds)
    add_legend(axes, thresholds if has_thresholds and not styles.is_shaded else [])
    return thresholds


def _draw_transitions(axes: Axes, curve: pd.DataFrame) -> None:
    for what, (low, high) in transitions(curve).items():
        axes.axvspan(low, high, color="0.9", zorder=0)
        axes.text((low + high) / 2, 0.6, what, rotation=90, ha="center", va="center", fontsize=8)


def _have_one_end(rows: pd.DataFrame) -> pd.Series:
    """Levels whose runs one side all won. Their interval is a coin's, and would swamp a figure."""
    return is_level(rows) & (rows.runs > 0) & (np.maximum(rows.fixed_c, rows.fixed_d) == rows.runs)


def rho_title(table: pd.DataFrame) -> str:
    return "long-run level of cooperation" if is_level(table).all() else "cooperation level ρ"


def is_cut_short(rows: pd.DataFrame) -> pd.Series:
    is_unsettled = rows.settled.eq(False) if "settled" in rows else False
    return (rows.unfinished > 0) | is_unsettled


def dash_unless_number(table: pd.DataFrame, along: str) -> dict[str, Any]:
    """No line joins one name on an axis to the next."""
    return {} if is_number(table, along) else {"marker": "_", "markersize": 24, "linestyle": ""}


def draw_points(axes: Axes, x: pd.Series, rows: pd.DataFrame, style: dict[str, Any]) -> None:
    # One run has no spread to show: its interval is nearly all of [0, 1].
    alike, others = _have_one_end(rows), rows[~_have_one_end(rows)]
    bars = [others.rho - others.rho_low, others.rho_high - others.rho]
    options = {"capsize": 2, "elinewidth": 0.9} | style
    axes.errorbar(x[~alike], others.rho, bars if others.runs.max() > 1 else None, **options)
    axes.plot(x[alike], rows.rho[alike], **style | ALIKE)
    cut_short = is_cut_short(rows)
    axes.plot(x[cut_short], rows.rho[cut_short], markerfacecolor="white", zorder=3, **style)


def point_of(rows: pd.DataFrame) -> Parameters:
    """The first row's, for the theory, to which a pattern's name will do for the pattern."""
    values: Any = {name: rows[name].tolist()[0] for name in DECLARED if name in rows}
    values["network"] = rows.graph.iloc[0] if "graph" in rows else None
    return Parameters(**values | {name: None for name, x in values.items() if x != x})


def _prediction(curve: pd.DataFrame, x: pd.Series, along: str) -> tuple[Any, Any]:
    if along != "r":
        return x, curve.rho_theory
    point, r_star = point_of(curve), curve.r_star.iloc[0]
    r = np.linspace(x.min(), x.max(), 200)
    if x.nunique() == 1:  # a lone point is shown on its curve, with r* in sight
        ends = [x.iloc[0], r_star if math.isfinite(r_star) else x.iloc[0]]
        r = np.linspace(0.9 * min(ends), 1.1 * max(*ends, 1), 200)
    elif x.min() > 0:
        r = np.union1d(r, np.geomspace(x.min(), x.max(), 100))
    return r, [predicted_rho(point.at(value)) for value in r]


def add_key(figure: Figure, table: pd.DataFrame, along: str | None = "r") -> None:
    """What the kinds of mark mean, as far as the table has them."""
    simulated = sampled(table).any()
    band = {"linewidth": 4, "alpha": 0.3}
    fixing = table[~is_level(table)]
    has_r_star = along == "r" and np.isfinite(fixing.r_star).any()
    causes = {
        "not settled": "settled" in table and table.settled.eq(False).any(),
        "with unfinished runs": table.unfinished.any(),
    }
    cut_short = " or ".join(cause for cause, applies in causes.items() if applies)
    marks: list[tuple[bool, str, dict[str, Any]]] = [
        (simulated, "simulation, 95% interval" if table.runs.max() > 1 else "simulation", DOT),
        (is_cut_short(table).any(), cut_short, DOT | {"markerfacecolor": "white"}),
        (_have_one_end(table).any(), "one side won every run", DOT | ALIKE),
        (not sampled(table).all(), "exact chain", band if simulated else DOT),
        (bool(along) and fixing.rho_theory.notna().any(), "diffusion approximation", {}),
        (has_r_star, "$r^*$", {"linestyle": "--"}),
        (
            fixing.rho_neutral.notna().any() if along else table.rho_neutral.nunique() == 1,
            "neutral",
            {"linestyle": ":"},
        ),
    ]
    add_marks(figure, marks)


def add_marks(figure: Figure, marks: list[tuple[bool, str, dict[str, Any]]]) -> None:
    """Each is whether the figure has it, what it means, and its style."""
    plain: dict[str, Any] = {"color": "0.25", "linewidth": 1}
    handles = [Line2D([], [], label=text, **plain | style) for has, text, style in marks if has]
    options: Any = {"ncols": 6, "fontsize": 8, "frameon": False, "columnspacing": 1}
    if handles:
        figure.legend(handles=handles, loc="outside lower center", **options)
