"""Convert values to CSV cells: write collections in full, and escape spreadsheet formulas."""

from collections import deque
from collections.abc import Mapping, Sized
from typing import Any

from ..errors import InputError


def cell_value(column: str, value: Any) -> Any:
    """Return the value as it should be written to a CSV file.

    A collection is written as a Python literal, with all its items. `column` is the column's name,
    for error messages.
    """
    if isinstance(value, str) or not isinstance(value, Sized):
        return escape_formula(value)
    return str(_as_literal(column, value))


def _as_literal(column: str, value: Any) -> Any:
    """Convert the value to built-in types, because `str` of a large array omits items."""
    if hasattr(value, "toarray"):  # a sparse matrix
        value = value.toarray()
    if hasattr(value, "to_dict"):  # a pandas DataFrame or Series
        value = value.to_dict() if value.index.is_unique else value.reset_index().to_dict()
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {_as_literal(column, key): _as_literal(column, x) for key, x in value.items()}
    for kind in (tuple, frozenset, set):
        if isinstance(value, kind):
            return kind(_as_literal(column, item) for item in value)
    if isinstance(value, list | deque | range):
        return [_as_literal(column, item) for item in value]
    if isinstance(value, Sized) and not isinstance(value, str | bytes):
        raise InputError(
            f"the reporter {column!r} gives a {type(value).__name__}, which cannot be written to a"
            " CSV cell; report a number, a text, a list or an array"
        )
    return value


def escape_formula(cell: Any) -> Any:
    """Put an apostrophe before a string that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell


def unescape_formula(cell: str) -> str:
    """Remove the apostrophe that `escape_formula` added, if there is one."""
    return cell[1:] if cell.startswith("'") and escape_formula(cell[1:]) == cell else cell
