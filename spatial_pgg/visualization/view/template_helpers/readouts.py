"""The charts of the run over time, and the comparison of r with r*, shown beside the lattice."""

import math
from typing import Any

import numpy as np
from markupsafe import Markup

from ....parameters import Parameters
from ....population.selection_strength import WEAK, strength_at
from ....population.starts import initial_share
from ....theory.weak_selection import predicted_rho, r_star_at
from ...coloring import name_of, shortened
from ..state.lab import Lab
from ..state.series import is_collection
from .lesson import runs_chart
from .svg import BLUE, RED, Chart, padded_limits

MAX_REPORTERS = 4


def cooperation_chart(lab: Lab) -> tuple[Markup, list[tuple[str, str]]]:
    """Return the chart of the share of cooperators, and its legend as (colour, label) pairs.

    In a lesson, the chart shows the latest run of each of the settings being compared.
    """
    if lab.lesson_progress:
        return runs_chart(lab, lab.lesson_progress)
    series = lab.run.series
    chart = Chart((0, max(10, series.times[-1])), (0, 1))
    chart.horizontal_line(0.5)
    chart.line(series.chart_points("cooperation"), BLUE, 2)
    chart.dot(lab.run.frame.time, lab.run.frame.cooperation, BLUE)
    return chart.svg("step", "share of cooperators", y_ticks=2), []


def reporter_charts(lab: Lab) -> list[tuple[str, Markup]]:
    """Return a name and a chart for the first few quantities that a user's model reports."""
    series = lab.run.series
    charts = []
    for name in _charted_names(lab):
        points = series.chart_points(name)
        chart = Chart((0, max(10, series.times[-1])), padded_limits(value for _, value in points))
        chart.line(points, RED, 2)
        if len(points) == 1:
            chart.dot(*points[0], RED)
        charts.append((name, chart.svg("step", name, y_ticks=3)))
    return charts


def _charted_names(lab: Lab) -> list[str]:
    names = [name for name in lab.run.series.numeric_names() if name not in lab.run.share_names]
    return names[:MAX_REPORTERS]


def other_reports(lab: Lab) -> list[tuple[str, str]]:
    """Return the name and current value of each model reporter whose value no chart shows."""
    charted = {*lab.run.share_names, *_charted_names(lab)}
    return [
        (name, value_text(value) + (" (not in the download)" if is_collection(value) else ""))
        for name, value in lab.run.frame.state.reports.items()
        if name not in charted or isinstance(value, str)
    ]


def value_text(value: Any) -> str:
    """Return a reporter's value as a short text."""
    if isinstance(value, float | np.floating) and not math.isnan(value):
        return f"{value:,.2f}" if 1e4 <= abs(float(value)) < 1e15 else f"{value:.6g}"
    text = name_of(value)
    return "none" if text is None else shortened(text, 80)


def against_r_star(point: Parameters) -> dict[str, Any]:
    """Return what theory predicts for these parameters, for `threshold` in elements.html.

    "r_at" and "r_star_at" are positions on the bar that compares r with r*, in percent.
    """
    r_star = r_star_at(point)
    rho = predicted_rho(point)
    gauge_end = max(2 * r_star, point.r)
    return {
        "r_star": r_star,
        "is_infinite": math.isinf(r_star),
        "is_neutral": math.isclose(point.r, r_star),
        "is_weak": strength_at(point, point.r) <= WEAK,
        "rho": None if math.isnan(rho) else rho,
        "neutral": initial_share(point),
        "r_at": 100 * point.r / gauge_end,
        "r_star_at": 100 * r_star / gauge_end,
    }
