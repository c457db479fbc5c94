"""`--model fine.py:FineModel`: running the user's file, and finding the class in it."""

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

from ..errors import InputError, shown
from ..files.text import decode, read_bytes
from ..ownership.origins import users_modules
from .failures import explained

MAX_FILE_BYTES = 1_000_000
MODULE = "pgg_model"  # the name under which the user's file runs

_loading_lock = threading.RLock()
_helper_modules: set[str] = set()  # the user's modules that models have imported


def load_model(where: str, folder: Path = Path()) -> type:
    """The class may be left out if the file has one model that no other in it extends."""
    file, _, name = where.rpartition(":")
    if not file or not name.isidentifier():  # no class, or the colon of a Windows drive
        file, name = where, ""
    path = folder / os.path.expanduser(file)  # noqa: PTH111  (Path's raises on an unknown user)
    if path.suffix.lower() == ".ipynb":
        raise InputError(f"{path} is a notebook; put the model's classes in a .py file")
    text = decode(read_bytes(path, MAX_FILE_BYTES), str(path), MAX_FILE_BYTES)
    return model_from_source(text, str(path.absolute()), name)


def model_from_source(text: str, file: str, name: str) -> type:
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
            f"{filename} has no subclass of PublicGoodsModel; add one that names your player_class"
        )
    leaves = {cls for cls in models.values() if not any(_extends(x, cls) for x in models.values())}
    if name and name not in models:
        raise InputError(f"{filename} has no model {shown(name)}; it has {', '.join(models)}")
    if not name and len(leaves) > 1:
        raise InputError(
            f"{filename} has the models {', '.join(models)}; name one, as in {filename}:X"
        )
    model: Any = models[name] if name else leaves.pop()
    model.__origin_file__ = text, file, name
    return model


@contextmanager
def hiding_the_loaded_file() -> Iterator[None]:
    """Keep a pickle from referring to the file's module by name, since no worker can import it."""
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
    module = ModuleType(MODULE)
    module.__file__ = file
    # Without a time, the entry outlasts an edit: errors and fingerprints see the text that runs.
    linecache.cache[file] = (len(text), None, [f"{line}\n" for line in text.split("\n")], file)
    folder = str(Path(file).parent)
    if folder not in sys.path:
        sys.path.append(folder)  # for its helpers; last, so that none of them hides a library
    for name in _helper_modules:  # they may have been edited too
        sys.modules.pop(name, None)
    linecache.checkcache()
    importlib.invalidate_caches()
    before = set(sys.modules)
    dont_write_bytecode = sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # Python would miss an edit made within a second
    sys.modules[MODULE] = module  # dataclasses look for it now, and Numba's cache later
    try:
        exec(compile(text, file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(explained(error) or f"{Path(file).name}: {error}") from None
    finally:
        sys.dont_write_bytecode = dont_write_bytecode
        _helper_modules.update(users_modules() - before)
    return module
