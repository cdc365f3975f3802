"""The kernels' random numbers, and the factors that are drawn from them.

Every draw is one term of a single SplitMix64 sequence (Steele, Lea and Flood, 2014), addressed by
seed, trial and purpose. So no result depends on which trials run together, or on which thread.
"""

import math

import numpy as np
from numpy.typing import NDArray

from tailbook._arrays import Floats
from tailbook._compiled import helper, kernel, least, most, small_helper
from tailbook._loss.arrays import FAMILY, REPLICATES, Draws, Factors, Mixture, Obligors
from tailbook._loss.vectors import GOLDEN, MIXERS, weighted_sum

Word = np.uint64
Words = NDArray[np.uint64]
STEP = Word(GOLDEN)
_FIRST_MIXER, _SECOND_MIXER = map(Word, MIXERS)
_TRIAL = Word(GOLDEN * 17_179_869_209 % 2**64)  # each trial owns a good 2³⁴ terms
OBLIGOR = Word(GOLDEN * 61 % 2**64)
THRESHOLDS = Word(GOLDEN * 2**24 % 2**64)
SEVERITIES = Word(GOLDEN * 2**33 % 2**64)
SPARE = Word(GOLDEN * (2**33 + 2**32) % 2**64)


def _ziggurat() -> tuple[Floats, Floats]:
    """The 256 equal layers under exp(−x) of Marsaglia and Tsang (2000)."""
    tail = 7.69711747013104972
    area = (tail + 1) * math.exp(-tail)
    edges = [tail + 1, tail]
    while len(edges) < 256:
        edges.append(-math.log(math.exp(-edges[-1]) + area / edges[-1]))
    widths = np.array([*edges, 0.0])
    return widths, np.exp(-widths)


_WIDTH, _HEIGHT = _ziggurat()

# Wichura's (1988) AS 241: numerator and denominator for the centre, the tail and the far tail.
_AS241 = np.array([
    [[3.3871328727963666080, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125,
      45921.953931549871457, 67265.770927008700853, 33430.575583588128105, 2509.0809287301226727],
     [1.0, 42.313330701600911252, 687.18700749205790830, 5394.1960214247511077,
      21213.794301586595867, 39307.895800092710610, 28729.085735721942674, 5226.4952788528545610]],
    [[1.42343711074968357734, 4.63033784615654529590, 5.76949722146069140550,
      3.64784832476320460504, 1.27045825245236838258, 0.241780725177450611770,
      0.0227238449892691845833, 7.74545014278341407640e-4],
     [1.0, 2.05319162663775882187, 1.67638483018380384940, 0.689767334985100004550,
      0.148103976427480074590, 0.0151986665636164571966, 5.47593808499534494600e-4,
      1.05075007164441684324e-9]],
    [[6.65790464350110377720, 5.46378491116411436990, 1.78482653991729133580,
      0.296560571828504891230, 0.0265321895265761230930, 0.00124266094738807843860,
      2.71155556874348757815e-5, 2.01033439929228813265e-7],
     [1.0, 0.599832206555887937690, 0.136929880922735805310, 0.0148753612908506148525,
      7.86869131145613259100e-4, 1.84631831751005468180e-5, 1.42151175831644588870e-7,
      2.04426310338993978564e-15]],
])  # fmt: skip


@helper
def mix(state: Word) -> Word:
    """SplitMix64's output for this state."""
    state = (state ^ (state >> Word(30))) * _FIRST_MIXER
    state = (state ^ (state >> Word(27))) * _SECOND_MIXER
    return state ^ (state >> Word(31))


@helper
def unit(bits: Word) -> float:
    """The top 52 bits as a number strictly between 0 and 1."""
    return (float(np.int64(bits >> Word(12))) + 0.5) * 2.0**-52


@helper
def normal_quantile(p: float) -> float:
    q = p - 0.5
    if abs(q) <= 0.425:
        part, r, size = 0, 0.180625 - q * q, q
    else:
        r, size = math.sqrt(-math.log(least(p, 1 - p))), math.copysign(1.0, q)
        part, r = (1, r - 1.6) if r <= 5 else (2, r - 5)
    top, bottom = 0.0, 0.0
    for k in range(7, -1, -1):
        top, bottom = top * r + _AS241[part, 0, k], bottom * r + _AS241[part, 1, k]
    return size * top / bottom


@helper
def _exponential_edge(bits: Word) -> float:
    """The ziggurat's rare case. Its further draws come from a stream seeded with the first."""
    state = bits
    while True:
        layer = bits & Word(255)
        x = unit(bits) * _WIDTH[layer]
        if x < _WIDTH[layer + Word(1)]:
            return x
        state += STEP
        u = unit(mix(state))
        if layer == 0:
            return _WIDTH[1] - math.log(u)
        if _HEIGHT[layer] + u * (_HEIGHT[layer + Word(1)] - _HEIGHT[layer]) < math.exp(-x):
            return x
        state += STEP
        bits = mix(state)


