"""Read a file of points, where a point is one combination of parameter values to simulate.

The file is a table as a spreadsheet, pandas, NumPy or R saves it: a header of parameter names, then
one row for each point. The argument `own` holds the parameters that a user's model declares.
"""

import csv
import difflib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, short_repr
from ..parameters import SWEEPABLE
from ..values.custom_declarations import Boolean, LiteralChoice, Quantity, Text
from ..values.declarations import Choice, Graph, Number, Parameter, Start
from ..values.kinds import Kinds
from ..values.limits import MAX_POINTS
from .numbers import parse_number, reject_thousands_dots
from .settings import ALIASES, nearest_setting, parse_custom_parameter, parse_setting
from .text import UNREADABLE, decode, read_bytes

MAX_BYTES = 20_000_000
_MAX_LINE_LENGTH = 5000

_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")
_COMMENT = re.compile(r"\s*#(\s|$)")  # The space keeps #DIV/0! from counting as a comment.
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


def read_points(
    path: Path, own: Mapping[str, Parameter], kinds: Kinds | None = None
) -> list[dict[str, Any]]:
    """Return each point in the file as a dictionary of checked values.

    The paths of patterns and networks are relative to the file's folder. A pattern may name
    `kinds`, those of a user's game.
    """
    text = decode(read_bytes(path, MAX_BYTES), str(path), MAX_BYTES)
    if text.count("\n") > 4 * MAX_POINTS:
        raise InputError(f"{path} must hold 1 to {MAX_POINTS:,} points below its header")
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if _has_cells(line)]
    titles = 0
    while titles < len(lines) and _is_title(lines[titles : titles + 2], own):
        titles += 1
    del lines[:titles]
    if not lines:
        raise InputError(
            f"{path} holds no points; write a header such as r,w_l and then one row per point"
        )
    number, header = lines[0]
    rows = [(number, line) for number, line in lines[1:] if not _COMMENT.match(line)]
    if not 0 < len(rows) <= MAX_POINTS:
        raise InputError(f"{path} must hold 1 to {MAX_POINTS:,} points below its header")
    header = header.lstrip("# ")  # NumPy writes the header as a comment.
    separator = next((mark for mark in "\t;,|" if mark in header), " ")
    points = []
    try:
        names = _column_names(_split_cells(header, separator), own)
        for number, line in rows:  # noqa: B007  (the error message uses `number`)
            cells = _split_cells(line, separator)
            points.append(_parse_point(cells, names, own, separator, path.parent, kinds))
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}, line {number}: {error}") from None
    return points


def _has_cells(line: str) -> bool:
    return bool(line.strip(" \t;,|\xa0"))


def _is_title(lines: list[tuple[int, str]], own: Mapping[str, Parameter]) -> bool:
    """Return whether the first of `lines` comes before the header, and so should be skipped.

    Excel's `sep=` line and comments are skipped. But NumPy writes the header as a comment, so a
    comment of parameter names is the header, unless the next line holds only such names too.
    """
    texts = [line for _, line in lines]
    if not texts[0].lstrip().startswith("#"):
        return texts[0].startswith("sep=")
    is_next_a_header = len(texts) > 1 and _has_only_parameter_names(texts[1], own)
    return is_next_a_header or not _has_only_parameter_names(texts[0], own)


def _has_only_parameter_names(line: str, own: Mapping[str, Parameter]) -> bool:
    words = re.findall(r"[^\s#\"';,|]+", line[:_MAX_LINE_LENGTH])
    return bool(words) and all(_parameter_name(word, own) for word in words)


def _split_cells(line: str, separator: str) -> list[str]:
    if len(line) > _MAX_LINE_LENGTH:
        raise InputError(f"it is longer than {_MAX_LINE_LENGTH:,} characters")
    line = line.strip() if separator == " " else line
    (cells,) = csv.reader([line], delimiter=separator, skipinitialspace=True)
    return [cell.strip() for cell in cells]


def _parameter_name(cell: str, own: Mapping[str, Parameter]) -> str | None:
    """Return the parameter that a heading names, or None if it names none."""
    if cell in own:
        return cell
    name = cell.lower().replace("-", "_").replace(" ", "_").replace("bourhood", "borhood")
    return name if name in own or name in SWEEPABLE else None


def _column_names(cells: list[str], own: Mapping[str, Parameter]) -> list[str | None]:
    """Return the parameter of each column, or None for an index column or an empty margin."""
    names = [_parameter_name(cell, own) for cell in cells]
    for cell, name in zip(cells, names, strict=True):
        if name and names.count(name) > 1:
            raise InputError(f"two columns are called {name}")
        if cell and not name and cell != "Unnamed: 0":
            hint = _unknown_column_hint(cell, own) if any(names) else "begin with a header row"
            raise InputError(f"{short_repr(cell)} is not a parameter; {hint}")
    return names


def _unknown_column_hint(heading: str, own: Mapping[str, Parameter]) -> str:
    """Return advice on a heading that is not a parameter: rename it if it looks like a typo."""
    near = nearest_setting(heading, [*SWEEPABLE, *own])
    if ALIASES.get(heading.lower()) == near or difflib.get_close_matches(heading.lower(), [near]):
        return f"the nearest is {near!r}; rename the column, or remove it"
    return "remove the column"


def _parse_point(
    cells: list[str],
    names: list[str | None],
    own: Mapping[str, Parameter],
    separator: str,
    folder: Path,
    kinds: Kinds | None,
) -> dict[str, Any]:
    while len(cells) > len(names) and not cells[-1]:
        cells.pop()
    if len(cells) != len(names):
        hint = "; with commas between cells, write 0.5 and not 0,5" if separator == "," else ""
        raise InputError(f"the row has {len(cells)} cells, but the header has {len(names)}{hint}")
    point = {}
    for column, (name, cell) in enumerate(zip(names, cells, strict=True)):
        if name:
            parameter = own.get(name) or SWEEPABLE[name]
            point[name] = _parse_value(parameter, cell, separator, folder, kinds)
        elif cell and column > 0:
            raise InputError(f"{short_repr(cell)} is in a column without a name")
    return point


def _parse_value(
    parameter: Parameter, cell: str, separator: str, folder: Path, kinds: Kinds | None
) -> Any:
    """Return the one checked value in a cell."""
    name = parameter.name
    if not cell:
        raise InputError(f"{name} is empty")
    if UNREADABLE in cell:
        raise InputError(f"{name} has characters in an unknown encoding; save the file as UTF-8")
    if isinstance(parameter, Choice | LiteralChoice | Boolean | Text):
        return parameter.check(cell)
    if separator != ";" and _THOUSANDS.fullmatch(cell):
        raise InputError(
            f"{name} {short_repr(cell)} is ambiguous; for thousands remove the comma, and for a"
            " decimal write a point"
        )
    if _DECIMAL_COMMA.fullmatch(cell):
        cell = cell.replace(",", ".")
    if isinstance(parameter, Number | Quantity):
        if parameter.whole:
            reject_thousands_dots(name, cell)
        return parameter.check(parse_number(name, cell))
    if re.search(r"\d[:,]", cell) and not isinstance(parameter, Graph):
        raise InputError(f"{name} must be one value in each row, not {short_repr(cell)}")
    if parameter is SWEEPABLE.get(name):
        values = parse_setting(name, cell, folder, kinds)
    else:
        values = parse_custom_parameter(parameter, cell)
    if len(values) != 1:
        raise InputError(f"{name} must be one value in each row, not {short_repr(cell)}")
    if isinstance(parameter, Start):
        return parameter.check(values[0], kinds)
    return parameter.check(values[0])
