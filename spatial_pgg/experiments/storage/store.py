"""Read and check a sweep's *store*, the database results.sqlite.

The store holds the plan (the sweep's settings) and every finished block of runs, as JSON records
with checksums. writer.py writes it, and docs/formats.md describes it.
"""

import json
import sqlite3
import zlib
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError
from ...parameters import Parameters
from ..plan import Plan, point_key
from ..runner import DoneRuns, FinishedBlock, Ledger
from .drives import connect, explain_drive_error
from .records import References, plan_from_record, point_from_key, tally_from_record

FORMAT = 5  # the newest format that this release reads and writes
APPLICATION_ID = 0x53504747  # "SPGG"


def with_checksum(record: Any) -> tuple[str, int]:
    """Return a row for the store: the record as JSON, and the checksum of that text."""
    text = json.dumps(record)
    return text, zlib.crc32(text.encode())


def _records(connection: sqlite3.Connection, table: str) -> Iterator[Any]:
    """Yield the records of one table. Raise ValueError if a checksum is wrong."""
    for text, checksum in connection.execute(f"SELECT record, checksum FROM {table}"):
        if zlib.crc32(text.encode()) != checksum:
            raise ValueError("a record does not match its checksum")
        yield json.loads(text)


class StoredSweep(NamedTuple):
    """The contents of a store."""

    plan: Plan
    ledger: Ledger  # the runs that are done
    record: dict[str, Any]  # the plan as it was written
    blocks: list[FinishedBlock]
    block_count: int  # the number of blocks in the store, including overlapping ones

    @property
    def least_runs(self) -> int:
        """The least number of runs per point that a sweep needs to include every stored run."""
        return max((done.spans[-1].stop for done in self.ledger.values() if done.spans), default=0)


def read_plan(path: Path) -> dict[str, Any]:
    """Return the plan's record alone, without checking the rest of the store."""
    with closing(connect(path)) as connection:
        (record,) = _records(connection, "plan")
    return record


def recall_stored_theory(record: dict[str, Any]) -> None:
    """If a plan's record holds solutions for r* on its networks, load them into the cache."""
    if record.get("theory") and record["format"] <= FORMAT:
        # This import is late because its libraries would delay a sweep on the lattice.
        from ...theory.meeting import load_theory_record

        load_theory_record(record["theory"])


def read_store(path: Path) -> StoredSweep:
    """Read the whole store. Raise InputError if it is unreadable, damaged or too new."""
    try:
        with closing(connect(path)) as connection:
            # A transaction gives a consistent view, even while a sweep is writing.
            connection.execute("BEGIN")
            _check_header(path, connection)
            (record,) = _records(connection, "plan")
            stored = list(_records(connection, "blocks"))
        recall_stored_theory(record)
        references = References.of(record)
        plan = plan_from_record(record, references)
        points = {point_key(point): point for point in plan.points}
        blocks: dict[Parameters, list[FinishedBlock]] = {point: [] for point in plan.points}
        for key, start, stop, sums in stored:
            # The plan may lack this point, if another sweep in the same folder replaced the plan.
            point = points.get(json.dumps(key)) or point_from_key(key, references)
            block = FinishedBlock(point, range(start, stop), tally_from_record(sums))
            blocks.setdefault(point, []).append(block)
    except InputError:
        raise
    except (sqlite3.Error, ValueError, KeyError, TypeError, AttributeError) as error:
        if cause := explain_drive_error(error):
            raise InputError(f"cannot read {path}: {cause}") from None
        raise InputError(
            f"{path} is damaged ({error}); restore it, or use another folder"
        ) from None
    ledger = {point: DoneRuns() for point in blocks}
    kept = [block for each in blocks.values() for block in _without_overlaps(each)]
    for block in kept:
        ledger[block.point].add(block.runs, block.tally)
    planned = set(plan.points)
    unplanned = [point for point in blocks if point not in planned]
    plan = replace(plan, points=(*plan.points, *unplanned))
    return StoredSweep(plan, ledger, record, kept, len(stored))


def _without_overlaps(blocks: list[FinishedBlock]) -> list[FinishedBlock]:
    """Return the set of non-overlapping blocks that covers the most runs.

    Blocks of one point can overlap if two sweeps wrote to the same folder. The method is weighted
    interval scheduling, by dynamic programming.
    """
    blocks = sorted(blocks, key=lambda block: (block.runs.stop, block.runs.start))
    stops = [block.runs.stop for block in blocks]
    # For each block, count the blocks that end before it starts.
    clear_before = [bisect_right(stops, block.runs.start) for block in blocks]
    covered = [0]  # covered[n] is the most runs that the first n blocks can cover.
    for block, earlier in zip(blocks, clear_before, strict=True):
        covered.append(max(covered[-1], covered[earlier] + len(block.runs)))
    chosen = []
    count = len(blocks)
    while count:
        if covered[count] == covered[count - 1]:
            count -= 1
        else:
            chosen.append(blocks[count - 1])
            count = clear_before[count - 1]
    return chosen[::-1]


def _check_header(path: Path, connection: sqlite3.Connection) -> None:
    """Raise an error unless the database is an intact store in a format that this release reads."""
    if connection.execute("PRAGMA application_id").fetchone() != (APPLICATION_ID,):
        raise ValueError("it is not a store of results")
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT:
        raise InputError(
            f"{path} has format {version}, newer than this release's {FORMAT}; upgrade spatial-pgg"
        )
    if connection.execute("PRAGMA integrity_check").fetchone() != ("ok",):
        raise ValueError("SQLite's integrity check fails")
