"""Run the Monte Carlo simulations for the paper's figures 4 and A3.

Each panel of a figure is an ordinary sweep, which is stored and can be resumed.
"""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..experiments.plan import Plan, make_plan
from ..experiments.statistics.estimates import Z
from ..experiments.storage.results import STORE
from ..experiments.storage.store import read_store
from ..experiments.sweep import sweep_into
from ..experiments.workers.pool import Pool
from ..population import site_count
from .printed_values import WEIGHTS

# The effort sets how many runs are made. Each effort includes all the runs of the lower efforts.
EFFORTS = ("quick", "default", "full")
FIRST_RUNS = 100  # runs per point for the quick effort, and in the default effort's first round


class Panel(NamedTuple):
    """One panel's lattice size and selection strength, and the paper's runs per point."""

    size: int
    delta: float
    paper_runs: int


PANELS = (Panel(5, 0.01, 1_000_000), Panel(20, 0.01, 10_000), Panel(100, 0.1, 1))


def run_panels(
    folder: Path, neighborhood: str, effort: str, seed: int, pool: Pool, progress: bool
) -> pd.DataFrame:
    """Run the sweeps for the three panels, and return their rows as one table.

    Unless the effort is "quick", the table also has the exact curves for the 5×5 lattice.
    """

    def run_or_resume(plan: Plan) -> pd.DataFrame:
        """Run the plan's sweep, keeping any further points and runs already in its folder."""
        name = f"{neighborhood}-{site_count(plan.points[0])}-{plan.engine.name}"
        if (folder / name / STORE).exists():
            stored = read_store(folder / name / STORE)
            started = [point for point, done in stored.ledger.items() if done.spans]
            points = tuple(dict.fromkeys([*plan.points, *started]))
            plan = replace(plan, points=points, runs=max(plan.runs, stored.least_runs))
        return sweep_into(folder / name, plan, pool, name if progress else False)

    tables = []
    for panel in PANELS:
        values = {
            "size": panel.size,
            "neighborhood": neighborhood,
            "w": WEIGHTS,
            "delta": panel.delta,
        }
        runs = panel.paper_runs if effort == "full" else min(FIRST_RUNS, panel.paper_runs)
        plan = make_plan(values, engine="fast", runs=runs, seed=seed)
        if effort == "quick" and panel.paper_runs == 1:
            plan = replace(plan, points=plan.points[1::3])  # Only every third point is run.
        table = run_or_resume(plan)
        while effort == "default" and (more := runs_needed(table, panel.paper_runs)):
            table = run_or_resume(replace(plan, runs=more))
        tables.append(table)
        if panel.size == 5 and effort != "quick":
            tables.append(run_or_resume(make_plan(values, engine="exact", seed=seed)))
    return pd.concat(tables, ignore_index=True)


def runs_needed(table: pd.DataFrame, paper_runs: int) -> int | None:
    """Return the number of runs per point to try next, or None if there are enough.

    There are enough when each confidence interval for ρ is as narrow as a plain average over
    `paper_runs` runs would make it, or when that many runs have been made.
    """
    runs = int(table.runs.min())
    paper_width = 2 * Z * np.sqrt(table.rho * (1 - table.rho) / paper_runs)
    width_ratio = ((table.rho_high - table.rho_low) / paper_width).max()
    if width_ratio <= 1 or runs >= paper_runs:
        return None
    # An interval narrows with the square root of the runs. The factor 1.25 is a safety margin.
    return min(paper_runs, math.ceil(runs * min(1.25 * width_ratio**2, 4)))
