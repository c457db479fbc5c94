"""The legends, charts and sentences that show a game's kinds of player."""

import inspect
from collections.abc import Mapping
from typing import Any

import pandas as pd
from markupsafe import Markup

from ....custom.description import CustomModel
from ....errors import join_with_and
from ....values.kinds import Kinds, share_column
from ...kind_curves import error_bars
from ...labels import kind_colors, percent
from ...survivor_wording import agreeing_runs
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


def current_shares(kinds: Kinds, reports: Mapping[str, Any] | pd.Series) -> dict[str, str]:
    """Return each kind's share of the players as text, by name."""
    return {name: percent(reports[share_column(name)]) for name in kinds.names}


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
        for r, share, below, above in zip(
            rows.r, rows[column], *error_bars(rows, name), strict=True
        ):
            if below + above > 0:
                chart.line([(r, share - below), (r, share + above)], color, 2)
            chart.dot(r, share, color, 5)
    return chart.svg("synergy factor r", "share of each kind")


def outcomes_by_r(kinds: Kinds, table: pd.DataFrame) -> list[list[str]]:
    """Return a row of text for each r: r, each share, the commonest survivors, and their runs."""
    return [
        [
            f"{row.r:g}",
            *current_shares(kinds, row).values(),
            row.survivors,
            f"{agreeing_runs(row):,} of {row.runs:,}",
        ]
        for _, row in table[table.runs > 0].sort_values("r").iterrows()
    ]
