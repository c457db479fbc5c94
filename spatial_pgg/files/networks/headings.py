"""Find the header of an edge list, and look up the columns that a user chose.

The "ends" are the two columns that hold each edge's nodes. `chosen` holds the headings or numbers
that the user gave with --columns, and is empty if there were none.
"""

import re
from collections.abc import Sequence

from ...errors import InputError, short_repr
from .cell_values import MISSING, is_numeric, parse_cell
from .columns import shown_row
from .raw_edges import WEIGHT_NAMES

_END_HEADINGS = [
    ("source", "target"),
    ("sourceid", "targetid"),
    ("src", "dst"),
    ("from", "to"),
    ("fromnodeid", "tonodeid"),
    ("u", "v"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("id1", "id2"),
    ("ego", "alter"),
    ("sender", "receiver"),
    ("origin", "destination"),
]


def find_end_headings(header: Sequence[str]) -> list[int] | None:
    """Return the indices of a known pair of headings, such as source and target, or None."""
    words = [re.sub(r"[\W_]", "", cell.lower()) for cell in header[:100]]
    for one, other in _END_HEADINGS:
        if one in words and other in words:
            return [words.index(one), words.index(other)]
    return None


def is_header(rows: list[list[str]], ends: Sequence[int]) -> bool:
    """Return whether the first row holds headings. `ends` has the indices of the node columns."""
    first, rest = rows[0], rows[1:]
    # pandas and R leave the heading of their index column blank.
    if not first[0] and len(first) > 2 and all(first[1:3]) and any(row[0] for row in rest):
        return True
    words = {first[end] for end in ends if end < len(first)}
    if any(map(is_numeric, words)):
        return False
    # In the other columns, a word above a number is a heading.
    second = rest[0] if rest else []
    for index, (above, below) in enumerate(zip(first, second, strict=False)):
        is_word = parse_cell(above) is None and not MISSING.match(above)
        if index not in ends and is_word and is_numeric(below) and _are_words(first[: index + 1]):
            return True
    # Otherwise the row is a header only if its cells in the node columns never recur as nodes.
    return not any(row[end] in words for row in rest for end in ends if end < len(row))


def _are_words(cells: Sequence[str]) -> bool:
    return not any(map(is_numeric, cells))


def header_in_comments(comments: list[str], width: int, chosen: Sequence[str]) -> list[str]:
    """Return the headings from a comment above the table, or [] if there are none.

    NumPy and Netzschleuder write the header as a comment. An ordinary comment may also have one
    word for each column. So a comment counts as the header only if it includes a heading that the
    user chose, or a usual one such as weight.
    """
    names = {name.lower() for name in chosen if not name.isdigit()}
    for comment in reversed(comments):
        text = comment.lstrip("#%/ \t")
        separator = next((mark for mark in "\t;|," if mark in text), None)
        cells = [cell.strip().strip('"') for cell in text.split(separator)]
        words = [cell.lower() for cell in cells]
        ends = find_end_headings(cells)
        if names:
            is_known = bool(names & set(words))
        elif ends:
            # Headings such as from and to count if they are the first two cells, in that order.
            # Further right they need a separator, since "edges from to" is only prose.
            is_known = ends == [0, 1] or (bool(separator) and ends != [1, 0])
        else:
            is_known = not set(WEIGHT_NAMES).isdisjoint(words[2:])
        if len(cells) == width and is_known:
            return cells
    return []


def are_column_numbers(chosen: Sequence[str]) -> bool:
    """Return whether all columns are chosen by number. That is also true if none is chosen.

    Column numbers start at 1, so a choice such as 0,1 is taken as headings. pandas writes such
    headings by default.
    """
    return all(re.fullmatch("[1-9][0-9]{0,8}", name) for name in chosen)


def resolve_column_choice(chosen: Sequence[str], first_row: Sequence[str], width: int) -> list[int]:
    """Return the indices, from 0, of the columns that a user chose by heading or by number."""
    indices = []
    for name in chosen:
        matches = [index for index, cell in enumerate(first_row) if cell == name]
        if not matches:
            folded = name.casefold()
            matches = [index for index, cell in enumerate(first_row) if cell.casefold() == folded]
        if are_column_numbers(chosen) or (not matches and are_column_numbers([name])):
            matches = [int(name) - 1]
        if len(matches) != 1 or matches[0] >= width:
            found = "several columns" if len(matches) > 1 else "no column"
            raise InputError(
                f"it has {found} {short_repr(name)}; its first row is {shown_row(first_row)}; give"
                f" headings, or numbers from 1 to {width}"
            )
        indices += matches
    if len(set(indices)) < len(indices):
        raise InputError(f"the columns {short_repr(','.join(chosen))} name one column twice")
    return indices
