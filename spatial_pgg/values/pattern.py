"""A start that is given site by site."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from ..errors import InputError, refusal, shown


@dataclass(frozen=True)
class Pattern:
    """A given start: one byte a site, 0 or 1, row by row or in a network's order."""

    size: int  # the lattice's side, or the number of nodes
    cells: bytes
    nodes: tuple[str, ...] = field(default=(), compare=False)  # their names, if a file gave them

    @classmethod
    def from_array(cls, values: Any) -> Self:
        import numpy as np

        allowed = (
            "'random', 'single', 'cluster', a share from 0 to 1, or an L×L array of 0 and 1 (on a"
            " network, one entry a node)"
        )
        try:
            array = np.asarray(values)
        except ValueError:  # rows of unequal length
            raise refusal("initial", values, allowed) from None
        is_flat_or_square = array.ndim in (1, 2) and len(set(array.shape)) == 1
        is_numeric = array.dtype.kind in "biuf"
        if not (is_flat_or_square and is_numeric and np.isin(array, (0, 1)).all()):
            raise refusal("initial", values, allowed)
        return cls(len(array), array.astype(np.uint8).tobytes())

    @property
    def is_square(self) -> bool:
        return len(self.cells) == self.size**2

    @cached_property
    def name(self) -> str:
        marked = self.cells if self.is_square else b"nodes" + self.cells
        return "pattern-" + hashlib.sha256(marked).hexdigest()[:12]

    def rows(self) -> list[str]:
        digits = self.cells.translate(bytes.maketrans(b"\0\1", b"01")).decode()
        return [digits[start : start + self.size] for start in range(0, len(digits), self.size)]

    @classmethod
    def from_rows(cls, rows: list[str]) -> Self:
        cells = "".join(rows).encode().translate(bytes.maketrans(b"01", b"\0\1"))
        return cls(len(rows[0]), cells)

    def on_nodes(self, names: Sequence[Any]) -> Self:
        """In the order of a network whose nodes have these names."""
        if self.is_square or self.size != len(names):
            found = (
                f"is {self.size}×{self.size}" if self.is_square else f"has {self.size:,} entries"
            )
            raise InputError(
                f"the initial pattern {found}, but the network needs one for each of its"
                f" {len(names):,} nodes"
            )
        if not self.nodes:
            return self
        strategy_of = dict(zip(self.nodes, self.cells, strict=True))
        # A space round a name is a slip, unless it is part of a node's name.
        strategy_of = {name.strip(): cell for name, cell in strategy_of.items()} | strategy_of
        try:
            return type(self)(self.size, bytes(strategy_of[str(name)] for name in names))
        except KeyError as error:
            raise InputError(f"the initial pattern lacks the node {shown(error.args[0])}") from None

    def __repr__(self) -> str:
        return self.name
