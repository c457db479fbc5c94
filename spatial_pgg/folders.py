"""Finds out whether a folder can be written."""

import secrets
from pathlib import Path


def make_writable_folder(folder: Path) -> None:
    """Create the folder if it is missing, and raise an OSError unless a file can be made in it.

    `tempfile` would do this too, but on Windows it tries again two billion times when access is
    denied.
    """
    folder.mkdir(parents=True, exist_ok=True)
    probe = folder / f".probe-{secrets.token_hex(4)}"
    probe.touch(exist_ok=False)
    probe.unlink()
