"""Random numbers and processor instructions for the compiled loops.

Numba's cache does not notice an edit here: delete the `__pycache__` beside this file after one.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import int64, uint64, void
from numba.extending import intrinsic

from ...compiling import inlined

GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inlined
def scramble(z: Any) -> Any:
    """SplitMix64 (Steele, Lea and Flood 2014): applied to a counter that advances by GOLDEN."""
    z = (z ^ (z >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> uint64(27))) * uint64(0x94D049BB133111EB)
    return z ^ (z >> uint64(31))


@inlined
def unit(bits: Any) -> float:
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
        data = context.make_array(array)(context, builder, arguments[0]).data
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        prefetch = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        address = builder.bitcast(builder.gep(data, [arguments[1]]), pointer)
        builder.call(prefetch, [address, word(0), word(3), word(1)])  # read, keep, data

    return void(array, index), generate


@inlined
def draw(state: Any, count: int) -> tuple[Any, Any, float]:
    """One random fraction times `count`: the whole part picks, the rest is a uniform number."""
    state += GOLDEN
    bits = scramble(state)
    return state, _high_half(bits, uint64(count)), unit(bits * uint64(count))
