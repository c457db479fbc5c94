"""Read and write starting patterns for networks, as CSV with the columns node and strategy.

In a user's game, the second column is called kind.
"""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

from ..errors import InputError, short_repr
from ..values.kinds import Kinds
from ..values.limits import MAX_NODES, MIN_NODES
from ..values.pattern import Pattern
from .csv_cells import escape_formula, unescape_formula
from .pattern_cells import NEEDS_A_GAME, Vocabulary

# This matches a line that has the headings node and either strategy or kind, and is not a comment.
HEADER = re.compile(r'(?im)^(?!#)(?=.*\b(?:strategy|kind)\b)(.*[,;\t])? *"?node"? *([,;\t].*)?\n')


def node_pattern_text(names: Sequence[Any], pattern: Pattern, kinds: Kinds | None = None) -> str:
    """Return the pattern as CSV text, with a row for each of the named nodes."""
    text = io.StringIO()
    cells = [kinds.by_code[code] for code in pattern.cells] if kinds else pattern.cells
    rows = zip((escape_formula(str(name)) for name in names), cells, strict=True)
    header = ("node", "kind" if kinds else "strategy")
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()


def parse_node_pattern(header: re.Match[str], words: Vocabulary, is_game: bool) -> Pattern:
    """Return the pattern in a table of nodes and their strategies.

    `header` is a match of `HEADER`, and `header.string` is the file's whole text.
    """
    text = header.string
    if text.count("\n") > 2 * MAX_NODES:
        raise InputError(f"too many lines for a network, which has {MAX_NODES:,} nodes at most")
    separator = max("\t;,", key=header[0].count)
    rows = csv.reader(io.StringIO(text[header.start() :]), delimiter=separator)
    strategies = {}
    try:
        headings = [cell.strip(' "').lower() for cell in next(rows)]
        heading = _strategy_heading(headings, is_game)
        name_column, strategy_column = headings.index("node"), headings.index(heading)
        width = 1 + max(index for index, heading in enumerate(headings) if heading)
        for cells in rows:
            if not "".join(cells).strip():
                continue
            padded = cells + [""] * width
            name = unescape_formula(padded[name_column])
            strategy = words.code(padded[strategy_column].strip())
            if strategy is None or any(cells[width:]):
                row = short_repr(" ".join(cells))
                raise InputError(f"{row} is not a node and its {heading} ({words.allowed})")
            if name in strategies:
                raise InputError(f"the node {short_repr(name)} is listed twice")
            strategies[name] = strategy
    except (InputError, csv.Error) as error:
        line = text.count("\n", 0, header.start()) + rows.line_num
        raise InputError(f"line {line}: {error}") from None
    if len(strategies) < MIN_NODES:
        raise InputError(f"it lists {len(strategies)} nodes, but needs at least {MIN_NODES}")
    return Pattern(len(strategies), bytes(strategies.values()), tuple(strategies))


def _strategy_heading(headings: list[str], is_game: bool) -> str:
    """Return the heading of the column to read. A game prefers `kind` to `strategy`."""
    usable = ("kind", "strategy") if is_game else ("strategy",)
    if "node" in headings:
        if heading := next((each for each in usable if each in headings), None):
            return heading
        if "kind" in headings:
            raise InputError(NEEDS_A_GAME)
    raise InputError(f"a pattern on a network needs the columns node and {usable[0]}")
