"""32 integers of 32 bits at once, one for each set bit of a word. No bounds are checked.

These need AVX-512 with byte compression (Intel from Ice Lake, AMD from Zen 4). A kernel that uses
them has a plain twin for other CPUs, and chooses by HAS_AVX512.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numba
from llvmlite import binding, ir
from numba import types
from numba.extending import intrinsic, models, register_model

from campaign.geometry.lowlevel.packing import call_llvm, vector_address

Lanes: TypeAlias = Any

LANES, FEW = 32, 16
_X86 = "llvm.x86.avx512"
_NEEDED = {"+avx512vbmi", "+avx512vbmi2", "+avx512bitalg", "+avx512vpopcntdq", "+bmi2"}
_config: Any = numba.config
_features = _config.CPU_FEATURES
if _features is None:
    # NUMBA_ENABLE_AVX=0 keeps numba from using what the CPU has.
    _features = binding.get_host_cpu_features().flatten() if _config.ENABLE_AVX else ""
HAS_AVX512 = set(_features.split(",")) >= _NEEDED

_BIT, _BYTE, _INT, _WORD = (ir.IntType(bits) for bits in (1, 8, 32, 64))
_BYTES, _WORDS = ir.VectorType(_BYTE, 64), ir.VectorType(_WORD, 8)
_HALF, _INTS = ir.VectorType(_INT, FEW), ir.VectorType(_INT, LANES)


class _LanesType(types.Type):
    pass


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _INTS)


_LANES = _LanesType("lanes")


def _shuffled(builder: Any, first: Any, second: Any, order: Sequence[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INT, len(order))(list(order)))


def _repeated(builder: Any, kind: Any, value: Any) -> Any:
    one = builder.insert_element(kind(None), value, _INT(0))
    return _shuffled(builder, one, one, [0] * kind.count)


def _counts_through(builder: Any, word: Any) -> Any:
    """Octet b counts the word's bits 0 to b: those of earlier octets, plus those of its own."""
    words = _repeated(builder, _WORDS, word)
    earlier = builder.and_(words, _WORDS([(1 << 8 * octet) - 1 for octet in range(8)]))
    earlier = builder.bitcast(call_llvm(builder, "llvm.ctpop.v8i64", _WORDS, earlier), _BYTES)
    earlier = _shuffled(builder, earlier, earlier, [bit & ~7 for bit in range(64)])
    bytes_ = builder.bitcast(words, _BYTES)
    own = _shuffled(builder, bytes_, bytes_, [(bit & ~7) + bit // 8 for bit in range(64)])
    own = builder.and_(own, _BYTES([(2 << bit % 8) - 1 for bit in range(64)]))
    return builder.add(earlier, call_llvm(builder, "llvm.ctpop.v64i8", _BYTES, own))


def _lowered(signature: Any, build: Callable[..., Any]) -> Any:
    """`build` takes the builder and the arguments; a buffer and an index become one address."""

    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        if isinstance(kind := signature.args[0], types.CPointer | types.Array):
            values = vector_address(context, builder, kind, *values[:2]), *values[2:]
        result = build(builder, *values)
        return context.get_dummy_value() if signature.return_type == types.none else result

    return signature, lower


def _ranks_as_bytes(builder: Any, chosen: Any, word: Any) -> Any:
    flags, counts = builder.bitcast(chosen, ir.VectorType(_BIT, 64)), _counts_through(builder, word)
    return call_llvm(builder, f"{_X86}.mask.compress.v64i8", _BYTES, counts, _BYTES(None), flags)


def _halves(builder: Any, lanes: Any) -> list[Any]:
    return [_shuffled(builder, lanes, lanes, range(at, at + FEW)) for at in (0, FEW)]


@intrinsic
def _ranks(_context: Any, _chosen: Any, _word: Any) -> Any:
    def build(builder: Any, chosen: Any, word: Any) -> Any:
        bytes_ = _ranks_as_bytes(builder, chosen, word)
        return builder.zext(_shuffled(builder, bytes_, bytes_, range(LANES)), _INTS)

    return _lowered(_LANES(types.uint64, types.uint64), build)


@intrinsic
def _plus(_context: Any, _lanes: Any, _amount: Any) -> Any:
    def build(builder: Any, lanes: Any, amount: Any) -> Any:
        return builder.add(lanes, _repeated(builder, _INTS, builder.trunc(amount, _INT)))

    return _lowered(_LANES(_LANES, types.int64), build)


@intrinsic
def _numbered(_context: Any, _lanes: Any, _bits: Any, _first: Any) -> Any:
    def build(builder: Any, lanes: Any, bits: Any, first: Any) -> Any:
        found, first = [], builder.trunc(first, _INT)
        for index, half in enumerate(_halves(builder, lanes)):
            own = builder.trunc(builder.lshr(bits, _WORD(index * FEW)), ir.IntType(FEW))
            numbers = builder.add(_repeated(builder, _HALF, first), _HALF(list(range(FEW))))
            flags = builder.bitcast(own, ir.VectorType(_BIT, FEW))
            found.append(
                call_llvm(builder, f"{_X86}.mask.expand.v16i32", _HALF, numbers, half, flags)
            )
            first = builder.add(first, builder.zext(builder.ctpop(own), _INT))
        return _shuffled(builder, found[0], found[1], range(LANES))

    return _lowered(_LANES(_LANES, types.uint64, types.int64), build)


@intrinsic
def _look_up(_context: Any, _table: Any, _indices: Any) -> Any:
    def build(builder: Any, table: Any, indices: Any) -> Any:
        (low, high), name = _halves(builder, table), f"{_X86}.vpermi2var.d.512"
        found = [
            call_llvm(builder, name, _HALF, low, half, high) for half in _halves(builder, indices)
        ]
        return _shuffled(builder, found[0], found[1], range(LANES))

    return _lowered(_LANES(_LANES, _LANES), build)


@intrinsic
def _load(_context: Any, buffer: Any, _at: Any) -> Any:
    def build(builder: Any, address: Any) -> Any:
        return builder.load(builder.bitcast(address, _INTS.as_pointer()), align=4)

    return _lowered(_LANES(buffer, types.int64), build)


def _put(builder: Any, address: Any, vector: Any) -> None:
    builder.store(vector, builder.bitcast(address, vector.type.as_pointer()), align=1)


@intrinsic
def _store(_context: Any, buffer: Any, _at: Any, _lanes: Any) -> Any:
    return _lowered(types.none(buffer, types.int64, _LANES), _put)


@intrinsic
def _store_few(_context: Any, buffer: Any, _at: Any, _lanes: Any) -> Any:
    def build(builder: Any, address: Any, lanes: Any) -> None:
        _put(builder, address, _halves(builder, lanes)[0])

    return _lowered(types.none(buffer, types.int64, _LANES), build)


@intrinsic
def _store_counts(_context: Any, buffer: Any, _at: Any, _ends: Any, _low: Any, _high: Any) -> Any:
    def build(builder: Any, address: Any, ends: Any, *words: Any) -> None:
        low, high = (_ranks_as_bytes(builder, ends, word) for word in words)
        sums = _shuffled(builder, low, high, [octet // 2 + octet % 2 * 64 for octet in range(64)])
        before = _shuffled(builder, sums, _BYTES(None), [64, 64, *range(62)])
        _put(builder, address, builder.sub(sums, before))

    return _lowered(types.none(buffer, types.int64, *[types.uint64] * 3), build)


def _bit_mover(name: str) -> Any:
    @intrinsic
    def move(_context: Any, _bits: Any, _places: Any) -> Any:
        def build(builder: Any, bits: Any, places: Any) -> Any:
            return call_llvm(builder, f"llvm.x86.bmi.{name}.64", _WORD, bits, places)

        return _lowered(types.uint64(types.uint64, types.uint64), build)

    return move


# Lane k of `ranks(chosen, word)` counts the word's bits up to and at the k-th chosen bit.
ranks: Any = _ranks
plus: Any = _plus
# `numbered(lanes, bits, first)` puts first, first + 1, ... in the lanes whose bits are set.
numbered: Any = _numbered
look_up: Any = _look_up  # `look_up(table, indices)`
load: Any = _load
store: Any = _store
store_few: Any = _store_few  # only the first FEW
# `store_counts(buffer, at, ends, low, high)` stores 16 bits for each segment that ends at a bit of
# `ends`: the number of its bits in `low`, and 256 times the number in `high`.
store_counts: Any = _store_counts
# `gathered(bits, places)` moves the bits at those places to the low end; `scattered` undoes that.
gathered, scattered = _bit_mover("pext"), _bit_mover("pdep")
