"""Distinguishes the user's files and modules from those of Python, this package and libraries."""

import sys
import sysconfig
import traceback
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


@cache
def is_users_file(name: str) -> bool:
    """Return whether a file is outside the standard library, site-packages and this package.

    Code from a notebook or a prompt has a name such as "<stdin>", and counts as the user's.
    """
    if name.startswith("<"):
        return not name.startswith("<frozen")
    homes = [Path(sysconfig.get_path("stdlib")), _PACKAGE]
    path = Path(name).resolve()
    is_installed = {"site-packages", "dist-packages"} & set(path.parts)
    return not is_installed and not any(path.is_relative_to(home.resolve()) for home in homes)


def last_users_line(error: BaseException) -> str | None:
    """Return the innermost line of the user's code in the error's traceback, if there is one."""
    frames = traceback.extract_tb(error.__traceback__)
    users_frames = [frame for frame in frames if is_users_file(frame.filename)]
    return describe_line(users_frames[-1]) if users_frames else None


def describe_line(frame: traceback.FrameSummary) -> str:
    """Return a line's file name and number, and its text if that is available."""
    text = f" `{frame.line}`" if frame.line else ""
    return f"{Path(frame.filename).name}, line {frame.lineno}{text}"


def users_modules() -> set[str]:
    """Return the names of the loaded modules that come from the user's .py files."""
    files = {name: getattr(module, "__dict__", {}) for name, module in sys.modules.copy().items()}
    return {
        name
        for name, namespace in files.items()
        if namespace.get("__name__") == name and is_users_module(name)
        if str(namespace.get("__file__")).endswith(".py")
    }


def is_users_module(name: str | None) -> bool:
    """Return whether a module is the user's. A module with no known file counts as the user's.

    Modules of the standard library, Mesa and this package never do.
    """
    package = str(name).partition(".")[0]
    if package in sys.stdlib_module_names or package in ("spatial_pgg", "mesa"):
        return False
    file = getattr(sys.modules.get(str(name)), "__file__", None)
    return file is None or package == "__main__" or is_users_file(file)
