"""pgg sweep"""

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
        raise InputError("every belongs to pgg trace; a sweep has one row a point")
    with resumable("sweep", plan.engine, settings) as (folder, pool):
        table = sweep_into(folder, plan, pool, progress=True)

        from ..visualization.saving import save_figure
        from ..visualization.sweep_figure import sweep_figure  # Matplotlib would delay the start

        figure = sweep_figure(table, plan.networks)
        for suffix in FIGURE_FORMATS:
            path = folder / f"{FIGURE}.{suffix}"
            if suffix == "png" or path.exists():  # one that `pgg plot` drew would now be stale
                save_figure(figure, path)
    print(summarize(table))
    print(f"\nSaved in {folder}: {TABLE}, {RECORD}, {FIGURE}.png")
