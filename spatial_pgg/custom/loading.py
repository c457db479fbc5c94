"""Loads a user's model class from a Python file, as for `--model fine.py:FineModel`."""

import importlib
import linecache
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from ..errors import InputError, short_repr
from ..files.text import decode, read_bytes
from ..ownership.origins import users_modules
from .failures import explain_error

MAX_FILE_BYTES = 1_000_000
MODULE = "pgg_model"  # the name under which the user's file runs

_loading_lock = threading.RLock()
_helper_modules: set[str] = set()  # the user's modules that loaded files have imported


def load_model(where: str, folder: Path = Path()) -> type:
    """Return the model class that `where` names, as "fine.py" or "fine.py:FineModel".

    The class name may be left out if the file has only one model, not counting those that another
    model in the file extends. A relative path starts from `folder`.
    """
    file, _, name = where.rpartition(":")
    # If no class is named, any colon is part of the path, as after a Windows drive letter.
    if not file or not name.isidentifier():
        file, name = where, ""
    # `Path.expanduser` would raise an error for an unknown user's name.
    path = folder / os.path.expanduser(file)  # noqa: PTH111
    if path.suffix.lower() == ".ipynb":
        raise InputError(f"{path} is a notebook; put the model's classes in a .py file")
    text = decode(read_bytes(path, MAX_FILE_BYTES), str(path), MAX_FILE_BYTES)
    return model_from_source(text, str(path.absolute()), name)


def model_from_source(text: str, file: str, name: str) -> type:
    """Run the source of a file, and return its model class called `name`.

    If `name` is empty, return the only model in the file that no other model there extends.
    """
    from ..model import PublicGoodsModel

    with _loading_lock:
        module = _run_as_module(text, file)
    models = {
        label: value
        for label, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, PublicGoodsModel)
        if value is not PublicGoodsModel
    }
    filename = Path(file).name
    if not models:
        raise InputError(
            f"{filename} has no subclass of PublicGoodsModel; add one, and set its player_class to"
            " your subclass of Player, or put @game(...) above the function of a game"
        )
    leaves = {cls for cls in models.values() if not any(_extends(x, cls) for x in models.values())}
    if name and name not in models:
        raise InputError(f"{filename} has no model {short_repr(name)}; it has {', '.join(models)}")
    if not name and len(leaves) > 1:
        raise InputError(
            f"{filename} has the models {', '.join(models)}; name one, as in {filename}:ClassName"
        )
    model: Any = models[name] if name else leaves.pop()
    # A worker can rebuild the class from this, if the class cannot be pickled.
    model.__origin_file__ = text, file, name
    return model


@contextmanager
def hiding_the_loaded_file() -> Iterator[None]:
    """Take the loaded file's module out of `sys.modules` for the duration of the block.

    Workers cannot import that module. Hiding it keeps a pickle from referring to it by name.
    """
    with _loading_lock:
        module = sys.modules.pop(MODULE, None)
        try:
            yield
        finally:
            if module:
                sys.modules[MODULE] = module


def _extends(cls: type, base: type) -> bool:
    return cls is not base and issubclass(cls, base)


def _run_as_module(text: str, file: str) -> ModuleType:
    """Run the source as a new module, and report any error in it as an InputError."""
    module = ModuleType(MODULE)
    module.__file__ = file
    # Python never refreshes a linecache entry whose modification time is None. So tracebacks and
    # hashes see the text that is running, even after the file is edited.
    linecache.cache[file] = (len(text), None, [f"{line}\n" for line in text.split("\n")], file)
    folder = str(Path(file).parent)
    if folder not in sys.path:
        # Let the file import modules beside it. The folder goes last, so that it hides no library.
        sys.path.append(folder)
    for name in _helper_modules:  # Import these afresh, since they may have been edited too.
        sys.modules.pop(name, None)
    linecache.checkcache()
    importlib.invalidate_caches()
    before = set(sys.modules)
    dont_write_bytecode = sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # A cached .pyc file could hide an edit made in the same second.
    sys.modules[MODULE] = module  # Dataclasses and Numba's cache look the module up here.
    try:
        exec(compile(text, file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(explain_error(error) or f"{Path(file).name}: {error}") from None
    finally:
        sys.dont_write_bytecode = dont_write_bytecode
        _helper_modules.update(users_modules() - before)
    return module
