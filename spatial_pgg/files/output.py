"""Create result folders and write result files, without ever leaving a file half written.

The `write_` functions replace an existing file, so call `refuse_to_overwrite` first to protect
earlier results. This module also lists the library versions that are recorded with a result.
"""

import errno
import itertools
import json
import os
import platform
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..errors import InputError, WorkError, invalid_value, short_repr
from ..folders import make_writable_folder
from .csv_cells import cell_value, escape_formula

_ROWS_AT_ONCE = 100_000
_LIBRARIES = ("spatial-pgg", "mesa", "numpy", "pandas", "scipy", "numba")


@cache
def current_versions() -> dict[str, str]:
    """Return the versions of Python and of the main libraries in this process."""
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def version_history(earlier: Iterable[dict[str, str]] = ()) -> list[dict[str, str]]:
    """Return the entries of `earlier`, followed by `current_versions()`.

    A sweep may be resumed after an upgrade, so a result records every set of versions that was used
    for it. An earlier entry that equals the current one is dropped.
    """
    now = current_versions()
    return [used for used in earlier if used != now] + [now]


def as_path(name: str, value: Any) -> Path:
    """Return `value` as a path with ~ expanded, or raise InputError if it is unusable.

    The path does not have to exist. `name` is the setting's name, for error messages.
    """
    if not isinstance(value, str | os.PathLike) or value == "" or "\0" in str(value):
        raise invalid_value(name, value, "the path of a folder")
    # Path.expanduser raises on an unknown user.
    path = Path(os.path.expanduser(value))  # noqa: PTH111
    if str(value).startswith("~") and str(path).startswith("~"):
        raise InputError(
            f"{name} {short_repr(str(value))} has an unknown user's name after the ~; write ~/NAME"
            " for a folder in your home, or ./~NAME for a folder whose name begins with ~"
        )
    try:
        longest_part = max((len(os.fsencode(part)) for part in path.parts), default=0)
        if longest_part > 255 and os.name != "nt":
            raise OSError(errno.ENAMETOOLONG, os.strerror(errno.ENAMETOOLONG))
        os.stat(os.path.join(path, "."))  # noqa: PTH116, PTH118  (Path would drop the dot)
    except (FileNotFoundError, NotADirectoryError):
        pass
    except OSError as error:
        raise InputError(f"cannot use {name} {short_repr(str(value))}: {error.strerror}") from None
    return path


def make_results_folder(job: str) -> Path:
    """Create and return a new folder under results/, named after `job` and the current time."""
    stem = f"{job}-{time.strftime('%Y%m%d-%H%M%S')}"
    writable_folder(Path("results"))
    for attempt in itertools.count(1):
        folder = Path("results", stem if attempt == 1 else f"{stem}-{attempt}")
        with reporting_write_errors(folder), suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


def writable_folder(folder: Path) -> Path:
    """Create the folder if necessary and return it. Raise InputError if it is not writable."""
    try:
        make_writable_folder(folder)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write to the folder {folder}: {cause}") from None
    return folder


def refuse_to_overwrite(folder: Path, names: Iterable[str]) -> None:
    """Raise InputError if the folder already holds any of the named files."""
    for name in names:
        if os.path.lexists(folder / name):
            raise InputError(f"{folder} already holds another {name}; choose another folder")


@contextmanager
def reporting_write_errors(path: Path | str) -> Iterator[None]:
    """Turn an OSError from writing `path`, such as a full disk, into a one-line WorkError."""
    try:
        yield
    except OSError as error:
        raise WorkError(f"cannot write {path}: {error.strerror or error}") from None


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, and move that file to `path` once it is complete.

    If the `with` block raises, the temporary file is removed and `path` is left as it was.
    """
    temporary = path.with_name(f".{path.stem}.draft{path.suffix}")
    try:
        with reporting_write_errors(path):
            temporary.unlink(missing_ok=True)
            yield temporary
            with temporary.open("r+b") as file:
                os.fsync(file.fileno())
            temporary.replace(path)
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


def write_text(path: Path, text: str) -> None:
    with atomic_write(path) as temporary:
        temporary.write_bytes(text.encode())


def write_csv(path: Path, table: Any) -> None:
    """Write a DataFrame as CSV, a chunk of rows at a time to limit the memory used."""
    with atomic_write(path) as temporary, temporary.open("wb") as file:
        for first in range(0, max(len(table), 1), _ROWS_AT_ONCE):
            part = table.iloc[first : first + _ROWS_AT_ONCE]
            file.write(csv_text(part, header=first == 0).encode())


def csv_text(table: Any, header: bool = True) -> str:
    """Return a DataFrame as CSV text.

    A list or an array in a cell is written with all its items. Text that a spreadsheet would run as
    a formula gets an apostrophe before it.
    """
    texts = table.select_dtypes(exclude=["number", "bool"])
    safe = table.assign(**{name: texts[name].map(partial(cell_value, name)) for name in texts})
    return safe.rename(columns=escape_formula).to_csv(
        index=False, header=header, lineterminator="\n"
    )


def write_json(path: Path, record: dict[str, Any]) -> None:
    write_text(path, json.dumps(record, indent=2) + "\n")
