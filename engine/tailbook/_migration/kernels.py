"""The migration kernels: trials, and expectations given a trial's factors.

Every obligor draws a normal of its own in every trial, as about one in seven changes its rating.
Draws are addressed by seed, trial and obligor in the loss engine's sequence, and a trial's sums run
over the obligors in order. So no result depends on which trials run together, or where.
"""

import numpy as np
from numpy.typing import NDArray

from tailbook._arrays import Floats
from tailbook._compiled import helper, inline, kernel, least, lowest_bit, most
from tailbook._loss.arrays import BLOCK, Draws, Factors, Mixture
from tailbook._loss.links import LinkTable
from tailbook._loss.variates import (
    OBLIGOR,
    SEVERITIES,
    SPARE,
    STEP,
    THRESHOLDS,
    Word,
    beta_variate,
    draw_factors,
)
from tailbook._loss.vectors import dot, weighted_sum
from tailbook._migration.arrays import (
    DEFAULT,
    DEFAULT_ONLY,
    DEFAULTS,
    MIGRATION,
    Holdings,
    Issuers,
    Pushes,
    Singles,
    Work,
)
from tailbook._migration.vectors import LANES, add_moves, normal_pairs


@helper
def _begin(draws: Draws, work: Work) -> None:
    for r in range(BLOCK):
        work.stretch[r] = 1 / draws.scale[r]
    for f in range(len(work.factors)):
        for r in range(BLOCK):
            work.factors[f, r] = draws.factors[0, f, r]
    for row in range(len(work.sums)):
        for r in range(BLOCK):
            work.sums[row, r] = 0.0


@inline
def _common(i: int, issuers: Issuers, work: Work) -> tuple[Singles, np.float32]:
    """An obligor's factor by trial, and its loading on that."""
    if issuers.factor[i] >= 0:
        return work.factors[issuers.factor[i]], issuers.loading[i, 0]
    weighted_sum(issuers.loading[i], work.factors, work.common)
    return work.common, np.float32(1.0)


@helper
def _push(first: int, pushes: Pushes, own: Singles, draws: Draws) -> int:
    """Shift one obligor's normal in its components' trials, and note their likelihood of it."""
    end = first
    while end < len(pushes.obligor) and pushes.obligor[end] == pushes.obligor[first]:
        end += 1
    for r in range(BLOCK):
        if first <= draws.component[r] < end:
            own[r] += pushes.shift[draws.component[r]]
        for j in range(first, end):
            shift = np.float64(pushes.shift[j])
            draws.log_ratio[j, r] += shift * (own[r] - shift / 2)
    return end


@helper
def _lgd_surprise(recovery: Floats, state: Word) -> float:
    """A random LGD less its mean."""
    alpha, beta = recovery[1], recovery[2]
    return beta_variate(alpha, beta, state) - alpha / (alpha + beta)


@inline
def _has_random_lgd(i: int, issuers: Issuers) -> bool:
    return len(issuers.recovery) > 0 and issuers.recovery[i, 1] > 0


@inline
def _extra_loss(i: int, stream: Word, issuers: Issuers) -> float:
    surprise = _lgd_surprise(issuers.recovery[i], stream + SEVERITIES + Word(i) * OBLIGOR)
    return np.rint(issuers.recovery[i, 0] * surprise / issuers.quantum) * issuers.quantum


