"""results.sqlite: the plan and every finished block. docs/formats.md describes it."""

import json
import sqlite3
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ...custom.description import Description
from ...engines import ENGINES
from ...errors import InputError, WorkError
from ...files.output import replacing
from ...parameters import DECLARED, FIRST_NAMES, Parameters
from ...values.pattern import Pattern
from ..plan import Plan, point_key
from ..runner import Done, Finished, Ledger
from ..statistics.tally import Tally

FORMAT = 2
APPLICATION_ID = 0x53504747  # "SPGG"
COMMIT_SECONDS = 0.2  # blocks that arrive closer together share a commit

_SUMS_OF_FORMAT_2 = ("drawn", "drawn_squared", "moved", "moved_times_drawn", "doubts")
_SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
CREATE TABLE plan (record TEXT NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE blocks (record TEXT PRIMARY KEY, checksum INTEGER NOT NULL) WITHOUT ROWID;
"""


def plan_record(plan: Plan) -> dict[str, Any]:
    starts = {point.initial for point in plan.points}
    patterns = sorted((start for start in starts if isinstance(start, Pattern)), key=repr)
    # Format 1 is written wherever it suffices, so that the first release can still read it.
    is_first = not plan.custom and all(len(p.key()) == len(FIRST_NAMES) for p in plan.points)
    record = {
        "format": 1 if is_first else FORMAT,
        "engine": plan.engine.name,
        "model": plan.custom.label if plan.custom else None,
        "runs": plan.runs,
        "max_steps": plan.max_steps,
        "seed": plan.seed,
        "points": [plan.plain(point) for point in plan.points],
        "patterns": {pattern.name: pattern.rows() for pattern in patterns},
    }
    if plan.custom:
        record |= {"model_defaults": plan.custom.defaults, "model_parts": plan.custom.parts}
    return record


def _plan_from(record: dict[str, Any]) -> Plan:
    patterns = {name: Pattern.from_rows(rows) for name, rows in record["patterns"].items()}
    defaults, points = record.get("model_defaults", {}), []
    for stored in record["points"]:
        values = {name: stored[name] for name in DECLARED if name in stored}
        values["initial"] = patterns.get(stored["initial"], stored["initial"])
        own = [(name, stored[name]) for name in sorted(defaults) if stored[name] != defaults[name]]
        points.append(replace(Parameters.checked(**values), own=tuple(own)))
    custom = record["model"] and Description(record["model"], defaults, record.get("model_parts"))
    settings = {name: record[name] for name in ("runs", "max_steps", "seed")}
    return Plan(
        points=tuple(points),
        engine=ENGINES[record["engine"]],
        custom=custom,
        **settings,
    )


def _sums_of(tally: Tally) -> dict[str, Any]:
    kept = {name: x for name, x in vars(tally).items() if x or name not in _SUMS_OF_FORMAT_2}
    sums = {name: x if isinstance(x, int) else str(x) for name, x in kept.items()}
    return sums | ({"doubts": sorted(tally.doubts)} if tally.doubts else {})


def _tally_from(sums: dict[str, Any]) -> Tally:
    doubts = frozenset(sums.pop("doubts", ()))
    numbers: Any = {name: Fraction(x) if isinstance(x, str) else x for name, x in sums.items()}
    return Tally(**numbers, doubts=doubts)


def _sealed(record: Any) -> tuple[str, int]:
    text = json.dumps(record)
    return text, zlib.crc32(text.encode())


def _records(connection: sqlite3.Connection, table: str) -> Iterator[Any]:
    for text, checksum in connection.execute(f"SELECT record, checksum FROM {table}"):
        if zlib.crc32(text.encode()) != checksum:
            raise ValueError("a record does not match its checksum")
        yield json.loads(text)


def _connect(path: Path) -> sqlite3.Connection:
    # Not read-only: after a crash, the first reader has to roll back the unfinished commit.
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=rw", uri=True, timeout=30)


def read_store(
    path: Path, on_block: Callable[[Finished], None] = lambda block: None
) -> tuple[Plan, Ledger, dict[str, Any]]:
    """The plan, what is done of it, and the plan's record as it was stored."""
    try:
        with closing(_connect(path)) as connection:
            connection.execute("BEGIN")  # one consistent view, while a sweep may be writing
            _check_header(path, connection)
            (record,) = _records(connection, "plan")
            plan = _plan_from(record)
            ledger = {point: Done() for point in plan.points}
            by_key = {point_key(point): point for point in ledger}
            for key, start, stop, sums in _records(connection, "blocks"):
                block = Finished(by_key[json.dumps(key)], range(start, stop), _tally_from(sums))
                ledger[block.point].add(block.runs, block.tally)
                on_block(block)
            return plan, ledger, record
    except InputError:
        raise
    except (sqlite3.Error, ValueError, KeyError, TypeError, AttributeError) as error:
        if getattr(error, "sqlite_errorcode", 0) in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_CANTOPEN):
            raise InputError(f"cannot read {path}: {error}") from None
        raise InputError(
            f"{path} is damaged ({error}); restore it, or use another folder"
        ) from None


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


class StoreWriter:
    """Each commit is atomic, so a killed sweep loses only its last moments."""

    def __init__(self, path: Path, record: dict[str, Any], afresh: bool = False) -> None:
        """`afresh` drops the blocks that the store holds."""
        self._path, self._committed = path, time.monotonic()
        self._pending: list[tuple[str, int]] = []
        version = f"PRAGMA user_version = {record['format']}"
        with self._explained():
            if not path.exists():
                # Made aside, so that a store which exists is always complete.
                with replacing(path) as draft, closing(sqlite3.connect(draft)) as new:
                    new.executescript(
                        "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;" + _SCHEMA
                    )
                    with new:
                        new.execute("INSERT INTO plan VALUES (?, ?)", _sealed(record))
                        new.execute(version)
                self._connection = _connect(path)
            else:
                self._connection = _connect(path)
                with self._connection:
                    self._connection.execute(
                        "UPDATE plan SET record = ?, checksum = ?", _sealed(record)
                    )
                    self._connection.execute(version)
                    if afresh:
                        self._connection.execute("DELETE FROM blocks")

    def add(self, block: Finished | None) -> None:
        """None only gives waiting blocks their chance to be committed."""
        if block:
            point, sums = block.point.key(), _sums_of(block.tally)
            self._pending.append(_sealed([point, block.runs.start, block.runs.stop, sums]))
        if time.monotonic() - self._committed > COMMIT_SECONDS:
            self.commit()

    def commit(self) -> None:
        if self._pending:
            # IGNORE, because Ctrl-C may fall between a commit and the clearing of the list.
            with self._explained(), self._connection:
                self._connection.executemany(
                    "INSERT OR IGNORE INTO blocks VALUES (?, ?)", self._pending
                )
            self._pending.clear()
            self._committed = time.monotonic()

    def close(self) -> None:
        with closing(self._connection):
            self.commit()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise WorkError(f"cannot write {self._path} ({error}); is the disk full?") from None
