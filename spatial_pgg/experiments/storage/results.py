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
from ...parameters import DECLARED, Parameters
from ..plan import Plan
from ..runner import Ledger
from ..table import make_table, warn_of_notes
from .drives import NO_LOCKS, has_locks
from .first_format import Replay, replay
from .store import Stored, plan_record, read_store

STORE, TABLE, RECORD, FIGURE = "results.sqlite", "results.csv", "run.json", "fixation"
FIGURE_FORMATS = ("png", "svg", "pdf")
BACKUP = "results-format-1.sqlite"
_LOCK = ".lock"


def load_results(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """The table of a sweep that was stored in `folder`, finished or not. No run is repeated."""
    plan, ledger, *_ = stored_sweep(folder)
    return warn_of_notes(make_table(plan, ledger))


def stored_sweep(folder: str | os.PathLike[str]) -> Stored:
    path = as_path("folder", folder) / STORE
    if not path.is_file():
        raise InputError(f"{folder} is not a folder of results: it holds no {STORE}")
    return read_store(path)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system releases the lock when its holder dies, so none is ever left stale."""
    lock = FileLock(writable_folder(folder) / _LOCK, timeout=0)
    if not has_locks(folder):
        raise InputError(f"cannot write to the folder {folder}: {NO_LOCKS}")
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"another sweep is still writing to {folder}") from None
    except OSError as error:
        raise InputError(f"cannot lock the folder {folder}: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


class Continuation(NamedTuple):
    plan: Plan  # with the folder's seed
    ledger: Ledger  # what is done already
    record: dict[str, Any]  # to store
    rows: int = 0  # of blocks in the store
    afresh: bool = False  # the stored runs are to be made again, and kept only in a backup


def continued(folder: Path, plan: Plan) -> Continuation:
    if not (folder / STORE).exists():
        figures = (f"{FIGURE}.{suffix}" for suffix in FIGURE_FORMATS)
        refuse_to_overwrite(folder, [TABLE, RECORD, *figures])
        return Continuation(plan, {}, plan_record(plan) | {"versions": with_versions()})
    stored = read_store(folder / STORE)
    if not os.access(folder / STORE, os.W_OK):
        raise InputError(f"{folder / STORE} is read-only; copy the folder to continue it")
    plan = _with_stored_values(plan, stored.plan)
    if plan.seed_was_drawn:
        plan = replace(plan, seed=stored.plan.seed)
    afresh, was = False, stored.plan.custom
    if stored.blocks and (conflict := _conflict(stored, plan)):
        raise InputError(f"{folder} holds a sweep with {conflict}, or choose another folder")
    if stored.blocks and was and was.parts is None:
        verdict = replay(plan, stored.record, stored.blocks)
        if verdict is Replay.EDITED:
            raise InputError(
                f"{folder} holds runs that {was.name} no longer makes; undo the edit, or choose"
                " another folder"
            )
        afresh = verdict is Replay.SAME_ENDS
    record = plan_record(plan) | {"versions": with_versions(stored.record["versions"])}
    return Continuation(plan, {} if afresh else stored.ledger, record, stored.rows, afresh)


def _with_stored_values(plan: Plan, stored: Plan) -> Plan:
    """0.3 continues the 0.30000000000000004 that `arange` gave, and the reverse."""

    def rounded(point: Parameters) -> tuple[Any, ...]:
        values = _compared(plan, point).values()
        return tuple(float(f"{x:.13g}") if isinstance(x, float) else x for x in values)

    asked = set(plan.points)
    unasked = {rounded(point): point for point in stored.points if point not in asked}
    if not unasked:
        return plan
    known = set(stored.points)
    points = [
        point if point in known else unasked.get(rounded(point), point) for point in plan.points
    ]
    return replace(plan, points=tuple(points))


def back_up(folder: Path) -> None:
    with replacing(folder / BACKUP) as draft:
        shutil.copyfile(folder / STORE, draft)


def _conflict(stored: Stored, plan: Plan) -> str | None:
    """A sweep continues another if it asks for all the runs that were made, and perhaps more."""
    for name in ("engine", "max_steps", "seed"):
        was, now = getattr(stored.plan, name), getattr(plan, name)
        if was != now:
            return f"{name} {was!r}, not {now!r}; keep that setting"
    if stored.plan.window != plan.window:
        return f"average_over {stored.plan.window}, not {plan.window}; keep that setting"
    if other_model := _other_model(stored.plan.custom, plan.custom):
        return other_model
    wanted = set(plan.points)
    for point, done in stored.ledger.items():
        if done.spans and point not in wanted:
            difference = _difference(point, plan)
            return f"{difference}, which this one leaves out; include it"
    if stored.least_runs > plan.runs:
        return f"runs {stored.least_runs}, not {plan.runs}; ask for at least as many"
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


def _compared(plan: Plan, point: Parameters) -> dict[str, Any]:
    """A network counts by its edges: its file may have been renamed, or edited."""
    values = point.plain(plan.custom.defaults if plan.custom else None, also=DECLARED)
    return values | ({"network": point.network} if point.network else {})


def _difference(point: Parameters, plan: Plan) -> str:
    """The values in which a stored point differs from the nearest one that is asked for."""
    stored = _compared(plan, point)
    differences = (
        [name for name, value in _compared(plan, asked).items() if value != stored.get(name)]
        for asked in plan.points
    )
    fewest = min(differences, key=len)
    texts = {name: shown(value) for name, value in stored.items() if value is not None}
    texts |= {"network": repr(point.network)} if point.network else {}
    return ", ".join(f"{name} {texts[name]}" for name in fewest if name in texts) or "other points"
