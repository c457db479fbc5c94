"""Compute the matrix product that the solver in meeting.py needs in each iteration.

This compiled version is for large sparse networks, where SciPy's own products and transposes would
take three times as long.
"""

from typing import Any

import numpy as np
from numba import uint64

from ..compiling import compiled

TILE = 32  # This many rows are transposed together, so that they stay in the processor's cache.


@compiled
def pair_product(first: Any, neighbors: Any, weights: Any, pairs: Any, square: Any) -> Any:
    """Return the entries above the diagonal of 2 X − S X − X S, row by row.

    X is the symmetric matrix that has `pairs` above its diagonal, and zeros on it. S is the
    symmetric sparse matrix whose CSR arrays are `first`, `neighbors` and `weights`. `square` is
    working space of the same shape as X, and its diagonal must be zero.
    """
    count, result = len(square), np.empty_like(pairs)
    starts = [row * count - row * (row + 1) // 2 for row in range(count + 1)]
    # Unfold `pairs` into the full matrix X. Each row's pairs begin at its entry of `starts`.
    for top in range(0, count, TILE):
        bottom = min(top + TILE, count)
        for row in range(top, bottom):
            for at in range(count - row - 1):
                square[row, uint64(row + 1 + at)] = pairs[uint64(starts[row] + at)]
        for column in range(top, count):
            for row in range(top, min(bottom, column)):
                square[column, uint64(row)] = square[uint64(row), column]
    # Compute S X, one tile of rows at a time. X S is its transpose.
    moved = np.empty((TILE, count))
    for top in range(0, count, TILE):
        bottom = min(top + TILE, count)
        for row in range(top, bottom):
            line = moved[row - top]
            line[:] = 0
            for edge in range(first[row], first[row + 1]):
                other, weight = square[neighbors[edge]], weights[edge]
                for column in range(count):
                    line[column] += weight * other[column]
            for at in range(count - row - 1):
                place = uint64(starts[row] + at)
                result[place] = 2 * pairs[place] - line[uint64(row + 1 + at)]
        for column in range(bottom):
            for row in range(max(top, column + 1), bottom):
                place = uint64(starts[column] + row - column - 1)
                result[place] -= moved[uint64(row - top), column]
    return result