@small_helper
def exponential(bits: Word) -> float:
    layer = bits & Word(255)
    x = unit(bits) * _WIDTH[layer]
    return x if x < _WIDTH[layer + Word(1)] else _exponential_edge(bits)


@helper
def _gamma(shape: float, state: Word) -> tuple[float, Word]:
    """A gamma variate of shape 1 or more (Marsaglia and Tsang, 2000), and the state after it."""
    d = shape - 1 / 3
    c = 1 / math.sqrt(9 * d)
    while True:
        x, u = normal_quantile(unit(mix(state))), unit(mix(state + STEP))
        state += STEP + STEP
        v = (1 + c * x) * (1 + c * x) * (1 + c * x)
        if v > 0 and (
            u < 1 - 0.0331 * x * x * x * x or math.log(u) < x * x / 2 + d * (1 - v + math.log(v))
        ):
            return d * v, state


@helper
def beta_variate(alpha: float, beta: float, state: Word) -> float:
    first, state = _gamma(alpha + (alpha < 1), state)
    second, state = _gamma(beta + (beta < 1), state)
    if alpha < 1 or beta < 1:
        # A shape below 1 is raised by 1 and brought back by a power of a uniform. In logarithms,
        # tiny shapes cannot underflow to 0 / 0.
        power = math.log(unit(mix(state))) / beta if beta < 1 else 0.0
        power -= math.log(unit(mix(state + STEP))) / alpha if alpha < 1 else 0.0
        second *= math.exp(least(power, 600.0))
    return first / (first + second)


@kernel
def draw_factors(
    seed: Word, trials: NDArray[np.int64], factors: Factors, mixture: Mixture, out: Draws
) -> None:
    """Fill ``out`` for up to a block of trials."""
    origin, size, z = mix(seed + STEP), len(trials), out.normals
    for r in range(size):
        stream = origin + Word(trials[r] + 1) * _TRIAL
        after_head = trials[r] // REPLICATES % FAMILY * REPLICATES if mixture.families else 0
        out.stream[r] = stream - Word(after_head) * _TRIAL
        for k in range(len(z)):
            z[k, r] = normal_quantile(unit(mix(stream + Word(k) * STEP)))
        # One point of a randomly shifted golden-ratio lattice picks the component, and what is
        # left of it places the trial along that component's direction.
        lattice = mix(origin + Word(trials[r] % REPLICATES) * STEP)
        u, j = unit(lattice + Word(trials[r] // REPLICATES) * STEP), 0
        while j < len(mixture.share) - 1 and u >= mixture.share[j]:
            u -= mixture.share[j]
            j += 1
        out.component[r] = j
        move = normal_quantile(least(most(u / mixture.share[j], 1e-16), 1 - 1e-16))
        move = mixture.shift[j] + mixture.spread[j] * move
        for k in range(len(z)):
            move -= mixture.direction[j, k] * z[k, r]
        for k in range(len(z)):
            z[k, r] += move * mixture.direction[j, k]
    for j in range(len(mixture.share)):
        ratio, shift, spread = out.log_ratio[j], mixture.shift[j], mixture.spread[j]
        weighted_sum(mixture.direction[j], z, ratio)
        log_spread = math.log(spread)
        for r in range(size):
            own = (ratio[r] - shift) / spread
            ratio[r] = (ratio[r] * ratio[r] - own * own) / 2 - log_spread
    for t in range(factors.root.shape[0]):
        for f in range(factors.root.shape[1]):
            y, row = out.factors[t, f], factors.root[t, f]
            first, end = 0, len(row)
            while end and row[end - 1] == 0:
                end -= 1
            while first < end and row[first] == 0:
                first += 1
            weighted_sum(row[first:end], z[first:end], y)
            for r in range(size):
                y[r] += factors.mean[t, f]
    knots = factors.log_scale
    for r in range(size if len(knots) else 0):  # cubic Hermite, good to about 1e-10
        h = knots[1, 0] - knots[0, 0]
        at = least(most((z[-1, r] - knots[0, 0]) / h, 0.0), len(knots) - 1.000001)
        k = int(at)
        u, rise = at - k, knots[k + 1, 1] - knots[k, 1]
        bend = (1 - u) * (h * knots[k, 2] - rise) - u * (h * knots[k + 1, 2] - rise)
        out.scale[r] = math.exp(knots[k, 1] + u * rise + u * (1 - u) * bend)
    for t in range(len(out.singles)):
        for f in range(out.singles.shape[1]):
            for r in range(size):
                out.singles[t, f, r] = out.factors[t, f - 1, r] if f else out.scale[r]


@kernel
def draw_severities(stream: Word, obligors: Obligors, out: Floats) -> None:
    """A loss at default for every obligor and period, independent of those of any trial."""
    for i in range(out.shape[0]):
        for t in range(out.shape[1]):
            state, beta = stream + SPARE + Word(i) * OBLIGOR, obligors.beta[i, t]
            out[i, t] = obligors.loss[i, t]
            if beta[1] > 0:
                out[i, t] = beta[0] * beta_variate(beta[1], beta[2], state)
