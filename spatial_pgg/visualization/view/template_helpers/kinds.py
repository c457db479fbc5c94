"""The legends, charts and sentences that show a game's kinds of player."""

import inspect
from collections.abc import Mapping
from typing import Any

import pandas as pd
from markupsafe import Markup

from ....custom.description import CustomModel
from ....errors import join_with_and
from ....values.kinds import Kinds, share_column
from ...labels import kind_colors
from ..state.run import Run
from .svg import Chart, padded_limits


def description(model: CustomModel) -> str:
    """Return the docstring of the game's function, or "" if it has none."""
    assert model.game is not None
    function = model.game.function
    return (inspect.getdoc(function) or "") if inspect.isfunction(function) else ""


def cooperators_sentence(kinds: Kinds) -> str:
    """Return the sentence that says which kinds make up the share of cooperators."""
    verb = "counts" if len(kinds.cooperating) == 1 else "count"
    return f"{join_with_and(kinds.cooperating)} {verb} as cooperating."


def view_titles(run: Run) -> dict[str, str]:
    """Return the "View" menu as {value: title}. In a game, the view "strategy" shows the kinds."""
    title = "kind of player" if "kind" in run.views else "kind"  # A reporter may have that name.
    return {view: view for view in run.views} | {"strategy": title}


def current_shares(kinds: Kinds, reports: Mapping[str, Any]) -> dict[str, str]:
    """Return each kind's share of the players as text, by name."""
    return {name: _share_text(reports[share_column(name)]) for name in kinds.names}


def _share_text(share: float) -> str:
    """Return a percentage. Rounding never makes a kind seem to have died out or taken over."""
    if 0 < share < 0.001:
        return "< 0.1%"
    return "> 99.9%" if 0.999 < share < 1 else f"{share:.1%}"


def shares_over_time(kinds: Kinds, run: Run) -> Markup:
    """Return the chart of each kind's share in the run."""
    chart = Chart((0, max(10, run.series.times[-1])), (0, 1))
    for name, color in kind_colors(kinds).items():
        chart.line(run.series.chart_points(share_column(name)), color, 2)
        chart.dot(run.frame.time, run.frame.state.reports[share_column(name)], color)
    return chart.svg("step", "share of each kind", y_ticks=2)


def shares_against_r(kinds: Kinds, table: pd.DataFrame) -> Markup:
    """Return the chart of each kind's share in an experiment, with its standard errors."""
    chart = Chart(padded_limits(table.r), (0, 1))
    for name, color in kind_colors(kinds).items():
        column = share_column(name)
        rows = table.dropna(subset=column).sort_values("r")
        chart.line(zip(rows.r, rows[column], strict=True), color, 1)
        for r, share, error in zip(rows.r, rows[column], rows[f"{column}_se"], strict=True):
            if error > 0:
                chart.line([(r, max(share - error, 0)), (r, min(share + error, 1))], color, 2)
            chart.dot(r, share, color, 5)
    return chart.svg("synergy factor r", "share of each kind")


def survivors_by_r(table: pd.DataFrame) -> list[tuple[float, str, str]]:
    """Return each r of an experiment, its commonest survivors, and how many runs had them."""
    rows = table[table.runs > 0].sort_values("r").itertuples()
    return [
        (row.r, row.survivors, f"{round(row.agreement * row.runs):,} of {row.runs:,}")
        for row in rows
    ]
