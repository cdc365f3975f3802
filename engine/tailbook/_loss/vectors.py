"""Sums for kernels that use vector instructions, and round alike on every processor.

Fast-math lets the compiler choose the order of a sum. It chooses by the processor, and differently
in each copy of a helper that it compiles. Here the order is written out, in vectors of a fixed
length that the compiler splits as the processor needs, with no fused multiply-add.
"""

import math
import struct
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from tailbook._loss.arrays import BLOCK, FAMILY

GOLDEN = 0x9E3779B97F4A7C15  # SplitMix64's step
MIXERS = (0xBF58476D1CE4E5B9, 0x94D049BB133111EB)  # and its multipliers
_LANES = (64, 8, 1)  # the first keep a processor's adders busy, and the others take what is left
_BITS_OF_BYTES = b"".join(  # the positions of each byte's set bits come first in its row
    struct.pack("8H", *sorted(range(8), key=lambda bit: ~byte >> bit & 1)) for byte in range(256)
)


def fold(builder: Any, span: tuple[Any, Any, int], start: Any, add: Callable[..., Any]) -> Any:
    """Emit: total = start; for i in range(*span): total = add(total, i)."""
    first, end, step = span
    before = builder.block
    head, body, after = (builder.append_basic_block() for _ in range(3))
    builder.branch(head)
    builder.position_at_end(head)
    index, total = builder.phi(end.type), builder.phi(start.type)
    index.add_incoming(first, before)
    total.add_incoming(start, before)
    builder.cbranch(builder.icmp_signed("<", index, end), body, after)
    builder.position_at_end(body)
    total.add_incoming(add(total, index), body)
    index.add_incoming(builder.add(index, end.type(step)), body)
    builder.branch(head)
    builder.position_at_end(after)
    return total


