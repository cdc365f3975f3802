"""The likelihood and a climb to its nearest peak, compiled: a fit takes some 100,000 evaluations.

A point is (c, a, phi1, extra, phi2, lambda2, b...), where ``extra`` is phi3 for an autoregression
and lambda1 / lambda2 for two cycles. ``data`` has the rows probit, side, regime and noise: the
variance of a probit's measurement error.

The likelihood has many peaks and long flat ridges, so a change in a last bit can end a climb
somewhere else. The kernels therefore use only operations that IEEE 754 defines to the bit, and have
their own sine, logarithm, exponential and normal tail: those of C libraries differ in the last bit.
"""

import math

import numpy as np

from tailbook._arrays import Floats
from tailbook._compiled import helper, kernel

C, A, PHI1, EXTRA, PHI2, LAMBDA2, B = range(7)
_LOG_2PI = 1.8378770664093456
# Each constant in two parts, the first so short that its whole multiples are exact.
_HALF_PI = (1.5707963267341256, 6.077100506506192e-11)
_LOG_2 = (0.6931471803691238, 1.9082149292705877e-10)
_EXP_SERIES = np.array([1 / math.factorial(n) for n in range(18)])
_LOG_SERIES = 2 / np.arange(1.0, 23.0, 2.0)
_FAR_TAIL, _KNOTS_PER_UNIT, _MILLS_TERMS = 30, 16, 11
_IMPOSSIBLE = -1e300
# A censored year waits for this many exact ones, in a queue of this length. Its row holds its
# covariance with the four states, its mean, bound and side, a scratch value, and then its
# covariance with each earlier year of the queue and itself.
_WAIT, _QUEUE = 3, 24
_MEAN, _BOUND, _SIDE, _LINK, _AMONG = range(4, 9)


def new_queue() -> Floats:
    """The filter's scratch space."""
    return np.empty((_QUEUE, _AMONG + _QUEUE))


def _mills_table() -> Floats:
    """Taylor coefficients of Mills's ratio R(x) = Φ(−x) / φ(x) at each knot, from R′ = xR − 1.

    Each knot's series gives the value at the knot below. In that direction errors die out.
    """
    rows, ratio = [], 1 / (_FAR_TAIL + 2)
    for knot in range((_FAR_TAIL + 2) * _KNOTS_PER_UNIT, -1, -1):
        x = knot / _KNOTS_PER_UNIT
        series = [ratio, x * ratio - 1]
        for n in range(1, 2 * _MILLS_TERMS):
            series.append((x * series[n] + series[n - 1]) / (n + 1))
        rows.append(series[:_MILLS_TERMS])
        ratio = 0.0
        for term in reversed(series):
            ratio = term - ratio / _KNOTS_PER_UNIT
    return np.array(rows[::-1])


_MILLS = _mills_table()


@helper
def _sin_cos(angle: float) -> tuple[float, float]:
    quarters = math.floor(angle * (2 / math.pi) + 0.5)
    x = angle - quarters * _HALF_PI[0] - quarters * _HALF_PI[1]
    sin = cos = 0.0
    for n in range(16, -1, -2):
        sin, cos = _EXP_SERIES[n + 1] - x * x * sin, _EXP_SERIES[n] - x * x * cos
    sin, cos = (cos, -x * sin) if quarters & 1 else (x * sin, cos)
    return (-sin, -cos) if quarters & 2 else (sin, cos)


@helper
def _log(x: float) -> float:
    """log m = 2 artanh((m − 1) / (m + 1)), for the mantissa m."""
    m, power = math.frexp(x)
    if m < 0.7071:
        m, power = 2 * m, power - 1
    s, series = (m - 1) / (m + 1), 0.0
    for n in range(len(_LOG_SERIES) - 1, -1, -1):
        series = _LOG_SERIES[n] + s * s * series
    return power * _LOG_2[0] + (power * _LOG_2[1] + s * series)


