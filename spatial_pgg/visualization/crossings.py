"""Many curves, each reduced to the r at which it crosses neutral."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..engines import sampled
from ..experiments.statistics.crossing import curves, find_crossing
from ..parameters import parameter_names
from .curves import DOT_STYLE, line_or_dash_style
from .legends import add_key_entries, add_legend
from .panels import (
    CurveStyles,
)
from .scales import set_up_axis
from .swept import split_by

CROSSING_TITLE = "$r$ at which ρ crosses neutral"
_ABOVE_RANGE_STYLE, _BELOW_RANGE_STYLE = (
    {"marker": "^", "fillstyle": "none"},
    {"marker": "v", "fillstyle": "none"},
)


def crossing_table(table: pd.DataFrame) -> pd.DataFrame:
    """A row a curve. `above` or `below` is the end of its range, if it crosses beyond that."""
    rows = []
    for curve in curves(table):
        found, verdicts = find_crossing(curve), set(curve.verdict)
        is_missed = np.isnan(found.r)
        rows.append(
            {name: curve[name].iloc[0] for name in parameter_names(table) if name != "r"}
            | {"engine": curve.engine.iloc[0], "r_star": curve.r_star.iloc[0]}
            | {"crossing": found.r, "low": found.low, "high": found.high}
            | {"above": curve.r.max() if is_missed and verdicts == {"disfavored"} else np.nan}
            | {"below": curve.r.min() if is_missed and verdicts == {"favored"} else np.nan}
        )
    return pd.DataFrame(rows)


def draw_crossings(axes: Axes, found: pd.DataFrame, along: str, styles: CurveStyles) -> None:
    x_positions, dash = set_up_axis(axes, found, along), line_or_dash_style(found, along)
    for curve in split_by(found, styles.names):
        x = x_positions[curve.index].sort_values()
        curve, style = curve.loc[x.index], DOT_STYLE | styles.style_of(curve)
        draw_crossing_points(axes, x, curve, style | {"label": styles.label(curve)})
    limits = axes.get_ylim()  # r* may run off to infinity
    if found[["crossing", "above", "below"]].isna().all(axis=None):
        limits = None  # type: ignore[assignment]
    for curve in split_by(found, styles.names):
        x = x_positions[curve.index].sort_values()
        axes.plot(
            x, curve.r_star[x.index], color=styles.style_of(curve)["color"], linewidth=1, **dash
        )
    axes.set(ylabel=CROSSING_TITLE, ylim=limits)
    add_legend(axes)


def draw_crossing_points(
    axes: Axes, x: pd.Series, rows: pd.DataFrame, style: dict[str, Any]
) -> None:
    bars = [(rows.crossing - rows.low).clip(lower=0), (rows.high - rows.crossing).clip(lower=0)]
    axes.errorbar(x, rows.crossing, bars, elinewidth=0.9, **style)
    axes.plot(x, rows.above, **style | _ABOVE_RANGE_STYLE | {"label": ""})
    axes.plot(x, rows.below, **style | _BELOW_RANGE_STYLE | {"label": ""})


def add_crossing_key(figure: Figure, found: pd.DataFrame, has_lines: bool = True) -> None:
    unplaced = found[["crossing", "above", "below"]].isna().all(axis=1).sum()
    entries = [
        (True, "simulation, 95% interval" if sampled(found).any() else "exact chain", DOT_STYLE),
        (has_lines and found.r_star.notna().any(), "theory: $r^*$", {}),
        (found.above.notna().any(), "above the r tried", DOT_STYLE | _ABOVE_RANGE_STYLE),
        (found.below.notna().any(), "below the r tried", DOT_STYLE | _BELOW_RANGE_STYLE),
        (unplaced, f"{unplaced:,} of {len(found):,} curves show no crossing", {"linestyle": ""}),
    ]
    add_key_entries(figure, entries)
