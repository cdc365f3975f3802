"""Trials that share the obligors' own risk: when they are chosen, and their errors."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

from tailbook._loss.marginal import own_losses
from tailbook._loss.model import DefaultModel, Exposures
from tailbook._loss.simulation import Sampling, simulate
from tests.evidence.books import fine_grained_book
from tests.evidence.convolution import exact_law

SEEDS = 120


@cache
def book():
    given = fine_grained_book()
    loans, matrix = given.loans, given.correlations
    model = DefaultModel.from_pds(
        loans.pd, loans.rho, matrix.index.get_indexer(loans.sector), matrix
    )
    return model, Exposures(loans.ead.to_numpy(), loans.lgd.to_numpy())


def in_families(model, exposures, method="auto", like=None):
    return simulate(
        model, exposures, Sampling(1024, method=method), like=like
    ).sampler.mixture.families


def test_only_auto_takes_families_and_only_for_a_fine_grained_book():
    model, exposures = book()
    assert in_families(model, exposures)
    assert not in_families(model, exposures, "importance")
    assert not in_families(model, exposures, "plain")
    one_large = Exposures(np.r_[0.05 * exposures.ead.sum(), exposures.ead[1:]], exposures.lgd)
    assert not in_families(model, one_large)
    few = np.arange(200)
    assert not in_families(model.take(few), Exposures(exposures.ead[few], exposures.lgd[few]))
    for rho in (0.0, 0.0005):
        assert not in_families(DefaultModel.from_pds(model.pd(), rho), exposures)


@pytest.mark.parametrize("sampling", [{"trials": 4096}, {"precision": 0.02}], ids=str)
def test_intervals_cover_the_exact_values_and_estimates_centre_on_them(sampling):
    exact = exact_law(fine_grained_book())
    true = np.array([exact.es(0.99), exact.es(0.999), exact.unexpected_loss, exact.var(0.999)])
    found = []
    for seed in range(SEEDS):
        law = simulate(*book(), Sampling(seed=seed, threads=1, **sampling)).losses()
        found.append([law.es(0.99), law.es(0.999), law.sd(), law.var(0.999)])
    value, _, low, high = np.moveaxis(found, 2, 0)
    assert (
        ((low <= true) & (true <= high)).sum(axis=0) >= stats.binom.ppf(1e-3, SEEDS, 0.95)
    ).all()
    step = np.array([0, 0, 0, exact.unit / 2])  # VaR is a whole number
    assert (np.abs(value.mean(axis=0) - true) < 4 * stats.sem(value) + step).all()


def test_the_largest_contribution_is_the_exact_one():
    exact, run = exact_law(fine_grained_book()), simulate(*book(), Sampling(20_000))
    parts, at = run.contributions(0.999), list(fine_grained_book().loans.id).index(exact.largest)
    assert parts.es_std_error[at] < 0.02 * parts.es[at]
    assert abs(parts.es[at] - exact.largest_es_contribution(0.999)) < 4 * parts.es_std_error[at]


def test_threads_and_the_length_of_the_run_change_no_trial():
    long, short = (simulate(*book(), Sampling(n, threads=k)) for n, k in ((9000, 3), (1100, 1)))
    for whole, part in zip(long.sample, short.sample, strict=True):
        assert np.array_equal(whole[..., :1100], part)


def test_a_worse_scenario_loses_more_in_every_trial():
    model, exposures = book()
    base = simulate(model, exposures, Sampling(2048))
    worse = DefaultModel(model.intercept + 0.01, model.loading, model.factor, model.root)
    more = simulate(worse, exposures, Sampling(2048), like=base).sample.loss - base.sample.loss
    assert more.min() >= 0
    assert more.mean() > 0


def test_one_obligor_is_drawn_again_as_it_was():
    run, trials = simulate(*book(), Sampling(1024)), np.arange(0, 1024, 9)
    obligor = int(np.argmax(book()[0].intercept))
    own = own_losses(run, obligor, trials)
    assert own.any()
    assert np.array_equal(own, [run.replay(trial)[0, obligor] for trial in trials])


@pytest.mark.parametrize("method", ["auto", "importance", "plain"])
def test_contributions_are_the_same_when_the_book_is_replayed_in_parts(method, monkeypatch):
    run = simulate(*book(), Sampling(2048, method=method))
    whole = run.contributions(0.99)
    monkeypatch.setattr("tailbook._loss.contributions._MOST_REPLAYED", 200)
    assert np.array_equal(run.contributions(0.99).es, whole.es)
