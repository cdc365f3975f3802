"""The kernel for trials that are independent of each other.

A surviving obligor defaults in a period if its hazard passes a unit exponential threshold. A
bucket's thresholds are made in rising order, as a Poisson process that is scattered over its
members, and only up to a bound on their hazards. That is exact, it costs by the default, and two
models on the same buckets see the same thresholds.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailbook._arrays import Floats
from tailbook._compiled import (
    count_bits,
    helper,
    kernel,
    least,
    lowest_bit,
    most,
    small_helper,
)
from tailbook._loss.arrays import (
    BLOCK,
    INTERCEPT,
    LOSS,
    ROOM,
    SLOPE,
    Buckets,
    Draws,
    Events,
    Factors,
    Mixture,
    Obligors,
)
from tailbook._loss.links import LinkTable
from tailbook._loss.variates import (
    OBLIGOR,
    SEVERITIES,
    STEP,
    THRESHOLDS,
    Word,
    Words,
    beta_variate,
    draw_factors,
    exponential,
    mix,
    unit,
)
from tailbook._loss.vectors import (
    bits_below,
    fill_uniforms,
    sum_below,
    weighted_sum,
    widest_vectors,
)


@helper
def hazard_at(link: int, x: float) -> float:
    if link == 0:
        tail = 0.5 * math.erfc(least(abs(x), 37.0) * math.sqrt(0.5))
        return -math.log1p(-tail) if x < 0 else -math.log(tail)
    if link == 1:
        return most(x, 0.0) + math.log1p(math.exp(-abs(x)))
    return math.exp(least(x, 700.0))


@small_helper
def cell_of(x: float, link: LinkTable) -> np.uint32:
    cell = most((x - link.origin) * link.per_unit, 0.0)
    return np.uint32(np.int32(least(cell, len(link.hazards) - 2.0)))


@helper
def _bound_dense(
    loadings: NDArray[np.float32], y: NDArray[np.float32], link: LinkTable, work: Any
) -> None:
    """Each member's a·s + b·z for a block of trials, and the cells of their lowest and highest."""
    widest_vectors()
    low, high, index, last = work.extremes[0], work.extremes[1], work.indices, len(loadings) - 1
    for r in range(BLOCK):
        low[r], high[r] = np.inf, -np.inf
    for first in range(0, last + 1, 4):
        for j in range(first, least(first + 4, last + 1)):
            weighted_sum(loadings[j], y, index[j])
        a, b = index[first], index[least(first + 1, last)]
        c, d = index[least(first + 2, last)], index[least(first + 3, last)]
        for r in range(BLOCK):
            low[r] = least(low[r], least(least(a[r], b[r]), least(c[r], d[r])))
            high[r] = most(high[r], most(most(a[r], b[r]), most(c[r], d[r])))
    for r in range(BLOCK):
        work.low_cell[r] = cell_of(np.float64(low[r]), link)
        work.high_cell[r] = cell_of(np.float64(high[r]), link)


@helper
def _bound_sector(
    edge: Floats, scale: Floats, y: Floats, size: int, link: LinkTable, work: Any
) -> None:
    """The cells of a bucket's lowest and highest index, from its row of ``Buckets.bounds``."""
    widest_vectors()
    pivot, low_c, high_c, low_b, high_b = edge[0], edge[1], edge[2], edge[3], edge[4]
    for r in range(size):
        s = scale[r]
        one, other = low_b * (y[r] - s * pivot), high_b * (y[r] - s * pivot)
        work.low_cell[r] = cell_of(s * low_c + least(one, other) - 1e-9, link)
        work.high_cell[r] = cell_of(s * high_c + most(one, other) + 1e-9, link)


@helper
def _reach(
    bucket: int, size: int, hazards: Floats, twists: Floats, draws: Draws, work: Any
) -> bool:
    """Fill ``work.highest`` and ``work.reach``, and say whether the bucket is twisted."""
    widest_vectors()
    for r in range(size):
        work.reach[r] = work.highest[r] = hazards[work.high_cell[r] + np.uint32(1)]
    twisted = False
    for k in range(len(twists)):
        largest, excess = twists[k, bucket, 0], twists[k, bucket, 1]
        twisted |= largest > 1
        for r in range(size if largest > 1 else 0):
            draws.log_ratio[k, r] -= excess * work.highest[r]
            work.reach[r] *= largest if draws.component[r] == k else 1.0
    return twisted


