"""The flat records that the kernels take. Obligors stand in bucket order throughout."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from tailbook._arrays import Floats

BLOCK = 128  # trials that a kernel handles side by side
LARGEST_BUCKET = 512
LARGEST_DENSE_BUCKET = 128
ROOM = 2048  # candidate defaults that wait to be settled together
REPLICATES = 32  # independently shifted lattices, whose spread gives the standard errors
FAMILY = 8  # trials of one replicate that may share the obligors' own risk
GENERATION = FAMILY * REPLICATES  # consecutive trials that hold a family of each replicate
INTERCEPT, SLOPE, LOSS = range(3)  # the rows of ``Obligors.terms``


class Factors(NamedTuple):
    """How standard normals become each period's factors and the t copula's scale."""

    root: Floats  # period × factor × normal
    mean: Floats  # period × factor
    log_scale: Floats  # knot × (normal, value, slope); empty for a Gaussian copula


class Obligors(NamedTuple):
    """Arrays are obligor × period. Either ``factor`` or ``loadings`` is empty."""

    intercept: Floats
    factor: NDArray[np.uint32]
    loadings: NDArray[np.float32]  # period × obligor × (intercept, then each factor)
    loss: Floats  # the mean loss at default, a multiple of ``quantum``
    terms: Floats  # period × (intercept, slope, loss) × obligor, so that a bucket's lie together
    beta: Floats  # obligor × period × (exposure, alpha, beta); empty where LGD is fixed
    downturn: Floats  # obligor × period × (LGD gap, most loss over mean); empty without a gap
    quantum: float  # a power of two so small that it only makes every sum of losses exact


class Buckets(NamedTuple):
    """Runs of like obligors, with bounds on their index s·c + b·(y − s·pivot)."""

    start: NDArray[np.int64]
    bounds: Floats  # bucket × period × (pivot, lowest c, highest c, lowest b, highest b)


class Mixture(NamedTuple):
    """The sampling law. Its first ``len(twist)`` components also twist obligors' own risk."""

    share: Floats  # component
    direction: Floats  # component × normal: a unit vector, or zero for plain sampling
    shift: Floats  # component: the mean along the direction
    spread: Floats  # component: the sd along the direction
    twist: Floats  # component × obligor: by how much the hazard is multiplied
    log_twist: Floats
    bucket_twist: Floats  # component × bucket × (largest twist, sum of twist − 1)
    families: bool = False  # whether each ``FAMILY`` trials share the obligors' own risk


class Events(NamedTuple):
    """Room for each default of a replay. Empty arrays record nothing."""

    where: NDArray[np.int64]  # default × (position among the trials, obligor, period)
    amount: Floats
    recorded: NDArray[np.int64]  # one number: how many so far


class Draws(NamedTuple):
    """The systematic part of a block of trials. The last axis is the trial."""

    stream: NDArray[np.uint64]  # where the obligors' own risk comes from
    component: NDArray[np.uint32]
    normals: Floats
    log_ratio: Floats  # component: its density over the model's own
    scale: Floats
    factors: Floats  # period × factor
    singles: NDArray[np.float32]  # period × (scale, then each factor), for dense loadings only


_ROOM = ROOM + LARGEST_BUCKET
_BITS = BLOCK * LARGEST_BUCKET // 64
# A thread's working memory for one bucket, one period and one block of trials. As a record it has a
# fixed layout, and a kernel takes it as one pointer. Each field fills whole cache lines.
SCRATCH = np.dtype(
    [
        ("highest", np.float64, BLOCK),  # trial: no member's hazard is above it
        ("reach", np.float64, BLOCK),  # trial: the highest threshold that matters, given the twist
        ("low_cell", np.uint32, BLOCK),  # trial: the lowest hazard's cell in the link's table
        ("high_cell", np.uint32, BLOCK),
        ("level", np.float64, BLOCK),  # trial: its latest Poisson point
        ("active", np.uint32, BLOCK),  # trials that still take the Poisson walk
        ("swept", np.uint32, BLOCK),  # trials that take the sweep
        ("seen", np.uint64, _BITS),  # a bit per member and trial: it has its threshold
        ("gone", np.uint64, _BITS),  # likewise: it has defaulted
        ("trial", np.uint32, _ROOM),  # candidate
        ("member", np.uint32, _ROOM),  # candidate
        ("threshold", np.float64, _ROOM),  # candidate
        ("own_index", np.float64, _ROOM),  # candidate
        ("hit", np.int32, _ROOM),  # a swept candidate's 16 bits; then those who may default
        ("own_cell", np.uint32, _ROOM),  # candidate: that index's cell in the link's table
        ("uniforms", np.uint16, LARGEST_BUCKET),  # member
        ("own_loss", np.float64, LARGEST_BUCKET),  # member, then zeros up to a multiple of 64
        ("open_cases", np.uint64, LARGEST_BUCKET // 64),  # a bit per member: 16 bits do not decide
        ("flags", np.uint8, BLOCK),  # active trial: its latest point is within reach
        ("indices", np.float32, (LARGEST_DENSE_BUCKET, BLOCK)),  # for dense loadings
        ("extremes", np.float32, (2, BLOCK)),
    ],
    align=True,
)


# Likewise for families.
FAMILY_SCRATCH = np.dtype(
    [
        ("indices", np.float64, BLOCK),  # trial: no member's index is above it
        ("highest", np.float64, BLOCK),  # family: nor its PD above this, in any of the trials
        ("uniforms", np.uint16, LARGEST_BUCKET),  # member: the first 16 bits
        ("candidates", np.uint16, LARGEST_BUCKET + 64),  # members whom those bits do not spare
        ("sure", np.uint8, LARGEST_BUCKET),  # candidate: a bit for each trial that it defaults in
        ("possible", np.uint8, LARGEST_BUCKET),  # candidate: likewise, with the close calls
        ("gone", np.uint8, (BLOCK, LARGEST_BUCKET)),  # family × member: likewise, before now
        ("cuts", np.int64, BLOCK + 1),  # where each family starts among the block's trials
    ],
    align=True,
)


def aligned(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + 64, np.uint8)
    skip = -memory.ctypes.data % 64
    return memory[skip : skip + size].view(dtype).reshape(shape)


def new_draws(factors: Factors, mixture: Mixture, dense: bool = False) -> Draws:
    periods, count = factors.mean.shape
    components, normals = mixture.direction.shape
    return Draws(
        stream=np.zeros(BLOCK, np.uint64),
        component=np.zeros(BLOCK, np.uint32),
        normals=aligned((normals, BLOCK)),
        log_ratio=np.zeros((components, BLOCK)),
        scale=np.ones(BLOCK),
        factors=aligned((periods, count, BLOCK)),
        singles=aligned((periods * dense, count + 1, BLOCK), np.float32),
    )


def new_record(dtype: np.dtype[np.void]) -> np.void:
    return aligned((1,), dtype)[0]
