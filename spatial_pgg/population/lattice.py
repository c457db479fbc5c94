"""The square lattice with periodic edges (a torus), and who neighbours whom on it.

The site `(row, column)` has the number `row * size + column`.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..parameters import NEIGHBOR_COUNT, Parameters

_SIDES = [(-1, 0), (0, -1), (0, 1), (1, 0)]
_CORNERS = [(-1, -1), (-1, 1), (1, -1), (1, 1)]
OFFSETS = {"von_neumann": _SIDES, "moore": _SIDES + _CORNERS}


@dataclass(frozen=True)
class Lattice:
    """A periodic lattice of `size` × `size` sites. It shares its main methods with `Network`."""

    size: int
    neighborhood: str

    @classmethod
    def of(cls, point: Parameters) -> Self:
        return cls(point.size, point.neighborhood)

    @property
    def sites(self) -> int:
        """The number of sites."""
        return self.size**2

    @property
    def shape(self) -> tuple[int, int]:
        return self.size, self.size

    @property
    def group_size(self) -> int:
        return NEIGHBOR_COUNT[self.neighborhood] + 1

    @property
    def adjacency(self) -> sparse.csr_array:
        table = self.neighbor_table().astype(np.int32)
        row_starts = np.arange(0, table.size + 1, table.shape[1], dtype=np.int32)
        return sparse.csr_array((np.ones(table.size, np.int8), table.ravel(), row_starts))

    def positions(self) -> list[tuple[int, int]]:
        """Return every site as `(row, column)`, in the order of the sites' numbers."""
        return list(product(range(self.size), range(self.size)))

    def number(self, site: tuple[int, int]) -> int:
        """Return a site's number. Coordinates beyond an edge wrap round."""
        row, column = site
        return row % self.size * self.size + column % self.size

    def neighbor_table(self, in_reading_order: bool = False) -> NDArray[np.uint32]:
        """Return an array whose row i holds the numbers of the neighbours of site i.

        The four orthogonal neighbours come before any diagonal neighbours. With `in_reading_order`,
        they are all listed row by row instead, as Mesa lists them.
        """
        offsets = OFFSETS[self.neighborhood]
        sites = np.arange(self.sites, dtype=np.uint32).reshape(self.shape)
        shifted = [
            np.roll(sites, (-down, -right), (0, 1))
            for down, right in (sorted(offsets) if in_reading_order else offsets)
        ]
        return np.stack(shifted, axis=-1).reshape(self.sites, -1)

    @lru_cache(maxsize=2)  # noqa: B019  (This keeps `self` alive, which has only two fields.)
    def neighbor_lists(self) -> list[list[int]]:
        """Return each site's neighbours as a list, in the order in which Mesa lists them."""
        return self.neighbor_table(in_reading_order=True).tolist()

    def symmetries(self) -> NDArray[np.int64]:
        """Return every shift, rotation and reflection, each as a permutation of the sites."""
        sites = np.arange(self.sites).reshape(self.shape)
        return np.array(
            [
                np.roll(np.rot90(side, turns), shift, (0, 1)).ravel()
                for side in (sites, sites.T)
                for turns in range(4)
                for shift in self.positions()
            ]
        )
