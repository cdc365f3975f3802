"""Sums over rows of the binomial log-likelihood l(index + shock) and its two derivatives.

Rows come in chunks of one cell (a period and cluster) each. A task is a run of chunks, fixed by the
data alone, and each has outputs of its own: so no sum depends on the number of threads.

A chunk is its first row, its end, its cell and its group. ``rows`` holds each row's index, the
exponential of that, its defaults and its survivors. ``work`` has the shape ``WORK``.
"""

import math

import numpy as np
from numpy.typing import NDArray

from tailbook._arrays import Floats
from tailbook._compiled import helper, kernel, most
from tailbook._loss.vectors import dot, sum_of, widest_vectors

PROBIT, LOGIT, CLOGLOG = range(3)  # the order of LINKS
CHUNK = 512  # more than a model has columns, as ``work`` also takes a sum for each
WORK = (5, CHUNK)
_SMALL_ODDS = 0.25
_ROOT_HALF = math.sqrt(0.5)
_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)

Integers = NDArray[np.intp]


@helper
def _log_normal_tail(x: float) -> tuple[float, float, float]:
    """log Φ(−x) and its derivatives."""
    if x < 30.0:
        tail = 0.5 * math.erfc(x * _ROOT_HALF)
        ratio = math.exp(-0.5 * x * x - _LOG_ROOT_2PI) / tail
        return math.log(tail), -ratio, -ratio * (ratio - x)
    excess = 1 / (x + 2 / (x + 3 / (x + 4 / (x + 5 / x))))
    ratio = x + excess
    return -0.5 * x * x - _LOG_ROOT_2PI - math.log(ratio), -ratio, -ratio * excess


@helper
def _row(link: int, x: float, defaults: float, survivors: float) -> tuple[float, float, float]:
    if link == LOGIT:
        small = math.exp(-abs(x))
        log, larger, both = math.log1p(small), 1 / (1 + small), defaults + survivors
        p, q = (larger, small * larger) if x > 0 else (small * larger, larger)
        value = (-survivors if x > 0 else defaults) * x - both * log
        return value, defaults * q - survivors * p, -both * p * q
    value = slope = curve = 0.0
    if link == PROBIT:
        if survivors:
            a, b, c = _log_normal_tail(x)
            value, slope, curve = survivors * a, survivors * b, survivors * c
        if defaults:
            a, b, c = _log_normal_tail(-x)
            value, slope, curve = value + defaults * a, slope - defaults * b, curve + defaults * c
        return value, slope, curve
    hazard = math.exp(100.0 if x > 100.0 else x)
    value = slope = curve = -survivors * hazard
    if defaults and hazard < 1e-8:
        half = 0.5 * defaults * hazard
        return value + defaults * x - half, slope + defaults - half, curve - half
    if defaults and hazard < 600.0:
        ratio = hazard / math.expm1(hazard)
        value += defaults * math.log(-math.expm1(-hazard))
        slope += defaults * ratio
        curve += defaults * ratio * (1 - hazard - ratio)
    return value, slope, curve


@helper
def _odds(index: float) -> float:
    return math.exp(300.0 if index > 300.0 else index)


@helper
def _list_rare(link: int, rows: Floats, a: int, b: int, shocks: Floats, work: Floats) -> int:
    """Puts in row 4 of ``work`` the rows with defaults, or with large odds at any of the nodes."""
    odds, defaults, scale, found = rows[1, a:b], rows[2, a:b], 0.0, 0
    for shock in shocks:
        scale = most(_odds(shock), scale)
    limit = -1.0 if link == PROBIT else _SMALL_ODDS
    for i in range(b - a):
        if defaults[i] != 0 or not odds[i] * scale <= limit:
            work[4, found] = i
            found += 1
    return found


@helper
def _at_node(
    link: int, rows: Floats, a: int, b: int, shock: float, rare: int, work: Floats
) -> None:
    """Puts each row's l′, l″ and l in the rows 0, 1 and 3 of ``work``.

    Most rows are survivors with small odds, which need no call of exp or log.
    """
    widest_vectors()
    odds, defaults, survivors = rows[1, a:b], rows[2, a:b], rows[3, a:b]
    slopes, curves, values = work[0, : b - a], work[1, : b - a], work[3, : b - a]
    scale = _odds(shock)
    limit = -1.0 if link == PROBIT else _SMALL_ODDS
    for i in range(b - a):
        t = odds[i] * scale
        t = t if (t <= limit) & (defaults[i] == 0) else 0.0
        value = slope = curve = t
        if link == LOGIT:
            inverse = 1 / ((1 + t) * (2 + t))
            s, q = t * (1 + t) * inverse, (2 + t) * inverse
            w = s * s  # log(1 + t) = 2 artanh(s)
            series = 1 / 7 + w * (1 / 9 + w * (1 / 11 + w * (1 / 13 + w / 15)))
            value = 2 * s * (1 + w * (1 / 3 + w * (1 / 5 + w * series)))
            slope, curve = t * q, t * q * q
        count = -survivors[i]
        values[i], slopes[i], curves[i] = count * value, count * slope, count * curve
    for k in range(rare):
        i = int(work[4, k])
        if defaults[i] != 0 or not odds[i] * scale <= limit:
            index = rows[0, a + i] + shock
            values[i], slopes[i], curves[i] = _row(link, index, defaults[i], survivors[i])


