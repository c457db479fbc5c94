"""The chart of a lesson's runs, the scale of its tally, and the note on changed settings.

A lesson compares *scenes* (sets of settings), and a *side* is the index of one of them. A *tally*
measures one quantity over many runs of each scene.
"""

from markupsafe import Markup

from ....experiments.statistics.survivors import kinds_in
from ....parameters import DECLARED
from ...labels import kind_colors
from ..state.lab import Lab
from ..state.lesson_progress import LessonProgress
from ..state.tally import Bar
from .svg import FAINT, RED, Chart

# Each side has a colour and a pattern of dashes. Blue and orange would suggest the two strategies.
SIDE_STYLES = (("var(--pgg-side-0)", ""), ("var(--pgg-side-1)", "6 3"), (RED, "2 3"))
_SCALE_ENDS = (0.1, 0.2, 0.4, 0.6, 0.8, 1.0)


def scale_end(largest: float) -> float:
    """Return the end of an axis of shares: a round value that is at least `largest`."""
    return next((end for end in _SCALE_ENDS if largest <= end), 1.0)


def tally_scale_end(progress: LessonProgress, bars: list[Bar]) -> float:
    return scale_end(max(progress.lesson.by_chance or 0, *(bar.high for bar in bars)))


def bar_background(progress: LessonProgress, side: int, bar: Bar) -> str:
    """Return the CSS background of a tally's bar. In a game, each surviving kind has a band."""
    kinds = progress.points[side].kinds
    if kinds is None:
        return SIDE_STYLES[side][0]
    colors = [kind_colors(kinds)[name] for name in kinds_in(bar.survivors)]
    bands = (f"{color} 0 {(index + 1) / len(colors):.0%}" for index, color in enumerate(colors))
    return f"linear-gradient({', '.join(bands)})"


def runs_chart(lab: Lab, progress: LessonProgress) -> tuple[Markup, list[tuple[str, str]]]:
    """Return the chart of each scene's latest run, and its legend as (colour, label) pairs."""
    run, lesson = lab.run, progress.lesson
    curves = [
        (series, lesson.labels[side], *SIDE_STYLES[side])
        for side, series in sorted(progress.curves.items())
    ]
    if all(series is not run.series for series, *_ in curves):
        curves.append((run.series, "this run", FAINT, ""))
    lines = [series.chart_points("cooperation") for series, *_ in curves]
    last_step = max(lesson.pause_at or 10, *(line[-1][0] for line in lines))
    highest = max(run.frame.cooperation, *(share for line in lines for _, share in line))
    chart = Chart((0, last_step), (0, scale_end(highest)))
    for line, (series, _, color, dash) in zip(lines, curves, strict=True):
        chart.line(line, color, 2, dash)
        if series is run.series:
            chart.dot(run.frame.time, run.frame.cooperation, color)
    legend = [(color, label) for _, label, color, _ in curves]
    return chart.svg("step", "share of cooperators", y_ticks=4), legend


def ignored_changes(lab: Lab, progress: LessonProgress) -> str:
    """Return a phrase for what the visitor has changed from the lesson's scenes, or ""."""
    names = progress.changed_settings(lab.scene.point)
    if "network" in names:  # The lattice's settings and w_L change with the population.
        names = [name for name in names if name not in ("size", "neighborhood", "w_l")]
    changes = [DECLARED[x].symbol or DECLARED[x].label if x in DECLARED else x for x in names]
    if lab.run.is_painted:
        changes.append("painting")
    return ", ".join(changes)