@helper
def _choose_routes(size: int, members: int, simple: bool, work: Any) -> tuple[int, int]:
    """List the trials that take the Poisson walk and those that take the sweep, and count them."""
    # The two cost the same at about this hazard.
    crossover = 0.03 + 2.0 / members if simple else 1.0 + 4.0 / members
    crossover = np.inf if members == 1 else crossover
    active = Word(0)
    for r in range(size):
        work.active[active], work.swept[Word(r) - active], work.level[r] = r, r, 0.0
        active += Word(work.reach[r] <= crossover)
    return int(np.int64(active)), size - int(np.int64(active))


@helper
def _bit(member: np.uint32, trial: np.uint32) -> tuple[Word, Word]:
    """The word and the mask of a member's bit in ``seen`` or ``gone``."""
    j = Word(member)
    return (j >> Word(6)) * Word(BLOCK) + Word(trial), Word(1) << (j & Word(63))


@helper
def _twist(
    candidates: int, start: int, twist: Floats, log_twist: Floats, draws: Draws, work: Any
) -> None:
    """Lower the thresholds of twisted trials, and note each component's likelihood of them.

    A threshold is exponential with the twist as its rate, and is seen only below the bound.
    """
    for c in range(candidates):
        r, i = work.trial[c], Word(start) + work.member[c]
        if draws.component[r] < len(twist):
            work.threshold[c] /= twist[draws.component[r], i]
        early = work.highest[r] - work.threshold[c]
        for k in range(len(twist) if early > 0 else 0):
            draws.log_ratio[k, r] += log_twist[k, i] + (twist[k, i] - 1) * early


@helper
def _judge(candidates: int, link: LinkTable, work: Any) -> int:
    """Keep the candidates who default, and count them. The link's table decides most."""
    kept = Word(0)
    for c in range(candidates):
        work.hit[kept] = c
        kept += Word(work.threshold[c] < link.hazards[work.own_cell[c] + np.uint32(1)])
    found = Word(0)
    for k in range(np.int64(kept)):
        at = np.uint32(work.hit[k])
        x, threshold = work.own_index[at], work.threshold[at]
        r, j = work.trial[at], work.member[at]
        if threshold < link.hazards[work.own_cell[at]] or threshold < hazard_at(link.code, x):
            word, bit = _bit(j, r)
            gone = work.gone[word]
            work.gone[word] = gone | bit
            work.trial[found], work.member[found], work.own_index[found] = r, j, x
            found += Word(gone & bit == 0)  # nobody defaults twice
    return int(np.int64(found))


@small_helper
def loss_at_default(beta: Floats, i: int, t: int, stream: Word, mean: float) -> float:
    if len(beta) == 0 or beta[i, t, 1] <= 0:
        return mean
    state = stream + SEVERITIES + Word(i) * OBLIGOR
    return beta[i, t, 0] * beta_variate(beta[i, t, 1], beta[i, t, 2], state)


@small_helper
def downturn_lgd(link: int, downturn: Floats, i: int, t: int, x: float, scale: float) -> float:
    """Frye and Jacobs's LGD at the index x, F(x − gap) / F(x), over its mean."""
    if len(downturn) == 0:
        return 1.0
    lowered = hazard_at(link, x - downturn[i, t, 0] * scale)
    return math.expm1(-lowered) / math.expm1(-hazard_at(link, x)) * downturn[i, t, 1]


@small_helper
def book_event(quantum: float, events: Events, trial: int, i: int, t: int, amount: float) -> float:
    """Round a default's loss, and record it if there is room."""
    amount, at = np.rint(amount / quantum) * quantum, events.recorded[0]
    if at < len(events.amount):
        events.where[at, 0], events.where[at, 1], events.where[at, 2] = trial, i, t
        events.amount[at], events.recorded[0] = amount, at + 1
    return amount


@helper
def _book(
    candidates: int,
    first: int,
    start: int,
    t: int,
    link: int,
    obligors: Obligors,
    draws: Draws,
    work: Any,
    events: Events,
    loss: Floats,
    defaults: Floats,
) -> None:
    """Add the losses of these candidates, who default."""
    mean = obligors.terms[t, LOSS, start:]
    if len(obligors.beta) + len(obligors.downturn) + len(events.amount) == 0:
        for c in range(candidates):
            loss[work.trial[c]] += mean[work.member[c]]
            defaults[work.trial[c]] += 1
        return
    for c in range(candidates):
        r, i = work.trial[c], start + np.int64(work.member[c])
        amount = loss_at_default(obligors.beta, i, t, draws.stream[r], mean[work.member[c]])
        amount *= downturn_lgd(link, obligors.downturn, i, t, work.own_index[c], draws.scale[r])
        loss[r] += book_event(obligors.quantum, events, first + np.int64(r), i, t, amount)
        defaults[r] += 1


