"""Draw the paper's seven figures, following its captions.

Each public function returns a figure, and the data that it shows as a table. Figures 2 to 4 are for
the von Neumann neighbourhood, and A1 to A3 repeat them for the Moore neighbourhood.
"""

import math
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline

from ..engines import is_simulated
from ..experiments.statistics.crossing import curves
from ..parameters import NEIGHBOR_COUNT
from ..theory.weak_selection import critical_r, optimal_w
from ..visualization.curves import add_curve_key, draw_curves
from ..visualization.labels import CURVE_COLORS, axis_title
from ..visualization.saving import new_figure

SIZES = (5, 20, math.inf)
WEIGHT_VALUES = np.linspace(0, 1, 101).round(2)


def _population_label(size: float) -> str:
    return "N → ∞" if math.isinf(size) else f"N = {size**2:,}"


def weight_plane_figure() -> tuple[Figure, pd.DataFrame]:
    """Draw figure 1: the plane of w_R and w_L, with the classic game (equal shares) marked."""
    figure = new_figure(6.6, 5.1)
    axes = figure.subplots()
    share = 1 / 5  # 1/G, where G is the group size in the von Neumann neighbourhood
    classic = pd.DataFrame({"rule": ["death–birth", "imitation"], "w_r": [0, share], "w_l": share})
    for (rule, w_r, w_l), face in zip(classic.to_numpy(), ("black", "white"), strict=True):
        style: dict[str, Any] = {
            "markersize": 9,
            "markerfacecolor": face,
            "clip_on": False,
            "zorder": 3,
        }
        axes.plot(w_r, w_l, "ko", label=f"classic game, {rule}", **style)
    axes.plot([0, 1], [0, 1], ":", color=CURVE_COLORS[1], linewidth=2, label="$w_L = w_R = w$")
    ticks = [0, share, 1]
    axes.set_xticks(ticks, ["0\ndeath–birth", "1/G\nimitation", "1\nno change"])
    axes.set_yticks(ticks, ["all to the others  0", "equal shares  1/G", "all to the organiser  1"])
    axes.set(xlabel=axis_title("w_r"), ylabel=axis_title("w_l"), xlim=(0, 1), ylim=(0, 1))
    axes.grid(color="0.85")
    axes.legend(loc="upper left", framealpha=1)
    return figure, classic


def r_star_line_figure(neighborhood: str) -> tuple[Figure, pd.DataFrame]:
    """Draw figure 2 or A1: r* against w_L, against w_R, and against w = w_L = w_R."""
    w = WEIGHT_VALUES
    # This maps the parameter on each panel's x axis to the panel's title, w_L and w_R.
    panels = {
        "w_l": ("(a) $w_R = 0$", w, 0),
        "w_r": ("(b) $w_L = 1/G$", 1 / (NEIGHBOR_COUNT[neighborhood] + 1), w),
        "w": ("(c) $w_L = w_R$", w, w),
    }
    figure = new_figure(11, 3.8)
    data = []
    for axes, (along, (title, w_l, w_r)) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        for size, color, dashes in zip(SIZES, CURVE_COLORS, ("-", "-", "--"), strict=False):
            lattice: dict[str, Any] = {"size": size, "neighborhood": neighborhood}
            r_star = critical_r(**lattice, w_l=w_l, w_r=w_r)
            axes.plot(w, r_star, dashes, color=color, label=_population_label(size))
            columns = {"w_l": w_l, "w_r": w_r, "r_star": r_star}
            data.append(pd.DataFrame({"along": along, "N": size**2, **columns}))
            if along == "w" and (best := optimal_w(**lattice)) > 0:
                least = critical_r(**lattice, w_l=best, w_r=best)
                axes.plot(best, least, "*", color=color, markersize=12, label=f"$w_0$ = {best:.4f}")
        axes.set(
            title=title,
            xlabel=axis_title(along),
            ylabel="critical synergy factor $r^*$",
            xlim=(0, 1),
        )
        axes.legend(fontsize=8)
    return figure, pd.concat(data)


def r_star_heat_map_figure(neighborhood: str) -> tuple[Figure, pd.DataFrame]:
    """Draw figure 3 or A2: r* over the plane of w_R and w_L, for three population sizes."""
    figure = new_figure(12, 3.6)
    data = []
    w_r, w_l = np.meshgrid(WEIGHT_VALUES, WEIGHT_VALUES)
    for axes, letter, size in zip(figure.subplots(1, 3), "abc", SIZES, strict=True):
        r_star = critical_r(size=size, neighborhood=neighborhood, w_l=w_l, w_r=w_r)
        figure.colorbar(axes.contourf(w_r, w_l, r_star, levels=14), label="$r^*$")
        axes.plot([0, 1], [0, 1], ":", color="white")
        axes.set(title=f"({letter}) {_population_label(size)}", aspect=1)
        axes.set(xlabel=axis_title("w_r"), ylabel=axis_title("w_l"))
        columns = {"w_l": w_l.ravel(), "w_r": w_r.ravel(), "r_star": r_star.ravel()}
        data.append(pd.DataFrame({"N": size**2, **columns}))
    return figure, pd.concat(data)


def simulation_figure(table: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Draw figure 4 or A3: simulated ρ against r, with the exact curves if the table has them."""
    figure = new_figure(13, 4.9)
    for axes, letter, (size, panel) in zip(
        figure.subplots(1, 3), "abc", table.groupby("size"), strict=True
    ):
        simulated = panel[is_simulated(panel)]
        r_star_entries = draw_curves(axes, simulated)
        for curve, color in zip(curves(panel[~is_simulated(panel)]), CURVE_COLORS, strict=False):
            r = np.linspace(curve.r.min(), curve.r.max())
            axes.plot(r, CubicSpline(curve.r, curve.rho)(r), color=color, linewidth=4, alpha=0.3)
        runs = simulated.runs.min()
        effort = f"{runs:,} runs per point" if runs > 1 else "one run per point: noisy near $r^*$"
        axes.set_title(
            f"({letter}) {_population_label(size)}, δ = {panel.delta.iloc[0]:g}\n{effort}",
            fontsize=10,
        )
        # The legend goes below the axes, because the steep curves leave no corner free.
        place = {"loc": "upper center", "bbox_to_anchor": (0.47, -0.15), "ncols": 3}
        dots, _ = axes.get_legend_handles_labels()
        # A legend is filled column by column, so this order puts each r* below its curve's dot.
        handles = []
        for pair in zip_longest(dots, r_star_entries):
            handles += [handle for handle in pair if handle is not None]
        axes.legend(handles=handles, **place, fontsize=7.5, frameon=False, columnspacing=1)
    add_curve_key(figure, table)
    return figure, table
