"""Random numbers and single processor instructions, for the fast engine's compiled loops.

The generator is SplitMix64 (Steele, Lea and Flood 2014). Its state is a 64-bit counter. To get 64
random bits, add STATE_INCREMENT to the state, and `scramble` the result.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import int64, uint64, void
from numba.core.cgutils import unpack_tuple
from numba.extending import intrinsic

from ...compiling import inlined

STATE_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
ONE = np.uint64(1)  # Adding a plain 1 to an unsigned integer would change its type.
LANES = 8  # how many numbers one vector instruction handles
MAX_EXPONENT_SPAN = 600  # If δ · payoff spans more than this, fitness could overflow a float.
_MARGIN = 128  # unused elements at each end of an unshared array


def unshared_zeros(count: int, dtype: Any) -> Any:
    """Return an array of zeros for one thread to write to.

    It has unused margins, so that it shares no cache line with another thread's array.
    """
    return np.zeros(count + 2 * _MARGIN, dtype)[_MARGIN:-_MARGIN]


@inlined
def scramble(z: Any) -> Any:
    """Return the 64 random bits that SplitMix64 gives for the state `z`."""
    z = (z ^ (z >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> uint64(27))) * uint64(0x94D049BB133111EB)
    return z ^ (z >> uint64(31))


@inlined
def to_uniform(bits: Any) -> float:
    """Return a uniform number in [0, 1), made from the top 53 of 64 random bits."""
    return int64(bits >> uint64(11)) * 2.0**-53


@intrinsic
def _high_half(typing_context: Any, a: Any, b: Any) -> Any:
    """Return the upper 64 bits of the 128-bit product a · b."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return uint64(uint64, uint64), generate


@intrinsic
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Ask the processor to start loading array[index]."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        prefetch = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        place = address(context, builder, array, arguments, ir.IntType(8))
        # The three constants ask for a read, to be kept in all levels of the data cache.
        builder.call(prefetch, [place, word(0), word(3), word(1)])

    return void(array, index), generate


@intrinsic
def add_lanes(typing_context: Any, array: Any, at: Any, amounts: Any, first: Any) -> Any:
    """Do `array[at : at + LANES] += amounts[first : first + LANES]` in one instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(array.dtype.bitwidth), LANES)
        target = address(context, builder, array, arguments[:2], vector)
        source = address(context, builder, amounts, arguments[2:], vector)
        total = builder.add(builder.load(target, align=1), builder.load(source, align=1))
        builder.store(total, target, align=1)

    return void(array, uint64, amounts, uint64), generate


@intrinsic
def add_pair(typing_context: Any, pair: Any, array: Any, at: Any) -> Any:
    """Return `(pair[0] + array[at], pair[1] + array[at + 1])`, added in one instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, lanes = ir.VectorType(ir.DoubleType(), 2), [ir.IntType(32)(x) for x in (0, 1)]
        total = vector(ir.Undefined)
        for lane, value in zip(lanes, unpack_tuple(builder, arguments[0]), strict=True):
            total = builder.insert_element(total, value, lane)
        place = address(context, builder, array, arguments[1:], vector)
        total = builder.fadd(total, builder.load(place, align=8))
        return context.make_tuple(builder, pair, [builder.extract_element(total, x) for x in lanes])

    return pair(pair, array, uint64), generate


def address(context: Any, builder: Any, kind: Any, array_and_index: Any, target: Any) -> Any:
    """Emit code for the address of an array's element, as a pointer to the LLVM type `target`.

    `kind` is the array's Numba type.
    """
    array, index = array_and_index
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), target.as_pointer())


@inlined
def updates_before_mutation(state: Any, mutation: float, most: int) -> tuple[Any, int]:
    """Return the next state, and how many updates come before the next mutation, up to `most`.

    That number has a geometric distribution. Without mutation, no random number is drawn.
    """
    if mutation == 0:
        return state, most
    state += STATE_INCREMENT
    gap = math.log1p(-to_uniform(scramble(state))) / math.log1p(-mutation)
    return state, int64(min(gap, most))


@inlined
def draw(state: Any, count: int) -> tuple[Any, Any, float]:
    """Return the next state, a random index below `count`, and a uniform number in [0, 1).

    One random fraction is multiplied by `count`. The whole part is the index, and the remainder is
    the uniform number.
    """
    state += STATE_INCREMENT
    bits = scramble(state)
    return state, _high_half(bits, uint64(count)), to_uniform(bits * uint64(count))
