"""A long edge list of numbers alone, read by pandas in a fraction of the time and memory."""

import io
import re

import pandas as pd

from ...values.limits import OF_KERNEL
from .drafts import Draft
from .rows import MOST_LINES

LONG = 1_000_000  # letters

_COMMENTS = re.compile(r"([#%].*\n|\n)*")
_HEADING = re.compile(r"(source\Wtarget|from\Wto|u\Wv)(\Wweight)?\n", re.IGNORECASE)
_PLAIN = b"0123456789 \t,.\n"


def read_long_list(text: str) -> Draft | None:
    """None for all that is not plainly such a list; `tables` then has the last word."""
    comments = _COMMENTS.match(text[:LONG])
    if len(text) < LONG or not comments or re.match(r"%\s*bip\b", text):
        return None
    heading = _HEADING.match(text, comments.end())
    body = text[(heading or comments).end() :].encode()
    if body.translate(None, _PLAIN) or re.search(rb"(?<![\d.])0\d", body):
        return None
    first = body[:1000].partition(b"\n")[0]
    if len(first) > 100 or body.count(b"\n") > MOST_LINES:
        return None
    try:
        table = pd.read_csv(io.BytesIO(body), sep="," if b"," in first else r"\s+", header=None)
    except ValueError:
        return None
    kinds = "".join(kind.kind for kind in table.dtypes)
    if kinds not in ("ii", "iii", "iif") or table.isna().any(axis=None):
        return None
    if table.iloc[0, -1] == len(table) - 1:  # the first line may hold counts
        return None
    numbers, names = pd.factorize(table[[0, 1]].to_numpy().ravel())
    OF_KERNEL.admit(len(names))
    is_directed = says_directed(comments[0].split("\n"))
    return Draft("an edge list", names.tolist(), numbers, table.get(2), is_directed)


def says_directed(comments: list[str]) -> bool:
    """As SNAP and KONECT do."""
    return any(re.match(r"\W*(directed|asym)\b", line, re.IGNORECASE) for line in comments[:3])
