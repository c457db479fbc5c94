"""Open a sweep's results folder: load its table, lock it, or prepare to continue its sweep.

The folder's *store* is the SQLite database with the sweep's settings (its *plan*) and its finished
runs.
"""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from filelock import FileLock, Timeout

from ...custom.description import Description
from ...errors import InputError
from ...files.output import (
    as_path,
    atomic_write,
    refuse_to_overwrite,
    version_history,
    writable_folder,
)
from ..plan import Plan
from ..runner import Ledger
from ..table import make_table, warn_of_notes
from .conflicts import find_conflict, match_stored_points
from .drives import NO_LOCKS, has_locks
from .records import plan_record
from .repeating import Match, openings_record, repeat_stored_runs
from .store import StoredSweep, read_plan, read_store, recall_stored_theory

STORE, TABLE, RECORD, FIGURE = "results.sqlite", "results.csv", "run.json", "fixation"
FIGURE_FORMATS = ("png", "svg", "pdf")
BACKUP = "results-format-1.sqlite"
_LOCK = ".lock"


def load_results(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """Return the table of a stored sweep, whether or not it was finished. Nothing is run again.

    Args:
        folder: The folder that `sweep` was given as `out`, or that `pgg sweep` wrote.

    Returns:
        The DataFrame that `sweep` returns. Its column `runs` says how many runs are done.

    Raises:
        ValueError: If the folder holds no sweep, is damaged, or is from a newer release.

    Example:
        >>> table = sweep(r=[4, 6], runs=20, engine="fast", out="first-sweep", progress=False)
        >>> load_results("first-sweep").equals(table)
        True
    """
    stored = stored_sweep(folder)
    return warn_of_notes(make_table(stored.plan, stored.ledger))


def stored_sweep(folder: str | os.PathLike[str]) -> StoredSweep:
    """Return the sweep that is stored in the folder. Raise InputError if it cannot be read."""
    path = as_path("folder", folder) / STORE
    if not path.is_file():
        raise InputError(f"{folder} is not a folder of results: it holds no {STORE}")
    return read_store(path)


def load_stored_theory(folder: Path) -> None:
    """Cache the folder's stored solutions for r* on networks, so that they are not recomputed.

    Call this before making a plan, which needs r* to choose values of r.
    """
    # Any fault in the folder is reported later, by `prepare_continuation`.
    with suppress(Exception):
        recall_stored_theory(read_plan(folder / STORE))


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Lock the folder for writing. Raise InputError if another sweep holds the lock.

    The operating system releases the lock when its holder dies, so a lock is never left stale.
    """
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
    """What a sweep needs to start writing to a folder, which may hold runs already."""

    plan: Plan  # with the folder's seed, if the user gave none
    ledger: Ledger  # the runs that are done already
    record: dict[str, Any]  # the plan in the form to be stored
    block_count: int = 0  # the number of blocks in the store
    afresh: bool = False  # whether to back up the stored runs and make them all again


def reject_existing_files(folder: Path) -> None:
    """Raise InputError if a new sweep would overwrite a file. Use it on a folder with no store."""
    figures = (f"{FIGURE}.{suffix}" for suffix in FIGURE_FORMATS)
    refuse_to_overwrite(folder, [TABLE, RECORD, *figures])


def prepare_continuation(folder: Path, plan: Plan) -> Continuation:
    """Return how the plan continues the sweep in the folder, if there is one. Write nothing.

    Raise InputError if the plan conflicts with the stored runs.
    """
    if not (folder / STORE).exists():
        reject_existing_files(folder)
        return Continuation(plan, {}, _full_record(plan))
    stored = read_store(folder / STORE)
    if not os.access(folder / STORE, os.W_OK):
        raise InputError(f"{folder / STORE} is read-only; copy the folder to continue it")
    plan = match_stored_points(plan, stored.plan)
    if plan.seed_was_drawn:
        plan = replace(plan, seed=stored.plan.seed)
    afresh = False
    if stored.blocks and (conflict := find_conflict(stored, plan)):
        raise InputError(f"{folder} holds a sweep with {conflict}, or choose another folder")
    if stored.blocks and stored.plan.custom:
        plan, afresh = _check_by_repeating(folder, plan, stored, stored.plan.custom)
    record = _full_record(plan, stored.record["versions"])
    return Continuation(plan, {} if afresh else stored.ledger, record, stored.block_count, afresh)


def _full_record(plan: Plan, earlier_versions: Iterable[dict[str, str]] = ()) -> dict[str, Any]:
    """Return the plan's record, with library versions and short sample runs of a user's model."""
    record = plan_record(plan)
    if plan.model and plan.is_repeatable:
        record["openings"] = openings_record(plan)
    record["versions"] = version_history(earlier_versions)
    return record


def _check_by_repeating(
    folder: Path, plan: Plan, stored: StoredSweep, was: Description
) -> tuple[Plan, bool]:
    """Repeat a few stored runs of a user's model, and raise InputError if the results differ.

    `was` describes the stored model. Return the updated plan, and whether all runs must be made
    again.
    """
    # If a model gives different results from the same seed, only the hashes of its code can be
    # checked. The user gets a note about such a model.
    if not plan.is_repeatable and not was.may_be_wrong:
        return replace(plan, findings=stored.plan.findings), False
    match, findings = repeat_stored_runs(plan, stored)
    # Format 1 could misrecord a run's initial state, or how much of its result was due to chance.
    # Making the runs again corrects that.
    afresh = match is Match.SAME_ENDS and was.stored_format == 1
    if match is not Match.SAME and not afresh:
        cause = "its code, a file that it reads or a library has changed; undo that, or choose"
        if was.may_have_lost_turns:
            cause = "an earlier release skipped player updates that this rule needs; choose"
        raise InputError(
            f"{folder} holds runs that {was.name} no longer reproduces: {cause} another folder"
        )
    return replace(
        plan, findings=stored.plan.findings if was.is_stored_in_full else findings
    ), afresh


def back_up(folder: Path) -> None:
    """Back up a store of format 1, before its runs are made again."""
    with atomic_write(folder / BACKUP) as draft:
        shutil.copyfile(folder / STORE, draft)
