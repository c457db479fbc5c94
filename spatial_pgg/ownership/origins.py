"""Which code is the user's, and which is a library's."""

import sys
import sysconfig
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


@cache
def is_users_file(name: str) -> bool:
    """Code from a notebook or a prompt has a name in place of a file, and is the user's."""
    if name.startswith("<"):
        return not name.startswith("<frozen")
    homes = [Path(sysconfig.get_path("stdlib")), _PACKAGE]
    path = Path(name).resolve()
    is_installed = {"site-packages", "dist-packages"} & set(path.parts)
    return not is_installed and not any(path.is_relative_to(home.resolve()) for home in homes)


def users_modules() -> set[str]:
    """Return the names of the loaded modules that come from Python files of the user's."""
    files = {name: getattr(module, "__dict__", {}) for name, module in sys.modules.copy().items()}
    return {
        name
        for name, namespace in files.items()
        if namespace.get("__name__") == name and is_users_module(name)
        if str(namespace.get("__file__")).endswith(".py")
    }


def is_users_module(name: str | None) -> bool:
    package = str(name).partition(".")[0]
    if package in sys.stdlib_module_names or package in ("spatial_pgg", "mesa"):
        return False
    file = getattr(sys.modules.get(str(name)), "__file__", None)
    return file is None or package == "__main__" or is_users_file(file)
