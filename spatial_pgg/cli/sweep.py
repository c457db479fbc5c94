"""pgg sweep"""

from pathlib import Path
from typing import Any

from ..experiments.plan import make_plan
from ..experiments.storage.results import FIGURE, FIGURE_FORMATS, RECORD, TABLE
from ..experiments.sweep import sweep_into
from ..files.settings import overridden, read_experiment
from ..paper.values import WEIGHTS
from ..visualization.summary import summary
from .resuming import resumable


def run(settings: dict[str, Any]) -> None:
    if "experiment" in settings:
        settings = overridden(read_experiment(Path(settings["experiment"])), settings)
    if not settings.keys() & {"w", "w_l", "w_r"}:
        settings["w"] = WEIGHTS
    options = {
        name: settings[name] for name in ("engine", "runs", "max_steps", "seed") if name in settings
    }
    plan = make_plan(settings, **options)
    with resumable("sweep", plan.engine, settings) as (folder, pool):
        table = sweep_into(folder, plan, pool, progress=True)

        from ..visualization.fixation import fixation_figure  # Matplotlib would delay the start
        from ..visualization.saving import save_figure

        figure = fixation_figure(table)
        for suffix in FIGURE_FORMATS:
            path = folder / f"{FIGURE}.{suffix}"
            if suffix == "png" or path.exists():  # one that `pgg plot` drew would now be stale
                save_figure(figure, path)
    print(summary(table))
    print(f"\nSaved in {folder}: {TABLE}, {RECORD}, {FIGURE}.png")
