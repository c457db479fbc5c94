"""Random numbers and processor instructions for the compiled loops."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import int64, uint64, void
from numba.core.cgutils import unpack_tuple
from numba.extending import intrinsic

from ...compiling import inlined

STATE_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
ONE = np.uint64(1)
LANES = 8
MAX_EXPONENT_SPAN = 600  # If δ · payoff spans more than this, fitness may not fit in a float.
_MARGIN = 128


def unshared_zeros(count: int, dtype: Any) -> Any:
    """For what one thread writes. With margins, it shares no line of the cache with another's."""
    return np.zeros(count + 2 * _MARGIN, dtype)[_MARGIN:-_MARGIN]


@inlined
def scramble(z: Any) -> Any:
    """SplitMix64 (Steele, Lea and Flood 2014): applied to a counter that advances by GOLDEN."""
    z = (z ^ (z >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> uint64(27))) * uint64(0x94D049BB133111EB)
    return z ^ (z >> uint64(31))


@inlined
def to_uniform(bits: Any) -> float:
    return int64(bits >> uint64(11)) * 2.0**-53


@intrinsic
def _high_half(typing_context: Any, a: Any, b: Any) -> Any:
    """The upper 64 bits of a · b."""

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
        builder.call(prefetch, [place, word(0), word(3), word(1)])  # read, keep, data

    return void(array, index), generate


@intrinsic
def add_lanes(typing_context: Any, array: Any, at: Any, amounts: Any, first: Any) -> Any:
    """array[at : at + LANES] += amounts[first : first + LANES], in one instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(array.dtype.bitwidth), LANES)
        target = address(context, builder, array, arguments[:2], vector)
        source = address(context, builder, amounts, arguments[2:], vector)
        total = builder.add(builder.load(target, align=1), builder.load(source, align=1))
        builder.store(total, target, align=1)

    return void(array, uint64, amounts, uint64), generate


@intrinsic
def add_pair(typing_context: Any, pair: Any, array: Any, at: Any) -> Any:
    """(pair[0] + array[at], pair[1] + array[at + 1]), in one instruction."""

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
    array, index = array_and_index
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), target.as_pointer())


@inlined
def draw(state: Any, count: int) -> tuple[Any, Any, float]:
    """One random fraction times `count`: the whole part picks, the rest is a uniform number."""
    state += STATE_INCREMENT
    bits = scramble(state)
    return state, _high_half(bits, uint64(count)), to_uniform(bits * uint64(count))
