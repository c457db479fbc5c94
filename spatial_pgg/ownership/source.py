"""Converts code to a form for hashing that ignores comments, layout and the version of Python.

Hashes of this form are stored with results and in shipped.json, so the form must not change.
"""

import ast
import dis
import hashlib
import linecache
import warnings
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import Any

# These fields of a syntax tree do not affect what the code does.
_IGNORED_FIELDS = ("annotation", "returns", "type_comment", "kind")


def digest(plain: Any) -> str:
    """Return a short hash of a value made of lists, tuples, dicts, numbers and strings."""
    return hashlib.sha256(ascii(plain).encode()).hexdigest()[:12]


def normalized_code(code: CodeType) -> Any:
    """Return a function's code as plain data that `digest` can hash.

    Use the syntax tree if the source is available and still compiles to this code. Otherwise use
    the bytecode, which depends on the version of Python.
    """
    text = "".join(linecache.getlines(code.co_filename))
    location = _code_location(code)
    for tree, compiled in _compilations(text):
        here = [each for each in nested_code(compiled) if _code_location(each) == location]
        if code in here:
            nodes = [node for node in ast.walk(tree) if _node_location(node) == location]
            if nodes:  # Several lambdas may share a line, so the index says which lambda it is.
                return [plain_tree(node) for node in nodes], here.index(code)
    return _plain_bytecode(code)


def names_used(code: CodeType, *operations: str) -> list[str]:
    """Return the sorted names that certain bytecode instructions use in `code` or code inside it.

    `operations` selects the instructions. For example, "IMPORT_NAME" gives the imported modules.
    """
    instructions = (each for inner in nested_code(code) for each in dis.get_instructions(inner))
    return sorted({each.argval for each in instructions if each.opname in operations})


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """Yield the code object and, recursively, those defined inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


@lru_cache(maxsize=16)
def _compilations(text: str) -> list[tuple[ast.Module, CodeType]]:
    """Return (syntax tree, code) for the whole text, and for each top-level statement alone.

    Both are needed because Python compiles a file whole, but a notebook compiles a cell one
    statement at a time. Invalid source gives an empty list.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            whole = ast.parse(text)
            trees = [whole, *(ast.Module([statement], []) for statement in whole.body)]
            return [(tree, compile(tree, "", "exec", dont_inherit=True)) for tree in trees]
    except (SyntaxError, ValueError):
        return []


def _code_location(code: CodeType) -> tuple[str, int]:
    return code.co_name, code.co_firstlineno


def _node_location(node: ast.AST) -> tuple[str, int] | None:
    """Return the name and first line of a function's node, or None for any other node."""
    if isinstance(node, ast.FunctionDef):
        return node.name, min(each.lineno for each in (node, *node.decorator_list))  # type: ignore[attr-defined]
    return ("<lambda>", node.lineno) if isinstance(node, ast.Lambda) else None


def plain_tree(node: Any, is_outermost: bool = True) -> Any:
    """Return a syntax tree as lists and tuples, without its docstrings and annotations.

    Empty fields are left out, since each version of Python adds some.
    """
    if isinstance(node, list):
        return [plain_tree(each, False) for each in node if not _is_docstring(each)]
    if not isinstance(node, ast.AST):
        return ascii(node)
    if isinstance(node, ast.JoinedStr):
        parts = [each for each in node.values if getattr(each, "value", None) != ""]
        return ["f", plain_tree(parts)]
    # Skip the outermost function's decorators, since the caller hashes the object that they return.
    skipped = (*_IGNORED_FIELDS, "decorator_list") if is_outermost else _IGNORED_FIELDS
    fields = [(name, value) for name, value in ast.iter_fields(node) if name not in skipped]
    kept = [(name, plain_tree(value, False)) for name, value in fields if value not in (None, [])]
    return type(node).__name__, kept


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _plain_bytecode(part: Any) -> Any:
    """Return a code object, or one of its constants, as plain data without line numbers."""
    if isinstance(part, CodeType):
        constants = [_plain_bytecode(constant) for constant in part.co_consts]
        return part.co_code, part.co_names, part.co_varnames, part.co_exceptiontable, constants
    return sorted(map(repr, part)) if isinstance(part, frozenset) else repr(part)
