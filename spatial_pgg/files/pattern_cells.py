"""Decide what a cell of a pattern file means: a strategy, or a kind of player in a user's game."""

import re
import unicodedata
from functools import lru_cache

from ..errors import join_with_and
from ..values.kinds import Kinds

NEEDS_A_GAME = "it holds kinds of player, but this model has none; use it with its game"

_LETTERS = {"c": 1, "d": 0}
# Spreadsheets write TRUE and FALSE in the user's language.
_TRUE = "true wahr vrai verdadero vero verdadeiro waar sant sann sand tosi prawda истина"
_FALSE = "false falsch faux falso onwaar falskt usann falsk epätosi fałsz ложь"
_TRUTH_WORDS = dict.fromkeys(_TRUE.split(), 1) | dict.fromkeys(_FALSE.split(), 0)


class Vocabulary:
    """The cells that a pattern may hold, in any case.

    These are 0 and 1, TRUE and FALSE, and the names of `kinds`. Without `kinds`, the names are C
    and D. A kind's name wins over any other meaning of the same word.
    """

    def __init__(self, kinds: Kinds | None) -> None:
        self.kinds = kinds
        self._names = _LETTERS
        if kinds:
            self._names = {_folded(name): code for code, name in enumerate(kinds.by_code)}
        self.code = lru_cache(maxsize=256)(self._code)

    def _code(self, cell: str) -> int | None:
        """Return the cell's strategy or the code of its kind, or None if it has no meaning."""
        word = _folded(cell)
        if number := re.fullmatch(r"([01])([.,]0*)?(e[+-]?0+)?", word):
            return int(number[1])
        return self._names.get(word, _TRUTH_WORDS.get(word))

    @property
    def contradicts_c_and_d(self) -> bool:
        """Whether C or D names a kind other than the one that 1 or 0 stands for."""
        return any(self.code(letter) not in (None, code) for letter, code in _LETTERS.items())

    @property
    def allowed(self) -> str:
        """What a cell may be, for an error message."""
        if self.kinds:
            return f"a kind of this game, which has {join_with_and(self.kinds.names)}"
        return "0, 1, C or D"

    @property
    def fill_blanks(self) -> str:
        """Advice for a grid with blank cells."""
        filling = "names of kinds" if self.kinds else "0 for a defector or 1 for a cooperator"
        return f"fill the blanks with {filling}"


def _folded(word: str) -> str:
    return unicodedata.normalize("NFC", word).lower()
