"""results.sqlite: the plan and every finished block. docs/formats.md describes it."""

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
from ..runner import DoneRuns, Finished, Ledger
from .drives import connect, explain_drive_error
from .records import References, plan_from_record, point_from_key, tally_from_record

FORMAT = 4
APPLICATION_ID = 0x53504747  # "SPGG"


def with_checksum(record: Any) -> tuple[str, int]:
    text = json.dumps(record)
    return text, zlib.crc32(text.encode())


def _records(connection: sqlite3.Connection, table: str) -> Iterator[Any]:
    for text, checksum in connection.execute(f"SELECT record, checksum FROM {table}"):
        if zlib.crc32(text.encode()) != checksum:
            raise ValueError("a record does not match its checksum")
        yield json.loads(text)


class StoredSweep(NamedTuple):
    plan: Plan
    ledger: Ledger  # what is done of it
    record: dict[str, Any]  # the plan as it was written
    blocks: list[Finished]
    block_count: int  # of blocks in the store, with any that are there twice

    @property
    def least_runs(self) -> int:
        """What a sweep has to ask for, to include every run that was made."""
        return max((done.spans[-1].stop for done in self.ledger.values() if done.spans), default=0)


def read_plan(path: Path) -> dict[str, Any]:
    """Return the plan's record alone, without checking the rest of the store."""
    with closing(connect(path)) as connection:
        (record,) = _records(connection, "plan")
    return record


def recall_stored_theory(record: dict[str, Any]) -> None:
    if record.get("theory") and record["format"] <= FORMAT:
        from ...theory.meeting import recall_theory  # its libraries would delay other sweeps

        recall_theory(record["theory"])


def read_store(path: Path) -> StoredSweep:
    try:
        with closing(connect(path)) as connection:
            connection.execute("BEGIN")  # one consistent view, while a sweep may be writing
            _check_header(path, connection)
            (record,) = _records(connection, "plan")
            stored = list(_records(connection, "blocks"))
        recall_stored_theory(record)
        references = References.of(record)
        plan = plan_from_record(record, references)
        points = {point_key(point): point for point in plan.points}
        blocks: dict[Parameters, list[Finished]] = {point: [] for point in plan.points}
        for key, start, stop, sums in stored:
            # A second sweep on one folder may have replaced the plan with one of fewer points.
            point = points.get(json.dumps(key)) or point_from_key(key, references)
            block = Finished(point, range(start, stop), tally_from_record(sums))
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


def _without_overlaps(blocks: list[Finished]) -> list[Finished]:
    """The blocks that cover the most runs, each once. Two sweeps may have made the same."""
    blocks = sorted(blocks, key=lambda block: (block.runs.stop, block.runs.start))
    stops = [block.runs.stop for block in blocks]
    clear_before = [bisect_right(stops, block.runs.start) for block in blocks]
    covered = [0]  # at best, by the first so many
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
    if connection.execute("PRAGMA application_id").fetchone() != (APPLICATION_ID,):
        raise ValueError("it is not a store of results")
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT:
        raise InputError(
            f"{path} has format {version}, newer than this release's {FORMAT}; upgrade spatial-pgg"
        )
    if connection.execute("PRAGMA integrity_check").fetchone() != ("ok",):
        raise ValueError("SQLite's integrity check fails")
