"""Pattern files: a square grid of 0/1 or C/D, as plain text or as a spreadsheet saves it."""

import re
from functools import lru_cache
from pathlib import Path
from string import ascii_lowercase
from typing import NamedTuple

from ..errors import InputError, shown
from ..values.limits import MAX_SIZE, MIN_SIZE
from ..values.pattern import Pattern
from .numbers import is_number
from .text import decode, read_bytes

FORMAT = 1
MOST_BYTES = 20_000_000
_MOST_LINES = 10 * MAX_SIZE
_STAMP = re.compile(r"spatial-pgg pattern, format (\d{1,9})")
_COMMENT = re.compile(r"#(?!(?:div/0|n/a|value!|ref!|name\?|num!))")  # not a spreadsheet's error
_WORDS = {"c": 1, "d": 0, "true": 1, "false": 0}


class _Line(NamedTuple):
    number: int
    cells: list[str]


def pattern_text(pattern: Pattern) -> str:
    stamp = f"# spatial-pgg pattern, format {FORMAT}: 1 cooperates, 0 defects"
    return "\n".join([stamp, *(" ".join(row) for row in pattern.rows()), ""])


def read_pattern(path: Path) -> Pattern:
    return parse_pattern(read_bytes(path, MOST_BYTES), str(path))


def parse_pattern(data: bytes, name: str) -> Pattern:
    text = decode(data, name, MOST_BYTES)
    try:
        stamp = _STAMP.search(text)
        if stamp and int(stamp[1]) > FORMAT:
            raise InputError(f"format {stamp[1]} is newer than this release reads; upgrade")
        return _grid(_without_index(_without_titles(_lines(text))))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _lines(text: str) -> list[_Line]:
    lines = []
    for number, line in enumerate(text.split("\n", _MOST_LINES), start=1):
        if number > _MOST_LINES:
            raise InputError(f"more than {_MOST_LINES:,} lines")
        cells = _split(_COMMENT.split(line.lower(), 1)[0])
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            lines.append(_Line(number, cells))
    return lines


def _split(line: str) -> list[str]:
    # Semicolons and tabs come first: beside them, a comma is a decimal comma.
    for delimiter in ";\t|,":
        if delimiter in line.strip():
            cells = [cell.strip().strip("\"'").strip() for cell in line.split(delimiter)]
            if any(cells[1:]):
                return cells
            line = cells[0]
    cells = [cell.strip("\"'") for cell in line.split()]
    return list(cells[0]) if len(cells) == 1 and re.fullmatch("[01cd]+", cells[0]) else cells


@lru_cache(maxsize=256)
def _strategy(cell: str) -> int | None:
    number = re.fullmatch(r"([01])([.,]0*)?(e[+-]?0+)?", cell)
    return int(number[1]) if number else _WORDS.get(cell)


def _counts_up(labels: list[str]) -> bool:
    """0, 1, 2 … or 1, 2, 3 … or A, B, C …, none of which can be a line of strategies."""
    count = len(labels)
    values = [float(label) if is_number(label) else label for label in labels]
    sequences = (range(count), range(1, count + 1), ascii_lowercase[:count])
    return count >= MIN_SIZE and any(values == list(sequence) for sequence in sequences)


def _without_titles(lines: list[_Line]) -> list[_Line]:
    """The grid begins at the first line that is mostly strategies; a slip in it is then named."""
    for index, line in enumerate(lines):
        cells = [cell for cell in line.cells if cell]
        strategies = sum(_strategy(cell) is not None for cell in cells)
        if 2 * strategies > len(cells) and not _counts_up(cells):
            return lines[index:]
    raise InputError("no line holds a row of 0/1 or C/D")


def _without_index(lines: list[_Line]) -> list[_Line]:
    margin = min(next(at for at, cell in enumerate(line.cells) if cell) for line in lines)
    labels = [line.cells[margin] for line in lines]
    is_index = _counts_up(labels) or all(_strategy(label) is None for label in labels)
    return [_Line(line.number, line.cells[margin + is_index :]) for line in lines]


def _grid(lines: list[_Line]) -> Pattern:
    first, last, width = lines[0].number, lines[-1].number, len(lines[0].cells)
    cells = bytearray()
    for line in lines:
        for column, cell in enumerate(line.cells, start=1):
            strategy = _strategy(cell)
            if strategy is None:
                found = shown(cell) if cell else "an empty cell"
                raise InputError(f"line {line.number}, cell {column}: {found} is not 0, 1, C or D")
            cells.append(strategy)
        if len(line.cells) != width:
            raise InputError(
                f"line {line.number} has {len(line.cells)} cells, but line {first} has {width}"
            )
    if len(lines) != width or not MIN_SIZE <= width <= MAX_SIZE:
        raise InputError(
            f"lines {first} to {last} hold {len(lines)} rows of {width} cells; a pattern must be"
            f" square, with a side from {MIN_SIZE} to {MAX_SIZE:,}"
        )
    return Pattern(width, bytes(cells))
