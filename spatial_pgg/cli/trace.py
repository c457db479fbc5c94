"""`pgg trace`: save a row or a time series for each run of a sweep, and plot them."""

from typing import Any

from ..errors import WorkError
from ..experiments.storage.traces import FIGURE, RECORD, TABLE
from ..experiments.trace import as_trace, trace_into
from ..experiments.workers.open_pool import open_pool
from .job_setup import output_folder, scheduler_client
from .planning import plan_experiment


def run(settings: dict[str, Any]) -> None:
    plan, settings = plan_experiment(settings, shows_reporters=True)
    plan = as_trace(plan, settings.get("every"))
    workers = settings.get("workers")
    with scheduler_client(settings) as client, open_pool(plan.engine, workers, client) as pool:
        folder = output_folder("trace", settings)
        try:
            table = trace_into(folder, plan, pool, progress=True)
        except (KeyboardInterrupt, WorkError, MemoryError) as stop:
            if (folder / TABLE).exists() and (folder / TABLE).stat().st_size:
                stop.add_note(f"The finished runs are kept in {folder / TABLE}; seed {plan.seed}.")
            raise

    # Matplotlib is imported late, so that it does not delay the start of the work.
    from ..visualization.saving import save_figure
    from ..visualization.traces import trace_figure

    save_figure(trace_figure(table), folder / FIGURE)
    points = f" at each of {len(plan.distinct):,} points" if len(plan.distinct) > 1 else ""
    print(f"{len(table):,} rows from {plan.runs:,} runs{points}; seed {plan.seed}.")
    for note in table.attrs["notes"]:
        print(note)
    print(f"Saved in {folder}: {TABLE}, {RECORD}, {FIGURE}")