@helper
def _exp(x: float) -> float:
    power = math.floor(x / _LOG_2[0] + 0.5)
    rest, series = x - power * _LOG_2[0] - power * _LOG_2[1], 0.0
    for n in range(13, -1, -1):
        series = _EXP_SERIES[n] + rest * series
    return math.ldexp(series, power)


@helper
def _truncated(z: float) -> tuple[float, float, float]:
    """log Φ(z); and of a standard normal below z, minus its mean and 1 minus its variance."""
    log_density = -0.5 * (z * z + _LOG_2PI)
    if z > _FAR_TAIL:
        return 0.0, 0.0, 0.0
    if not z >= -_FAR_TAIL:
        mills = -z - 1 / z
        return log_density - _log(mills), mills, 1 - 1 / (z * z)
    knot, ratio = int(abs(z) * _KNOTS_PER_UNIT + 0.5), 0.0
    for n in range(_MILLS_TERMS - 1, -1, -1):
        ratio = _MILLS[knot, n] + (abs(z) - knot / _KNOTS_PER_UNIT) * ratio
    if z < 0:
        log_chance, mills = log_density + _log(ratio), 1 / ratio
    else:
        density = _exp(log_density)
        log_chance, mills = _log(1 - density * ratio), density / (1 - density * ratio)
    return log_chance, mills, mills * (mills + z)


@helper
def _inform(
    queue: Floats, first: int, end: int, m: tuple[float, ...], move: float, k: float
) -> None:
    """Update the waiting years on news whose covariance is ``m`` with the states, and their
    scratch value with them."""
    for i in range(first, end):
        link = queue[i, _LINK]
        queue[i, _MEAN] += link * move
        for j in range(4):
            queue[i, j] -= link * k * m[j]
        for j in range(first, i + 1):
            queue[i, _AMONG + j] -= link * k * queue[j, _LINK]