def arrays_of(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    pairs = zip(signature.args, values, strict=True)
    return [context.make_array(kind)(context, builder, value) for kind, value in pairs]


def address_of(builder: Any, array: Any, offset: Any, kind: Any) -> Any:
    return builder.bitcast(builder.gep(array.data, [offset]), kind.as_pointer())


def _sum_of_products(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Each lane sums its own terms. Lanes are then added by halves, down to the next number."""
    arrays, double = arrays_of(context, builder, signature, values), ir.DoubleType()
    count = arrays[0].nitems

    def add(total: Any, index: Any) -> Any:
        term, *others = (
            builder.load(address_of(builder, array, index, total.type), align=8) for array in arrays
        )
        for other in others:
            term = builder.fmul(term, other)
        return builder.fadd(total, term)

    sums, done = ir.VectorType(double, _LANES[0])(None), count.type(0)
    for lanes in _LANES:
        sums = _halved(builder, sums, lanes)
        end = builder.and_(count, count.type(-lanes))
        sums, done = fold(builder, (done, end, lanes), sums, add), end
    return builder.extract_element(sums, count.type(0))


def _contiguous(dtype: Any, *arrays: Any) -> bool:
    return all(array.layout == "C" and array.dtype == dtype for array in arrays)


@intrinsic
def sum_of(_: Any, values: Any) -> Any:
    """The sum of a contiguous array."""
    if _contiguous(types.float64, values):
        return types.float64(values), _sum_of_products
    return None


@intrinsic
def dot(_: Any, left: Any, right: Any) -> Any:
    """left @ right[: len(left)], for contiguous arrays."""
    if _contiguous(types.float64, left, right):
        return types.float64(left, right), _sum_of_products
    return None


@intrinsic
def weighted_sum(_: Any, weights: Any, rows: Any, out: Any) -> Any:
    """out = weights @ rows, for contiguous rows of BLOCK numbers.

    Written as vectors, the sums stay in registers, where a loop would store each step.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        given, source, target = arrays_of(context, builder, signature, values)
        bits = 4096 if "+avx512f" in context.codegen().magic_tuple()[2] else 2048  # eight registers
        lanes, whole = bits // out.dtype.bitwidth, given.nitems.type
        vector = ir.VectorType(context.get_value_type(out.dtype), lanes)
        for start in map(whole, range(0, BLOCK, lanes)):

            def add(total: Any, index: Any, start: Any = start) -> Any:
                weight = builder.load(builder.gep(given.data, [index]))
                offset = builder.add(builder.mul(index, whole(BLOCK)), start)
                row = builder.load(address_of(builder, source, offset, vector), align=4)
                term = builder.fmul(repeated(builder, weight, lanes), row)
                return builder.fadd(total, term)

            sums = fold(builder, (whole(0), given.nitems, 1), vector(None), add)
            builder.store(sums, address_of(builder, target, start, vector), align=4)

    if _contiguous(out.dtype, weights, rows, out):
        return types.void(weights, rows, out), generate
    return None


@intrinsic
def widest_vectors(_: Any) -> Any:
    """Let the calling function's loops use 512-bit vectors, where the compiler would stop at 256.

    Only the width changes, and no result. A processor without them ignores the request.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        # llvmlite's own ``add`` knows only the attributes that have no value.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')

    return types.void(), generate


def repeated(builder: Any, value: Any, lanes: int) -> Any:
    zero = ir.VectorType(value.type, lanes)(None)
    first = builder.insert_element(zero, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, zero, ir.VectorType(ir.IntType(32), lanes)(None))


def _halved(builder: Any, sums: Any, lanes: int, join: Any = None) -> Any:
    """Add a vector's halves, or ``join`` them, until it has only this many lanes."""
    while (half := sums.type.count // 2) >= lanes:
        mask = ir.VectorType(ir.IntType(32), half)
        low, high = (
            builder.shuffle_vector(sums, sums, mask(list(range(first, first + half))))
            for first in (0, half)
        )
        sums = (join or builder.fadd)(low, high)
    return sums


@intrinsic
def fill_uniforms(_: Any, out: Any, first: Any, state: Any) -> Any:
    """Fill ``out[first : first + 64]`` with the 16 terms of SplitMix64 from this state on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        array = context.make_array(out)(context, builder, values[0])
        vector = ir.VectorType(ir.IntType(64), 16)
        steps = vector([k * GOLDEN % 2**64 for k in range(16)])
        words = builder.add(repeated(builder, values[2], 16), steps)
        for shift, factor in ((30, MIXERS[0]), (27, MIXERS[1]), (31, 1)):
            words = builder.xor(words, builder.lshr(words, vector([shift] * 16)))
            words = builder.mul(words, vector([factor] * 16))
        builder.store(words, address_of(builder, array, values[1], vector), align=2)

    if _contiguous(types.uint16, out):
        return types.void(out, types.int64, types.uint64), generate
    return None


@intrinsic
def bits_below(_: Any, numbers: Any, first: Any, limit: Any) -> Any:
    """A word whose bit j says whether numbers[first + j] < limit, for 64 numbers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(numbers)(context, builder, values[0])
        limits = repeated(builder, values[2], 64)
        row = builder.load(address_of(builder, array, values[1], limits.type), align=2)
        return builder.bitcast(builder.icmp_unsigned("<", row, limits), ir.IntType(64))

    if _contiguous(types.uint16, numbers):
        return types.uint64(numbers, types.int64, types.uint16), generate
    return None


@intrinsic
def sum_below(_: Any, numbers: Any, first: Any, limit: Any, terms: Any) -> Any:
    """The sum of terms[first + j] where numbers[first + j] < limit, for 64 numbers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left = context.make_array(numbers)(context, builder, values[0])
        right = context.make_array(terms)(context, builder, values[3])
        limits, vector = repeated(builder, values[2], 64), ir.VectorType(ir.DoubleType(), 64)
        row = builder.load(address_of(builder, left, values[1], limits.type), align=2)
        every = builder.load(address_of(builder, right, values[1], vector), align=8)
        chosen = builder.select(builder.icmp_unsigned("<", row, limits), every, vector(None))
        return builder.extract_element(_halved(builder, chosen, 1), values[1].type(0))

    if _contiguous(types.uint16, numbers) and _contiguous(types.float64, terms):
        return types.float64(numbers, types.int64, types.uint16, terms), generate
    return None


class _Lanes(types.Type):
    """A number for each trial of a family, held in vector registers."""


_lanes = _Lanes("lanes")
_FAMILY = ir.VectorType(ir.DoubleType(), FAMILY)
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FAMILY))


@intrinsic
def load_lanes(_: Any, numbers: Any, first: Any) -> Any:
    """numbers[first : first + FAMILY]."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(numbers)(context, builder, values[0])
        return builder.load(address_of(builder, array, values[1], _FAMILY), align=8)

    if _contiguous(types.float64, numbers):
        return _lanes(numbers, types.int64), generate
    return None


@intrinsic
def store_lanes(_: Any, numbers: Any, first: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        array = context.make_array(numbers)(context, builder, values[0])
        builder.store(values[2], address_of(builder, array, values[1], _FAMILY), align=8)

    if _contiguous(types.float64, numbers):
        return types.void(numbers, types.int64, _lanes), generate
    return None


@intrinsic
def combine_lanes(_: Any, a: Any, left: Any, b: Any, right: Any) -> Any:
    """a·left + b·right."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        terms = (builder.fmul(repeated(builder, values[k], FAMILY), values[k + 1]) for k in (0, 2))
        return builder.fadd(*terms)

    return _lanes(types.float64, _lanes, types.float64, _lanes), generate


@intrinsic
def lanes_above(_: Any, lanes: Any, limit: Any) -> Any:
    """A byte whose bit k says whether lanes[k] > limit."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        above = builder.fcmp_ordered(">", values[0], repeated(builder, values[1], FAMILY))
        return builder.bitcast(above, ir.IntType(FAMILY))

    return types.uint8(_lanes, types.float64), generate


@intrinsic
def add_to_lanes(_: Any, lanes: Any, chosen: Any, amount: Any) -> Any:
    """The lanes, with ``amount`` added to those whose bit is set in ``chosen``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flags = builder.bitcast(values[1], ir.VectorType(ir.IntType(1), FAMILY))
        sums = builder.fadd(values[0], repeated(builder, values[2], FAMILY))
        return builder.select(flags, sums, values[0])

    return _lanes(_lanes, types.uint8, types.float64), generate


@intrinsic
def only_lanes(_: Any, lanes: Any, chosen: Any) -> Any:
    """The lanes, with NaN in those whose bit is not set in ``chosen``. NaN is above nothing."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flags = builder.bitcast(values[1], ir.VectorType(ir.IntType(1), FAMILY))
        return builder.select(flags, values[0], _FAMILY([math.nan] * FAMILY))

    return _lanes(_lanes, types.uint8), generate


@intrinsic
def highest_lane(_: Any, lanes: Any) -> Any:
    """The highest lane that is not NaN."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def higher(low: Any, high: Any) -> Any:
            return builder.select(builder.fcmp_ordered(">", high, low), high, low)

        top = _halved(builder, higher(_FAMILY([-math.inf] * FAMILY), values[0]), 1, higher)
        return builder.extract_element(top, ir.IntType(32)(0))

    return types.float64(_lanes), generate


@intrinsic
def list_bits(_: Any, out: Any, end: Any, word: Any, first: Any) -> Any:
    """Append first + j to ``out[:end]`` for each bit j of the word, and return the new end.

    Each byte looks its bits up in a table, so there is no branch. Up to 8 further entries change.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array, at = context.make_array(out)(context, builder, values[0]), values[1]
        table = context.insert_const_bytes(builder.module, _BITS_OF_BYTES)
        row, whole = ir.VectorType(ir.IntType(16), 8), at.type
        rows = builder.bitcast(table, row.as_pointer())
        offset = repeated(builder, builder.trunc(values[3], row.element), 8)
        for shift in range(0, 64, 8):
            byte = builder.and_(builder.lshr(values[2], whole(shift)), whole(255))
            bits = builder.load(builder.gep(rows, [byte]), align=1)
            builder.store(builder.add(bits, offset), address_of(builder, array, at, row), align=2)
            at, offset = builder.add(at, builder.ctpop(byte)), builder.add(offset, row([8] * 8))
        return at

    if _contiguous(types.uint16, out):
        return types.int64(out, types.int64, types.uint64, types.int64), generate
    return None
