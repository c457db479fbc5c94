"""A results folder: who may write to it, which sweeps continue it, and reading it back."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from filelock import FileLock, Timeout

from ...custom.description import Description
from ...errors import InputError, shown
from ...files.output import as_path, refuse_to_overwrite, replacing, with_versions, writable_folder
from ..plan import Plan
from ..runner import Finished, Ledger
from ..table import make_table, warn_of_notes
from .first_format import Replay, replay
from .store import plan_record, read_store

STORE, TABLE, RECORD, FIGURE = "results.sqlite", "results.csv", "run.json", "fixation"
FIGURE_FORMATS = ("png", "svg", "pdf")
BACKUP = "results-format-1.sqlite"
_LOCK = ".lock"


def load_results(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """The table of a sweep that was stored in `folder`, finished or not. No run is repeated."""
    return warn_of_notes(stored_table(folder))


def stored_table(folder: str | os.PathLike[str]) -> pd.DataFrame:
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


class Continuation(NamedTuple):
    plan: Plan  # with the folder's seed
    ledger: Ledger  # what is done already
    record: dict[str, Any]  # to store
    afresh: bool = False  # the stored runs are to be made again, and kept only in a backup


def continued(folder: Path, plan: Plan) -> Continuation:
    if not (folder / STORE).exists():
        figures = (f"{FIGURE}.{suffix}" for suffix in FIGURE_FORMATS)
        refuse_to_overwrite(folder, [TABLE, RECORD, *figures])
        return Continuation(plan, {}, plan_record(plan) | {"versions": with_versions()})
    stored, ledger, record = read_store(folder / STORE)
    if plan.seed_was_drawn:
        plan = replace(plan, seed=stored.seed)
    has_runs = any(done.spans for done in ledger.values())
    if stored.custom and not has_runs:  # its rule failed at once, and has since been mended
        stored = replace(plan, points=())
    if conflict := _conflict(stored, plan, ledger):
        raise InputError(f"{folder} holds a sweep with {conflict}, or choose another folder")
    afresh = False
    if stored.custom and stored.custom.parts is None:
        blocks: list[Finished] = []
        read_store(folder / STORE, blocks.append)
        verdict = replay(plan, record, blocks)
        if verdict is Replay.EDITED:
            raise InputError(
                f"{folder} holds runs that {stored.custom.name} no longer makes; undo the edit, or"
                " choose another folder"
            )
        afresh = verdict is Replay.SAME_ENDS
    record = plan_record(plan) | {"versions": with_versions(record["versions"])}
    return Continuation(plan, {} if afresh else ledger, record, afresh)


def back_up(folder: Path) -> None:
    with replacing(folder / BACKUP) as draft:
        shutil.copyfile(folder / STORE, draft)


def _conflict(stored: Plan, plan: Plan, ledger: Ledger) -> str | None:
    """A sweep continues another if it asks for all the same runs, and perhaps more."""
    for name in ("engine", "max_steps", "seed"):
        was, now = getattr(stored, name), getattr(plan, name)
        if was != now:
            return f"{name} {was!r}, not {now!r}; keep that setting"
    if other_model := _other_model(stored.custom, plan.custom):
        return other_model
    wanted = set(plan.points)
    for point in stored.points:
        if point not in wanted:
            return (
                f"{_difference(stored.plain(point), plan)}, which this one leaves out; include it"
            )
    if any(span.stop > plan.runs for done in ledger.values() for span in done.spans):
        return f"runs {stored.runs}, not {plan.runs}; ask for at least as many"
    return None


def _other_model(was: Description | None, now: Description | None) -> str | None:
    if was is None or now is None or was.name != now.name:
        then, asked = (f"model {x.name!r}" if x else "the paper's model" for x in (was, now))
        return None if was is now else f"{then}, not {asked}; keep that setting"
    if was.parts is None or now.parts is None:
        return None
    names = sorted(was.parts.keys() | now.parts.keys())
    if changed := [name for name in names if was.parts.get(name) != now.parts.get(name)]:
        return f"model {was.label!r}, from before {changed[0]} or what it uses changed; undo that"
    return None


def _difference(stored: dict[str, Any], plan: Plan) -> str:
    """The values in which a stored point differs from the nearest one that is asked for."""
    differences = (
        [
            f"{name} {shown(stored[name])}"
            for name, value in plan.plain(point).items()
            if value != stored[name]
        ]
        for point in plan.points
    )
    fewest = min(differences, key=len)
    return ", ".join(fewest)
