import numpy as np
import pytest
from numba import njit
from scipy import special, stats

from tailbook._loss import variates
from tailbook._loss.model import DefaultModel, Exposures
from tailbook._loss.simulation import Sampling, simulate
from tailbook._loss.variates import normal_quantile


def test_the_generator_is_splitmix64():
    # The first outputs of the reference implementation for the seed 1234567.
    expected = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    with np.errstate(over="ignore"):
        states = [np.uint64(1234567) + np.uint64(k) * variates.STEP for k in (1, 2, 3)]
        assert [int(variates.mix.py_func(state)) for state in states] == expected


def test_normal_quantiles_match_scipy():
    p = np.r_[np.linspace(0.01, 0.99, 99), 10.0 ** -np.arange(2, 17), 1 - 10.0 ** -np.arange(2, 16)]
    quantile = njit(lambda x: normal_quantile(x))
    ours = [quantile(x) for x in p]
    assert ours == pytest.approx(special.ndtri(p), rel=1e-13, abs=1e-15)


def one_loan(pd, trials, lgd=1.0, lgd_sd=None, df=None):
    spread = None if lgd_sd is None else np.array([lgd_sd])
    model = DefaultModel.from_pds([pd], 0.0, df=df)
    exposures = Exposures(np.ones(1), np.array([lgd]), spread)
    return simulate(model, exposures, Sampling(trials, seed=3, method="plain"))


def test_thresholds_are_exponential_from_the_smallest_to_the_far_tail():
    # Each obligor has a bucket of its own, and a bit of its own in the loss.
    hazards, who = np.array([1e-4, 0.01, 0.06, 0.3, 1, 2, 4, 6, 7.7, 9, 11]), np.arange(11)
    model = DefaultModel(np.log(hazards), np.zeros(11), who, link="cloglog")
    run = simulate(model, Exposures(2.0**who, np.ones(11)), Sampling(600_000, method="plain"))
    for bit, hazard in zip(who, hazards, strict=True):
        defaults = int((run.sample.loss[0].astype(int) >> bit & 1).sum())
        assert stats.binomtest(defaults, run.trials, -np.expm1(-hazard)).pvalue > 1e-4


@pytest.mark.parametrize(("mean", "sd"), [(0.45, 0.1), (0.45, 0.4), (0.1, 0.15), (0.8, 0.2)])
def test_lgds_are_beta(mean, sd):
    size = mean * (1 - mean) / sd**2 - 1
    drawn = one_loan(1.0, 50_000, mean, sd).sample.loss[0]
    assert stats.kstest(drawn, stats.beta(mean * size, (1 - mean) * size).cdf).pvalue > 1e-3


@pytest.mark.parametrize("df", [2.0, 5.0, 300.0])
def test_the_t_scale_is_the_chi_quantile_of_its_normal(df):
    draws = one_loan(0.1, 10, df=df).sampler.systematic(np.arange(128))
    exact = np.sqrt(stats.chi2.ppf(special.ndtr(-draws.normals[-1]), df) / df)
    assert draws.scale == pytest.approx(exact, rel=1e-8)


def test_neighbouring_trials_and_seeds_are_unrelated():
    model = DefaultModel.from_pds(np.full(200, 0.05), 0.0)
    exposures = Exposures(np.ones(200), np.ones(200))
    one, two = (
        simulate(model, exposures, Sampling(100_000, seed, "plain")).sample.loss[0]
        for seed in (1, 2)
    )
    for a, b in [(one, two), (one[1:], one[:-1]), (one[32:], one[:-32]), (one[1:], two[:-1])]:
        assert abs(np.corrcoef(a, b)[0, 1]) < 4 / np.sqrt(len(a))