@kernel
def log_likelihood(
    point: Floats, cycles: bool, data: Floats, trace: Floats, queue: Floats
) -> float:
    """The Kalman filter from the stationary law, written out for its two blocks of two states.

    A censored year adds the log of its probability, and moves the state to its mean and covariance
    given the bound. That waits until the next exact years are known. Done at once, it would let the
    normal law's tail leak over the bound, and a search would exploit the leak.

    With a ``trace``, which serves the filtered states, nothing waits. It has a column per year and
    gets the rows: an observation and a noise variance that would move the state alike, and the
    standardised prediction error.
    """
    c, a, phi1, extra, phi2 = point[C], point[A], point[PHI1], point[EXTRA], point[PHI2]
    if cycles:
        sin, cos = _sin_cos(extra * point[LAMBDA2])
        t00 = t11 = phi1 * cos
        t01 = phi1 * sin
        t10, p01 = -t01, 0.0
        q0 = q1 = 1 - phi1 * phi1
    else:
        t00, t01, t10, t11 = phi1 + extra, -phi1 * extra, 1.0, 0.0
        q0, q1 = (1 + t01) * (1 - phi1 * phi1) * (1 - extra * extra) / (1 - t01), 0.0
        p01 = t00 / (1 - t01)
    sin, cos = _sin_cos(point[LAMBDA2])
    cos, sin = phi2 * cos, phi2 * sin
    q2 = 1 - phi2 * phi2
    x0 = x1 = x2 = x3 = p02 = p03 = p12 = p13 = p23 = total = b = level = 0.0
    p00 = p11 = p22 = p33 = variances = 1.0
    regime, waiting, waited = -1.0, 0, 0
    for t in range(data.shape[1]):
        y, side = data[0, t], data[1, t]
        if data[2, t] != regime:
            regime = data[2, t]
            b = point[B + int(regime)]
            level = c * math.sqrt(1 + a * a + b * b)
        m0, m1 = a * p00 + b * p02, a * p01 + b * p12
        m2, m3 = a * p02 + b * p22, a * p03 + b * p23
        f, predicted = a * m0 + b * m2 + data[3, t], level + a * x0 + b * x2
        if not f > 1e-18:
            return _IMPOSSIBLE
        for i in range(waiting):
            queue[i, _LINK] = a * queue[i, 0] + b * queue[i, 2]
        exact = y == y and side == 0
        if exact:
            waited += 1
        elif side != 0:
            new = waiting
            queue[new, 0], queue[new, 1], queue[new, 2], queue[new, 3] = m0, m1, m2, m3
            queue[new, _MEAN], queue[new, _BOUND], queue[new, _SIDE] = predicted, y, side
            queue[new, _LINK], waiting, waited = f, waiting + 1, 0
            for i in range(waiting):
                queue[new, _AMONG + i] = queue[i, _LINK]
        due = waiting // 2 if waiting == _QUEUE else 0
        if waited >= _WAIT or t == data.shape[1] - 1 or trace.shape[1]:
            due = waiting

        for n in range(-1 if exact else 0, due):  # this year, then the censored ones that are due
            if n < 0:
                v, weight = y - predicted, 1.0
                total -= 0.5 * (_LOG_2PI + v * v / f)
                variances *= f  # one logarithm for many years
                if not 1e-200 < variances < 1e200:
                    total, variances = total - 0.5 * _log(variances), 1.0
            else:
                m0, m1, m2, m3 = queue[n, 0], queue[n, 1], queue[n, 2], queue[n, 3]
                f, side = queue[n, _AMONG + n], queue[n, _SIDE]
                f = 1e-14 if f < 1e-14 else f
                z = side * (queue[n, _MEAN] - queue[n, _BOUND]) / math.sqrt(f)
                log_chance, mills, weight = _truncated(z)
                total, v = total + log_chance, side * mills * math.sqrt(f)
                for i in range(n + 1, waiting):
                    queue[i, _LINK] = queue[i, _AMONG + n]
            if trace.shape[1]:
                trace[2, t] = v / math.sqrt(f)
                if weight > 1e-10:
                    trace[0, t], trace[1, t] = predicted + v / weight, f * (1 - weight) / weight
            move, k = v / f, weight / f
            if n + 1 < waiting:
                _inform(queue, n + 1, waiting, (m0, m1, m2, m3), move, k)
            x0, x1, x2, x3 = x0 + m0 * move, x1 + m1 * move, x2 + m2 * move, x3 + m3 * move
            p00, p01, p11 = p00 - m0 * m0 * k, p01 - m0 * m1 * k, p11 - m1 * m1 * k
            p22, p23, p33 = p22 - m2 * m2 * k, p23 - m2 * m3 * k, p33 - m3 * m3 * k
            p02, p03 = p02 - m0 * m2 * k, p03 - m0 * m3 * k
            p12, p13 = p12 - m1 * m2 * k, p13 - m1 * m3 * k

        waiting -= due
        for i in range(waiting):
            for j in range(_AMONG + i + 1 if due else 0):
                queue[i, j] = queue[i + due, j if j < _AMONG else j + due]
            u0, u1, u2, u3 = queue[i, 0], queue[i, 1], queue[i, 2], queue[i, 3]
            queue[i, 0], queue[i, 1] = t00 * u0 + t01 * u1, t10 * u0 + t11 * u1
            queue[i, 2], queue[i, 3] = cos * u2 + sin * u3, cos * u3 - sin * u2
        x0, x1 = t00 * x0 + t01 * x1, t10 * x0 + t11 * x1
        x2, x3 = cos * x2 + sin * x3, cos * x3 - sin * x2
        u0, u1 = t00 * p00 + t01 * p01, t00 * p01 + t01 * p11
        u2, u3 = t10 * p00 + t11 * p01, t10 * p01 + t11 * p11
        p00, p01, p11 = u0 * t00 + u1 * t01 + q0, u0 * t10 + u1 * t11, u2 * t10 + u3 * t11 + q1
        u0, u1 = cos * p22 + sin * p23, cos * p23 + sin * p33
        u2, u3 = cos * p23 - sin * p22, cos * p33 - sin * p23
        p22, p23, p33 = u0 * cos + u1 * sin + q2, u1 * cos - u0 * sin, u3 * cos - u2 * sin + q2
        u0, u1 = t00 * p02 + t01 * p12, t00 * p03 + t01 * p13
        u2, u3 = t10 * p02 + t11 * p12, t10 * p03 + t11 * p13
        p02, p03 = u0 * cos + u1 * sin, u1 * cos - u0 * sin
        p12, p13 = u2 * cos + u3 * sin, u3 * cos - u2 * sin
    total -= 0.5 * _log(variances)
    return total if total == total else _IMPOSSIBLE


