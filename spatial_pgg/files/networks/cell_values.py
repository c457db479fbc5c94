"""Convert the text of a cell or an attribute in a network file to a number.

All the words that count as true, false or missing are listed here. The `parse_` functions differ
in which of those words they accept, and in what an empty text means.
"""

import math
import re

from ..text import SPREADSHEET_ERROR

MISSING = re.compile(rf"(NA|N/A|n/a|NaN|nan|NULL|null|None|<NA>)$|(?i:{SPREADSHEET_ERROR})")

_TRUE_FALSE = {"true": 1.0, "false": 0.0}
# `parse_cell` does not accept these words, because they may also be headings or names of nodes.
_YES_NO = {"yes": 1.0, "no": 0.0, "y": 1.0, "n": 0.0, "t": 1.0, "f": 0.0}


def parse_cell(cell: str) -> float | None:
    """Return the number in a table's cell, or None if the cell holds something else.

    A decimal comma, true and false are accepted. An empty cell is 0.
    """
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return _TRUE_FALSE.get(cell.lower()) if cell else 0.0


def is_numeric(cell: str) -> bool:
    return bool(cell) and parse_cell(cell) is not None


def parse_tie(cell: str) -> float | None:
    """Return the number in a cell, for a column that may say which rows are edges.

    Unlike `parse_cell`, this accepts yes and no, and returns NaN for an empty or missing value. It
    returns None for any other text.
    """
    if cell in ("", "-", ".") or MISSING.match(cell):
        return math.nan
    return _YES_NO.get(cell.lower(), parse_cell(cell))


def parse_weight(text: str | None) -> float:
    """Return an edge's weight in GML or XML, or 1 if none is given.

    True is 1 and false is 0. Any other text that is not a number gives NaN.
    """
    try:
        return float(text or 1)
    except ValueError:
        return _TRUE_FALSE.get(str(text).strip().lower(), math.nan)
