"""`pgg sweep`: measure cooperation at each combination of parameter values, and plot it."""

from typing import Any

from ..errors import InputError
from ..experiments.storage.results import FIGURE, FIGURE_FORMATS, RECORD, TABLE
from ..experiments.sweep import sweep_into
from ..visualization.summary import summarize
from .job_setup import resumable
from .planning import plan_experiment


def run(settings: dict[str, Any]) -> None:
    plan, settings = plan_experiment(settings, shows_reporters=False)
    if "every" in settings:
        raise InputError(
            "the setting 'every' is only for pgg trace; a sweep has only one row for each point"
        )
    with resumable("sweep", plan.engine, settings) as (folder, pool):
        table = sweep_into(folder, plan, pool, progress=True)

        # Matplotlib is imported late, so that it does not delay the start of the work.
        from ..visualization.saving import save_figure
        from ..visualization.sweep_figure import sweep_figure

        figure = sweep_figure(table, plan.networks)
        for suffix in FIGURE_FORMATS:
            path = folder / f"{FIGURE}.{suffix}"
            # An SVG or PDF from `pgg plot` is redrawn too, or it would be out of date.
            if suffix == "png" or path.exists():
                save_figure(figure, path)
    print(summarize(table))
    print(f"\nSaved in {folder}: {TABLE}, {RECORD}, {FIGURE}.png")
