"""The equity with which the paper's bank survives the coming years: equations 16 to 19.

Equity is E_t = (1 + h)^t (E_0 − x_t), where x_t is the discounted loss so far, net of margin, and
does not depend on E_0. So a path is survived until T exactly if E_0 ≥ max(0, x_1, ..., x_T).
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tailbook._arrays import Floats
from tailbook._compiled import allocating_kernel

_BLOCK = 256
_REACH, _KNOTS_PER_UNIT = 9.0, 128
_PILOT_SHARE = 16


@dataclass(frozen=True)
class Bank:
    """The paper's g, h and δ. Assets start at 1."""

    coupon: float
    funding_rate: float
    recovery: float

    def net_margin(self, pd: float) -> float:
        """The coupon less funding and expected losses."""
        return self.coupon - self.funding_rate - pd * (1 - self.recovery)

    @property
    def terms(self) -> tuple[float, float, float]:
        """The discount factor, the margin, and what a default costs with its lost coupon."""
        margin = self.coupon - self.funding_rate
        return 1 / (1 + self.funding_rate), float(margin), 1.0 + self.coupon - self.recovery


def perfect_foresight(bank: Bank, rates: Floats, horizon: int) -> Floats:
    """Year × horizon: what the rates that followed called for. NaN where one is not known."""
    padded = np.r_[rates, np.full(horizon, np.nan)]
    books, needs = np.zeros((3, len(rates))), np.empty((len(rates), horizon))
    books[0] = 1
    for t in range(horizon):
        _pass_year(books, padded[t + 1 : t + 1 + len(rates)], bank.terms)
        needs[:, t] = np.where(np.isnan(books[1]), np.nan, books[2])
    return needs


def draw_normals(seed: int, horizon: int, trials: int) -> Floats:
    """Year × path, a Latin hypercube. A year's draws do not depend on the horizon."""
    normals = np.empty((horizon, trials))
    for year in range(horizon):
        random = np.random.default_rng([seed, year])
        uniforms = (random.permutation(trials) + random.random(trials)) / trials
        normals[year] = special.ndtri(np.clip(uniforms, 1e-16, 1 - 1e-16))
    return normals


def required_equity(
    law: tuple[Floats, Floats], normals: Floats, banks: Iterable[Bank], level: float
) -> Floats:
    """Bank × horizon × (equity, its 95% low, its 95% high), for survival with chance level^T.

    ``law`` is the mean and the lower triangular root of the years' probit default rates.
    """
    mean, root = (np.ascontiguousarray(part, float) for part in law)
    horizon, trials = normals.shape
    places = np.array([_places(trials, level**year) for year in range(1, horizon + 1)])

    def largest(bank: Bank, paths: int, floors: Floats, wanted: NDArray[np.int_]) -> Floats:
        """The needs at these places from the top, or the floor where that is higher."""
        kept, counts = np.empty((horizon, paths)), np.zeros(horizon, np.int64)
        _needs_above(mean, root, normals, bank.terms, _normal_table(), floors, kept, counts)
        tops = [np.append(np.sort(kept[t, :n])[::-1], floors[t]) for t, n in enumerate(counts)]
        return np.array([top.take(at, mode="clip") for top, at in zip(tops, wanted, strict=True)])

    # Only the tail is sorted. A pilot sets a floor under it; should that prove too high, the
    # paths are run again without one, so the pilot changes no result.
    expected = places.max(axis=1, keepdims=True) / _PILOT_SHARE
    deep, none = (expected + 5 * np.sqrt(expected) + 8).astype(int), np.zeros(horizon)
    answers = []
    for bank in banks:
        floors = largest(bank, trials // _PILOT_SHARE, none, deep)[:, 0].copy()
        found = largest(bank, trials, floors, places)
        if ((found.min(axis=1) == floors) & (floors > 0)).any():
            found = largest(bank, trials, none, places)
        answers.append(found)
    return np.array(answers)


@cache
def _places(trials: int, level: float) -> tuple[int, int, int]:
    """How many paths lie beyond the quantile, and beyond each end of its exact interval."""
    own = min(int(trials * (1 - level) * (1 + 1e-10)), trials - 1)
    low, high = np.ceil(np.nan_to_num(special.bdtrik([0.025, 0.975], trials, level)))
    return own, int(np.clip(trials - low, own, trials - 1)), int(np.clip(trials - 1 - high, 0, own))


@cache
def _normal_table() -> Floats:
    """Cubic pieces of Φ, good to 1e-11 and several times quicker than Φ itself."""
    x = np.arange(-_REACH * _KNOTS_PER_UNIT, _REACH * _KNOTS_PER_UNIT + 2) / _KNOTS_PER_UNIT
    value, slope = special.ndtr(x), np.exp(-x * x / 2) / np.sqrt(2 * np.pi) / _KNOTS_PER_UNIT
    rise, left, right = np.diff(value), slope[:-1], slope[1:]
    pieces = np.column_stack(
        [value[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise]
    )
    pieces[0] = 0  # so that a PD of 0 gives no defaults
    return pieces


@allocating_kernel
def _pass_year(books: Floats, rates: Floats, terms: tuple[float, float, float]) -> None:
    """``books`` has the rows: discounted assets, x_t, and the highest x so far."""
    discount, margin, cost = terms
    assets, shortfall, worst = books[0], books[1], books[2]
    for i in range(len(rates)):
        held = assets[i] * discount
        shortfall[i] += held * (cost * rates[i] - margin)
        assets[i] = held * (1 - rates[i])
        worst[i] = max(worst[i], shortfall[i])


@allocating_kernel
def _needs_above(
    mean: Floats,
    root: Floats,
    normals: Floats,
    terms: tuple[float, float, float],
    table: Floats,
    floors: Floats,
    kept: Floats,
    counts: NDArray[np.int64],
) -> None:
    """Run as many paths as ``kept`` has columns, and keep each horizon's needs above its floor."""
    books, block = np.empty((3, _BLOCK)), np.empty(_BLOCK)
    for first in range(0, kept.shape[1], _BLOCK):
        size = min(_BLOCK, kept.shape[1] - first)
        rates = block[:size]
        for i in range(size):
            books[0, i], books[1, i], books[2, i] = 1.0, 0.0, 0.0
        for t in range(len(mean)):
            for i in range(size):
                rates[i] = mean[t]
            for s in range(t + 1):
                weight, draws = root[t, s], normals[s, first : first + size]
                if weight != 0:
                    for i in range(size):
                        rates[i] += weight * draws[i]
            for i in range(size):
                x = (min(max(rates[i], -_REACH), _REACH) + _REACH) * _KNOTS_PER_UNIT
                k = np.uint32(x)
                u = x - k
                rates[i] = table[k, 0] + u * (table[k, 1] + u * (table[k, 2] + u * table[k, 3]))
            _pass_year(books, rates, terms)
            floor, count = floors[t], counts[t]
            for i in range(size):
                if books[2, i] > floor:
                    kept[t, count] = books[2, i]
                    count += 1
            counts[t] = count
