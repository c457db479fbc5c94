"""Read a large edge list of plain numbers with pandas, which saves much time and memory.

This is only a fast path: it must give the same result as the general reader in `tables`.
"""

import io
import re
from collections.abc import Sequence

import pandas as pd

from .columns import Column
from .edge_lists import choose_ends, edges_from_columns
from .headings import are_column_numbers, header_in_comments
from .raw_edges import RawEdges
from .rows import BIPARTITE_COMMENT, MAX_CELLS, MAX_LINES

MIN_LENGTH = 1_000_000  # characters

_COMMENTS = re.compile(r"([#%].*\n|\n)*")
_HEADING = re.compile(r"[A-Za-z]\w*([ \t,][A-Za-z]\w*)+\n")
_ALLOWED_BYTES = b"0123456789 \t,.\n"
_MAX_COLUMNS = 5


def read_large_edge_list(text: str, chosen: Sequence[str] = ()) -> RawEdges | None:
    """Return the edges, or None if the text is short or needs the general reader.

    `chosen` holds the headings or numbers of the columns that the user chose, if any.
    """
    above = _COMMENTS.match(text[:MIN_LENGTH])
    if len(text) < MIN_LENGTH or not above or BIPARTITE_COMMENT.match(text):
        return None
    heading = _HEADING.match(text, above.end())
    body_start = heading.end() if heading else above.end()
    table = _parse_numeric_table(text[body_start:].encode())
    if table is None:
        return None
    comments = [line for line in above[0].split("\n") if line]
    width = table.shape[1]
    header = re.findall(r"\w+", heading[0]) if heading else []
    header = header or header_in_comments(comments, width, chosen)
    if len(header) not in (0, width) or not (header or are_column_numbers(chosen)):
        return None
    columns = [
        Column(index, header[index] if header else "", table[index].to_numpy()) for index in table
    ]
    first_row = header or [str(column.cells[0]) for column in columns]
    ends, indices = choose_ends(columns, first_row, chosen)
    if any(end.cells.dtype.kind != "i" for end in ends):
        return None
    return edges_from_columns(columns, ends, indices, comments)


def _parse_numeric_table(body: bytes) -> pd.DataFrame | None:
    """Return the table, or None unless it is a few columns of plain numbers with no gaps.

    The result is also None if the first row could be the counts of nodes and edges, or if a number
    has a leading zero, since 01 and 1 name different nodes.
    """
    if body.translate(None, _ALLOWED_BYTES) or re.search(rb"(?<![\d.])0\d", body):
        return None
    first = body[:1000].partition(b"\n")[0]
    lines = body.count(b"\n")
    width = len(first.replace(b",", b" ").split())
    if not 2 <= width <= _MAX_COLUMNS or lines > MAX_LINES or lines * (width - 1) > MAX_CELLS:
        return None
    try:
        table = pd.read_csv(io.BytesIO(body), sep="," if b"," in first else r"\s+", header=None)
    except ValueError:
        return None
    if any(dtype.kind not in "if" for dtype in table.dtypes) or table.isna().any(axis=None):
        return None
    may_hold_counts = table.iloc[0, -1] == len(table) - 1
    return None if may_hold_counts else table
