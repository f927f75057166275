"""Operations on 64-bit words. LLVM picks the best instructions that the CPU has.

Words are unsigned and everything else is signed. Numba turns a variable that holds both into a
float, hence the typed constants.
"""

from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from campaign.geometry.lowlevel.jit import inline

Word: TypeAlias = Any

ZERO: Word = np.uint64(0)
ONE: Word = np.uint64(1)
ALL: Word = ~ZERO


@intrinsic
def _popcount(_context: Any, _word: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), build


@intrinsic
def _lowest_index(_context: Any, _word: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 0))

    return types.int64(types.uint64), build


@intrinsic
def _highest_index(_context: Any, _word: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        zeros = builder.ctlz(arguments[0], ir.Constant(ir.IntType(1), 0))
        return builder.sub(zeros.type(63), zeros)

    return types.int64(types.uint64), build


@intrinsic
def _select(_context: Any, _condition: Any, _if_true: Any, _if_false: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return types.int64(types.boolean, types.int64, types.int64), build


# A 64-bit signed value, from a narrower or unsigned one, or from a literal: numba compiles a
# function once more for each different literal that it is given.
signed: Any = np.int64
popcount: Any = _popcount
lowest_index: Any = _lowest_index
highest_index: Any = _highest_index
# `pick(condition, a, b)` is `a if condition else b` with no branch to mispredict.
select: Any = _select


@inline
def lowest_bit(word: Word) -> Word:
    return word & (ZERO - word)


@inline
def without_lowest(word: Word) -> Word:
    return word & (word - ONE)


@inline
def through_lowest(word: Word) -> Word:
    """The lowest set bit and all bits below it."""
    return word ^ (word - ONE)


@inline
def through(bit: int) -> Word:
    """Bits 0 to `bit`, inclusive."""
    return ALL >> (63 - bit)


@inline
def is_set(word: Word, bit: int) -> bool:
    return (word >> bit) & ONE != ZERO


@inline
def first_of_each_segment(word: Word, starts: Word) -> Word:
    """The lowest bit of `word` in each segment; `starts` marks the segments and includes bit 0.

    Subtracting a segment's start borrows up to its first set bit and clears it. Setting every
    segment's last bit keeps the borrow inside.
    """
    ends = (starts >> 1) | (ONE << 63)
    return word & ~((word | ends) - starts)
