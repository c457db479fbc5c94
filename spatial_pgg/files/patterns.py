"""Read and write pattern files, which give each player's starting strategy.

A pattern is a square grid of 1 or C (cooperate) and 0 or D (defect), in plain text or as a
spreadsheet saves it. Titles, comments, empty margins and an index column are skipped. A pattern for
a network is a table of nodes instead. It is recognised here, and parsed by `node_patterns`.
"""

import csv
import re
from functools import lru_cache
from pathlib import Path
from string import ascii_lowercase
from typing import Any, NamedTuple

from ..errors import InputError, short_repr
from ..values.limits import MAX_SIZE, MIN_SIZE
from ..values.pattern import Pattern
from .node_patterns import HEADER, node_pattern_text, parse_node_pattern
from .numbers import is_number
from .text import SPREADSHEET_ERROR, decode, read_bytes

FORMAT = 2  # the newest version of the file format; grids are still written as version 1
MAX_BYTES = 60_000_000
MAX_UPLOAD_BYTES = 20_000_000
_MAX_LINES = 10 * MAX_SIZE
_FORMAT_LINE = re.compile(r"spatial-pgg pattern, format (\d{1,9})")
_MAX_CELLS = MAX_SIZE + 100  # the limit on rows and on columns, with room for margins
_COMMENT = re.compile(f"(?!{SPREADSHEET_ERROR})#", re.I)
_R_LABEL = re.compile(r"\[(\d+),\]|\[,(\d+)\]")  # [1,] or [,1], as R prints them
# Spreadsheets write TRUE and FALSE in the user's language.
_TRUE = "c true wahr vrai verdadero vero verdadeiro waar sant sann sand tosi prawda истина"
_FALSE = "d false falsch faux falso onwaar falskt usann falsk epätosi fałsz ложь"
_STRATEGY_WORDS = dict.fromkeys(_TRUE.split(), 1) | dict.fromkeys(_FALSE.split(), 0)
_FILL_BLANKS = "fill the blanks with 0 for a defector or 1 for a cooperator"


class _Line(NamedTuple):
    """A line of the file, split into cells. `has_blanks` says whether any cell was empty."""

    number: int
    cells: list[str]
    has_blanks: bool = False


def pattern_text(pattern: Pattern, network: Any = None) -> str:
    """Return the text of a pattern file: a grid, or a table of nodes if a network is given."""
    version = FORMAT if network else 1
    stamp = f"# spatial-pgg pattern, format {version}: 1 cooperates, 0 defects"
    if network:
        return f"{stamp}\n{node_pattern_text(network.names, pattern)}"
    return "\n".join([stamp, *(" ".join(row) for row in pattern.rows()), ""])


def read_pattern(path: Path) -> Pattern:
    return parse_pattern(read_bytes(path, MAX_BYTES), str(path))


def parse_pattern(data: bytes, name: str, most_bytes: int = MAX_BYTES) -> Pattern:
    """Return the pattern in a file's bytes. `name` is the file's name, for error messages."""
    text = decode(data, name, most_bytes, has_names=b"strategy" in data[:1000].lower())
    try:
        stamp = _FORMAT_LINE.search(text)
        if stamp and int(stamp[1]) > FORMAT:
            raise InputError(f"format {stamp[1]} is newer than this release reads; upgrade")
        if header := HEADER.search(text, 0, 1000):
            return parse_node_pattern(header, _parse_strategy)
        return _find_grid(_split_lines(text))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _find_grid(lines: list[_Line]) -> Pattern:
    """Return the pattern in the lines, ignoring any titles, margins and index column."""
    filled = [line for line in lines if line.cells]
    if not filled:
        raise InputError("no line holds a row of 0/1 or C/D")
    rows = _without_titles(filled)
    titles = {line.number for line in filled[: len(filled) - len(rows)]}
    strategies = {_parse_strategy(cell) for line in rows for cell in set(line.cells) if cell}
    blanks = [line.number for line in lines if line.has_blanks and line.number not in titles]
    if strategies in ({0}, {1}) and blanks:
        raise InputError(
            f"from line {blanks[0]} on, the grid has blank cells and only one strategy;"
            f" {_FILL_BLANKS}"
        )
    # `_without_titles` mistakes rows of unknown symbols for titles. If no valid grid is left, those
    # rows are parsed after all, so that the error names the first unknown symbol.
    width = len(filled[-1].cells)
    unknown_rows = [
        line for line in filled if line.number in titles and _is_like_a_row(line, width)
    ]
    if not rows:
        return _parse_grid(unknown_rows or filled)
    try:
        return _parse_grid(_without_index(rows))
    except InputError:
        if unknown_rows and len(rows) < width:
            return _parse_grid(unknown_rows)
        raise


def _is_like_a_row(line: _Line, width: int) -> bool:
    """Return whether the line has the shape of a grid's row: `width` short cells or numbers."""
    is_short = all(0 < len(cell) <= 2 or is_number(cell) for cell in line.cells)
    return len(line.cells) == width and is_short and not _counts_up(line.cells)


