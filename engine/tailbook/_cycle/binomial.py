"""Counts of defaults, which are binomial given the year's probit, by expectation propagation (EP).

Each year's binomial likelihood is replaced by a *site*: a noisy normal observation of the probit.
The site is chosen so that, with the *cavity* (the probit's law given all other years), it gives the
mean and the variance that the binomial itself gives. The Kalman filter then serves as it stands.
Where years are independent the cavity is the prior, and the likelihood is exact up to quadrature.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tailbook._arrays import Floats
from tailbook._compiled import allocating_kernel
from tailbook._cycle.history import History
from tailbook._cycle.model import Parameters

_NODES, _WEIGHTS = special.roots_hermitenorm(48)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
_LEAST_PRECISION, _LEAST_VARIANCE = 1e-6, 1e-12
_TOLERANCE, _UNDAMPED_SWEEPS, _MOST_SWEEPS = 1e-6, 12, 200


class Sites(NamedTuple):
    """Each year's observation, NaN if it is missing, and the variance of its noise.

    ``constant`` turns their normal log-likelihood into that of the counts.
    """

    observed: Floats
    noise: Floats
    constant: float = 0.0


def empirical_sites(history: History) -> Sites:
    """The probit of each rate, with half a default added, and its variance by the delta method."""
    defaults, obligors = history.counts
    rate = (defaults + 0.5) / (obligors + 1)
    probit = special.ndtri(rate)
    noise = 2 * np.pi * np.exp(probit**2) * rate * (1 - rate) / obligors
    return Sites(probit, np.nan_to_num(noise, nan=1.0))


def propagate(parameters: Parameters, history: History, start: Sites | None = None) -> Sites:
    """EP's fixed point, with all sites updated at once in each sweep."""
    observed, noise = (part.copy() for part in (start or empirical_sites(history))[:2])
    seen, system = np.isfinite(observed), parameters.system()
    defaults, obligors = (part[seen] for part in history.counts)
    level, design = _measurement(parameters, history)
    for sweep in range(_MOST_SWEEPS + 1):
        shift, variance = _cavities(*system, design, observed - level, noise)
        mean, variance = (level + shift)[seen], np.maximum(variance[seen], _LEAST_VARIANCE)
        y, total = observed[seen], variance + noise[seen]
        held_mean = mean + variance / total * (y - mean)
        log_chance, new_mean, new_variance = _tilted(defaults, obligors, mean, variance, held_mean)
        misfit = np.abs(new_variance * total / (variance * noise[seen]) - 1)
        misfit += np.abs(new_mean - held_mean) / np.sqrt(new_variance)
        if misfit.max() < _TOLERANCE or sweep == _MOST_SWEEPS:
            break
        new_y, new_noise = _site(mean, variance, new_mean, new_variance)
        step = 1.0 if sweep < _UNDAMPED_SWEEPS else 0.5
        new, old = step / new_noise, (1 - step) / noise[seen]
        observed[seen], noise[seen] = (new * new_y + old * y) / (new + old), 1 / (new + old)
    normal = -0.5 * (np.log(2 * np.pi * total) + (y - mean) ** 2 / total)
    return Sites(observed, noise, float((log_chance - normal).sum()))


def forward_pass(parameters: Parameters, history: History) -> Floats:
    """Sites that know no later year, and prediction errors: the rows observed, noise and error.

    An error is the normal score of the count's mid-rank in its predictive law.
    """
    transition, shocks, covariance = parameters.system()
    (defaults, obligors), state = history.counts, np.zeros(4)
    level, design = _measurement(parameters, history)
    trace, (means, variances) = np.full((3, len(history)), np.nan), np.ones((2, len(history)))
    seen = np.isfinite(defaults)
    for t in range(len(history)):
        if seen[t]:
            link, now = covariance @ design[t], slice(t, t + 1)
            means[t] = level[t] + design[t] @ state
            variances[t] = max(design[t] @ link, _LEAST_VARIANCE)
            prior = means[now], variances[now]
            moments = _tilted(defaults[now], obligors[now], *prior, means[now])[1:]
            trace[:2, now] = _site(*prior, *moments)
            gain = link / (variances[t] + trace[1, t])
            state = state + gain * (trace[0, t] - means[t])
            covariance = covariance - np.outer(gain, link)
        state, covariance = transition @ state, transition @ covariance @ transition.T + shocks
    k, n, mean, sd = defaults[seen], obligors[seen], means[seen], np.sqrt(variances[seen])
    narrow = variances[seen] < empirical_sites(history).noise[seen]
    above = np.mean([_at_least(least, n, mean, sd, narrow) for least in (k, k + 1)], axis=0)
    trace[2, seen] = -special.ndtri(np.clip(above, 1e-10, 1 - 1e-10))
    return trace


def uncorrelated_log_likelihood(history: History) -> float:
    """Of the counts, if all obligors default independently with one PD."""
    defaults, obligors = (part[np.isfinite(part)] for part in history.counts)
    probit = special.ndtri(defaults.sum() / obligors.sum())
    return float(_log_binomial(defaults, obligors, probit).sum())


def _measurement(parameters: Parameters, history: History) -> tuple[Floats, Floats]:
    """Each year's mean probit, and its loadings on the four states."""
    design = np.zeros((len(history), 4))
    design[:, 0], design[:, 2] = parameters.a, parameters.loadings(history.years)
    return parameters.c * parameters.scales(history.years), design


