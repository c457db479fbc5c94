"""Finds the user's functions that a model could call, and the names that their bytecode mentions.

Code that mentions a name may still never use it. So this analysis can show that a method is never
called or an attribute is never set, but it cannot show the opposite.
"""

import dis
import gc
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Set
from functools import lru_cache, partial
from itertools import pairwise
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

from .edits import RULE_FILES
from .origins import is_users_module
from .overrides import is_built_in
from .source import nested_code

MAX_OBJECTS = 5000  # The search gives up after this many objects.
_CONTAINERS = (list, tuple, set, frozenset, CellType)
_WRAPPERS = (partial, property, staticmethod, classmethod, MethodType)
_ATTRIBUTE_READS = ("LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR")


class Mentions(NamedTuple):
    """The names that a function's code mentions.

    A string constant counts as both read and assigned, because it may name an attribute, as in
    `agents.do("step")` or a call of `setattr`.
    """

    read: Set[str]  # attributes that it reads or calls
    read_on_others: Set[str]  # attributes that it reads on objects other than `self` or `super()`
    assigned: Set[str]  # attributes that it assigns
    variables: Counter[str]  # how often it reads each local variable
    globals: Set[str]  # global names that it reads
    imports: Set[str]  # modules that it imports


@lru_cache(maxsize=1024)
def mentions_in(code: CodeType) -> Mentions:
    """Return the names that the code mentions, including in functions nested inside it."""
    read, on_others, assigned, globals_, imports = set(), set(), set(), set(), set()
    variables: Counter[str] = Counter()
    for part in nested_code(code):
        instructions = (x for x in dis.get_instructions(part) if x.opname != "EXTENDED_ARG")
        for previous, instruction in pairwise(instructions):
            operation, value = instruction.opname, instruction.argval
            if operation in _ATTRIBUTE_READS:
                read.add(value)
                if operation != "LOAD_SUPER_ATTR" and not _pushes_self(previous, part):
                    on_others.add(value)
            elif operation == "STORE_ATTR":
                assigned.add(value)
            elif operation in ("LOAD_GLOBAL", "LOAD_NAME"):
                globals_.add(value)
            elif operation == "IMPORT_NAME":
                imports.add(value)
            elif "LOAD_FAST" in operation or operation == "LOAD_DEREF":
                variables.update(_as_tuple(value))
            elif operation in ("LOAD_CONST", "RETURN_CONST"):
                for names in (read, on_others, assigned):
                    names.update(text for text in _as_tuple(value) if isinstance(text, str))
    return Mentions(read, on_others, assigned, variables, globals_, imports)


def values_used_by(function: FunctionType) -> list[Any]:
    """Return the function's defaults, and the globals and outer variables that it reads."""
    values = [function.__globals__.get(name) for name in mentions_in(function.__code__).globals]
    values += [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    return values + gc.get_referents(*function.__closure__ or ())


def users_functions(model: Any) -> list[FunctionType] | None:
    """Return the user's functions that are reachable from a model and its agents.

    Return None if the list might be incomplete: there are too many objects to search, or a function
    imports a module that is not loaded yet.
    """
    lineage = [base for cls in {type(model), *map(type, model.agents)} for base in cls.__mro__]
    # A model that was installed as a package still counts as the user's code.
    packages = {cls.__module__.partition(".")[0] for cls in lineage}
    packages -= {"spatial_pgg", "mesa", *sys.stdlib_module_names}

    def is_users(module: str) -> bool:
        return (
            module in RULE_FILES or is_users_module(module) or module.partition(".")[0] in packages
        )

    functions: list[FunctionType] = []
    seen: dict[int, Any] = {}
    waiting: list[Any] = [
        *lineage,
        *(x for x in vars(model).values() if isinstance(x, FunctionType | partial)),
    ]
    while waiting:
        value = waiting.pop()
        if id(value) in seen or isinstance(value, str | int | float):
            continue
        seen[id(value)] = value
        if len(seen) + len(waiting) > MAX_OBJECTS:
            return None
        if not isinstance(value, FunctionType):
            waiting += _held_by(value, is_users)
            continue
        if is_built_in(value):
            continue
        # A decorator keeps the function that it wraps in its closure or in an attribute.
        waiting += [value.__closure__, vars(value)]
        if is_users(value.__globals__.get("__name__", "")):
            functions.append(value)
            imports = mentions_in(value.__code__).imports
            if not imports <= sys.modules.keys():
                return None
            waiting += [*values_used_by(value), *(sys.modules[name] for name in imports)]
    return functions


def _held_by(value: Any, is_users: Any) -> Iterator[Any]:
    """Yield the objects that `value` refers to and that may lead to the user's code."""
    if isinstance(value, ModuleType):
        if is_users(value.__name__):
            yield from (x for name, x in vars(value).items() if not name.startswith("__"))
    elif isinstance(value, type):
        if is_users(value.__module__):
            yield from (*value.__bases__, *vars(value).values())
    elif isinstance(value, Mapping):
        yield from value.values()
    elif isinstance(value, _CONTAINERS + _WRAPPERS) or is_users(type(value).__module__):
        yield from gc.get_referents(value)
    else:  # This is a library's object, such as a cached or compiled function.
        yield from (x for x in getattr(value, "__dict__", {}).values() if callable(x))


def _pushes_self(instruction: dis.Instruction, code: CodeType) -> bool:
    """Return whether the instruction leaves `self` or, in Python 3.11, `super()` on the stack."""
    if instruction.opname == "CALL":
        return instruction.arg == 0 and "super" in code.co_names
    return _as_tuple(instruction.argval)[-1:] == ("self",)


def _as_tuple(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)
