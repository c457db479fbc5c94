"""Set up a command's workers and output folder, and say how to resume if it is interrupted."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from ..engines.interface import Engine
from ..errors import WorkError
from ..experiments.workers.cluster import connect
from ..experiments.workers.open_pool import open_pool
from ..experiments.workers.pool import Pool
from ..experiments.workers.process import keep_progress_bars_in_process
from ..files.output import as_path, make_results_folder
from ..files.shell import command_line


@contextmanager
def scheduler_client(settings: dict[str, Any]) -> Iterator[Any]:
    """Yield a Dask client for the address in `--scheduler`, or None if there is no such setting."""
    keep_progress_bars_in_process()
    with connect(settings["scheduler"]) if "scheduler" in settings else nullcontext() as client:
        yield client


def output_folder(job: str, settings: dict[str, Any]) -> Path:
    """Return the path in `--out`, or else make a new folder in results/, named after `job`."""
    return as_path("out", settings["out"]) if "out" in settings else make_results_folder(job)


@contextmanager
def resumable(job: str, engine: Engine, settings: dict[str, Any]) -> Iterator[tuple[Path, Pool]]:
    """Yield the output folder and a pool of workers.

    If the `with` body raises KeyboardInterrupt, WorkError or MemoryError, the exception gets a note
    on how to resume.
    """
    with (
        scheduler_client(settings) as client,
        open_pool(engine, settings.get("workers"), client) as pool,
    ):
        folder = output_folder(job, settings)
        try:
            yield folder, pool
        except (KeyboardInterrupt, WorkError, MemoryError) as stop:
            flag = "" if "out" in settings else f" with {command_line(['--out', str(folder)])}"
            kept = f"Finished work is kept in {folder}; to go on, run the same command{flag}."
            stop.add_note(kept if isinstance(stop, KeyboardInterrupt) else f"({kept})")
            raise
