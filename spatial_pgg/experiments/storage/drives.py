"""SQLite and locks on drives that are remote, read-only or without locks."""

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
    # Not read-only: after a crash, the first reader has to roll back the unfinished commit.
    # SQLite reads a file that it may not write all the same.
    options = "mode=rw" if has_locks(path.parent) else "mode=ro&nolock=1"
    return sqlite3.connect(f"{sqlite_uri(path.resolve())}?{options}", uri=True, timeout=30)


def sqlite_uri(path: PurePath) -> str:
    """SQLite takes no host, so that of a Windows network path stays in the path."""
    text = path.as_posix().replace("//?/UNC/", "//").removeprefix("//?/")
    return "file://" + quote(os.fsencode(text if text.startswith("/") else f"/{text}"), safe="/:")


def has_locks(folder: Path) -> bool:
    with suppress(ImportError, PermissionError, FileNotFoundError):  # Windows always has them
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
    """None if the fault lies in what the file holds."""
    code = getattr(error, "sqlite_errorcode", 0)
    if code in (sqlite3.SQLITE_IOERR_LOCK, sqlite3.SQLITE_IOERR_RDLOCK):
        return NO_LOCKS
    return _CAUSES.get(code & 0xFF)
