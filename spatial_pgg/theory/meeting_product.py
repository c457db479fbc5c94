"""The product in the system for meeting times, compiled for large sparse networks.

SciPy's own products and transposes would take three times as long.
"""

from typing import Any

import numpy as np
from numba import uint64

from ..compiling import compiled

TILE = 32  # rows that are transposed together


@compiled
def pair_product(first: Any, neighbors: Any, weights: Any, pairs: Any, square: Any) -> Any:
    """2 U − S U − U S above the diagonal, where U is `pairs` unfolded, and S is the sparse walk."""
    count, result = len(square), np.empty_like(pairs)
    starts = [row * count - row * (row + 1) // 2 for row in range(count + 1)]
    for top in range(0, count, TILE):
        bottom = min(top + TILE, count)
        for row in range(top, bottom):
            for at in range(count - row - 1):
                square[row, uint64(row + 1 + at)] = pairs[uint64(starts[row] + at)]
        for column in range(top, count):
            for row in range(top, min(bottom, column)):
                square[column, uint64(row)] = square[uint64(row), column]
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
