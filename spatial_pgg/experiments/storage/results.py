"""A results folder: who may write to it, which sweeps continue it, and reading it back."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock, Timeout

from ...errors import InputError, shown
from ...files.output import as_path, refuse_to_overwrite, with_versions, writable_folder
from ..plan import Plan
from ..runner import Ledger
from ..table import make_table
from .store import plan_record, read_store

STORE, TABLE, RECORD, FIGURE = "results.sqlite", "results.csv", "run.json", "fixation"
FIGURE_FORMATS = ("png", "svg", "pdf")
_LOCK = ".lock"


def load_results(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """The table of a sweep that was stored in `folder`, finished or not. No run is repeated."""
    path = as_path("folder", folder) / STORE
    if not path.is_file():
        raise InputError(f"{folder} is not a folder of results: it holds no {STORE}")
    plan, ledger, _ = read_store(path)
    return make_table(plan, ledger)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system releases the lock when its holder dies, so none is ever left stale."""
    lock = FileLock(writable_folder(folder) / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"another sweep is still writing to {folder}") from None
    try:
        yield
    finally:
        lock.release()


def continued(folder: Path, plan: Plan) -> tuple[Plan, Ledger, dict[str, Any]]:
    """The plan with the folder's seed, what is done already, and the record to store."""
    if not (folder / STORE).exists():
        figures = (f"{FIGURE}.{suffix}" for suffix in FIGURE_FORMATS)
        refuse_to_overwrite(folder, [TABLE, RECORD, *figures])
        return plan, {}, plan_record(plan) | {"versions": with_versions()}
    stored, ledger, record = read_store(folder / STORE)
    if plan.seed_was_drawn:
        plan = replace(plan, seed=stored.seed)
    if conflict := _conflict(stored, plan, ledger):
        raise InputError(f"{folder} holds a sweep with {conflict}, or choose another folder")
    return plan, ledger, plan_record(plan) | {"versions": with_versions(record["versions"])}


def _conflict(stored: Plan, plan: Plan, ledger: Ledger) -> str | None:
    """A sweep continues another if it asks for all the same runs, and perhaps more."""
    for name in ("engine", "model_name", "max_steps", "seed"):
        was, now = getattr(stored, name), getattr(plan, name)
        if was != now:
            return f"{name.removesuffix('_name')} {was!r}, not {now!r}; keep that setting"
    wanted = set(plan.points)
    for point in stored.points:
        if point not in wanted:
            return f"{_difference(point.plain(), plan)}, which this one leaves out; include it"
    if any(span.stop > plan.runs for done in ledger.values() for span in done.spans):
        return f"runs {stored.runs}, not {plan.runs}; ask for at least as many"
    return None


def _difference(stored: dict[str, Any], plan: Plan) -> str:
    """The values in which a stored point differs from the nearest one that is asked for."""
    differences = (
        [
            f"{name} {shown(stored[name])}"
            for name, value in point.plain().items()
            if value != stored[name]
        ]
        for point in plan.points
    )
    fewest = min(differences, key=len)
    return ", ".join(fewest)