@helper
def _within(angle: float, box: Floats, i: int) -> float:
    return box[0, i] + (box[1, i] - box[0, i]) * 0.5 * (1 + _sin_cos(angle)[0])


@kernel
def climb(
    angles: Floats,
    box: Floats,
    cycles: bool,
    data: Floats,
    steps: int,
    fine: bool,
    no_trace: Floats,
    queue: Floats,
    work: Floats,
) -> float:
    """BFGS, in place, on angles whose sines span the box, so that a boundary is a smooth peak.

    ``fine`` takes central differences and a tight tolerance. Returns the log-likelihood reached.
    ``work`` is zeros, with a column for each angle and five more rows than that. Its row
    ``len(angles)`` gets the point reached.
    """
    n = len(angles)
    inverse, point, slope = work, work[n], work[n + 1]
    change, step, bent = work[n + 2], work[n + 3], work[n + 4]
    for i in range(n):
        point[i] = _within(angles[i], box, i)
    value, stalled = log_likelihood(point, cycles, data, no_trace, queue), 0
    for iteration in range(steps):
        for i in range(n):
            if box[0, i] == box[1, i]:
                continue
            central, kept = fine or iteration == 0, point[i]
            h = 1e-5 if central else 1e-7
            point[i] = _within(angles[i] + h, box, i)
            up = log_likelihood(point, cycles, data, no_trace, queue)
            new = (up - value) / h
            if central:
                point[i] = _within(angles[i] - h, box, i)
                down = log_likelihood(point, cycles, data, no_trace, queue)
                new = (up - down) / (2 * h)
                if iteration == 0:
                    bend = abs(up - 2 * value + down) / (h * h)
                    inverse[i, i] = 0.2 if bend < 5.0 else 1 / bend
            point[i], change[i], slope[i] = kept, slope[i] - new, new

        curvature = spread = 0.0
        for i in range(n):
            bent[i] = 0.0
            for j in range(n):
                bent[i] += inverse[i, j] * change[j]
            curvature += step[i] * change[i]
            spread += bent[i] * change[i]
        if curvature > 1e-16:
            for i in range(n):
                for j in range(n):
                    outer = (1 + spread / curvature) * step[i] * step[j]
                    inverse[i, j] += (outer - bent[i] * step[j] - step[i] * bent[j]) / curvature
        elif iteration:  # not yet concave: take longer steps
            for i in range(n):
                for j in range(n):
                    inverse[i, j] *= 2

        gain = longest = 0.0
        for i in range(n):
            step[i] = 0.0
            for j in range(n):
                step[i] += inverse[i, j] * slope[j]
            gain += step[i] * slope[i]
            longest = abs(step[i]) if abs(step[i]) > longest else longest
        if not gain > 0:
            break
        length, reached = 0.3 / longest if longest > 0.3 else 1.0, value
        for _ in range(25):
            for i in range(n):
                point[i] = _within(angles[i] + length * step[i], box, i)
            reached = log_likelihood(point, cycles, data, no_trace, queue)
            if reached >= value + 1e-4 * length * gain:
                break
            length *= 0.35
        if not reached > value:
            break
        for i in range(n):
            step[i] *= length
            angles[i] += step[i]
        stalled = stalled + 1 if reached - value < (1e-12 if fine else 1e-5) else 0
        value = reached
        if stalled == 3:
            break
    for i in range(n):
        point[i] = _within(angles[i], box, i)
    return value