@kernel
def fill_index(chunks: Integers, x: Floats, beta: Floats, rows: Floats) -> None:
    """Fills the first two of ``rows``. ``beta`` has a row for each group."""
    for k in range(len(chunks)):
        a, b, group = chunks[k, 0], chunks[k, 1], chunks[k, 3]
        index = rows[0, a:b]
        for i in range(b - a):
            index[i] = 0.0
        for j in range(len(x)):
            column, coefficient = x[j, a:b], beta[group, j]
            for i in range(b - a):
                index[i] += coefficient * column[i]
        for i in range(b - a):
            rows[1, a + i] = _odds(index[i])


@helper
def _add_cloglog(
    link: int, x: Floats, rows: Floats, a: int, b: int, shocks: Floats, out: Floats, work: Floats
) -> None:
    """A survivor's l, l′ and l″ are all −exp(index)·exp(shock), so one sum serves every node."""
    width, nodes, odds, survivors = len(x), len(shocks), rows[1, a:b], rows[3, a:b]
    for i in range(b - a):
        work[0, i] = -survivors[i] * odds[i]
    total = sum_of(work[0, : b - a])
    for j in range(width):
        work[1, j] = dot(x[j, a:b], work[0])
    for q in range(nodes):
        scale = _odds(shocks[q])
        for j in range(3 + 2 * width):
            out[q, j] += scale * (total if j < 3 else work[1, (j - 3) % width])
    for i in range(a, b):
        for q in range(nodes if rows[2, i] else 0):
            value, slope, curve = _row(link, rows[0, i] + shocks[q], rows[2, i], 0.0)
            out[q, 0] += value
            out[q, 1] += slope
            out[q, 2] += curve
            for j in range(width):
                out[q, 3 + j] += slope * x[j, i]
                out[q, 3 + width + j] += curve * x[j, i]


@kernel
def add_sums(
    chunks: Integers, link: int, x: Floats, rows: Floats, shocks: Floats, out: Floats, work: Floats
) -> None:
    """For each cell from the task's first on, and each node: Σl, Σl′, Σl″, then Σl′x and Σl″x."""
    widest_vectors()
    width = len(x)
    for k in range(len(chunks)):
        a, b, cell = chunks[k, 0], chunks[k, 1], chunks[k, 2]
        sums = out[cell - chunks[0, 2]]
        if link == CLOGLOG:
            _add_cloglog(link, x, rows, a, b, shocks[cell], sums, work)
            continue
        rare = _list_rare(link, rows, a, b, shocks[cell], work)
        for q in range(shocks.shape[1]):
            _at_node(link, rows, a, b, shocks[cell, q], rare, work)
            sums[q, 0] += sum_of(work[3, : b - a])
            sums[q, 1] += sum_of(work[0, : b - a])
            sums[q, 2] += sum_of(work[1, : b - a])
            for j in range(width):
                sums[q, 3 + j] += dot(x[j, a:b], work[0])
                sums[q, 3 + width + j] += dot(x[j, a:b], work[1])


@kernel
def add_curvature(
    chunks: Integers,
    link: int,
    x: Floats,
    rows: Floats,
    shocks: Floats,
    weights: Floats,
    out: Floats,
    work: Floats,
) -> None:
    """For each group, the lower triangle of Σ l″xx′, with l″ weighted over its cell's nodes."""
    widest_vectors()
    curves, mixed = work[1], work[2]
    for k in range(len(chunks)):
        a, b, cell, group = chunks[k, 0], chunks[k, 1], chunks[k, 2], chunks[k, 3]
        for i in range(b - a):
            mixed[i] = 0.0
        rare = _list_rare(link, rows, a, b, shocks[cell], work)
        for q in range(shocks.shape[1]):
            _at_node(link, rows, a, b, shocks[cell, q], rare, work)
            weight = weights[cell, q]
            for i in range(b - a):
                mixed[i] += weight * curves[i]
        for j in range(len(x)):
            column = x[j, a:b]
            for i in range(b - a):
                curves[i] = mixed[i] * column[i]
            for m in range(j + 1):
                out[group, j, m] += dot(x[m, a:b], curves)
