"""Read and write pattern files, which give each player's starting strategy.

A pattern is a square grid of 1 or C (cooperate) and 0 or D (defect), in plain text or as a
spreadsheet saves it. Titles, comments, empty margins and an index column are skipped. A pattern for
a network is a table of nodes instead. It is recognised here, and parsed by `node_patterns`.

Pass `kinds` for a user's game, whose patterns hold the names of its kinds of player.
"""

import csv
import re
from contextlib import suppress
from pathlib import Path
from string import ascii_lowercase
from typing import Any, NamedTuple

from ..errors import InputError, short_repr
from ..values.kinds import MAX_NAME_LENGTH, Kinds
from ..values.limits import MAX_SIZE, MIN_SIZE
from ..values.pattern import Pattern
from .node_patterns import HEADER, node_pattern_text, parse_node_pattern
from .numbers import is_number
from .pattern_cells import NEEDS_A_GAME, Vocabulary
from .text import SPREADSHEET_ERROR, decode, read_bytes

# A file is written in the lowest version of the format that can hold it.
_GRID_FORMAT, _NODES_FORMAT, _KINDS_FORMAT = 1, 2, 3
FORMAT = _KINDS_FORMAT  # the newest version
MAX_BYTES = 60_000_000
MAX_UPLOAD_BYTES = 20_000_000
_MAX_LINES = 10 * MAX_SIZE
_FORMAT_LINE = re.compile(r"spatial-pgg pattern, format (\d{1,9})")
_MAX_CELLS = MAX_SIZE + 100  # the limit on rows and on columns, with room for margins
_COMMENT = re.compile(f"(?!{SPREADSHEET_ERROR})#", re.I)
_R_LABEL = re.compile(r"\[(\d+),\]|\[,(\d+)\]")  # [1,] or [,1], as R prints them
_NUMPY_MARKS = re.compile(r"array\(|dtype=\S+|[][)]")


class _Line(NamedTuple):
    """A line of the file, split into cells. `has_blanks` says whether any cell was empty."""

    number: int
    cells: list[str]
    has_blanks: bool = False


def pattern_text(pattern: Pattern, network: Any = None, kinds: Kinds | None = None) -> str:
    """Return the text of a pattern file: a grid, or a table of nodes if a network is given."""
    version = _KINDS_FORMAT if kinds else _NODES_FORMAT if network else _GRID_FORMAT
    meaning = "each cell names a kind of player" if kinds else "1 cooperates, 0 defects"
    stamp = f"# spatial-pgg pattern, format {version}: {meaning}"
    if network:
        return f"{stamp}\n{node_pattern_text(network.names, pattern, kinds)}"
    names = {ord(str(code)): name for code, name in enumerate(kinds.by_code if kinds else ())}
    return "\n".join([stamp, *(" ".join(row).translate(names) for row in pattern.rows()), ""])


def read_pattern(path: Path, kinds: Kinds | None = None) -> Pattern:
    # Long names need a higher limit, or a large pattern could be saved but not read.
    most_bytes = MAX_BYTES
    if kinds:
        longest = max(len(name.encode()) for name in kinds.names)
        most_bytes = MAX_BYTES * (longest + 1) // 2
    return parse_pattern(read_bytes(path, most_bytes), str(path), most_bytes, kinds)


def parse_pattern(
    data: bytes, name: str, most_bytes: int = MAX_BYTES, kinds: Kinds | None = None
) -> Pattern:
    """Return the pattern in a file's bytes. `name` is the file's name, for error messages."""
    has_names = kinds is not None or b"strategy" in data[:1000].lower()
    text = decode(data, name, most_bytes, has_names)
    try:
        return _parse_text(text, kinds)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _parse_text(text: str, kinds: Kinds | None) -> Pattern:
    stamp = _FORMAT_LINE.search(text)
    version = int(stamp[1]) if stamp else _GRID_FORMAT
    if version > FORMAT:
        raise InputError(f"format {version} is newer than this release reads; upgrade")
    if version == _KINDS_FORMAT and not kinds:
        raise InputError(NEEDS_A_GAME)
    header = HEADER.search(text, 0, 1000)

    def parse(words: Vocabulary) -> Pattern:
        if header:
            return parse_node_pattern(header, words, is_game=kinds is not None)
        return _find_grid(_split_lines(text, words), words, is_game=kinds is not None)

    words = Vocabulary(kinds)
    try:
        return parse(words)
    except InputError:
        # A pattern of C and D alone also suits a game whose kinds have other names. Among other
        # kinds, though, a C or D that the game lacks is a mistake.
        if kinds and version < _KINDS_FORMAT and not words.contradicts_c_and_d:
            with suppress(InputError):
                return parse(Vocabulary(None))
        raise


def _find_grid(lines: list[_Line], words: Vocabulary, is_game: bool) -> Pattern:
    """Return the pattern in the lines, ignoring any titles, margins and index column."""
    filled = [line for line in lines if line.cells]
    if not filled:
        raise InputError(f"no line holds a row of {'kinds' if is_game else '0/1 or C/D'}")
    rows = _without_titles(filled, words)
    titles = {line.number for line in filled[: len(filled) - len(rows)]}
    strategies = {words.code(cell) for line in rows for cell in set(line.cells) if cell}
    blanks = [line.number for line in lines if line.has_blanks and line.number not in titles]
    if len(strategies) == 1 and None not in strategies and blanks:
        raise InputError(
            f"from line {blanks[0]} on, the grid has blank cells and only one strategy;"
            f" {words.fill_blanks}"
        )
    # `_without_titles` mistakes rows of unknown symbols for titles. If no valid grid is left, those
    # rows are parsed after all, so that the error names the first unknown symbol.
    width = len(filled[-1].cells)
    title_lines = (_unpacked(line, width) for line in filled if line.number in titles)
    unknown_rows = [line for line in title_lines if _is_like_a_row(line, width, words)]
    if not rows:
        return _parse_grid(unknown_rows or filled, words)
    try:
        return _parse_grid(_without_index(rows, words, is_game), words)
    except InputError:
        if unknown_rows and len(rows) < width:
            return _parse_grid(unknown_rows, words)
        raise