@inline
def _move(i: int, pushed: int, issuers: Issuers, pushes: Pushes, draws: Draws, work: Work) -> int:
    """Add an obligor's loss to ``work.sums``, and leave its return in ``work.normals[i % 2]``.

    Obligors must come in order. ``pushed`` counts the pushes that are done, and is returned.
    """
    if i & 1 == 0:
        for start in range(0, BLOCK, LANES):
            normal_pairs(draws.stream, THRESHOLDS + Word(i >> 1) * STEP, start, work.normals)
    own, sums = work.normals[i & 1], work.sums
    if pushed < len(pushes.obligor) and pushes.obligor[pushed] == i:
        pushed = _push(pushed, pushes, own, draws)
    common, loading = _common(i, issuers, work)
    rows, loss = (own, common, work.stretch, sums[MIGRATION]), issuers.loss[i]
    thresholds, random = issuers.thresholds[issuers.rating[i]], _has_random_lgd(i, issuers)
    in_default, default_only = loss[len(loss) - 1], issuers.default_only[i]
    for start in range(0, BLOCK, LANES):
        defaults = add_moves(rows, issuers.own_sd[i], loading, thresholds, loss, start)
        while defaults:
            r = Word(start) + lowest_bit(defaults)
            extra = _extra_loss(i, draws.stream[r], issuers) if random else 0.0
            sums[DEFAULT, r] += in_default + extra
            sums[DEFAULT_ONLY, r] += default_only + extra
            sums[DEFAULTS, r] += 1
            defaults &= defaults - Word(1)
    return pushed


@kernel
def run_trials(
    seed: Word,
    trials: NDArray[np.int64],
    factors: Factors,
    mixture: Mixture,
    pushes: Pushes,
    issuers: Issuers,
    draws: Draws,
    work: Work,
    sample: Floats,
    log_ratio: Floats,
) -> None:
    """Fill the sample, and each component's log density over the model's own, for these trials."""
    for first in range(0, len(trials), BLOCK):
        block = trials[first : first + BLOCK]
        draw_factors(seed, block, factors, mixture, draws)
        _begin(draws, work)
        pushed = np.int64(0)
        for i in range(len(issuers.rating)):
            pushed = _move(i, pushed, issuers, pushes, draws, work)
        for r in range(len(block)):
            for row in range(len(sample)):
                sample[row, first + r] = work.sums[row, r]
            for j in range(len(log_ratio)):
                log_ratio[j, first + r] = draws.log_ratio[j, r]


@helper
def _chances(
    i: int, size: int, link: LinkTable, issuers: Issuers, draws: Draws, work: Work
) -> None:
    """Fill ``work.worse`` for the first ``size`` trials, interpolating in the table of Φ."""
    common, loading = _common(i, issuers, work)
    thresholds, table = issuers.thresholds[issuers.rating[i]], link.probabilities
    per_unit, origin = link.per_unit / issuers.own_sd[i], link.origin * link.per_unit
    slope, last, scale = per_unit * loading, len(table) - 1.000001, draws.scale
    for state in range(len(thresholds)):
        worse, edge = work.worse[state], per_unit * thresholds[state]
        if np.isinf(edge):
            for r in range(size):
                worse[r] = edge > 0
            continue
        for r in range(size):
            worse[r] = least(most(edge * scale[r] + slope * common[r] - origin, 0.0), last)
        for r in range(size):
            cell = np.uint32(np.int32(worse[r]))
            low = table[cell]
            worse[r] = low + (worse[r] - cell) * (table[cell + np.uint32(1)] - low)


@kernel
def add_moments(
    link: LinkTable,
    pools: Issuers,
    largest: Floats,
    draws: Draws,
    work: Work,
    weight: Floats,
    pull: Floats,
    limit: Floats,
    moments: Floats,
) -> None:
    """For one block: add the mean loss given the factors to ``limit``, and fill in ``moments``.

    A pool's moments are the sums of ``pull`` times its chance of each state or worse. The first
    column, whose chance is 1, holds the mean square of its ``largest`` member's mean loss instead.
    """
    _begin(draws, work)
    size, mean = len(weight), work.sums[0]
    for i in range(len(pools.rating)):
        _chances(i, size, link, pools, draws, work)
        for r in range(size):
            mean[r] = 0.0
        for state in range(pools.loss.shape[1]):
            worse, beyond = work.worse[state], work.worse[state + 1]
            pooled, single = pools.loss[i, state], largest[i, state]
            for r in range(size):
                limit[r] += pooled * (worse[r] - beyond[r])
                mean[r] += single * (worse[r] - beyond[r])
            moments[i, state] += dot(pull, worse) if state else 0.0
        for r in range(size):
            mean[r] *= mean[r]
        moments[i, 0] += dot(weight, mean)


