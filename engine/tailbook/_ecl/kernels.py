"""The kernel of expected credit loss.

It takes loans of one PD curve in blocks, and steps a whole block through the periods. The inner
loop runs across loans and holds no sum over them, so it becomes vector instructions and no result
depends on the processor or on a loan's neighbours. Each pass of it takes ``STRIDE`` periods and
scenarios, which keeps a loan's running figures in registers.
"""

import numpy as np

from tailbook._arrays import Floats, Indices
from tailbook._compiled import allocating_kernel, inline

BLOCK, STRIDE = 256, 4
# The columns of ``terms``, and after them a block's running sums.
BALANCE, GROWTH, PAYMENT, DRAWN_LATER, DISCOUNT, FADING, PERIODS, _SUMS = range(8)


@inline
def _stride(work: Floats, chance: Floats, size: int, period: int, ending: bool) -> None:
    """``work`` has ``BLOCK`` of each column. Unless ``ending``, no loan ends in these periods."""
    for j in range(size):
        balance, discount = work[BALANCE * BLOCK + j], work[DISCOUNT * BLOCK + j]
        a, b = work[_SUMS * BLOCK + j], work[(_SUMS + 1) * BLOCK + j]
        c, d = work[(_SUMS + 2) * BLOCK + j], work[(_SUMS + 3) * BLOCK + j]
        for k in range(STRIDE):
            owed = (balance + work[DRAWN_LATER * BLOCK + j]) * discount
            if ending:
                left = work[PERIODS * BLOCK + j] - (period + k)
                owed = owed * (1.0 if left > 1.0 else left) if left > 0.0 else 0.0
            a, b = a + chance[k, 0] * owed, b + chance[k, 1] * owed
            c, d = c + chance[k, 2] * owed, d + chance[k, 3] * owed
            balance = balance * work[GROWTH * BLOCK + j] - work[PAYMENT * BLOCK + j]
            discount *= work[FADING * BLOCK + j]
        work[BALANCE * BLOCK + j], work[DISCOUNT * BLOCK + j] = balance, discount
        work[_SUMS * BLOCK + j], work[(_SUMS + 1) * BLOCK + j] = a, b
        work[(_SUMS + 2) * BLOCK + j], work[(_SUMS + 3) * BLOCK + j] = c, d


@allocating_kernel
def add_losses(
    total: Floats,
    chances: Floats,
    starts: Indices,
    curve: Indices,
    order: Indices,
    terms: Floats,
    a_year: int,
    found: Floats,
) -> None:
    """Fill ``found``, loan × figure × scenario. The figures are the first year's and the lifetime
    loss at an LGD of 1, and the cumulative hazards over those times.

    ``total`` has the cumulative hazards and ``chances`` those of default, as curve × scenario ×
    period. Block b is the loans of ``order`` from ``starts[b]`` on, and has the ``curve[b]``.
    """
    scenarios, last = chances.shape[1], chances.shape[2] - 1
    work, chance = np.empty((_SUMS + STRIDE) * BLOCK), np.empty((STRIDE, STRIDE))
    for block in range(len(curve)):
        loans, own = order[starts[block] : starts[block + 1]], curve[block]
        size = len(loans)
        for first in range(0, scenarios, STRIDE):
            count = min(STRIDE, scenarios - first)
            for span in range(2):
                shortest, longest = np.inf, 0.0
                for j in range(size):
                    for row in range(_SUMS + STRIDE):
                        work[row * BLOCK + j] = terms[loans[j], row] if row < _SUMS else 0.0
                    periods = min(terms[loans[j], PERIODS], np.inf if span else a_year)
                    work[PERIODS * BLOCK + j] = periods
                    shortest, longest = min(shortest, periods), max(longest, periods)
                for period in range(0, int(np.ceil(longest)), STRIDE):
                    for k in range(STRIDE):
                        for s in range(STRIDE):
                            at = first + min(s, count - 1)
                            chance[k, s] = chances[own, at, min(period + k, last)]
                    if period + STRIDE > shortest:
                        _stride(work, chance, size, period, True)
                    else:
                        _stride(work, chance, size, period, False)
                for j in range(size):
                    periods = terms[loans[j], PERIODS] if span else a_year
                    whole = min(int(periods), last)
                    for s in range(first, first + count):
                        rise = (periods - whole) * (total[own, s, whole + 1] - total[own, s, whole])
                        found[loans[j], span, s] = work[(_SUMS + s - first) * BLOCK + j]
                        found[loans[j], 2 + span, s] = total[own, s, whole] + rise