def _log_binomial(k: Floats, n: Floats, probit: Floats) -> Floats:
    ways = -np.log1p(n) - special.betaln(k + 1, n - k + 1)
    return ways + k * special.log_ndtr(probit) + (n - k) * special.log_ndtr(-probit)


def _tilted(
    k: Floats, n: Floats, mean: Floats, variance: Floats, near: Floats
) -> tuple[Floats, Floats, Floats]:
    """The count's log-probability under a normal probit, and that probit's moments given it.

    Gauss-Hermite quadrature about the mode, which Newton's method finds from ``near``.
    """
    mode = near
    for _ in range(100):
        up, down = (np.sqrt(2 / np.pi) / special.erfcx(s * mode / np.sqrt(2)) for s in (-1, 1))
        bend = k * up * (up + mode) + (n - k) * down * (down - mode) + 1 / variance
        step = (k * up - (n - k) * down - (mode - mean) / variance) / bend
        mode = mode + step
        if (step * step * bend).max() < 0.25:
            break
    offsets = _NODES[:, None] / np.sqrt(bend)
    logs = _log_binomial(k, n, mode + offsets) - (mode - mean + offsets) ** 2 / (2 * variance)
    logs += (_NODES**2 / 2 + np.log(_WEIGHTS))[:, None]
    top = logs.max(axis=0)
    weights = np.exp(logs - top)
    total = weights.sum(axis=0)
    centre = (weights * offsets).sum(axis=0) / total
    spread = (weights * (offsets - centre) ** 2).sum(axis=0) / total
    return top + np.log(total / np.sqrt(bend * variance)), mode + centre, spread


def _site(
    mean: Floats, variance: Floats, new_mean: Floats, new_variance: Floats
) -> tuple[Floats, Floats]:
    """The observation and the noise that move a normal law to the new moments."""
    noise = 1 / np.maximum(1 / new_variance - 1 / variance, _LEAST_PRECISION)
    return new_mean + noise * (new_mean - mean) / variance, noise


def _at_least(k: Floats, n: Floats, mean: Floats, sd: Floats, narrow: NDArray[np.bool_]) -> Floats:
    """The chance of k defaults or more: that the k-th lowest of n uniforms lies below the PD.

    The quadrature runs over the probit where that is ``narrow``, and else over the uniform.
    """
    a, b, nodes = np.maximum(k, 1e-9), np.maximum(n - k + 1, 1e-9), _NODES[:, None]
    by_probit = special.betainc(a, b, special.ndtr(mean + sd * nodes))
    lowest = special.ndtri(special.betaincinv(a, b, special.ndtr(np.clip(nodes, -7, 7))))
    chance = _WEIGHTS @ np.where(narrow, by_probit, special.ndtr((mean - lowest) / sd))
    return np.select([k == 0, k == n + 1], [1.0, 0.0], chance)


@allocating_kernel
def _carry(matrix: Floats, vector: Floats, square: Floats, work: Floats) -> None:
    """In place: vector becomes matrix @ vector, and square becomes matrix @ square @ matrix.T."""
    for i in range(4):
        for j in range(5):
            work[i, j] = 0.0
            for k in range(4):
                work[i, j] += matrix[i, k] * (square[k, j] if j < 4 else vector[k])
    for i in range(4):
        vector[i] = work[i, 4]
        for j in range(4):
            square[i, j] = 0.0
            for k in range(4):
                square[i, j] += work[i, k] * matrix[j, k]


@allocating_kernel
def _cavities(
    transition: Floats, shocks: Floats, stationary: Floats, z: Floats, y: Floats, noise: Floats
) -> tuple[Floats, Floats]:
    """The mean and the variance of each year's z · state, given every other year's ``y``.

    A Kalman filter, and then the disturbance smoother with its sums r and N.
    """
    mean, variance, links = np.zeros(len(y)), np.zeros(len(y)), np.zeros((len(y), 4))
    state, covariance, work = np.zeros(4), stationary.copy(), np.zeros((4, 5))
    for t in range(len(y)):
        for i in range(4):
            for j in range(4):
                links[t, i] += covariance[i, j] * z[t, j]
            mean[t] += z[t, i] * state[i]
            variance[t] += z[t, i] * links[t, i]
        for i in range(4 if y[t] == y[t] else 0):
            gain = links[t, i] / (variance[t] + noise[t])
            state[i] += gain * (y[t] - mean[t])
            for j in range(4):
                covariance[i, j] -= gain * links[t, j]
        _carry(transition, state, covariance, work)
        for i in range(4):
            covariance[i, i] += shocks[i, i]

    r, big_n, back, pulled = np.zeros(4), np.zeros((4, 4)), transition.T.copy(), np.zeros(4)
    for t in range(len(y) - 1, -1, -1):
        _carry(back, r, big_n, work)
        if y[t] != y[t]:
            continue
        f, error, g, q = variance[t] + noise[t], y[t] - mean[t], 0.0, 0.0
        for i in range(4):
            pulled[i] = 0.0
            for j in range(4):
                pulled[i] += big_n[i, j] * links[t, j]
            g += links[t, i] * r[i]
            q += links[t, i] * pulled[i]
        mean[t] += (error * q + g * f) / (f + q)
        variance[t] = (variance[t] * f - noise[t] * q) / (f + q)
        for i in range(4):
            r[i] += z[t, i] * (error - g) / f
            for j in range(4):
                crossed = z[t, i] * pulled[j] + pulled[i] * z[t, j]
                big_n[i, j] += (z[t, i] * z[t, j] * (1 + q / f) - crossed) / f
    return mean, variance
