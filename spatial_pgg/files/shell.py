"""Quote a command line so that the user can paste it into their shell."""

import os
import re
import shlex
from collections.abc import Iterable

_PLAIN_ON_WINDOWS = re.compile(r"[\w\\/:.=+-]+")


def command_line(words: Iterable[str], on_windows: bool = os.name == "nt") -> str:
    return " ".join(map(_quoted_for_windows if on_windows else shlex.quote, words))


def _quoted_for_windows(word: str) -> str:
    """Return the word quoted, if it needs to be, for cmd and PowerShell.

    Double quotes work in both shells. Where they are unsafe, such as around a $ that PowerShell
    would expand, the word gets PowerShell's single quotes.
    """
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    if re.search(r"[$`\"%“”„]", word) or word.endswith("\\"):
        return "'" + re.sub(r"['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
    return f'"{word}"'
