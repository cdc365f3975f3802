"""Decisions on computed numbers that do not turn on their last bits.

Processors round differently, so numbers that are equal in exact arithmetic come out in either
order, and one that is exactly on a boundary falls on either side. Books are full of both: obligors
share grades, sectors mirror each other, and inputs are round numbers. These functions treat near
ties as ties, and put boundaries where no round number lies.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tailbook._arrays import Floats

# Computed numbers that differ by less than this share of their size count as equal.
ROUNDING = 1e-10
_OF_LARGEST = 1e-13  # the error of a number that is zero in exact arithmetic
_OFF_CENTRE = 0.381966011250105  # the golden section, which no simple fraction is near
_EARLY = 1e-6 * _OFF_CENTRE


def exceeds(value: ArrayLike, limit: ArrayLike) -> NDArray[np.bool_]:
    """Whether the value is above a finite limit by more than rounding."""
    return np.greater(value, np.add(limit, ROUNDING * np.abs(limit)))


def whole_part(values: ArrayLike) -> Floats:
    """The floor, with a whole number that was computed a little short counted as whole."""
    return np.floor(np.add(values, _EARLY))


def on_grid(values: ArrayLike, bits: int) -> Floats:
    """Rounded to a multiple of 2 ** -bits."""
    return np.floor(np.multiply(values, 2.0**bits) + _OFF_CENTRE) * 2.0**-bits


def shortened(values: ArrayLike, bits: int) -> Floats:
    """Rounded to so many significant bits."""
    mantissa, exponent = np.frexp(values)
    return np.ldexp(on_grid(mantissa, bits), exponent)


def falling_ranks(values: ArrayLike) -> NDArray[np.intp]:
    """0 for the largest, and one rank for values that differ only by rounding. NaN comes last."""
    x = np.asarray(values, float)
    order = np.argsort(-x)
    x, size = x[order], np.nan_to_num(np.abs(x[order]), posinf=0.0)
    slack = ROUNDING * size[1:] + _OF_LARGEST * size.max(initial=0.0)
    tied = (x[:-1] <= x[1:] + slack) | np.isnan(x[:-1])
    ranks = np.zeros(len(x), np.intp)
    ranks[order[1:]] = np.cumsum(~tied)
    return ranks


def largest_first(values: ArrayLike) -> NDArray[np.intp]:
    """Positions by falling value. Values that differ only by rounding keep their order."""
    return np.argsort(falling_ranks(values), kind="stable")


def difference(after: ArrayLike, before: ArrayLike) -> Floats:
    """after − before, and exactly 0 where they differ only by rounding."""
    change = np.subtract(after, before, dtype=float)
    return np.where(np.abs(change) < ROUNDING * np.abs(before), 0.0, change)


def sorted_by(keys: Sequence[NDArray[np.number]]) -> NDArray[np.intp]:
    """A stable sort by the first key, then the second, and so on.

    Each key's ranks become digits of one number, as vectorised sorts of it outrun ``np.lexsort``.
    """
    count = len(keys[0])
    number, span = np.zeros(count, np.int64), 1
    for key in (key for key in keys if (key != key[0]).any()):
        distinct, rank = np.unique(key, return_inverse=True)
        number, span = number * len(distinct) + rank, span * len(distinct)
        if span * count >= 2**62:
            distinct, number = np.unique(number, return_inverse=True)
            if (span := len(distinct)) == count:
                break
    return np.sort(number * count + np.arange(count)) % count
