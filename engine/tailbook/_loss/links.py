"""The three links F of PD = F(index), and the tables from which the kernels read them."""

from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]
Link = Literal["probit", "logit", "cloglog"]
LINKS: tuple[Link, ...] = ("probit", "logit", "cloglog")

# The variance of an obligor's own error on each link's scale.
LATENT_VARIANCE: dict[Link, float] = {
    "probit": 1.0,
    "logit": np.pi**2 / 3,
    "cloglog": np.pi**2 / 6,
}

# A hazard of 50 leaves a survival chance of 2e-22, less than any random draw resolves.
HIGHEST_HAZARD = 50.0

_TABLE_RANGES = {"probit": (-9.0, 10.0), "logit": (-44.0, 52.0), "cloglog": (-44.0, 4.0)}
_CELLS_PER_UNIT = {"probit": 256, "logit": 96, "cloglog": 96}


def hazard(link: Link, index: ArrayLike) -> Floats:
    """-log(1 - F(index))."""
    x = np.asarray(index, float)
    if link == "probit":
        return -special.log_ndtr(-x)
    return np.logaddexp(0.0, x) if link == "logit" else np.exp(np.minimum(x, 700.0))


def probability(link: Link, index: ArrayLike) -> Floats:
    """F(index)."""
    x = np.asarray(index, float)
    if link == "probit":
        return special.ndtr(x)
    return special.expit(x) if link == "logit" else -np.expm1(-hazard(link, x))


def density(link: Link, index: ArrayLike) -> Floats:
    """F'(index), for a finite index."""
    x = np.asarray(index, float)
    if link == "probit":
        return np.exp(-0.5 * x * x) / np.sqrt(2 * np.pi)
    if link == "logit":
        return special.expit(x) * special.expit(-x)
    return np.exp(np.minimum(x, 700.0) - hazard(link, x))


def index_of(link: Link, pd: ArrayLike) -> Floats:
    """The inverse of F. PDs of 0 and 1 give infinities."""
    p = np.asarray(pd, float)
    if link == "probit":
        return special.ndtri(p)
    with np.errstate(divide="ignore"):
        return special.logit(p) if link == "logit" else np.log(-np.log1p(-p))


def mean_probability(link: Link, index: ArrayLike, sd: ArrayLike) -> Floats:
    """E[F(index + sd·Z)] for a standard normal Z: the PD with the shock integrated out."""
    x, s = np.broadcast_arrays(np.asarray(index, float), np.asarray(sd, float))
    if link == "probit":
        return special.ndtr(x / np.sqrt(1 + s * s))
    # The trapezoidal rule converges geometrically here, and unlike Gauss-Hermite it keeps doing so
    # for a large sd, once the step resolves the link.
    widest = float(np.abs(s).max(initial=0.0))
    step, reach = min(0.7, 0.35 / max(widest, 1e-9)), 7.0 + min(widest, 8.0)
    nodes = np.arange(-reach, reach, step)
    weights = np.exp(-0.5 * nodes**2)
    total = np.zeros(x.shape)
    for node, weight in zip(nodes, weights / weights.sum(), strict=True):
        total += weight * probability(link, x + s * node)
    return np.where(x == np.inf, 1.0, np.minimum(total, 1.0))


class LinkTable(NamedTuple):
    """F and its hazard at ``origin + k / per_unit``. The end points stand for ∓infinity."""

    code: int
    origin: float
    per_unit: float
    hazards: Floats
    probabilities: Floats


@cache
def link_table(link: Link) -> LinkTable:
    (low, high), per_unit = _TABLE_RANGES[link], _CELLS_PER_UNIT[link]
    grid = low + np.arange(int((high - low) * per_unit) + 1) / per_unit
    hazards = np.minimum(hazard(link, grid), HIGHEST_HAZARD)
    hazards[0] = 0.0
    return LinkTable(LINKS.index(link), low, float(per_unit), hazards, -np.expm1(-hazards))


@cache
def index_steps(link: Link) -> Floats:
    """The indices at which F reaches each multiple of 2⁻¹⁶, from 0 to 1."""
    return index_of(link, np.arange(2**16 + 1) / 2**16)