def _split_lines(text: str) -> list[_Line]:
    """Return the lines split into cells, without comments and empty lines.

    A line that holds only separators is kept, with no cells and with `has_blanks` set.
    """
    lines: list[_Line] = []
    for number, line in enumerate(text.split("\n", _MAX_LINES), start=1):
        if number > _MAX_LINES or len(lines) > _MAX_CELLS:
            raise InputError(f"too many lines for a pattern, whose side is {MAX_SIZE:,} at most")
        line = _COMMENT.split(line, 1)[0]
        if len(line) > 40 * _MAX_CELLS:
            raise InputError(f"line {number} is too long for a row of {MAX_SIZE:,} cells")
        if "[" in line:  # NumPy, Python and R print a matrix with brackets.
            line = re.sub(r"array\(|[][)]", " ", _R_LABEL.sub(r"\1\2", line)).strip(" ,")
        cells, has_blanks = _split_cells(line)
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > _MAX_CELLS:
            raise InputError(f"line {number} is too long for a row of {MAX_SIZE:,} cells")
        if cells or has_blanks:
            lines.append(_Line(number, cells, has_blanks))
    return lines


def _split_cells(line: str) -> tuple[list[str], bool]:
    """Return the cells of a line, and whether any of them is blank."""
    has_blanks = False
    # The comma is tried last, because in a line with another separator it is a decimal comma.
    for delimiter in ";\t|,":
        if delimiter in line.strip() or (delimiter == "\t" and "\t\t" in line):
            is_quoted = line.count('"') % 2 == 0 and re.search(r'"\d,\d+"', line)
            if is_quoted:
                parts = next(csv.reader([line], delimiter=delimiter))
            else:
                parts = line.split(delimiter)
            cells = [cell.strip().strip("\"'").strip() for cell in parts]
            # In a row like |0|1|, the empty texts outside the outer bars are not blank cells.
            inner_cells = cells[1:-1] if delimiter == "|" else cells
            has_blanks |= "" in inner_cells
            if any(cells[1:]):
                return cells, has_blanks
            line = cells[0]
    cells = [cell.strip("\"'") for cell in line.split()]
    is_packed = len(cells) == 1 and re.fullmatch(r"[01cd]+|[.o*x+-]{3,}", cells[0], re.I)
    if is_packed:  # The cells have no separator, as in 0110.
        cells = list(cells[0])
    return cells, has_blanks


@lru_cache(maxsize=256)
def _parse_strategy(cell: str) -> int | None:
    """Return 1 for a cooperator, 0 for a defector, or None if the cell is neither."""
    number = re.fullmatch(r"([01])([.,]0*)?(e[+-]?0+)?", cell.lower())
    return int(number[1]) if number else _STRATEGY_WORDS.get(cell.lower())


def _counts_up(labels: list[str]) -> bool:
    """Return whether the labels run 0, 1, 2 … or 1, 2, 3 … or A, B, C …, like an index."""
    count = len(labels)
    values = [float(label) if is_number(label) else label.lower() for label in labels]
    sequences = (range(count), range(1, count + 1), ascii_lowercase[:count])
    return count >= MIN_SIZE and any(values == list(sequence) for sequence in sequences)


def _without_titles(lines: list[_Line]) -> list[_Line]:
    """Return the lines without the titles above the grid.

    The grid starts at the first line in which most cells are strategies. A majority is enough, so
    that a typo in the first row is reported and not skipped as a title.
    """
    for index, line in enumerate(lines):
        cells = [cell for cell in line.cells if cell]
        strategies = sum(_parse_strategy(cell) is not None for cell in cells)
        if 2 * strategies > len(cells) and not _counts_up(cells):
            return lines[index:]
    return []


def _without_index(lines: list[_Line]) -> list[_Line]:
    """Return the lines without their left margin: empty columns, and any column of row labels."""
    margin = min(next(index for index, cell in enumerate(line.cells) if cell) for line in lines)
    labels = [line.cells[margin] for line in lines]
    is_index = _counts_up(labels) or all(_parse_strategy(label) is None for label in labels)
    start = margin + 1 if is_index else margin
    return [_Line(line.number, line.cells[start:]) for line in lines]


def _parse_grid(lines: list[_Line]) -> Pattern:
    """Return the pattern, or raise InputError unless the lines are a square of strategies."""
    first, last = lines[0].number, lines[-1].number
    width = len(lines[0].cells)
    cells = bytearray()
    for line in lines:
        for column, cell in enumerate(line.cells, start=1):
            strategy = _parse_strategy(cell)
            if strategy is None:
                found = short_repr(cell) if cell else "an empty cell"
                hint = "" if cell else f"; {_FILL_BLANKS}"
                place = f"line {line.number}, cell {column}"
                raise InputError(f"{place}: {found} is not 0, 1, C or D{hint}")
            cells.append(strategy)
        if len(line.cells) != width:
            raise InputError(
                f"line {line.number} has {len(line.cells)} cells, but line {first} has {width}"
            )
    if len(lines) != width or not MIN_SIZE <= width <= MAX_SIZE:
        hint = "; on a network, write node,strategy and then one line per node" if width < 3 else ""
        raise InputError(
            f"lines {first} to {last} hold {len(lines)} rows of {width} cells; a pattern must be"
            f" square, with a side from {MIN_SIZE} to {MAX_SIZE:,}{hint}"
        )
    return Pattern(width, bytes(cells))
