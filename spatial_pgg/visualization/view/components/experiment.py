"""The Experiment tab: many runs at the current settings."""

import numpy as np
import pandas as pd
import solara

from ....files.output import csv_text
from ....parameters import DECLARED, Parameters
from ....theory.weak_selection import is_well_mixed_start, predicted_rho
from ....values.limits import MAX_STEPS
from ...labels import COOPERATOR, describe
from ...summary import crossing_line
from ..state.experiment import MOST_RUNS, MOST_SECONDS, MOST_VALUES
from ..state.lab import Lab
from .hooks import use_signal
from .svg import FAINT, Chart, padded

_RUNS = [10, 30, 100, 1000, 10_000, MOST_RUNS]
_LIMITS = (
    f"Runs the settings on the left many times at each r, for up to {MAX_STEPS:,} steps a run."
    f" Limits: {MOST_VALUES} values of r and {MOST_SECONDS} seconds; pgg sweep has none of these."
)
_KEY = "Dots and bars: simulation, 95% interval. Line: diffusion approximation. Dotted: neutral."


@solara.component
def ExperimentTab(lab: Lab) -> None:
    experiment = lab.experiment
    use_signal(lab.changed)
    use_signal(experiment.changed)
    r_text, runs = solara.use_reactive(""), solara.use_reactive(30)
    table, plan = experiment.table, experiment.plan
    with solara.Div(classes=["pgg-card", "pgg-experiment"]):
        solara.Text(_LIMITS, classes=["pgg-faint"])
        with solara.Div(classes=["pgg-row"]):
            solara.InputText("r, such as 3:5:0.25 (empty: around r*)", r_text, dense=True)
            solara.Select("Runs at each r", _RUNS, runs, dense=True)
            if experiment.running:
                solara.Button("Cancel", experiment.cancel, small=True, depressed=True)
            else:
                start = lambda: lab.start_experiment(r_text.value, runs.value)  # noqa: E731
                solara.Button("Run", start, color="primary", small=True, depressed=True)
            if table is not None:
                with solara.FileDownload(
                    lambda: csv_text(experiment.table), "results.csv", mime_type="text/csv"
                ):
                    solara.Button("Download CSV", small=True, depressed=True)
        if table is not None and plan is not None:
            solara.ProgressLinear(max(100 * experiment.progress, 0.1))
            settings = describe(table.iloc[0], (name for name in DECLARED if name != "r"))
            counts = f"{table.runs.sum():,} runs, {table.unfinished.sum():,} unfinished"
            solara.Text(f"{experiment.status} {counts}. {settings}.", classes=["pgg-progress"])
            solara.HTML(
                unsafe_innerHTML=results_svg(table, plan.points[0]), classes=["pgg-results"]
            )
            solara.Text(_KEY, classes=["pgg-faint"])
            if not experiment.running:
                solara.Text(crossing_line(table.sort_values("r")), classes=["pgg-crossing"])


def results_svg(table: pd.DataFrame, point: Parameters) -> str:
    measured, first = table.dropna(subset="rho"), table.iloc[0]
    r_limits = padded(table.r)
    r = np.linspace(max(r_limits[0], 0), r_limits[1], 120 if is_well_mixed_start(point) else 0)
    predicted = [predicted_rho(point.at(value)) for value in r]
    heights = [first.rho_neutral, *predicted, *measured.rho_low, *measured.rho_high]
    chart = Chart(900, 400, r_limits, padded(heights), left=70)
    chart.level(first.rho_neutral)
    chart.upright(first.r_star, f"r* = {first.r_star:.3f}", anchor="end")
    chart.line(zip(r, predicted, strict=True), FAINT)
    for row in measured.itertuples():
        chart.line([(row.r, row.rho_low), (row.r, row.rho_high)], COOPERATOR, 2)
        chart.dot(row.r, row.rho, COOPERATOR, 5)
    return chart.svg("synergy factor r", "cooperation level ρ")
