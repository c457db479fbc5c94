"""`Kinds`, the kinds of player in a user's game, such as cooperators, defectors and loners.

Arrays and patterns hold a kind as a small integer, its *code*. Code 1 is the first cooperating kind
and code 0 is the first other kind, so that 1 and 0 mean what they do in the paper's model.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from ..errors import InputError, invalid_value, join_with_and, short_repr

MAX_KINDS = 6
MAX_NAME_LENGTH = 20


@dataclass(frozen=True)
class Kinds:
    """The names of a game's kinds. Each kind either cooperates or does not."""

    cooperating: tuple[str, ...]
    others: tuple[str, ...]

    @classmethod
    def checked(cls, cooperating: Any, others: Any) -> Self:
        """Return the kinds with these names, or raise InputError."""
        kinds = cls(_check_names("cooperating", cooperating), _check_names("others", others))
        if len(kinds) > MAX_KINDS:
            raise InputError(f"a game has 2 to {MAX_KINDS} kinds, not {len(kinds)}")
        folded = [name.casefold() for name in kinds.names]
        for name in kinds.names:
            if folded.count(name.casefold()) > 1:
                raise InputError(f"the kind {name!r} is listed twice (capitals make no difference)")
        return kinds

    def record(self) -> dict[str, list[str]]:
        """Return the kinds as they are stored, and as a table's `attrs["kinds"]` holds them."""
        return {"cooperating": list(self.cooperating), "others": list(self.others)}

    @classmethod
    def from_record(cls, record: Mapping[str, Any] | None) -> Self | None:
        return cls.checked(record["cooperating"], record["others"]) if record else None

    def __len__(self) -> int:
        return len(self.cooperating) + len(self.others)

    @property
    def names(self) -> tuple[str, ...]:
        """The names in the order in which tables and legends show them."""
        return self.cooperating + self.others

    @property
    def share_columns(self) -> list[str]:
        """The names of the columns that hold the kinds' shares, in the order of `names`."""
        return [share_column(name) for name in self.names]

    @cached_property
    def by_code(self) -> tuple[str, ...]:
        """The names in the order of their codes."""
        return (self.others[0], *self.cooperating, *self.others[1:])

    @cached_property
    def strategies(self) -> tuple[int, ...]:
        """For each code, 1 if that kind cooperates and 0 if it does not."""
        return tuple(int(name in self.cooperating) for name in self.by_code)

    def code(self, name: Any) -> int:
        """Return the code of the kind with this name, or raise InputError."""
        if not isinstance(name, str) or name not in self.by_code:
            raise self.unknown(name)
        return self.by_code.index(name)

    def unknown(self, name: Any) -> InputError:
        """Return the error for a name that is not one of these kinds."""
        known = join_with_and(map(repr, self.names))
        return InputError(f"the game has no kind {short_repr(name)}; its kinds are {known}")

    def by_name(self, values: Sequence[Any]) -> dict[str, Any]:
        """Return values that are in the order of the codes as a dictionary by name."""
        return {name: values[self.code(name)] for name in self.names}

    def shares_by_column(self, shares: Sequence[Any]) -> dict[str, Any]:
        """Return shares that are in the order of the codes, under names such as `share_C`."""
        return {share_column(name): share for name, share in self.by_name(shares).items()}


def share_column(kind: str) -> str:
    """Return the name of the column or reporter that holds a kind's share of the players."""
    return f"share_{kind}"


def _check_names(argument: str, names: Any) -> tuple[str, ...]:
    if not isinstance(names, list | tuple) or not names:
        raise invalid_value(argument, names, 'a list of one or more names, such as ["C", "P"]')
    for name in names:
        # A name becomes part of a column's name, and a cell of a pattern file.
        is_word = isinstance(name, str) and name.isidentifier() and name[0].isalpha()
        if not is_word or len(name) > MAX_NAME_LENGTH or name.endswith("_se"):
            raise invalid_value(
                "the name of a kind",
                name,
                f"a word of up to {MAX_NAME_LENGTH} letters, digits and underscores that starts"
                " with a letter and does not end in _se",
            )
    return tuple(f"{name}" for name in names)
