"""The figure of a sweep: ρ with its intervals, beside the predicted curves and r*."""

import itertools
import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..engines import sampled
from ..experiments.statistics.crossing import curves
from ..parameters import DECLARED, Parameters
from ..theory.weak_selection import predicted_rho
from ..values.kinds import Number
from .labels import CURVE_COLORS, axis_title, describe, typeset, varying
from .saving import new_figure

MOST_PANELS = 6
MARKERS = "osD^vP*"


def fixation_figure(table: pd.DataFrame) -> Figure:
    along, varied = _axis(table), varying(table)
    apart = [name for name in ("size", "neighborhood", "initial") if name != along]
    groups = table.groupby(apart, sort=False)
    panels = [panel for _, panel in itertools.islice(groups, MOST_PANELS)]
    columns = min(len(panels), 2 if len(panels) == 4 else 3)
    rows = math.ceil(len(panels) / columns)
    figure = new_figure(max(6.8, 4.6 * columns), 0.8 + 3.9 * rows)

    drawn = 0
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        drawn += draw_curves(axes, panel, along)
        axes.set_title(describe(panel.iloc[0], (n for n in apart if n in varied)), fontsize=10)
    title = describe(table.iloc[0], (name for name in DECLARED if name not in varied))
    if drawn < len(table):
        title += f"\nthe first {drawn:,} of {len(table):,} points; the table holds all"
    figure.suptitle(typeset(title), fontsize=11)
    add_key(figure, table, along)
    return figure


def _axis(table: pd.DataFrame) -> str:
    """r if it was swept, and otherwise the first number that was."""
    varied = varying(table)
    if "r" not in varied and "w_l" in varied and table.w_l.equals(table.w_r):
        return "w"
    numbers = [name for name in varied if isinstance(DECLARED[name], Number)]
    return min(numbers, key=lambda name: name == "size", default="r")


def draw_curves(axes: Axes, table: pd.DataFrame, along: str = "r") -> int:
    """Returns how many of the rows found room."""
    swept = ("w_l", "w_r") if along == "w" else (along,)
    telling = [name for name in varying(table) if name not in swept]
    drawn = 0
    for curve, color, marker in zip(curves(table, along), CURVE_COLORS, MARKERS, strict=False):
        x, first = curve[swept[0]], curve.iloc[0]
        label = [describe(first, telling)] if telling else []
        if along == "r" and math.isfinite(first.r_star):
            label.append(f"$r^*$ = {first.r_star:.4f}")
            axes.axvline(first.r_star, color=color, linestyle="--", linewidth=0.9)
        if curve.rho_theory.notna().all():
            axes.plot(*_prediction(curve, x, along), color=color, linewidth=1)
        # One run has no spread to show: its interval is nearly all of [0, 1].
        bars = (
            None
            if curve.runs.max() <= 1
            else [curve.rho - curve.rho_low, curve.rho_high - curve.rho]
        )
        style: dict[str, Any] = {"color": color, "marker": marker, "markersize": 4, "linestyle": ""}
        axes.errorbar(x, curve.rho, bars, capsize=2, elinewidth=0.9, **style)
        cut_short = curve.unfinished > 0
        axes.plot(x[cut_short], curve.rho[cut_short], markerfacecolor="white", zorder=3, **style)
        if label:
            axes.plot([], [], label=typeset(", ".join(label)), **style)
        drawn += len(curve)
    neutral = table.groupby(swept[0]).rho_neutral.first()
    if neutral.nunique() == 1:
        axes.axhline(neutral.iloc[0], color="0.4", linestyle=":", linewidth=1)
    else:
        axes.plot(neutral, color="0.4", linestyle=":", linewidth=1)
    axes.set(xlabel=axis_title(along), ylabel="cooperation level ρ")
    axes.ticklabel_format(useOffset=False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8, framealpha=1, edgecolor="0.85")
    return drawn


def _prediction(curve: pd.DataFrame, x: pd.Series, along: str) -> tuple[Any, Any]:
    if along != "r":
        return x, curve.rho_theory
    point = Parameters(**curve.iloc[0][list(DECLARED)])
    r = np.linspace(x.min(), x.max(), 200)
    return r, [predicted_rho(point.at(value)) for value in r]


def add_key(figure: Figure, table: pd.DataFrame, along: str = "r") -> None:
    """What the kinds of mark mean, as far as the table has them."""
    simulated = sampled(table).any()
    dot: dict[str, Any] = {"marker": "o", "markersize": 4, "linestyle": ""}
    marks: list[tuple[bool, str, dict[str, Any]]] = [
        (simulated, "simulation" + ", 95% interval" * bool(table.runs.max() > 1), dot),
        (table.unfinished.any(), "with unfinished runs", dot | {"markerfacecolor": "white"}),
        (
            not sampled(table).all(),
            "exact chain",
            {"linewidth": 4, "alpha": 0.3} if simulated else dot,
        ),
        (table.rho_theory.notna().any(), "diffusion approximation", {"linewidth": 1}),
        (
            along == "r" and np.isfinite(table.r_star).any(),
            "$r^*$",
            {"linestyle": "--", "linewidth": 1},
        ),
        (True, "neutral", {"linestyle": ":", "linewidth": 1}),
    ]
    handles = [
        Line2D([], [], color="0.25", label=text, **style) for has, text, style in marks if has
    ]
    figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=6,
        fontsize=8,
        frameon=False,
        columnspacing=1,
    )