def _unpacked(line: _Line, width: int) -> _Line:
    """Return the line split into letters if it is one word of `width` letters, as CDX is for 3."""
    is_one_word = len(line.cells) == 1 and len(line.cells[0]) == width
    return line._replace(cells=list(line.cells[0])) if is_one_word else line


def _is_like_a_row(line: _Line, width: int, words: Vocabulary) -> bool:
    """Return whether the line has the shape of a grid's row: `width` short cells or numbers."""
    longest = MAX_NAME_LENGTH if words.kinds else 2
    is_short = all(0 < len(cell) <= longest or is_number(cell) for cell in line.cells)
    return len(line.cells) == width and is_short and not _counts_up(line.cells, words)


def _split_lines(text: str, words: Vocabulary) -> list[_Line]:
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
            line = _NUMPY_MARKS.sub(" ", _R_LABEL.sub(r"\1\2", line)).strip(" ,")
        cells, has_blanks = _split_cells(line, words)
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > _MAX_CELLS:
            raise InputError(f"line {number} is too long for a row of {MAX_SIZE:,} cells")
        if cells or has_blanks:
            lines.append(_Line(number, cells, has_blanks))
    return lines


def _split_cells(line: str, words: Vocabulary) -> tuple[list[str], bool]:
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
    if len(cells) == 1 and _is_packed(cells[0], words):
        cells = list(cells[0])
    return cells, has_blanks


def _is_packed(text: str, words: Vocabulary) -> bool:
    """Return whether the text is a row whose cells have no separator, as in 0110 or CDDL."""
    are_known = all(words.code(letter) is not None for letter in set(text))
    return are_known or re.fullmatch(r"[.o*x+-]{3,}", text, re.I) is not None


def _counts_up(labels: list[str], words: Vocabulary) -> bool:
    """Return whether the labels run 0, 1, 2 … or 1, 2, 3 … or A, B, C …, like an index."""
    if all(words.code(label) is not None for label in labels):  # A game may have kinds A, B and C.
        return False
    count = len(labels)
    values = [float(label) if is_number(label) else label.lower() for label in labels]
    sequences = (range(count), range(1, count + 1), ascii_lowercase[:count])
    return count >= MIN_SIZE and any(values == list(sequence) for sequence in sequences)


def _without_titles(lines: list[_Line], words: Vocabulary) -> list[_Line]:
    """Return the lines without the titles above the grid.

    The grid starts at the first line in which most cells are strategies. A majority is enough, so
    that a typo in the first row is reported and not skipped as a title.
    """
    for index, line in enumerate(lines):
        cells = [cell for cell in line.cells if cell]
        strategies = sum(words.code(cell) is not None for cell in cells)
        if 2 * strategies > len(cells) and not _counts_up(cells, words):
            return lines[index:]
    return []


def _without_index(lines: list[_Line], words: Vocabulary, is_game: bool) -> list[_Line]:
    """Return the lines without their left margin: empty columns, and any column of row labels."""
    margin = min(next(index for index, cell in enumerate(line.cells) if cell) for line in lines)
    labels = [line.cells[margin] for line in lines]
    are_unknown = all(words.code(label) is None for label in labels)
    # In a game, a column that repeats an unknown word holds a kind that the game lacks.
    are_names = are_unknown and not (is_game and len(set(labels)) < len(labels))
    start = margin + 1 if are_names or _counts_up(labels, words) else margin
    return [_Line(line.number, line.cells[start:]) for line in lines]


def _parse_grid(lines: list[_Line], words: Vocabulary) -> Pattern:
    """Return the pattern, or raise InputError unless the lines are a square of strategies."""
    first, last = lines[0].number, lines[-1].number
    width = len(lines[0].cells)
    cells = bytearray()
    for line in lines:
        for column, cell in enumerate(line.cells, start=1):
            strategy = words.code(cell)
            if strategy is None:
                found = short_repr(cell) if cell else "an empty cell"
                hint = "" if cell else f"; {words.fill_blanks}"
                place = f"line {line.number}, cell {column}"
                raise InputError(f"{place}: {found} is not {words.allowed}{hint}")
            cells.append(strategy)
        if len(line.cells) != width:
            raise InputError(
                f"line {line.number} has {len(line.cells)} cells, but line {first} has {width}"
            )
    if len(lines) != width or not MIN_SIZE <= width <= MAX_SIZE:
        header = "node,kind" if words.kinds else "node,strategy"
        hint = f"; on a network, write {header} and then one line per node" if width < 3 else ""
        raise InputError(
            f"lines {first} to {last} hold {len(lines)} rows of {width} cells; a pattern must be"
            f" square, with a side from {MIN_SIZE} to {MAX_SIZE:,}{hint}"
        )
    return Pattern(width, bytes(cells))
