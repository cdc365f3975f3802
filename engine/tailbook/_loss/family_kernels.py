"""The kernel for trials that come in families, which share the obligors' own risk.

Each trial has factors of its own. An obligor has one uniform U for each family and period, and
defaults in those trials in which its index passes F⁻¹(U). So one pass over the book, in vectors
across the family, settles all its trials, and each of them has exactly the model's law.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailbook._arrays import Floats
from tailbook._compiled import helper, kernel, least, lowest_bit, most, small_helper
from tailbook._loss.arrays import (
    BLOCK,
    FAMILY,
    INTERCEPT,
    LOSS,
    SLOPE,
    Buckets,
    Draws,
    Events,
    Factors,
    Mixture,
    Obligors,
)
from tailbook._loss.kernels import (
    book_event,
    cell_of,
    downturn_lgd,
    loss_at_default,
    may_default,
    thresholds_of,
)
from tailbook._loss.links import LinkTable
from tailbook._loss.variates import (
    STEP,
    Word,
    Words,
    draw_factors,
    mix,
    normal_quantile,
    unit,
)
from tailbook._loss.vectors import (
    add_to_lanes,
    combine_lanes,
    highest_lane,
    lanes_above,
    list_bits,
    load_lanes,
    only_lanes,
    store_lanes,
    widest_vectors,
)

_CROWDED = 0.03  # the PD above which candidates are listed sooner by table than one by one


@kernel
def run_families(
    seed: Word,
    trials: NDArray[np.int64],
    link: LinkTable,
    factors: Factors,
    obligors: Obligors,
    buckets: Buckets,
    mixture: Mixture,
    draws: Draws,
    work: Any,
    events: Events,
    totals: Floats,
    log_ratio: Floats,
    steps: Floats,
) -> None:
    """Simulate these trials, in which those of one family should stand together.

    ``steps`` is the link's ``index_steps``, and ``work`` a record of ``FAMILY_SCRATCH``. ``totals``
    is (loss, defaults) × period × trial, not cumulative. It comes as zeros, padded to whole blocks.
    """
    widest_vectors()
    periods = totals.shape[1]
    simple = len(obligors.beta) + len(obligors.downturn) + len(events.amount) == 0
    for first in range(0, len(trials), BLOCK):
        size = least(BLOCK, len(trials) - first)
        draw_factors(seed, trials[first : first + size], factors, mixture, draws)
        for j in range(len(log_ratio)):
            for r in range(size):
                log_ratio[j, first + r] = draws.log_ratio[j, r]
        families, scale = _find_families(draws.stream, size, work), draws.scale
        for step in range((len(buckets.start) - 1) * periods):
            bucket, t = step // periods, step % periods
            start = buckets.start[bucket]
            members = buckets.start[bucket + 1] - start
            y, terms = draws.factors[t, obligors.factor[start, t]], obligors.terms[t]
            a, b, mean = terms[INTERCEPT, start:], terms[SLOPE, start:], terms[LOSS, start:]
            loss, count = totals[0, t, first:], totals[1, t, first:]
            origin = thresholds_of(start, t)
            _bound_pds(buckets.bounds[bucket, t], scale, y, families, link, work)
            for family in range(families):
                key, gone = draws.stream[work.cuts[family]] + origin, work.gone[family]
                for j in range(members if t == 0 and periods > 1 else 0):
                    gone[j] = 0
                found = _screen(key, members, work.highest[family], work)
                base, present = _lanes_of(family, work)
                found = _settle(
                    found, base, present, simple, periods > 1, steps, a, b, mean, scale, y, gone,
                    work, loss, count,
                )  # fmt: skip
                for c in range(found):
                    j, hit = int(np.int64(work.candidates[c])), work.sure[c]
                    if hit != work.possible[c]:
                        rest = key + Word((members + 63) // 64 * 16 + j) * STEP
                        threshold = _threshold(link.code, np.int64(work.uniforms[j]), rest)
                        index = combine_lanes(
                            a[j], load_lanes(scale, base), b[j], load_lanes(y, base)
                        )
                        hit |= lanes_above(index, threshold) & work.possible[c]
                    if periods > 1:
                        gone[j] |= hit
                    i = start + j
                    amount = loss_at_default(obligors.beta, i, t, key - origin, mean[j])
                    while hit:
                        r = base + int(np.int64(lowest_bit(hit)))
                        x = a[j] * scale[r] + b[j] * y[r]
                        own = amount * downturn_lgd(link.code, obligors.downturn, i, t, x, scale[r])
                        loss[r] += book_event(obligors.quantum, events, first + r, i, t, own)
                        count[r] += 1
                        hit = np.uint8(hit & (hit - np.uint8(1)))


@small_helper
def _find_families(stream: Words, size: int, work: Any) -> int:
    """Cut the block where the stream of own risk changes."""
    found = 0
    for r in range(size):
        if r == 0 or stream[r] != stream[r - 1] or r - work.cuts[found - 1] == FAMILY:
            work.cuts[found] = r
            found += 1
    work.cuts[found] = size
    return found


@small_helper
def _lanes_of(family: int, work: Any) -> tuple[int, np.uint8]:
    """The trial that a family's vectors start at, and a bit for each lane that is the family's."""
    begin, end = work.cuts[family], work.cuts[family + 1]
    base = least(begin, BLOCK - FAMILY)
    return base, np.uint8((1 << (end - base)) - (1 << (begin - base)))


@helper
def _bound_pds(
    edge: Floats, scale: Floats, y: Floats, families: int, link: LinkTable, work: Any
) -> None:
    """Fill ``work.highest`` for one bucket and period."""
    widest_vectors()
    pivot, high_c, low_b, high_b = edge[0], edge[2], edge[3], edge[4]
    for r in range(BLOCK):
        rise = y[r] - scale[r] * pivot
        work.indices[r] = scale[r] * high_c + most(low_b * rise, high_b * rise)
    for family in range(families):
        base, present = _lanes_of(family, work)
        top = highest_lane(only_lanes(load_lanes(work.indices, base), present)) + 1e-9
        cell = cell_of(top, link)
        work.highest[family] = link.probabilities[cell + np.uint32(1)]


@small_helper
def _screen(key: Word, members: int, highest: float, work: Any) -> int:
    """Draw each member's first 16 bits, and list those who may default at the ``highest`` PD."""
    found = 0
    for first in range(0, members, 64):
        possible = may_default(key, first, members, highest, work.uniforms)
        if highest > _CROWDED:
            found = list_bits(work.candidates, found, possible, first)
            continue
        while possible:
            work.candidates[Word(found)] = Word(first) + lowest_bit(possible)
            possible, found = possible & (possible - Word(1)), found + 1
    return found


