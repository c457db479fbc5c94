"""Carry a starting pattern over to another model, whose kinds of player may have other codes."""

from collections.abc import Sequence

from ....values.kinds import Kinds
from ....values.pattern import Pattern


def recoded(pattern: Pattern, names: Sequence[str], kinds: Kinds) -> Pattern | None:
    """Return a pattern whose cells are indices into `names`, with the codes of `kinds` instead.

    Return None if the pattern holds a kind that `kinds` lacks.
    """
    codes = {index: kinds.code(name) for index, name in enumerate(names) if name in kinds.names}
    if not set(pattern.cells) <= codes.keys():
        return None
    return Pattern(pattern.size, bytes(codes[cell] for cell in pattern.cells))


def carried_over(pattern: Pattern, old: Kinds | None, new: Kinds | None) -> Pattern | None:
    """Return the pattern for a model with the `new` kinds, or None if that model cannot hold it.

    Between two games, a kind keeps its name. A game's codes 0 and 1 stand for the two strategies.
    """
    if old and new:
        return recoded(pattern, old.by_code, new)
    return pattern if max(pattern.cells) <= 1 else None
