"""Hashes a user's model, to detect whether it has been edited since its runs were stored.

Each method or attribute is hashed with all the values and helpers that it uses. Stored runs are
reused only if every hash is unchanged and a few of the runs give the same results again. The hashes
catch an edit whose effect is too rare to show in those few runs. A library's functions and
classes are hashed by name, and its objects only up to a limit on size.

The hashes are stored in result folders, so later releases must give a model the same hashes.
"""

import copyreg
import hashlib
import os
import random
import sys
from contextlib import suppress
from enum import Enum, EnumType
from functools import cached_property
from importlib import import_module
from types import BuiltinFunctionType, CellType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from ..ownership.edits import edits
from ..ownership.origins import is_users_module
from ..ownership.source import digest, names_used, normalized_code

_FRAMEWORK_PACKAGES = {"spatial_pgg", "mesa", *sys.stdlib_module_names}
# The state of a random generator changes with use, so it is not hashed.
_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState)
# Python or Mesa adds these members to a class, so they are not hashed.
_SET_BY_LIBRARIES = (
    *("_abc_impl", "_datasets", "observables", "__annotate__", "__annotate_func__"),
    *("_make", "_replace", "_asdict"),  # on a named tuple
)


# A library's object, such as a graph, is hashed by its type's name alone if it holds more objects
# than MAX_OBJECTS, or nests them deeper than MAX_DEPTH.
MAX_OBJECTS = 2000
MAX_DEPTH = 40
MAX_ARRAY_SIZE = 1_000_000  # A larger array is hashed as raw bytes, and not number by number.
# This suffix marks a hash in which a large object was reduced to its raw bytes or its type's name.
# Older result folders (formats 2 and 3) never shortened a hash, so theirs cannot be compared.
SHORTENED = "~"


class _TooLarge(Exception):
    """Raised when a library's object exceeds MAX_OBJECTS or MAX_DEPTH."""

    pass


class Fingerprint:
    """The hashes of a model class and its player class.

    `parts` maps the name of each member, such as "Fined.payoff", to its hash.
    """

    def __init__(self, model: Any) -> None:
        lineage = (*model.__mro__, *model.player_class.__mro__)
        self._classes = [cls for cls in lineage if not _is_framework_class(cls)]
        # A model that was installed as a package still counts as the user's code.
        self._packages = {_package(cls.__module__) for cls in self._classes} - _FRAMEWORK_PACKAGES
        # The hashes so far, by id. Each value is kept alive, so that Python cannot reuse its id.
        self._known: dict[int, tuple[Any, str]] = {}
        self._shortenings = 0  # how often a shortened hash has been made or used
        self._depth = 0
        self._objects_left: int | None = None  # None unless inside an object of a library
        self.parts = {"the list of classes": digest([cls.__name__ for cls in self._classes])}
        for cls in self._classes:
            for name, member in _members(cls):
                self._add_part(f"{cls.__name__}.{name}", member)
        for label, edit in edits().items():
            self._add_part(label, edit)

    def _add_part(self, label: str, member: Any) -> None:
        """Store the member's hash. If two classes give the same label, combine their hashes."""
        hashes = [self.parts.get(label), self._hash(member)]
        is_shortened = any(str(each).endswith(SHORTENED) for each in hashes)
        self.parts[label] = digest(hashes) + (SHORTENED if is_shortened else "")

    def _is_users(self, module: str | None) -> bool:
        return is_users_module(module) or _package(module) in self._packages

    def _hash(self, value: Any) -> str:
        """Return the hash of any value, ending in SHORTENED if any part of it was shortened."""
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            return ascii(value)
        if id(value) not in self._known:
            # This placeholder ends the recursion if the value refers to itself.
            self._known[id(value)] = value, "itself"
            before = self._shortenings
            hashed = digest(self._bounded_contents(value))
            if self._shortenings > before:
                hashed += SHORTENED
            self._known[id(value)] = value, hashed
        _, hashed = self._known[id(value)]
        if hashed.endswith(SHORTENED):
            self._shortenings += 1
        return hashed

    def _bounded_contents(self, value: Any) -> Any:
        """Return `_contents(value)`, or a short stand-in for a large array or library object."""
        if self._objects_left is not None:
            self._objects_left -= 1
            self._depth += 1
            if self._objects_left < 0 or self._depth > MAX_DEPTH:
                raise _TooLarge
            contents = self._contents(value)
            self._depth -= 1
            return contents
        if isinstance(value, np.ndarray) and value.size > MAX_ARRAY_SIZE and value.dtype != object:
            self._shortenings += 1
            return value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        home = type(value).__module__
        if home == "builtins" or isinstance(value, type) or self._is_users(home):
            return self._contents(value)
        known = self._known.copy()
        self._objects_left = MAX_OBJECTS
        self._depth = 0
        try:
            return self._contents(value)
        except _TooLarge:
            self._known = known
            self._shortenings += 1
            return type(value).__name__
        finally:
            self._objects_left = None

    def _contents(self, value: Any) -> Any:
        """Return plain data that stands for the value, with a hash for each object inside it."""
        if isinstance(value, FunctionType | type | ModuleType):
            return self._definition(value)
        if type(value) in (list, tuple):
            return [self._hash(item) for item in value]
        if type(value) in (set, frozenset):
            return sorted(map(self._hash, value))
        return self._hash(type(value)), self._hash(_state(value))

    def _definition(self, value: Any) -> Any:
        """Return plain data that stands for a function, a class or a module.

        The user's code is represented by its contents, and a library's code by its name.
        """
        if isinstance(value, ModuleType):
            return self._hash(_members(value)) if self._is_users(value.__name__) else value.__name__
        if isinstance(value, FunctionType):
            closure = [_cell_value(cell) for cell in value.__closure__ or ()]
            if self._is_users(value.__globals__.get("__name__")):
                held = [closure, value.__defaults__, value.__kwdefaults__, _members(value)]
                return normalized_code(value.__code__), self._hash(
                    [*held, _globals_and_imports(value)]
                )
            if hasattr(value, "__wrapped__"):  # A library's decorator wraps this function.
                return self._hash(value.__wrapped__)
            # A library built this closure, perhaps from the user's values.
            if "<locals>" in value.__qualname__:
                return value.__name__, self._hash(closure)
        elif value not in self._classes and self._is_users(value.__module__):
            return value.__name__, self._hash([value.__bases__, _members(value)])
        return value.__name__


