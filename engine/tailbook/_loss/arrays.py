"""The flat records that the kernels take. Obligors stand in bucket order throughout."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from tailbook._arrays import Floats

BLOCK = 128  # trials that a kernel handles side by side
LARGEST_BUCKET = 512
LARGEST_DENSE_BUCKET = 64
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


class Scratch(NamedTuple):
    """A thread's working memory for one bucket, one period and one block of trials."""

    highest: Floats  # trial: no member's hazard is above it
    lowest: Floats  # trial: nor below this
    reach: Floats  # trial: the highest threshold that can matter, given the twist
    cells: NDArray[np.uint32]  # those two bounds' cells in the link's table
    level: Floats  # trial: its latest Poisson point
    active: NDArray[np.uint32]  # trials that still take the Poisson walk
    swept: NDArray[np.uint32]  # trials that take the sweep
    seen: NDArray[np.uint64]  # a bit per member and trial: it has its threshold
    gone: NDArray[np.uint64]  # likewise: it has defaulted
    trial: NDArray[np.uint32]  # candidate
    member: NDArray[np.uint32]  # candidate
    threshold: Floats  # candidate
    own_index: Floats  # candidate
    hit: NDArray[np.int32]  # candidate: 1 if it defaults; in a sweep, first its uniform's bits
    close_calls: NDArray[np.uint32]  # candidates that the link's table cannot decide
    uniforms: NDArray[np.uint16]  # member
    own_loss: Floats  # member, then zeros up to a multiple of 64
    open_cases: NDArray[np.uint64]  # a bit per member: its uniform's first bits do not decide
    flags: NDArray[np.uint8]  # active trial: its latest point is within reach
    factors: NDArray[np.float32]  # period × (scale, then each factor) × trial, for dense loadings
    indices: NDArray[np.float32]  # member × trial, likewise
    extremes: NDArray[np.float32]
    loss: Floats  # period × trial
    defaults: NDArray[np.int32]


# Likewise for families. As a record it has a fixed layout, and a kernel takes it as one pointer.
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


def new_draws(factors: Factors, mixture: Mixture) -> Draws:
    components, normals = mixture.direction.shape
    return Draws(
        stream=np.zeros(BLOCK, np.uint64),
        component=np.zeros(BLOCK, np.uint32),
        normals=aligned((normals, BLOCK)),
        log_ratio=np.zeros((components, BLOCK)),
        scale=np.ones(BLOCK),
        factors=aligned((*factors.mean.shape, BLOCK)),
    )


def new_record(dtype: np.dtype[np.void]) -> np.void:
    return aligned((1,), dtype)[0]


def new_scratch(factors: Factors, obligors: Obligors) -> Scratch:
    periods, count = factors.mean.shape
    dense, room = len(obligors.loadings), ROOM + LARGEST_BUCKET
    return Scratch(
        highest=np.zeros(BLOCK),
        lowest=np.zeros(BLOCK),
        reach=np.zeros(BLOCK),
        level=np.zeros(BLOCK),
        active=np.zeros(BLOCK, np.uint32),
        swept=np.zeros(BLOCK, np.uint32),
        seen=np.zeros(BLOCK * LARGEST_BUCKET // 64, np.uint64),
        gone=np.zeros(BLOCK * LARGEST_BUCKET // 64, np.uint64),
        trial=np.zeros(room, np.uint32),
        member=np.zeros(room, np.uint32),
        threshold=np.zeros(room),
        cells=np.zeros((2, BLOCK), np.uint32),
        own_index=np.zeros(room),
        hit=np.zeros(room, np.int32),
        close_calls=np.zeros(room, np.uint32),
        uniforms=aligned((LARGEST_BUCKET,), np.uint16),
        own_loss=aligned((LARGEST_BUCKET,)),
        open_cases=np.zeros(LARGEST_BUCKET // 64, np.uint64),
        flags=np.zeros(BLOCK, np.uint8),
        factors=aligned((dense, count + 1, BLOCK), np.float32),
        indices=aligned((LARGEST_DENSE_BUCKET if dense else 0, BLOCK), np.float32),
        extremes=aligned((2, BLOCK), np.float32),
        loss=np.zeros((periods, BLOCK)),
        defaults=np.zeros((periods, BLOCK), np.int32),
    )
