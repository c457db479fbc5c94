"""The `Pattern` class: starting strategies that a user gives for every site."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from ..errors import InputError, invalid_value, short_repr
from .kinds import MAX_KINDS, Kinds

_CODES = bytes(range(MAX_KINDS))
_DIGITS = "".join(map(str, _CODES)).encode()


@dataclass(frozen=True)
class Pattern:
    """The starting strategies, a byte for each site: 1 for a cooperator and 0 for a defector.

    The sites are listed row by row on a lattice, and in the order of the nodes on a network. In a
    user's game, each byte is the code of a kind (see kinds.py).
    """

    size: int  # the lattice's side, or the number of nodes
    cells: bytes
    # the nodes' names, if a file gave any
    nodes: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def from_array(cls, values: Any, kinds: Kinds | None = None) -> Self:
        """Build a pattern from a square or flat array of 0 and 1, or raise InputError.

        If `kinds` is given, the array may hold the names of those kinds instead.
        """
        import numpy as np

        cells = "the names of kinds" if kinds else "0 and 1"
        allowed = (
            f"'random', 'single', 'cluster', a share from 0 to 1, or an L×L array of {cells} (on a"
            " network, one entry per node)"
        )
        try:
            array = np.asarray(values)
        except ValueError:  # The rows have unequal lengths.
            raise invalid_value("initial", values, allowed) from None
        is_flat_or_square = array.ndim in (1, 2) and len(set(array.shape)) == 1
        if kinds and is_flat_or_square and all(isinstance(cell, str) for cell in array.flat):
            return cls(len(array), bytes(map(kinds.code, array.ravel().tolist())))
        is_numeric = array.dtype.kind in "biuf"
        if not (is_flat_or_square and is_numeric and np.isin(array, (0, 1)).all()):
            raise invalid_value("initial", values, allowed)
        return cls.from_codes(array)

    @classmethod
    def from_codes(cls, codes: Any) -> Self:
        """Build a pattern from a NumPy array that is known to hold only valid codes."""
        return cls(len(codes), codes.astype("uint8").tobytes())

    @property
    def is_square(self) -> bool:
        """Whether the pattern is for a lattice, rather than for a network."""
        return len(self.cells) == self.size**2

    @cached_property
    def name(self) -> str:
        """The name under which tables show the pattern: `pattern-` and a hash."""
        marked = self.cells if self.is_square else b"nodes" + self.cells
        return "pattern-" + hashlib.sha256(marked).hexdigest()[:12]

    def rows(self) -> list[str]:
        """Return the rows as strings of digits, which `from_rows` reads."""
        digits = self.cells.translate(bytes.maketrans(_CODES, _DIGITS)).decode()
        return [digits[start : start + self.size] for start in range(0, len(digits), self.size)]

    @classmethod
    def from_rows(cls, rows: list[str]) -> Self:
        cells = "".join(rows).encode().translate(bytes.maketrans(_DIGITS, _CODES))
        return cls(len(rows[0]), cells)

    def on_nodes(self, names: Sequence[Any]) -> Self:
        """Return the pattern with its cells in the order of `names`, the nodes of a network.

        Raise InputError if the pattern does not fit that network.
        """
        if self.is_square or self.size != len(names):
            found = (
                f"is {self.size}×{self.size}" if self.is_square else f"has {self.size:,} entries"
            )
            raise InputError(
                f"the initial pattern {found}, but the network needs an entry for each of its"
                f" {len(names):,} nodes"
            )
        if not self.nodes:
            return self
        strategy_of = dict(zip(self.nodes, self.cells, strict=True))
        # Spaces around a name are ignored, unless a node's name really has them.
        strategy_of = {name.strip(): cell for name, cell in strategy_of.items()} | strategy_of
        try:
            return type(self)(self.size, bytes(strategy_of[str(name)] for name in names))
        except KeyError as error:
            raise InputError(
                f"the initial pattern lacks the node {short_repr(error.args[0])}"
            ) from None

    def __repr__(self) -> str:
        return self.name
