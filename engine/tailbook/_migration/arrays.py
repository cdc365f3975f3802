"""The flat records that the migration kernels take. States run from the best rating to default."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tailbook._arrays import Floats
from tailbook._loss.arrays import BLOCK, aligned

Singles = NDArray[np.float32]
# The rows of a sample: the loss of those who survive and of those who default, the loss if only
# defaults counted, and the number of defaults.
MIGRATION, DEFAULT, DEFAULT_ONLY, DEFAULTS = range(4)


class Issuers(NamedTuple):
    """Obligors, or pools of them. An asset return is (own_sd · e − loading · factors) / scale."""

    thresholds: Singles  # rating × state: a return below it ends in that state or a worse one
    rating: NDArray[np.int32]
    own_sd: Singles
    factor: NDArray[np.int32]  # −1 where the obligor has a loading on every factor
    loading: Singles  # obligor × (its one loading, or one for each factor)
    loss: Floats  # obligor × state; in default, the mean
    default_only: Floats  # exposure × LGD
    recovery: Floats  # obligor × (amount, alpha, beta) of a random LGD; empty if all are fixed
    quantum: float  # a power of two so small that it only makes every sum of losses exact


class Pushes(NamedTuple):
    """The sampling law's first components each shift the own normal of one large obligor."""

    obligor: NDArray[np.int64]  # rising
    shift: Singles


class Holdings(NamedTuple):
    """The positions, obligor by obligor."""

    start: NDArray[np.int64]  # obligor, and one more
    loss: Floats  # position × state
    at_risk: Floats  # position: its further loss in default for each unit of LGD above the mean


class Work(NamedTuple):
    """A thread's working memory for a block of trials, which is the last axis."""

    normals: Singles  # of two obligors
    factors: Singles
    common: Singles  # the sum over an obligor's dense loadings
    stretch: Singles  # one over the t copula's scale
    sums: Floats  # the rows of a sample
    worse: Floats  # state, and one more: the chance of that state or a worse one, given the factors
    mass: Floats  # (tail, window, rim) × (state, then LGD above its mean), with no axis of trials


def new_work(factors: int, states: int) -> Work:
    return Work(
        normals=aligned((2, BLOCK), np.float32),
        factors=aligned((factors, BLOCK), np.float32),
        common=aligned((BLOCK,), np.float32),
        stretch=aligned((BLOCK,), np.float32),
        sums=aligned((4, BLOCK)),
        worse=aligned((states + 1, BLOCK)),
        mass=np.zeros((3, states + 1)),
    )
