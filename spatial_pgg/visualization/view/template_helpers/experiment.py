"""The options, chart and sentences of the Experiment tab.

The *neutral* value is ρ without selection.
"""

import math

import numpy as np
import pandas as pd
from markupsafe import Markup

from ....theory.weak_selection import predicted_rho
from ....values.pattern import Pattern
from ...labels import describe, fixed_columns, kinds_of
from ...summary import curve_conclusion
from ..state.experiment import MAX_RUNS, MAX_SECONDS, MAX_VALUES, Experiment
from ..state.lab import Lab
from .svg import BLUE, FAINT, Chart, padded_limits

RUN_OPTIONS = {runs: f"{runs:,}" for runs in (10, 30, 100, 1000, 10_000, MAX_RUNS)}
LIMITS_NOTE = (
    f"The page allows up to {MAX_VALUES} values of r, and stops after {MAX_SECONDS} seconds."
    " For more, use pgg sweep."
)


def size_options(lab: Lab) -> dict[int, str]:
    """Return the lattice sizes on offer for an experiment, with their titles."""
    board_size = lab.scene.point.size
    offered = {board_size, lab.experiment_form.size_for(lab.scene)}
    if not isinstance(lab.scene.point.initial, Pattern):
        offered |= {size for size in (5, 10, 20) if size < board_size}
    return {size: f"{size}×{size}" for size in sorted(offered)}


def progress_line(experiment: Experiment, table: pd.DataFrame) -> str:
    """Return the line that gives the experiment's status, its runs so far, and its settings."""
    names = [name for name in fixed_columns(table) if name != "r"]
    counts = f"{table.runs.sum():,} runs, {table.unfinished.sum():,} unfinished"
    if window := table.attrs.get("average_over"):
        counts = f"{table.runs.sum():,} runs, each averaged over its last {window:,} steps"
    return f"{experiment.status} {counts}. {describe(table.iloc[0], names)}."


def conclusion(table: pd.DataFrame) -> list[str]:
    """Return the sentences that sum up a finished experiment, with any warnings."""
    lines = list(table.attrs["notes"])
    if not kinds_of(table):  # A game's result is its table of survivors.
        lines.insert(0, curve_conclusion(table.sort_values("r")))
    return [line for line in lines if line]


def results_chart(experiment: Experiment, table: pd.DataFrame) -> Markup:
    """Return the chart of the measured ρ against r, with the neutral value and the theory."""
    assert experiment.plan is not None
    measured = table.dropna(subset="rho")
    first = table.iloc[0]
    r_limits = padded_limits(table.r)
    theory_samples = 0 if math.isnan(first.rho_theory) else 60
    r = np.linspace(max(r_limits[0], 0), r_limits[1], theory_samples)
    predicted = [predicted_rho(experiment.plan.points[0].at(value)) for value in r]
    neutral = table.rho_neutral.dropna()
    heights = [*neutral, *predicted, *measured.rho_low, *measured.rho_high]
    chart = Chart(r_limits, padded_limits(heights))
    if len(neutral):
        chart.horizontal_line(neutral.mean())
    chart.vertical_line(first.r_star, f"r* = {first.r_star:.3f}")
    chart.line(zip(r, predicted, strict=True), FAINT)
    for row in measured.itertuples():
        chart.line([(row.r, row.rho_low), (row.r, row.rho_high)], BLUE, 2)
        chart.dot(row.r, row.rho, BLUE, 5)
    return chart.svg("synergy factor r", "cooperation level ρ")
