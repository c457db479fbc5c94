"""Read and write starting patterns for networks, as CSV with the columns node and strategy."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from typing import Any

from ..errors import InputError, short_repr
from ..values.limits import MAX_NODES, MIN_NODES
from ..values.pattern import Pattern
from .csv_cells import escape_formula, unescape_formula

# This matches a line that has the headings node and strategy, and is not a comment.
HEADER = re.compile(r'(?im)^(?!#)(?=.*\bstrategy\b)(.*[,;\t])? *"?node"? *([,;\t].*)?\n')


def node_pattern_text(names: Sequence[Any], pattern: Pattern) -> str:
    """Return the pattern as CSV text, with a row for each of the named nodes."""
    text = io.StringIO()
    rows = zip((escape_formula(str(name)) for name in names), pattern.cells, strict=True)
    csv.writer(text, lineterminator="\n").writerows([("node", "strategy"), *rows])
    return text.getvalue()


def parse_node_pattern(header: re.Match[str], strategy_of: Callable[[str], Any]) -> Pattern:
    """Return the pattern in a table of nodes and their strategies.

    `header` is a match of `HEADER`, and `header.string` is the file's whole text. `strategy_of`
    converts a cell to 0 or 1, and returns None if the cell is not a strategy.
    """
    text = header.string
    if text.count("\n") > 2 * MAX_NODES:
        raise InputError(f"too many lines for a network, which has {MAX_NODES:,} nodes at most")
    separator = max("\t;,", key=header[0].count)
    rows = csv.reader(io.StringIO(text[header.start() :]), delimiter=separator)
    strategies = {}
    try:
        headings = [cell.strip(' "').lower() for cell in next(rows)]
        if not {"node", "strategy"} <= set(headings):
            raise InputError("a pattern on a network needs the columns node and strategy")
        name_column, strategy_column = headings.index("node"), headings.index("strategy")
        width = 1 + max(index for index, heading in enumerate(headings) if heading)
        for cells in rows:
            if not "".join(cells).strip():
                continue
            padded = cells + [""] * width
            name = unescape_formula(padded[name_column])
            strategy = strategy_of(padded[strategy_column].strip())
            if strategy is None or any(cells[width:]):
                raise InputError(
                    f"{short_repr(' '.join(cells))} is not a node and its strategy (0, 1, C or D)"
                )
            if name in strategies:
                raise InputError(f"the node {short_repr(name)} is listed twice")
            strategies[name] = strategy
    except (InputError, csv.Error) as error:
        line = text.count("\n", 0, header.start()) + rows.line_num
        raise InputError(f"line {line}: {error}") from None
    if len(strategies) < MIN_NODES:
        raise InputError(f"it lists {len(strategies)} nodes, but needs at least {MIN_NODES}")
    return Pattern(len(strategies), bytes(strategies.values()), tuple(strategies))
