"""The kernel's two inner loops, written as vectors over trials.

They use only IEEE 754's basic operations in a written order, so every processor gives the same
bits. ``tests/migration/twin.py`` does the same work plainly.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tailbook._loss.vectors import address_of, arrays_of, fold, repeated

LANES = 64  # trials at a time: one for each bit of a word
_SINGLE, _DOUBLE, _INT = ir.FloatType(), ir.DoubleType(), ir.IntType(32)
_SQRT_HALF_BITS = 0x3F3504F3
_SIGN = -(2**31)
# Taylor's series in x², which are good to 4e-7 on the ranges that they are used on.
_SINE = [(-1) ** k / math.factorial(2 * k + 1) for k in range(4)]
_COSINE = [(-1) ** k / math.factorial(2 * k) for k in range(5)]
_MINUS_LOG = [-2 / (2 * k + 1) for k in range(4)]


@dataclass(frozen=True)
class _Vector:
    """An LLVM vector whose operations emit their instructions."""

    builder: Any
    value: Any

    @classmethod
    def load(cls, builder: Any, array: Any, start: Any, kind: Any, lanes: int) -> _Vector:
        address = address_of(builder, array, start, ir.VectorType(kind, lanes))
        return cls(builder, builder.load(address, align=4))

    @classmethod
    def filled(cls, builder: Any, number: Any, lanes: int) -> _Vector:
        return cls(builder, repeated(builder, number, lanes))

    def store(self, array: Any, start: Any) -> None:
        address = address_of(self.builder, array, start, self.value.type)
        self.builder.store(self.value, address, align=4)

    def do(self, instruction: str, other: Any) -> _Vector:
        """``other`` is a vector, an LLVM number or a constant."""
        kind = self.value.type
        if not isinstance(other, _Vector):
            number = other if isinstance(other, ir.Value) else kind.element(other)
            other = _Vector.filled(self.builder, number, kind.count)
        if instruction == "below":
            return _Vector(self.builder, self.builder.fcmp_ordered("<", self.value, other.value))
        return _Vector(self.builder, getattr(self.builder, instruction)(self.value, other.value))

    def cast(self, instruction: str, element: Any) -> _Vector:
        kind = ir.VectorType(element, self.value.type.count)
        return _Vector(self.builder, getattr(self.builder, instruction)(self.value, kind))

    def __add__(self, other: Any) -> _Vector:
        return self.do("fadd", other)

    def __sub__(self, other: Any) -> _Vector:
        return self.do("fsub", other)

    def __mul__(self, other: Any) -> _Vector:
        return self.do("fmul", other)

    def sqrt(self) -> _Vector:
        kind = self.value.type
        name = f"llvm.sqrt.v{kind.count}f32"
        root = cgutils.get_or_insert_function(
            self.builder.module, ir.FunctionType(kind, [kind]), name
        )
        return _Vector(self.builder, self.builder.call(root, [self.value]))

    def polynomial(self, coefficients: Sequence[float]) -> _Vector:
        total = self * coefficients[-1]
        for coefficient in coefficients[-2:0:-1]:
            total = (total + coefficient) * self
        return total + coefficients[0]

    def signed_by(self, bits: _Vector) -> _Vector:
        """Negated where the top bit is set."""
        flipped = self.cast("bitcast", _INT).do("xor", bits.do("and_", _SIGN))
        return flipped.cast("bitcast", _SINGLE)


def _splitmix(state: _Vector) -> _Vector:
    """``_loss.variates.mix`` in each lane."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        state = state.do("xor", state.do("lshr", shift)).do("mul", factor - 2**64)
    return state.do("xor", state.do("lshr", 31))


def _minus_log_uniform(bits: _Vector) -> _Vector:
    """−log u, where u is (2 × the low 31 bits + 1) / 2³²."""
    scaled = (bits.do("and_", 2**31 - 1).cast("sitofp", _SINGLE) + 0.5).cast("bitcast", _INT)
    exponent = scaled.do("sub", _SQRT_HALF_BITS).do("ashr", 23)
    mantissa = scaled.do("sub", exponent.do("shl", 23)).cast("bitcast", _SINGLE)
    ratio = (mantissa - 1.0).do("fdiv", mantissa + 1.0)
    whole = exponent.do("sub", 31).cast("sitofp", _SINGLE) * -math.log(2)
    return whole + ratio * (ratio * ratio).polynomial(_MINUS_LOG)


@intrinsic
def normal_pairs(_: Any, streams: Any, offset: Any, start: Any, out: Any) -> Any:
    """Fill LANES columns of both rows of ``out`` with standard normals, by Box and Muller.

    A word's high half gives the radius and one sign. Its low half gives the other sign, and an
    angle φ within ±π/4, so that (cos φ + sin φ, cos φ − sin φ) / √2 covers a quadrant.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        source, target = (
            context.make_array(signature.args[k])(context, builder, values[k]) for k in (0, 3)
        )
        first = values[2]
        words = _splitmix(
            _Vector.load(builder, source, first, ir.IntType(64), LANES).do("add", values[1])
        )
        high, low = words.do("lshr", 32).cast("trunc", _INT), words.cast("trunc", _INT)
        radius = _minus_log_uniform(high).sqrt()
        angle = low.do("shl", 1).cast("sitofp", _SINGLE) * (math.pi / 2**33)
        square = angle * angle
        sine, cosine = angle * square.polynomial(_SINE), square.polynomial(_COSINE)
        second = builder.add(first, builder.extract_value(target.shape, 1))
        (radius * (cosine + sine)).signed_by(high).store(target, first)
        (radius * (cosine - sine)).signed_by(low).store(target, second)

    return types.void(streams, types.uint64, types.int64, out), generate


@intrinsic
def add_moves(
    _: Any, rows: Any, own_sd: Any, loading: Any, thresholds: Any, losses: Any, start: Any
) -> Any:
    """Move one obligor in LANES trials, and return a bit for each in which it defaults.

    ``rows`` are, by trial: its own normal, which is replaced by its asset return; its factor; one
    over the t copula's scale; and the running loss of those who survive, to which its own is added.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kinds = (*signature.args[0], *signature.args[3:5])
        arrays = (*cgutils.unpack_tuple(builder, values[0]), *values[3:5])
        own, factor, stretch, total, edges, amounts = arrays_of(
            context, builder, types.void(*kinds), arrays
        )
        first, whole = values[5], values[5].type
        normal, common, inverse = (
            _Vector.load(builder, row, first, _SINGLE, LANES) for row in (own, factor, stretch)
        )
        asset = (normal * values[1] - common * values[2]) * inverse
        asset.store(own, first)

        def below(k: Any) -> Any:
            return asset.do("below", builder.load(builder.gep(edges.data, [k]))).value

        def amount(k: Any) -> Any:
            return _Vector.filled(
                builder, builder.load(builder.gep(amounts.data, [k])), LANES
            ).value

        def worsen(loss: Any, k: Any) -> Any:
            return builder.select(below(k), amount(k), loss)

        default = builder.sub(edges.nitems, whole(1))
        loss = fold(builder, (whole(1), default, 1), amount(whole(0)), worsen)
        defaults, before = below(default), _Vector.load(builder, total, first, _DOUBLE, LANES)
        after = builder.select(defaults, before.value, builder.fadd(before.value, loss))
        _Vector(builder, after).store(total, first)
        return builder.bitcast(defaults, ir.IntType(LANES))

    single = types.float32
    return types.uint64(rows, single, single, thresholds, losses, types.int64), generate
