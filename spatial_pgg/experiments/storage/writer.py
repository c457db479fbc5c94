"""Write a sweep's settings and its finished blocks of runs to the store, results.sqlite."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ...errors import WorkError
from ...files.output import atomic_write
from ..runner import FinishedBlock
from .drives import connect, explain_drive_error
from .records import tally_record
from .store import APPLICATION_ID, with_checksum

COMMIT_SECONDS = 0.2  # Blocks that arrive within this time share a commit.

_SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
CREATE TABLE plan (record TEXT NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE blocks (record TEXT PRIMARY KEY, checksum INTEGER NOT NULL) WITHOUT ROWID;
"""


class RivalSweep(WorkError):
    """Raised when another sweep has written to the same store.

    The folder's lock cannot always prevent this: on a shared drive, other machines may not see it.
    """


class StoreWriter:
    """An open store, to which a sweep adds blocks.

    Commits are atomic and frequent, so a killed sweep loses only its latest blocks.
    """

    def __init__(
        self, path: Path, record: dict[str, Any], block_count: int, afresh: bool = False
    ) -> None:
        """Open or create the store, and write the plan's record to it.

        `block_count` is the number of blocks that the store had when it was read. If it now has
        a different number, RivalSweep is raised. `afresh` deletes the stored blocks.
        """
        self._path = path
        self.record = record
        self._last_commit = time.monotonic()
        self._pending: list[tuple[str, int]] = []
        self._version: Any = None
        with self._reporting_errors():
            if not path.exists():
                self._create()
            self._connection = connect(path)
        try:
            with self._transaction() as connection:
                if connection.execute("SELECT count(*) FROM blocks").fetchone() != (block_count,):
                    raise self._rival_error()
                self._write_record()
                connection.execute(f"PRAGMA user_version = {record['format']}")
                if afresh:
                    connection.execute("DELETE FROM blocks")
        except BaseException:
            self._connection.close()
            raise

    def add(self, block: FinishedBlock | None) -> None:
        """Queue the block, if there is one, and commit the queue if a commit is due."""
        if block:
            if block.versions and block.versions not in self.record["versions"]:
                self.record["versions"].append(block.versions)
                with self._transaction():
                    self._write_record()
            point, sums = block.point.key(), tally_record(block.tally)
            self._pending.append(with_checksum([point, block.runs.start, block.runs.stop, sums]))
        if time.monotonic() - self._last_commit > COMMIT_SECONDS:
            self.commit()

    def commit(self) -> None:
        if self._pending:
            # A block may be stored already, if Ctrl-C came between a commit and `clear`.
            with self._transaction() as connection:
                connection.executemany("INSERT OR IGNORE INTO blocks VALUES (?, ?)", self._pending)
            self._pending.clear()
            self._last_commit = time.monotonic()

    def close(self) -> None:
        with closing(self._connection):
            self.commit()

    def _create(self) -> None:
        """Create the store under a temporary name, so that no incomplete store is ever seen."""
        with atomic_write(self._path) as draft, closing(sqlite3.connect(draft)) as new:
            new.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;" + _SCHEMA)
            with new:
                new.execute("INSERT INTO plan VALUES (?, ?)", with_checksum(self.record))
                new.execute(f"PRAGMA user_version = {self.record['format']}")

    def _write_record(self) -> None:
        # Deleting and inserting changes the database even if the record is the same, so that
        # any other sweep that has this store open notices the write.
        self._connection.execute("DELETE FROM plan")
        self._connection.execute("INSERT INTO plan VALUES (?, ?)", with_checksum(self.record))

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        """Open a write transaction. Raise RivalSweep if another connection has written meanwhile.

        SQLite's `data_version` shows this, because it changes only when another connection commits.
        """
        with self._reporting_errors(), self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            version = self._connection.execute("PRAGMA data_version").fetchone()
            if self._version not in (None, version):
                raise self._rival_error()
            self._version = version
            yield self._connection

    def _rival_error(self) -> RivalSweep:
        return RivalSweep(
            f"another sweep is writing to {self._path.parent}, so this one has stopped"
        )

    @contextmanager
    def _reporting_errors(self) -> Iterator[None]:
        """Turn an SQLite error into a WorkError that names the cause."""
        try:
            yield
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_READONLY_DBMOVED:
                raise self._rival_error() from None
            raise WorkError(
                f"cannot write {self._path}: {explain_drive_error(error) or error}"
            ) from None
