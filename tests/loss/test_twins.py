"""The kernels against plain twins, which draw every obligor's whole random number."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from numba import njit

from tailbook._loss import links, variates
from tailbook._loss.model import DefaultModel, Exposures
from tailbook._loss.rounding import sorted_by
from tailbook._loss.simulation import Sampling, simulate
from tailbook._loss.variates import beta_variate, exponential

WORD = 2**64
TRIALS = np.arange(128)


def splitmix(states):
    states = (states ^ (states >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    states = (states ^ (states >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return states ^ (states >> np.uint64(31))


def terms(streams, start, period, count):
    """Trial × term of the sequence from which a bucket takes its thresholds."""
    offset = int(variates.THRESHOLDS) + start * int(variates.OBLIGOR)
    offset += int(splitmix(np.array([period], np.uint64))[0])
    steps = np.arange(count, dtype=np.uint64) * variates.STEP
    return splitmix(streams[:, None] + np.uint64(offset % WORD) + steps)


def uniforms(streams, start, members, period):
    """Trial × member. Four members share a word for their first bits, and each has one more."""
    words = -(-members // 64) * 16
    drawn = terms(streams, start, period, words + members)
    first = drawn[:, :words].copy().view(np.uint16)[:, :members]
    return (first + ((drawn[:, words:] >> np.uint64(12)) + 0.5) / 2**52) / 2**16


@njit
def exponentials(words):
    return np.array([exponential(word) for word in words])


@njit
def beta(alpha, other, state):
    return beta_variate(alpha, other, state)


def first_points(streams, start, members, period):
    """Trial × member: the uniform that answers to its first point of the Poisson process."""
    found = np.ones((len(streams), members))
    for row, drawn in zip(found, terms(streams, start, period, 400), strict=True):
        levels = np.cumsum(exponentials(drawn[::2].copy()) / members)
        who = [(int(word) >> 11) * members >> 53 for word in drawn[1::2]]
        np.minimum.at(row, who, -np.expm1(-levels))
    return found


def twin(book, draws, own_risk):
    """Cumulative losses and defaults, period × trial."""
    obligors, streams = book.obligors, draws.stream
    alive, losses, counts = np.ones((len(streams), len(book.pd)), bool), [], []
    for t, model in enumerate(book.models):
        index = np.outer(draws.scale, model.intercept) + model.project(draws.factors[t]).T
        pd, cuts = links.probability(book.link, index), book.buckets.start.tolist()
        drawn = np.hstack([own_risk(streams, a, b - a, t) for a, b in pairwise(cuts)])
        defaults, amounts = alive & (drawn < pd), np.tile(obligors.loss[:, t], (len(streams), 1))
        for r, i in np.argwhere(defaults).tolist() if len(obligors.beta) else ():
            state = int(streams[r]) + int(variates.SEVERITIES) + i * int(variates.OBLIGOR)
            exposure, *shapes = obligors.beta[i, t]
            amounts[r, i] = exposure * beta(*shapes, np.uint64(state % WORD))
        if len(obligors.downturn):
            gap, most = obligors.downturn[:, t].T
            amounts *= links.probability(book.link, index - np.outer(draws.scale, gap)) / pd * most
        alive &= ~defaults
        losses.append((amounts * defaults).sum(axis=1))
        counts.append(defaults.sum(axis=1))
    return np.cumsum(losses, axis=0), np.cumsum(counts, axis=0)


def assert_twins(book, sampler, trials, own_risk):
    loss, defaults = twin(book, sampler.systematic(trials), own_risk)
    found = sampler.run_chosen(trials)
    assert defaults[-1].sum() > 100
    assert np.array_equal(found.defaults, defaults)
    assert found.loss == pytest.approx(loss, rel=1e-11)


@pytest.mark.parametrize("members", [20, 64, 65, 200, 512, 700])
@pytest.mark.parametrize("pd", [0.5, 0.9, 0.99999])
def test_the_sweep(members, pd):
    rng = np.random.default_rng(members)
    model = DefaultModel.from_pds(pd * (1 - (1 - pd) * rng.uniform(0, 0.04, members)), 0.02)
    exposures = Exposures(rng.lognormal(0, 1, members), np.ones(members))
    run = simulate(model, exposures, Sampling(128, 3, "plain"))
    assert_twins(run.book, run.sampler, TRIALS, uniforms)


def drawn_book(link="probit", periods=1, df=None, lgd="fixed", top=0.3, size=900):
    rng = np.random.default_rng(5)
    pds, sectors = top * rng.uniform(0.01, 1, size) ** 3, rng.integers(0, 3, size)
    slope = rng.uniform(-0.1, 0.6, size) * min(1, 4 * top)
    root = np.linalg.cholesky((np.eye(3) + 1) / 2)
    path = [
        DefaultModel(links.index_of(link, pds) + t / 10, slope, sectors, root, link=link, df=df)
        for t in range(periods)
    ]
    extra = {"beta": {"lgd_sd": np.full(size, 0.2)}, "downturn": {"lgd_gap": np.full(size, 0.3)}}
    return path, Exposures(rng.lognormal(0, 1, size), np.full(size, 0.4), **extra.get(lgd, {}))


KINDS = [
    {},
    {"link": "logit"},
    {"link": "cloglog", "periods": 3},
    {"df": 4.0},
    {"lgd": "beta", "periods": 2},
    {"lgd": "downturn", "df": 8.0, "periods": 2},
]


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "df" not in kind], ids=str)
def test_the_poisson_walk(kind):
    run = simulate(*drawn_book(**kind, top=0.012), Sampling(128, 3, "plain"))
    assert_twins(run.book, run.sampler, TRIALS, first_points)


def in_families(kind):
    run = simulate(*drawn_book(**kind), Sampling(128, 3, "plain"))
    return run.book, replace(run.sampler, mixture=run.sampler.mixture._replace(families=True))


@pytest.mark.parametrize("kind", [*KINDS, {"top": 0.01}, {"top": 1.0, "size": 2000}], ids=str)
def test_families(kind):
    book, sampler = in_families(kind)
    whole = (np.arange(16)[:, None] + 32 * np.arange(8)).ravel()
    assert len(set(sampler.systematic(whole).stream)) == 16
    assert_twins(book, sampler, whole, uniforms)
    assert_twins(book, sampler, np.random.default_rng(1).permutation(700)[:128], uniforms)


def test_families_settle_a_pd_below_the_first_16_bits_and_those_of_0_and_1():
    pds = np.r_[np.full(40_000, 1e-5), np.zeros(100), np.ones(3)]
    exposures = Exposures(np.r_[np.ones(40_100), np.full(3, 1000.0)], np.ones(len(pds)))
    run = simulate(DefaultModel.from_pds(pds, 0.0), exposures, Sampling(128, 3, "plain"))
    sampler = replace(run.sampler, mixture=run.sampler.mixture._replace(families=True))
    assert_twins(run.book, sampler, TRIALS * 257, uniforms)


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_a_replay_of_a_family_holds_the_losses_of_its_trials(kind):
    _, sampler = in_families(kind)
    sample, trials = sampler.run(range(1000)), np.random.default_rng(2).permutation(1000)[:300]
    events = sampler.replay(trials, int(sample.defaults[-1, trials].sum()))
    assert np.array_equal(np.bincount(events.where[:, 0], events.amount), sample.loss[-1, trials])


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_the_fine_grained_limit(kind):
    run = simulate(*drawn_book(**kind, size=300), Sampling(128, 3, "plain"))
    book, draws, alive, expected = run.book, run.sampler.systematic(TRIALS), 1.0, 0.0
    for t, model in enumerate(book.models):
        index = np.outer(draws.scale, model.intercept) + model.project(draws.factors[t]).T
        rate = pd = links.probability(book.link, index)
        if len(book.obligors.downturn):
            gap, most = book.obligors.downturn[:, t].T
            rate = links.probability(book.link, index - np.outer(draws.scale, gap)) * most
        expected, alive = expected + alive * rate @ book.obligors.loss[:, t], alive * (1 - pd)
    assert run.limit_by_trial() == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("distinct", [1, 3, 2000])
def test_the_order_of_obligors(distinct):
    keys = list(np.random.default_rng(distinct).integers(0, distinct, (9, 3000)) / 7)
    keys = [np.r_[key, key[:500]] for key in keys]
    assert np.array_equal(sorted_by(keys), np.lexsort(keys[::-1]))


def test_missing_keys_tie_and_come_last():
    keys = list(np.random.default_rng(0).choice([np.nan, -0.0, 0.0, 1.0], (3, 200)))
    keys.insert(1, np.full(200, np.nan))
    assert np.array_equal(sorted_by(keys), np.lexsort(keys[::-1]))
