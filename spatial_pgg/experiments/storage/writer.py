"""Adding blocks to a store."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ...errors import WorkError
from ...files.output import atomic_write
from ..runner import Finished
from .drives import connect, explain_drive_error
from .records import tally_record
from .store import APPLICATION_ID, with_checksum

COMMIT_SECONDS = 0.2  # blocks that arrive closer together share a commit

_SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
CREATE TABLE plan (record TEXT NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE blocks (record TEXT PRIMARY KEY, checksum INTEGER NOT NULL) WITHOUT ROWID;
"""


class RivalSweep(WorkError):
    """The folder's lock holds on one machine only, and a sweep on another has written here."""


class StoreWriter:
    """Each commit is atomic, so a killed sweep loses only its last moments."""

    def __init__(
        self, path: Path, record: dict[str, Any], block_count: int, afresh: bool = False
    ) -> None:
        """`rows` is how many blocks the store was seen to hold; `afresh` drops them."""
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

    def add(self, block: Finished | None) -> None:
        """None only gives waiting blocks their chance to be committed."""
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
            # IGNORE, because Ctrl-C may fall between a commit and the clearing of the list.
            with self._transaction() as connection:
                connection.executemany("INSERT OR IGNORE INTO blocks VALUES (?, ?)", self._pending)
            self._pending.clear()
            self._last_commit = time.monotonic()

    def close(self) -> None:
        with closing(self._connection):
            self.commit()

    def _create(self) -> None:
        """Made aside, so that a store which exists is always complete."""
        with atomic_write(self._path) as draft, closing(sqlite3.connect(draft)) as new:
            new.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;" + _SCHEMA)
            with new:
                new.execute("INSERT INTO plan VALUES (?, ?)", with_checksum(self.record))
                new.execute(f"PRAGMA user_version = {self.record['format']}")

    def _write_record(self) -> None:
        self._connection.execute("DELETE FROM plan")  # so that even an equal one counts as news
        self._connection.execute("INSERT INTO plan VALUES (?, ?)", with_checksum(self.record))

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        """SQLite's data version changes only when another connection commits."""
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
        try:
            yield
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_READONLY_DBMOVED:
                raise self._rival_error() from None
            raise WorkError(
                f"cannot write {self._path}: {explain_drive_error(error) or error}"
            ) from None