@small_helper
def thresholds_of(start: int, t: int) -> Word:
    """Where, in a trial's stream, the bucket that starts at this obligor draws for period t."""
    return THRESHOLDS + Word(start) * OBLIGOR + mix(Word(t))


@small_helper
def may_default(
    key: Word, first: int, members: int, pd: float, uniforms: NDArray[np.uint16]
) -> Word:
    """Draw the first 16 bits for 64 members, and set a bit for each who may default at this PD."""
    beyond = int(pd * 2.0**16) + 1
    fill_uniforms(uniforms, first, key + Word(first >> 2) * STEP)
    possible = ~Word(0) if beyond >= 2**16 else bits_below(uniforms, first, np.uint16(beyond))
    return possible & (~Word(0) >> Word(most(first + 64 - members, 0)))


@helper
def _sweep(
    waiting: int,
    origin: Word,
    members: int,
    book_sure: bool,
    link: LinkTable,
    stream: Words,
    work: Any,
    loss: Floats,
    defaults: Floats,
) -> tuple[int, int]:
    """Where defaults are common, give each member a uniform and compare them as vectors.

    The first 16 bits settle most members. The others become candidates, with those bits in
    ``work.hit``. Returns how many trials still wait for room, and how many candidates there are.
    """
    widest_vectors()
    end, words = Word(0), (members + 63) // 64
    while waiting and end <= ROOM:
        waiting -= 1
        r = work.swept[waiting]
        key = stream[r] + origin
        sure = np.uint16(link.probabilities[work.low_cell[r]] * (2.0**16 - 1) * book_sure)
        top = link.probabilities[work.high_cell[r] + np.uint32(1)]
        if work.reach[r] > work.highest[r]:  # twisted
            top = -math.expm1(-work.reach[r])
        total, count = 0.0, Word(0)
        for w in range(words):
            first = 64 * w
            possible = may_default(key, first, members, top, work.uniforms)
            below = bits_below(work.uniforms, first, sure)
            work.open_cases[w] = possible & ~below
            total += sum_below(work.uniforms, first, sure, work.own_loss)
            count += count_bits(below & possible)
        loss[r] += total
        defaults[r] += np.int64(count)
        for w in range(words):
            open_cases = work.open_cases[w]
            while open_cases:
                who = Word(64 * w) + lowest_bit(open_cases)
                work.trial[end], work.member[end] = r, who
                work.hit[end] = work.uniforms[who]
                open_cases &= open_cases - Word(1)
                end += Word(1)
    return waiting, int(np.int64(end))


@helper
def _own_cells(
    candidates: int,
    dense: bool,
    a: Floats,
    b: Floats,
    scale: Floats,
    y: Floats,
    link: LinkTable,
    work: Any,
) -> None:
    """Fill ``work.own_index``, and ``work.own_cell`` with its cell in the link's table."""
    widest_vectors()
    for c in range(candidates if dense else 0):
        work.own_index[c] = work.indices[work.member[c], work.trial[c]]
    for c in range(0 if dense else candidates):
        r, j = work.trial[c], work.member[c]
        work.own_index[c] = a[j] * scale[r] + b[j] * y[r]
    for c in range(candidates):
        work.own_cell[c] = cell_of(work.own_index[c], link)


@helper
def _settle(candidates: int, pds: Floats, work: Any, loss: Floats, defaults: Floats) -> int:
    """Book the sweep's open cases that their own cells decide, and keep the others."""
    kept = Word(0)
    for c in range(candidates):
        r, who, bits, cell = work.trial[c], work.member[c], work.hit[c], work.own_cell[c]
        sure = bits + 1 < pds[cell] * (2.0**16 - 1)
        possible = bits <= pds[cell + np.uint32(1)] * 2.0**16
        loss[r] += work.own_loss[who] * sure
        defaults[r] += sure
        work.trial[kept], work.member[kept], work.hit[kept] = r, who, bits
        kept += Word(possible & (not sure))
    return int(np.int64(kept))


@helper
def _finish_uniforms(candidates: int, offset: Word, stream: Words, work: Any) -> None:
    """Draw the rest of each open case's uniform, and turn it into a threshold."""
    for c in range(candidates):
        rest = unit(mix(stream[work.trial[c]] + offset + Word(work.member[c]) * STEP))
        work.threshold[c] = -math.log((2.0**16 - work.hit[c] - rest) * 2.0**-16)


