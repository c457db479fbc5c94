"""Create a folder and check that it is writable."""

import secrets
from pathlib import Path


def make_writable_folder(folder: Path) -> None:
    """Create the folder if it is missing, and raise an OSError unless a file can be made in it.

    `tempfile` is not used for the test, because on Windows it retries two billion times when access
    is denied.
    """
    folder.mkdir(parents=True, exist_ok=True)
    probe = folder / f".probe-{secrets.token_hex(4)}"
    probe.touch(exist_ok=False)
    probe.unlink()
