"""The migration kernel as a slow, plain loop in double precision, to hold against the formulas."""

import math

import numpy as np
from numba import njit

from tailbook._loss import variates

_WORD = 2**64


def splitmix(state):
    state %= _WORD
    state = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % _WORD
    state = (state ^ state >> 27) * 0x94D049BB133111EB % _WORD
    return state ^ state >> 31


def normal_pair(word):
    """Box and Muller's, with an angle in the first quadrant and two random signs."""
    high, low = divmod(word, 2**32)
    radius = math.sqrt(-2 * math.log((high % 2**31 + 0.5) / 2**31))
    turn = (low % 2**31 + 2**30) % 2**31 / 2**31
    first, second = radius * math.sin(turn * math.pi / 2), radius * math.cos(turn * math.pi / 2)
    return -first if high >> 31 else first, -second if low >> 31 else second


def trial(model, sampler, number):
    """The sample's four rows and the weight of one trial, and its nearest miss of a threshold."""
    draws = sampler.systematic(np.array([number]))
    stream, factors, scale = int(draws.stream[0]), draws.factors[0, :, 0], draws.scale[0]
    log_ratio, shared, held = draws.log_ratio[:, 0].copy(), model.dependence, model.positions
    common, own_sd = shared.project(factors), 1 / np.sqrt(1 + shared.systematic_sd() ** 2)
    migration = default = default_only = defaults = 0.0
    nearest = math.inf
    for i, rating in enumerate(model.rating):
        word = splitmix(stream + int(variates.THRESHOLDS) + i // 2 * int(variates.STEP))
        own = normal_pair(word)[i % 2]
        pushes = np.flatnonzero(sampler.pushes.obligor == i)
        if draws.component[0] in pushes:
            own += float(sampler.pushes.shift[draws.component[0]])
        for j, shift in zip(pushes, sampler.pushes.shift[pushes].tolist(), strict=True):
            log_ratio[j] += shift * own - shift**2 / 2
        asset = own_sd[i] * (own - common[i]) / scale
        state = int((asset < model.thresholds[rating, 1:]).sum())
        nearest = min(nearest, np.abs(asset - model.thresholds[rating]).min() * scale)
        mine = held.owner == i
        if state < len(model.matrix) - 1:
            migration += held.loss[mine, state].sum()
            continue
        extra, size = 0.0, np.abs(held.ead[mine])
        if sd := np.average(held.lgd_sd[mine], weights=size):
            mean = np.average(held.lgd[mine], weights=size)
            shape = mean * (1 - mean) / sd**2 - 1
            key = (stream + int(variates.SEVERITIES) + i * int(variates.OBLIGOR)) % _WORD
            lgd = beta_variate(mean * shape, (1 - mean) * shape, np.uint64(key))
            extra = (held.ead * held.lgd_sd)[mine].sum() * (lgd - mean) / sd
        default += held.loss[mine, state].sum() + extra
        default_only += (held.ead * held.lgd)[mine].sum() + extra
        defaults += 1
    weight = 1 / (sampler.mixture.share @ np.exp(log_ratio))
    return (migration, default, default_only, defaults), weight, nearest


@njit
def beta_variate(alpha, beta, state):
    return variates.beta_variate(alpha, beta, state)
