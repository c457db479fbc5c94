"""Plot only the crossings, for a sweep that has too many curves of ρ against r to draw.

A *crossing* is the r at which ρ equals its neutral value, which is ρ without selection. It is the
measured counterpart of r*.
"""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..engines import is_simulated
from ..experiments.statistics.crossing import curves, find_crossing
from ..parameters import parameter_names
from .curves import DOT_STYLE, line_or_dash_style
from .legends import add_key_entries, add_legend
from .panels import (
    CurveStyles,
)
from .scales import set_up_axis
from .swept import split_by

CROSSING_TITLE = "$r$ at which ρ equals\nits value without selection"
_ABOVE_RANGE_STYLE = {"marker": "^", "fillstyle": "none"}
_BELOW_RANGE_STYLE = {"marker": "v", "fillstyle": "none"}


def crossing_table(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table with one row for each curve: its parameters, crossing and interval.

    If the crossing lies above every r that was tried, the column `above` holds the largest r. If it
    lies below every r, the column `below` holds the smallest r.
    """
    rows = []
    for curve in curves(table):
        crossing = find_crossing(curve)
        has_no_crossing = np.isnan(crossing.r)
        verdicts = set(curve.verdict)
        is_above_range = has_no_crossing and verdicts == {"disfavored"}
        is_below_range = has_no_crossing and verdicts == {"favored"}
        parameters = {name: curve[name].iloc[0] for name in parameter_names(table) if name != "r"}
        rows.append(
            {
                **parameters,
                "engine": curve.engine.iloc[0],
                "r_star": curve.r_star.iloc[0],
                "crossing": crossing.r,
                "low": crossing.low,
                "high": crossing.high,
                "above": curve.r.max() if is_above_range else np.nan,
                "below": curve.r.min() if is_below_range else np.nan,
            }
        )
    return pd.DataFrame(rows)


def draw_crossings(axes: Axes, crossings: pd.DataFrame, along: str, styles: CurveStyles) -> None:
    """Draw one panel of crossings against the parameter `along`, with r* as a line."""
    x_positions = set_up_axis(axes, crossings, along)
    line_style = line_or_dash_style(crossings, along)
    for curve in split_by(crossings, styles.names):
        x = x_positions[curve.index].sort_values()
        style = DOT_STYLE | styles.style_of(curve) | {"label": styles.label(curve)}
        draw_crossing_points(axes, x, curve.loc[x.index], style)
    # The crossings alone set the y limits, because r* may grow without bound.
    limits = None if _has_no_marker(crossings).all() else axes.get_ylim()
    for curve in split_by(crossings, styles.names):
        x = x_positions[curve.index].sort_values()
        color = styles.style_of(curve)["color"]
        axes.plot(x, curve.r_star[x.index], color=color, linewidth=1, **line_style)
    axes.set(ylabel=CROSSING_TITLE, ylim=limits)
    add_legend(axes)


def draw_crossing_points(
    axes: Axes, x: pd.Series, rows: pd.DataFrame, style: dict[str, Any]
) -> None:
    """Draw crossings with error bars, and triangles for those outside the range of r."""
    bars = [(rows.crossing - rows.low).clip(lower=0), (rows.high - rows.crossing).clip(lower=0)]
    axes.errorbar(x, rows.crossing, bars, elinewidth=0.9, **style)
    axes.plot(x, rows.above, **style | _ABOVE_RANGE_STYLE | {"label": ""})
    axes.plot(x, rows.below, **style | _BELOW_RANGE_STYLE | {"label": ""})


def add_crossing_key(figure: Figure, crossings: pd.DataFrame, has_lines: bool = True) -> None:
    """Add a key that explains the markers. `has_lines` says whether lines for r* were drawn."""
    unplaced = _has_no_marker(crossings).sum()
    unplaced_text = f"{unplaced:,} of {len(crossings):,} curves show no crossing"
    method = "simulation, 95% interval" if is_simulated(crossings).any() else "exact chain"
    entries = [
        (True, method, DOT_STYLE),
        (has_lines and crossings.r_star.notna().any(), "theory: $r^*$", {}),
        (crossings.above.notna().any(), "above every r tried", DOT_STYLE | _ABOVE_RANGE_STYLE),
        (crossings.below.notna().any(), "below every r tried", DOT_STYLE | _BELOW_RANGE_STYLE),
        (unplaced, unplaced_text, {"linestyle": ""}),
    ]
    add_key_entries(figure, entries)


def _has_no_marker(crossings: pd.DataFrame) -> pd.Series:
    """Return which curves have no crossing, and are not marked `above` or `below` either."""
    return crossings[["crossing", "above", "below"]].isna().all(axis=1)
