"""Split the text of a table into rows of cells, detecting its separator and skipping comments."""

import csv
import re
from dataclasses import dataclass, field

from ...errors import InputError
from ...values.limits import MAX_EDGES
from ..text import SPREADSHEET_ERROR

MAX_LINES = 2 * MAX_EDGES + 1000  # An edge may be listed in both directions.
MAX_CELLS = 30_000_000
MAX_TITLES = 5  # the number of title lines allowed above the table
BIPARTITE_COMMENT = re.compile(r"%\s*bip\b")  # the first line of a bipartite KONECT file

_ATTRIBUTES = re.compile(r"[ \t,;]\{.*\}\s*$")  # the dictionary that NetworkX writes after an edge
_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?([-+.e\d]+)")
# These match Python's tuples as they are printed, with at most one level of nesting.
_ITEM = r"(?:-?[\d.]+|'[^']*'|np\.\w+\([^()]*\))"
_FLAT_TUPLE = rf"\({_ITEM}(?:, ?{_ITEM})*,?\)"
_PART = f"(?:{_ITEM}|{_FLAT_TUPLE})"
_TUPLE = re.compile(rf"(?<![^ ,])\({_PART}(?:(?:, ?{_PART})+|,)\)(?![^ ,])")
_PRINTED_EDGE = re.compile(r"\s*\(((?:[^()]|\([^()]*\))*+)\),?\s*")
_MAX_TUPLE_LINE = 2000  # Tuples are not looked for in a line with more characters.
_SAMPLE_SIZE = 50  # the number of lines from which the separator is detected


@dataclass
class Rows:
    """The rows of a table, with their line numbers and the comments above them."""

    cells: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # each row's line number in the file
    comments: list[str] = field(default_factory=list)  # the comments near the top of the file
    hashtags: int = 0  # the number of comments that may really be edges, such as "#cats #dogs"

    def pop_first(self) -> list[str]:
        """Remove the first row and return its cells."""
        del self.lines[0]
        return self.cells.pop(0)


def check_table_size(text: str) -> None:
    """Raise InputError if the text has too many lines or cells."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"it has too many lines for the limit of {MAX_EDGES:,} edges")
    if sum(map(text.count, " \t,;|")) > MAX_CELLS:
        raise InputError(f"it has more than {MAX_CELLS:,} cells; keep only the columns of nodes")


def split_rows(text: str) -> Rows:
    check_table_size(text)
    rows = Rows()
    lines: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip(" \t,;|\xa0"):
            continue
        if _is_comment(line.lstrip(), is_leading=not lines):
            if len(lines) <= MAX_TITLES:
                rows.comments.append(line.strip())
            if re.match(r"\s*#\w+\W+#\w", line):
                rows.hashtags += 1
        else:
            line = _with_tuples_as_cells(line) if "(" in line else line
            lines.append(_with_attributes_as_weight(line) if "{" in line else line)
            rows.lines.append(number)
    separator = _detect_separator(lines[:_SAMPLE_SIZE])
    for number, line in zip(rows.lines, lines, strict=True):
        try:
            rows.cells.append(_split_line(line, separator))
        except csv.Error as error:
            raise InputError(f"line {number}: its quotes or cells are broken ({error})") from None
    return rows


def _is_comment(line: str, is_leading: bool) -> bool:
    """Return whether the line is a comment. `is_leading` means that no row came before it.

    Below the first row, a line with a word directly after the #, such as #cats, is data. A
    spreadsheet error such as #DIV/0! is always data.
    """
    if line.startswith(("#", "%")):
        is_title = is_leading and not re.match(SPREADSHEET_ERROR, line, re.IGNORECASE)
        return is_title or line[1:2] in ("", " ", "\t", "#", "%")
    return is_leading and line.startswith(("sep=", "//"))


def _with_tuples_as_cells(line: str) -> str:
    """Return the line with Python's tuples rewritten as cells.

    A tuple that names a node, as in NetworkX's grids, is quoted so that it stays one cell. If the
    whole line is one tuple, such as (1, 2), it is an edge, and its brackets are removed.
    """
    if len(line) > _MAX_TUPLE_LINE or re.search('["\t;]', line.strip()):
        return line
    edge = _PRINTED_EDGE.fullmatch(line)
    if edge and "," in edge[1]:
        line = edge[1]
        if not re.search("[({]", line):
            return line.replace("'", '"')
    return _TUPLE.sub(r'"\g<0>"', line.rstrip())


def _with_attributes_as_weight(line: str) -> str:
    """Replace a trailing dictionary of edge attributes with its weight, or with 1."""
    found = _ATTRIBUTES.search(line[:2000])
    if not found:
        return line
    weight = _WEIGHT.search(found[0])
    return line[: found.start() + 1] + (weight[1] if weight else "1")


def _detect_separator(lines: list[str]) -> str | None:
    """Return a separator found in over half of the lines, or None to split at any whitespace.

    The comma is tried last, because in a line with another separator it is a decimal comma.
    """
    # Quoted cells are masked, because they may hold any separator.
    bare = [re.sub(r'"[^"]*"', "q", line) for line in lines]
    for mark in "\t;|,":
        if 2 * sum(mark in line for line in bare) > len(bare):
            mixes_tabs_and_spaces = mark == "\t" and not all("\t" in line for line in bare[1:])
            return None if mixes_tabs_and_spaces else mark
    return None


def _split_line(line: str, separator: str | None) -> list[str]:
    if '"' in line:
        line = line if separator else line.strip().replace("\t", " ")
        (cells,) = csv.reader([line], delimiter=separator or " ", skipinitialspace=True)
    elif separator is None:
        return line.partition(" # ")[0].split()
    else:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]