def _package(module: str | None) -> str:
    return str(module).partition(".")[0]


def _is_framework_class(cls: type) -> bool:
    """Return whether the class can be imported from this package, Mesa or Python itself."""
    home = sys.modules.get(cls.__module__)
    return (
        _package(cls.__module__) in _FRAMEWORK_PACKAGES and getattr(home, cls.__name__, None) is cls
    )


def _members(owner: Any) -> list[tuple[str, Any]]:
    """Return (name, member) for each member of a class, module or function.

    Members that Python or Mesa adds are left out, because they differ between versions.
    """
    if isinstance(owner, EnumType):
        methods = [(name, x) for name, x in vars(owner).items() if _is_handwritten_method(x)]
        return [*owner.__members__.items(), *methods]
    return [
        (name, member)
        for name, member in sorted(vars(owner).items())
        if name not in _SET_BY_LIBRARIES
        and (not name.endswith("__") or _is_handwritten_method(member))
    ]


def _is_handwritten_method(member: Any) -> bool:
    """Return whether this is a method from source code, not generated as in a dataclass."""
    function = getattr(member, "__func__", member)
    return (
        isinstance(function, FunctionType)
        and _package(function.__globals__.get("__name__")) not in sys.stdlib_module_names
        and "__create_fn__" not in function.__code__.co_qualname
        and not str(function.__globals__.get("__name__")).startswith("namedtuple_")
    )


def _globals_and_imports(function: FunctionType) -> list[tuple[str, Any]]:
    """Return (name, value) for each global that the function reads and each module it imports."""
    code, namespace = function.__code__, function.__globals__
    read = names_used(code, "LOAD_GLOBAL", "LOAD_NAME")
    found = [(name, namespace[name]) for name in read if name in namespace]
    for name in names_used(code, "IMPORT_NAME"):
        for dots in ("", ".", ".."):
            with suppress(Exception):
                found.append((name, import_module(dots + name, namespace.get("__package__"))))
                break
    return found


def _cell_value(cell: CellType) -> Any:
    with suppress(ValueError):  # The cell may still be empty.
        return cell.cell_contents
    return None


def _state(value: Any) -> Any:
    """Return the data that distinguishes this object from others of its type."""
    if isinstance(value, _GENERATORS):
        return None
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if _package(type(value).__module__) == "pandas" and hasattr(value, "to_csv"):
        return value.to_csv()
    if isinstance(value, Enum):
        return value.name, value.value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, property):
        return value.fget, value.fset
    if isinstance(value, cached_property):
        return value.func
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, BuiltinFunctionType):
        return value.__name__, value.__self__
    if hasattr(type(value), "items") and hasattr(type(value), "keys"):
        return list(value.items()), getattr(value, "default_factory", None)
    # This covers static and class methods, and cached or compiled functions.
    if hasattr(value, "__wrapped__"):
        return value.__wrapped__
    # An object that cannot be pickled, such as a lock or an open file, falls back on its __dict__.
    with suppress(Exception):
        reduce = copyreg.dispatch_table.get(type(value))
        recipe: Any = reduce(value) if reduce else value.__reduce_ex__(4)
        if isinstance(recipe, str):
            return recipe
        return [*recipe[1:3], *(list(items or ()) for items in recipe[3:5])]
    return getattr(value, "__dict__", None)