@helper
def _walk(
    active: int, offset: Word, members: int, candidates: int, stream: Words, work: Any
) -> tuple[int, Word, int]:
    """Add Poisson points to the active trials in rounds, until all are out of reach or room.

    Trials go side by side so that a round is a few short loops without hard-to-predict branches.
    """
    spacing, end = 1.0 / members, Word(candidates)
    while active and end <= ROOM:
        for a in range(active):
            r = work.active[a]
            gap = exponential(mix(stream[r] + offset))
            level = work.level[r] = work.level[r] + gap * spacing
            work.flags[a] = level < work.reach[r]
        kept = Word(0)
        for a in range(active):
            r, within = work.active[a], work.flags[a]
            work.active[kept] = r
            kept += Word(within)
        offset += STEP
        for a in range(np.int64(kept)):
            r, c = work.active[a], end + Word(a)
            work.trial[c], work.threshold[c] = r, work.level[r]
            work.member[c] = ((mix(stream[r] + offset) >> Word(11)) * Word(members)) >> Word(53)
        offset += STEP
        active, end = int(np.int64(kept)) if members > 1 else 0, end + kept
    return active, offset, int(np.int64(end))


@helper
def _drop_repeats(first: int, end: int, work: Any) -> None:
    """Only a member's first Poisson point is its threshold."""
    for point in range(first, end):
        c = Word(point)
        word, bit = _bit(work.member[c], work.trial[c])
        if work.seen[word] & bit:
            work.threshold[c] = np.inf
        work.seen[word] |= bit


@kernel
def run_trials(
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
) -> None:
    """Simulate these trials. ``work`` is a record of ``SCRATCH``.

    ``totals`` is (loss, defaults) × period × trial, not cumulative, and comes as zeros.
    """
    widest_vectors()
    periods, losses, dense = totals.shape[1], obligors.terms[0, LOSS], len(obligors.loadings) > 0
    fixed = periods == 1 and len(obligors.beta) + len(obligors.downturn) == 0
    for first in range(0, len(trials), BLOCK):
        size = least(BLOCK, len(trials) - first)
        draw_factors(seed, trials[first : first + size], factors, mixture, draws)
        for step in range((len(buckets.start) - 1) * periods):
            bucket, t = step // periods, step % periods
            start = buckets.start[bucket]
            members = buckets.start[bucket + 1] - start
            words, loss, count = (members + 63) // 64, totals[0, t, first:], totals[1, t, first:]
            a, b = obligors.terms[t, INTERCEPT, start:], obligors.terms[t, SLOPE, start:]
            scale, y = draws.scale, draws.factors[t, 0 if dense else obligors.factor[start, t]]
            if dense:
                _bound_dense(
                    obligors.loadings[t, start : start + members], draws.singles[t], link, work
                )
            else:
                _bound_sector(buckets.bounds[bucket, t], scale, y, size, link, work)
            twisted = _reach(bucket, size, link.hazards, mixture.bucket_twist, draws, work)
            for w in range(words * BLOCK if twisted else 0):
                work.seen[w] = 0
            for w in range(words * BLOCK if t == 0 else 0):
                work.gone[w] = 0
            simple = fixed and not twisted
            active, waiting = _choose_routes(size, members, simple, work)
            origin = offset = thresholds_of(start, t)
            book_sure, stream = simple and len(events.amount) == 0, draws.stream
            for j in range(words * 64 if waiting else 0):
                work.own_loss[j] = losses[start + j] if j < members else 0.0
            while active or waiting:
                waiting, swept = _sweep(
                    waiting, origin, members, book_sure, link, stream, work, loss, count
                )
                if book_sure and swept:
                    _own_cells(swept, dense, a, b, scale, y, link, work)
                    swept = _settle(swept, link.probabilities, work, loss, count)
                _finish_uniforms(swept, origin + Word(16 * words) * STEP, stream, work)
                active, offset, found = _walk(active, offset, members, swept, stream, work)
                if twisted:  # else a member's later points are harmless, as nobody defaults twice
                    _drop_repeats(swept, found, work)
                    _twist(found, start, mixture.twist, mixture.log_twist, draws, work)
                _own_cells(found, dense, a, b, scale, y, link, work)
                found = _judge(found, link, work)
                _book(found, first, start, t, link.code, obligors, draws, work, events, loss, count)
        for j in range(len(log_ratio)):
            for r in range(size):
                log_ratio[j, first + r] = draws.log_ratio[j, r]
