"""The vector sweep against a plain twin that draws every member's whole uniform."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import special

from tailbook._loss import variates
from tailbook._loss.model import DefaultModel, Exposures
from tailbook._loss.simulation import Sampling, simulate


def splitmix(states):
    states = (states ^ (states >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    states = (states ^ (states >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return states ^ (states >> np.uint64(31))


def uniforms(streams, start, members):
    """Trial × member. Four members share a word for their first bits, and each has one more."""
    words = -(-members // 64) * 16
    offset = np.uint64((int(variates.THRESHOLDS) + start * int(variates.OBLIGOR)) % 2**64)
    steps = np.arange(words + members, dtype=np.uint64) * variates.STEP
    terms = splitmix(streams[:, None] + offset + steps)
    first = terms[:, :words].copy().view(np.uint16)[:, :members]
    return (first + ((terms[:, words:] >> np.uint64(12)) + 0.5) / 2**52) / 2**16


@pytest.mark.parametrize("members", [20, 64, 65, 200, 512, 700])
@pytest.mark.parametrize("pd", [0.5, 0.9, 0.99999])
def test_the_sweep_equals_its_plain_twin(members, pd):
    rng = np.random.default_rng(members)
    model = DefaultModel.from_pds(pd * (1 - (1 - pd) * rng.uniform(0, 0.04, members)), 0.02)
    exposures = Exposures(rng.lognormal(0, 1, members), np.ones(members))
    run = simulate(model, exposures, Sampling(128, 3, "plain"))
    book, draws = run.book, run.sampler.systematic(np.arange(128))
    index = book.obligors.intercept[:, 0] + np.outer(draws.factors[0, 0], book.models[0].loading)
    cuts = book.buckets.start.tolist()
    drawn = [uniforms(draws.stream, a, b - a) for a, b in pairwise(cuts)]
    defaults = np.hstack(drawn) < special.ndtr(index)
    assert np.array_equal(run.sample.defaults[0], defaults.sum(axis=1))
    assert np.array_equal(run.sample.loss[0], defaults @ book.obligors.loss[:, 0])
