"""Kernels that put conditional PDs in the place of simulated defaults.

They interpolate the link's table, which is good to 1e-4 of any PD above 1e-12. The simulation
itself never does.
"""

import numpy as np
from numpy.typing import NDArray

from tailbook._arrays import Floats
from tailbook._compiled import helper, kernel, least, most, small_helper
from tailbook._loss.arrays import BLOCK, SLOPE, Obligors, aligned
from tailbook._loss.links import LinkTable
from tailbook._loss.vectors import dot, sum_of, widest_vectors

# The rows of a kernel's ``work``, each with one entry per trial.
_ALIVE, _PD, _OWN, _SEVERITY, _INDEX, _SUM, _GATHERED, _FIRST, _SECOND, _THIRD = range(10)
# The weighted sums of ``add_moments``. S is the loss at default over its mean.
PD, SURVIVOR_PD, PD_S, SURVIVOR_PD_S, PD_S_DEVIATION, PD_S_S, CUMULATIVE_SQUARED = range(7)
MOMENTS = 7


def new_work() -> Floats:
    work = aligned((_THIRD + 1, BLOCK))
    work.fill(1.0)
    return work


@small_helper
def _probabilities(size: int, link: LinkTable, index: Floats, out: Floats) -> None:
    origin, per_unit, table = link.origin, link.per_unit, link.probabilities
    last = len(table) - 2.0
    for r in range(size):
        out[r] = least(most((index[r] - origin) * per_unit, 0.0), last)
    for r in range(size):
        cell = np.uint32(np.int32(out[r]))
        out[r] = table[cell] + (out[r] - cell) * (table[cell + np.uint32(1)] - table[cell])


@small_helper
def _period_pds(
    i: int,
    t: int,
    size: int,
    link: LinkTable,
    obligors: Obligors,
    scale: Floats,
    factors: Floats,
    work: Floats,
) -> None:
    """Fill ``work`` for obligor i in period t: a survivor's PD, the chance to default then, the
    chance to live on, and, where LGD moves with the PD, the loss at default over its mean."""
    alive, pd, own = work[_ALIVE], work[_PD], work[_OWN]
    severity, out = work[_SEVERITY], work[_INDEX]
    a = obligors.intercept[i, t]
    if len(obligors.loadings):
        row = obligors.loadings[t, i, 1:]
        for r in range(size):
            out[r] = a * scale[r]
        for k in range(len(row)):
            b, y = np.float64(row[k]), factors[t, k]
            for r in range(size):
                out[r] += b * y[r]
    else:
        b, y = obligors.terms[t, SLOPE, i], factors[t, obligors.factor[i, t]]
        for r in range(size):
            out[r] = a * scale[r] + b * y[r]
    _probabilities(size, link, out, own)
    for r in range(size):
        survivors = alive[r] if t else 1.0
        pd[r] = own[r] * survivors
        alive[r] = survivors - pd[r]
    if len(obligors.downturn):
        gap, worst = obligors.downturn[i, t, 0], obligors.downturn[i, t, 1]
        for r in range(size):
            out[r] -= gap * scale[r]
        _probabilities(size, link, out, severity)
        for r in range(size):
            severity[r] = worst * (severity[r] / own[r] if own[r] > 0 else 1.0)


@kernel
def add_moments(
    link: LinkTable,
    obligors: Obligors,
    scale: Floats,
    factors: Floats,
    weight: Floats,
    deviation: Floats,
    work: Floats,
    expected: Floats,
    moments: Floats,
) -> None:
    """Add a block's conditional mean losses (period × trial) to ``expected``, and its sums to
    ``moments`` (obligor × period × moment), unless that is empty."""
    widest_vectors()
    size, pd, own = len(weight), work[_PD], work[_OWN]
    severity, so_far = work[_SEVERITY], work[_SUM]
    net, gross, squares = work[_FIRST, :size], work[_SECOND, :size], work[_THIRD, :size]
    moving = len(obligors.downturn) > 0  # or else every severity is 1
    for i in range(len(obligors.intercept)):
        for t in range(len(expected)):
            _period_pds(i, t, size, link, obligors, scale, factors, work)
            loss, row = obligors.loss[i, t], expected[t]
            for r in range(size):
                row[r] += loss * (pd[r] * severity[r])
            if len(moments) == 0:
                continue
            sums = moments[i, t]
            for r in range(size):
                so_far[r] = pd[r] * severity[r] + (so_far[r] if t else 0.0)
                net[r], squares[r] = weight[r] * pd[r], so_far[r] * so_far[r]
            plain, survivors = sum_of(net), dot(weight, own)
            sums[PD] += plain
            sums[SURVIVOR_PD] += survivors
            for r in range(size if moving else 0):
                net[r], gross[r] = net[r] * severity[r], own[r] * severity[r]
            sums[PD_S] += sum_of(net) if moving else plain
            sums[SURVIVOR_PD_S] += dot(weight, gross) if moving else survivors
            sums[PD_S_DEVIATION] += dot(net, deviation)
            sums[PD_S_S] += dot(net, severity) if moving else plain
            sums[CUMULATIVE_SQUARED] += dot(weight, squares)


