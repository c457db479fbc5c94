"""Draws several updates of the Fermi rule at once for the fast engine, in vector instructions.

An update needs a site, one of its neighbours, and a random number. A vector has LANES positions, or
*lanes*, one for each update. Numba vectorises only long loops, so this module writes the LLVM
instructions itself. A short burst of them between updates costs almost no time, since it runs on a
part of the processor that would be idle. LLVM splits a vector that is too wide for the processor.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import uint64, void
from numba.extending import intrinsic

from ...population.lattice import OFFSETS
from .primitives import LANES, STATE_INCREMENT, address, scramble

_LOW_32_BITS = 2**32 - 1
# Each of these integers packs two bits for each of the eight directions, with the diagonals last.
# The two bits hold 1 plus the change of row or column, which is −1, 0 or 1.
_ROW_MOVES, _COLUMN_MOVES = 4 ** np.arange(8) @ (1 + np.array(OFFSETS["moore"]))


def _vector(bits: int) -> ir.VectorType:
    return ir.VectorType(ir.IntType(bits), LANES)


def _instruction(name: str) -> Any:
    """Return an operator method for `_Lanes` that emits the LLVM instruction of that name."""

    def operator(one: Any, other: Any) -> Any:
        emit = getattr(one.builder, name)
        return one.wrap(emit(one.value, one.wrap(other).value))

    return operator


class _Lanes:
    """A vector of LANES unsigned 64-bit integers in the code that is being compiled.

    Its operators compute nothing themselves: each emits the instruction that will do the work.
    """

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def wrap(self, value: Any) -> "_Lanes":
        """Return `_Lanes` for a number, a list of LANES numbers, or an LLVM value.

        A single number is repeated in every lane.
        """
        if isinstance(value, _Lanes):
            return value
        if not isinstance(value, ir.Value):
            numbers = value if np.ndim(value) else [value] * LANES
            value = _vector(64)([int(number) for number in numbers])
        elif not isinstance(value.type, ir.VectorType):
            first = self.builder.insert_element(_vector(64)(None), value, ir.IntType(32)(0))
            value = self.builder.shuffle_vector(first, first, _vector(32)(None))
        return _Lanes(self.builder, value)

    __add__, __sub__, __mul__ = map(_instruction, ("add", "sub", "mul"))
    __and__, __or__, __xor__ = map(_instruction, ("and_", "or_", "xor"))
    __lshift__, __rshift__ = map(_instruction, ("shl", "lshr"))

    def minimum(self, other: "_Lanes") -> "_Lanes":
        is_less = self.builder.icmp_unsigned("<", self.value, other.value)
        return self.wrap(self.builder.select(is_less, self.value, other.value))


def _pairs(state: Any, side: Any, k: int) -> tuple[Any, Any, Any]:
    """Return three vectors: sites, one neighbour of each, and random numbers below 2⁶³.

    Each lane reads its 64 random bits as a fraction. The fraction's first two digits in base `side`
    are the row and the column. The next digit, in base k (the number of neighbours), is the
    direction of the neighbour, and the remaining bits are the random number.
    """
    increments = [int(STATE_INCREMENT) * (lane + 1) % 2**64 for lane in range(LANES)]
    bits = scramble.py_func(state + increments)
    side = side & _LOW_32_BITS
    row, high, low = _next_digit(bits >> 32, bits, side)
    column, high, low = _next_digit(high, low, side)
    rest = (high << 32) | (low & _LOW_32_BITS)
    direction = rest >> (65 - k.bit_length())  # the top two bits if k is 4, or three if it is 8
    neighbor_row = _moved(row, _ROW_MOVES, direction, side)
    neighbor_column = _moved(column, _COLUMN_MOVES, direction, side)
    site = row * side + column
    neighbor = (neighbor_row & _LOW_32_BITS) * side + neighbor_column
    return site, neighbor, (rest * k) >> 1


def _next_digit(high: Any, low: Any, base: Any) -> tuple[Any, Any, Any]:
    """Multiply a fraction by `base`, and return the whole part and the remaining fraction.

    Both fractions are split into a high and a low half, each in the low 32 bits of its lane.
    """
    low = (low & _LOW_32_BITS) * base
    high = (high & _LOW_32_BITS) * base + (low >> 32)
    return high >> 32, high, low


def _moved(coordinate: Any, moves: int, direction: Any, side: Any) -> Any:
    """Return a coordinate after a move in that direction, wrapped round the lattice's edges.

    A negative value is huge as an unsigned integer, so each minimum picks the value that is in
    range.
    """
    move_plus_one = (direction.wrap(moves) >> (direction + direction)) & 3
    moved = coordinate + move_plus_one - 1
    moved = moved.minimum(moved + side)
    return moved.minimum(moved - side)


@intrinsic
def draw_pairs(
    typing_context: Any,
    state: Any,
    side: Any,
    neighbors: Any,
    sites: Any,
    compared: Any,
    draws: Any,
    at: Any,
) -> Any:
    """Draw LANES updates into `sites`, `compared` and `draws`, starting at index `at`.

    Only the length of the tuple `neighbors` is used. The caller must advance `state`.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        state_lanes, side_lanes = map(_Lanes(builder, None).wrap, arguments[:2])
        results = _pairs(state_lanes, side_lanes, len(neighbors))
        array_types, arrays = (sites, compared, draws), arguments[3:6]
        for kind, array, lanes in zip(array_types, arrays, results, strict=True):
            vector = _vector(kind.dtype.bitwidth)
            target = address(context, builder, kind, (array, arguments[6]), vector)
            builder.store(builder.trunc(lanes.value, vector), target, align=1)

    return void(uint64, uint64, neighbors, sites, compared, draws, uint64), generate
