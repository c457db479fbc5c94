"""Folders and files for results: nothing is overwritten unasked, and nothing is half written."""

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

from ..errors import InputError, WorkError, refusal, shown
from ..folders import make_writable_folder
from .csv_cells import cell_value, escape_formula

_ROWS_AT_ONCE = 100_000
_LIBRARIES = ("spatial-pgg", "mesa", "numpy", "pandas", "scipy", "numba")


@cache
def versions_here() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def with_versions(earlier: Iterable[dict[str, str]] = ()) -> list[dict[str, str]]:
    """Every set of library versions that has worked on a result, this one included."""
    now = versions_here()
    return [used for used in earlier if used != now] + [now]


def as_path(name: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or value == "" or "\0" in str(value):
        raise refusal(name, value, "the path of a folder")
    path = Path(os.path.expanduser(value))  # noqa: PTH111  (Path's raises on an unknown user)
    if str(value).startswith("~") and str(path).startswith("~"):
        raise InputError(
            f"{name} {shown(str(value))} names no user's home; write ~/ or ./ before it"
        )
    try:
        longest_part = max((len(os.fsencode(part)) for part in path.parts), default=0)
        if longest_part > 255 and os.name != "nt":
            raise OSError(errno.ENAMETOOLONG, os.strerror(errno.ENAMETOOLONG))
        os.stat(os.path.join(path, "."))  # noqa: PTH116, PTH118  (Path would drop the dot)
    except (FileNotFoundError, NotADirectoryError):
        pass
    except OSError as error:
        raise InputError(f"cannot use {name} {shown(str(value))}: {error.strerror}") from None
    return path


def fresh_folder(job: str) -> Path:
    """A new folder under results/, named after the job and the time."""
    stem = f"{job}-{time.strftime('%Y%m%d-%H%M%S')}"
    writable_folder(Path("results"))
    for attempt in itertools.count(1):
        folder = Path("results", stem if attempt == 1 else f"{stem}-{attempt}")
        with explaining_failure(folder), suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


def writable_folder(folder: Path) -> Path:
    try:
        make_writable_folder(folder)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write to the folder {folder}: {cause}") from None
    return folder


def refuse_to_overwrite(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        if os.path.lexists(folder / name):
            raise InputError(f"{folder} already holds another {name}; choose another folder")


@contextmanager
def explaining_failure(path: Path | str) -> Iterator[None]:
    """Turn an error in writing that file, such as a full disk, into one line."""
    try:
        yield
    except OSError as error:
        raise WorkError(f"cannot write {path}: {error.strerror or error}") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft to write, which takes the place of `path` once it is complete."""
    temporary = path.with_name(f".{path.stem}.draft{path.suffix}")
    try:
        with explaining_failure(path):
            temporary.unlink(missing_ok=True)
            yield temporary
            with temporary.open("r+b") as file:
                os.fsync(file.fileno())
            temporary.replace(path)
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode())


def write_csv(path: Path, table: Any) -> None:
    with replacing(path) as temporary, temporary.open("wb") as file:
        for first in range(0, max(len(table), 1), _ROWS_AT_ONCE):
            part = table.iloc[first : first + _ROWS_AT_ONCE]
            file.write(csv_text(part, header=first == 0).encode())


def csv_text(table: Any, header: bool = True) -> str:
    texts = table.select_dtypes(exclude=["number", "bool"])
    safe = table.assign(**{name: texts[name].map(partial(cell_value, name)) for name in texts})
    return safe.rename(columns=escape_formula).to_csv(
        index=False, header=header, lineterminator="\n"
    )


def write_json(path: Path, record: dict[str, Any]) -> None:
    write_text(path, json.dumps(record, indent=2) + "\n")
