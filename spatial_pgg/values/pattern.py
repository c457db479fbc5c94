"""A start that is given site by site."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from ..errors import refusal


@dataclass(frozen=True)
class Pattern:
    """A given start: one byte a site, 0 or 1, row by row."""

    size: int
    cells: bytes

    @classmethod
    def from_array(cls, values: Any) -> Self:
        import numpy as np

        allowed = "'random', 'single', 'cluster', a share from 0 to 1, or an L×L array of 0 and 1"
        try:
            array = np.asarray(values)
        except ValueError:  # rows of unequal length
            raise refusal("initial", values, allowed) from None
        square = array.ndim == 2 and array.shape[0] == array.shape[1]
        if not square or array.dtype.kind not in "biuf" or not np.isin(array, (0, 1)).all():
            raise refusal("initial", values, allowed)
        return cls(len(array), array.astype(np.uint8).tobytes())

    @cached_property
    def name(self) -> str:
        return "pattern-" + hashlib.sha256(self.cells).hexdigest()[:12]

    def rows(self) -> list[str]:
        digits = self.cells.translate(bytes.maketrans(b"\0\1", b"01")).decode()
        return [digits[start : start + self.size] for start in range(0, len(digits), self.size)]

    @classmethod
    def from_rows(cls, rows: list[str]) -> Self:
        return cls(len(rows), "".join(rows).encode().translate(bytes.maketrans(b"01", b"\0\1")))

    def __repr__(self) -> str:
        return self.name
