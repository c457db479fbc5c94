"""Open SQLite databases and explain their errors, on drives that may be remote or read-only."""

import errno
import os
import sqlite3
from contextlib import suppress
from pathlib import Path, PurePath
from urllib.parse import quote

NO_LOCKS = "its file system has no locks; compute in a folder on a local disk, and copy that"
_CAUSES = {
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_READONLY: "it is read-only; copy the folder to a place where you can write",
    sqlite3.SQLITE_PERM: "permission is denied",
    sqlite3.SQLITE_BUSY: "another program keeps it locked",
    sqlite3.SQLITE_CANTOPEN: "it cannot be opened; check its permissions and its drive",
    sqlite3.SQLITE_IOERR: "its drive reports an error; check its connection, free space and quota",
    sqlite3.SQLITE_PROTOCOL: NO_LOCKS,
}


def connect(path: Path) -> sqlite3.Connection:
    """Open an existing database. On a drive without file locks, it is opened read-only."""
    # Write access is requested even for reading, because after a crash the first reader must roll
    # back the unfinished commit. SQLite still opens a write-protected file in this mode.
    options = "mode=rw" if has_locks(path.parent) else "mode=ro&nolock=1"
    return sqlite3.connect(f"{sqlite_uri(path.resolve())}?{options}", uri=True, timeout=30)


def sqlite_uri(path: PurePath) -> str:
    """Return the `file:` URI of an absolute path, in the form that SQLite accepts.

    SQLite rejects a URI with a host, so the host of a Windows network path stays in the URI's path.
    """
    text = path.as_posix().replace("//?/UNC/", "//").removeprefix("//?/")
    return "file://" + quote(os.fsencode(text if text.startswith("/") else f"/{text}"), safe="/:")


def has_locks(folder: Path) -> bool:
    """Return whether the folder's file system has file locks, or True if that is unknown."""
    # Windows has no fcntl module, but it always has locks.
    with suppress(ImportError, PermissionError, FileNotFoundError):
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(handle, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
        finally:
            os.close(handle)
    return True


def explain_drive_error(error: BaseException) -> str | None:
    """Return the cause of an SQLite error in words, or None if `_CAUSES` has no entry for it."""
    code = getattr(error, "sqlite_errorcode", 0)
    if code in (sqlite3.SQLITE_IOERR_LOCK, sqlite3.SQLITE_IOERR_RDLOCK):
        return NO_LOCKS
    return _CAUSES.get(code & 0xFF)