@inline
def _inside(loss: float, edges: Floats, k: int) -> float:
    """The part of this loss's probability that lies beyond an edge."""
    return 1.0 if loss > edges[k, 1] else edges[k, 2] if loss >= edges[k, 0] else 0.0


@helper
def _add_state(
    state: int, size: int, loss: float, rest: Floats, weight: Floats, edges: Floats, work: Work
) -> None:
    """Fill a column of ``work.mass``, had the obligor ended in this state in every trial."""
    worse, beyond, terms = work.worse[state], work.worse[state + 1], work.sums[DEFAULT_ONLY]
    tail, near, rim = 0.0, 0.0, 0.0
    for r in range(size):
        terms[r] = weight[r] * (worse[r] - beyond[r])
    for r in range(size):
        total = rest[r] + loss
        tail += terms[r] * _inside(total, edges, 0)
        near += terms[r] * ((total >= edges[3, 0]) & (total <= edges[3, 1]))
        rim += terms[r] * (_inside(total, edges, 1) - _inside(total, edges, 2))
    work.mass[0, state], work.mass[1, state], work.mass[2, state] = tail, near, rim


@helper
def _add_random_default(
    i: int,
    size: int,
    rest: Floats,
    weight: Floats,
    edges: Floats,
    issuers: Issuers,
    draws: Draws,
    work: Work,
) -> None:
    """The last two columns of ``work.mass``. An LGD is drawn only where an edge is in its reach."""
    default, recovery, mass = issuers.loss.shape[1] - 1, issuers.recovery[i], work.mass
    for k in range(3):
        mass[k, default] = 0.0
    for r in range(size):
        total, surprise, close = rest[r] + issuers.loss[i, default], 0.0, False
        for k in range(len(edges)):
            close |= least(abs(total - edges[k, 0]), abs(total - edges[k, 1])) <= abs(recovery[0])
        if close:
            surprise = _lgd_surprise(recovery, draws.stream[r] + SPARE + Word(i) * OBLIGOR)
        total += recovery[0] * surprise
        near = 1.0 if edges[3, 0] <= total <= edges[3, 1] else 0.0
        rim = _inside(total, edges, 1) - _inside(total, edges, 2)
        parts, chance = (_inside(total, edges, 0), near, rim), weight[r] * work.worse[default, r]
        for k in range(3):
            mass[k, default] += chance * parts[k]
            mass[k, default + 1] += chance * parts[k] * surprise


@kernel
def add_tail_shares(
    link: LinkTable,
    pushes: Pushes,
    issuers: Issuers,
    holdings: Holdings,
    draws: Draws,
    work: Work,
    weight: Floats,
    total: Floats,
    reach: NDArray[np.int64],
    edges: Floats,
    shares: Floats,
) -> None:
    """Replay a block, and add each position's loss in the tail, near VaR and on the tail's rim.

    An obligor's own state is replaced by its chance of each, given the factors and the others'
    losses. Trials come by falling loss, and only an obligor's first ``reach`` can matter to it.
    """
    _begin(draws, work)
    states, pushed, sums, mass = issuers.loss.shape[1], np.int64(0), work.sums, work.mass
    for i in range(len(issuers.rating)):
        size, rest = reach[i], sums[MIGRATION]
        for r in range(size):
            sums[MIGRATION, r], sums[DEFAULT, r] = 0.0, 0.0
        pushed = _move(i, pushed, issuers, pushes, draws, work)
        if size == 0:
            continue
        for r in range(size):
            rest[r] = total[r] - rest[r] - sums[DEFAULT, r]
        _chances(i, size, link, issuers, draws, work)
        for state in range(states):
            _add_state(state, size, issuers.loss[i, state], rest, weight, edges, work)
        for k in range(3):
            mass[k, states] = 0.0
        if _has_random_lgd(i, issuers):
            _add_random_default(i, size, rest, weight, edges, issuers, draws, work)
        for p in range(holdings.start[i], holdings.start[i + 1]):
            for k in range(3):
                share = holdings.at_risk[p] * mass[k, states]
                for state in range(states):
                    share += holdings.loss[p, state] * mass[k, state]
                shares[p, k] += share