@kernel
def add_tail_shares(
    link: LinkTable,
    obligors: Obligors,
    start: int,
    scale: Floats,
    factors: Floats,
    weight: Floats,
    total: Floats,
    defaults: NDArray[np.int64],
    amounts: Floats,
    severity: Floats,
    reach: NDArray[np.int64],
    edges: Floats,
    work: Floats,
    shares: Floats,
) -> None:
    """Add E[L_i] over the tail, near VaR and on the tail's rim, given all but i's own fate.

    Trials come in falling order of their ``total`` loss, and obligor ``start + k`` matters in the
    first ``reach[k]``. ``defaults`` holds their (trial, obligor) in order of obligor.
    ``severity`` is a draw of
    each loss at default. The rows of ``edges`` hold the ends of a tail's lowest atom and the part
    of it that counts, for the tail itself, a wider and a narrower one; then the window near VaR.
    """
    widest_vectors()
    others, pd, gathered, periods = work[_SUM], work[_PD], work[_GATHERED], severity.shape[1]
    for r in range(len(total)):
        others[r] = total[r]
    event = 0
    for i in range(start, start + len(reach)):
        first = event
        while event < len(amounts) and defaults[event, 1] == i:
            others[defaults[event, 0]] -= amounts[event]
            event += 1
        size, mean, drawn, alike = reach[i - start], obligors.loss[i], severity[i], False
        for t in range(periods if size else 0):
            _period_pds(i, t, size, link, obligors, scale, factors, work)
            for r in range(size):
                gathered[r] = pd[r] + (gathered[r] if alike else 0.0)
            alike = t + 1 < periods and mean[t + 1] == mean[t] and drawn[t + 1] == drawn[t]
            alike &= len(obligors.downturn) == 0
            if alike:  # periods with the same loss at default are summed as one
                continue
            tail, near, rim = _tail_sums(size, mean[t], drawn[t], work, weight, edges)
            shares[i, 0] += tail
            shares[i, 1] += near
            shares[i, 2] += rim
        for undo in range(first, event):
            others[defaults[undo, 0]] = total[defaults[undo, 0]]


@helper
def _tail_sums(
    size: int, mean: float, drawn: float, work: Floats, weight: Floats, edges: Floats
) -> tuple[float, float, float]:
    widest_vectors()
    pd, severity, others = work[_GATHERED], work[_SEVERITY], work[_SUM]
    var, wider, narrower = _edge(edges[0]), _edge(edges[1]), _edge(edges[2])
    low, high, _ = _edge(edges[3])
    tail, near, rim = work[_FIRST, :size], work[_SECOND, :size], work[_THIRD, :size]
    for r in range(size):
        chance, loss = weight[r] * pd[r] * severity[r], others[r] + drawn * severity[r]
        tail[r] = chance * (mean if others[r] > var[1] else drawn * _inside(loss, var))
        near[r] = chance * (drawn if (loss >= low) & (loss <= high) else 0.0)
        rim[r] = chance * drawn * (_inside(loss, wider) - _inside(loss, narrower))
    return sum_of(tail), sum_of(near), sum_of(rim)


@small_helper
def _edge(row: Floats) -> tuple[float, float, float]:
    return row[0], row[1], row[2]


@small_helper
def _inside(loss: float, edge: tuple[float, float, float]) -> float:
    low, high, part = edge
    return 1.0 if loss > high else (part if loss >= low else 0.0)