@small_helper
def _settle(
    found: int,
    base: int,
    present: np.uint8,
    simple: bool,
    path: bool,
    steps: Floats,
    a: Floats,
    b: Floats,
    mean: Floats,
    scale: Floats,
    y: Floats,
    gone: NDArray[np.uint8],
    work: Any,
    loss: Floats,
    count: Floats,
) -> int:
    """Where losses are ``simple``, book the candidates whom 16 bits decide. Keep the others."""
    scales, ys = only_lanes(load_lanes(scale, base), present), load_lanes(y, base)
    losses, counts, kept = load_lanes(loss, base), load_lanes(count, base), Word(0)
    for c in range(found):
        j = work.candidates[Word(c)]
        index, bits = combine_lanes(a[j], scales, b[j], ys), Word(work.uniforms[j])
        sure, possible = lanes_above(index, steps[bits + Word(1)]), lanes_above(index, steps[bits])
        if path:
            sure, possible = np.uint8(sure & ~gone[j]), np.uint8(possible & ~gone[j])
        if simple and sure == possible:
            losses, counts = add_to_lanes(losses, sure, mean[j]), add_to_lanes(counts, sure, 1.0)
            if path:
                gone[j] |= sure
        else:
            work.candidates[kept], work.sure[kept], work.possible[kept] = j, sure, possible
            kept += Word(possible != 0)
    store_lanes(loss, base, losses)
    store_lanes(count, base, counts)
    return int(np.int64(kept))


@helper
def _threshold(link: int, first_bits: int, state: Word) -> float:
    """F⁻¹ of the whole uniform, where its first 16 bits do not decide."""
    u = (first_bits + unit(mix(state))) * 2.0**-16
    if link == 0:
        return normal_quantile(u)
    return math.log(u / (1 - u) if link == 1 else -math.log1p(-u))
