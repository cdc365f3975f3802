"""Cells of a few rows, where normal approximations to their likelihood are poor."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special

import tailbook
from tailbook._hazard.estimation import fit
from tailbook._hazard.grammar import parse
from tailbook._hazard.persistence import autocorrelation
from tailbook._hazard.request import Request
from tailbook._hazard.rows import Category, History
from tailbook._loss.links import LINKS, probability


def small_cells(seed, link, periods, clusters, common=0.0, level=-1.7):
    random, cells = np.random.default_rng(seed), periods * clusters
    cell = np.repeat(np.arange(cells), random.integers(1, 5, cells))
    shocks = random.normal(0, 1.2, cells) + np.repeat(random.normal(0, common, periods), clusters)
    x = random.normal(size=len(cell))
    defaults = 1.0 * (random.random(len(cell)) < probability(link, level + 0.6 * x + shocks[cell]))
    cluster = Category(tuple(map(str, range(clusters))), cell % clusters)
    return History(cell // clusters, defaults, np.ones(len(cell)), {"x": x}, cluster=cluster)


@pytest.mark.parametrize("link", LINKS)
def test_independent_shocks_show_no_persistence(link):
    request, total, seeds = Request(parse("y ~ x"), link, "cluster", True, cluster="c"), 0.0, 8
    for seed in range(seeds):
        found = fit(request, small_cells(seed, link, 20, 15))
        total += autocorrelation(found.likelihood, found.point, np.arange(20)).statistic
    assert special.chdtrc(seeds, total) > 0.001


@pytest.mark.parametrize("equal", [True, False])
def test_nested_quadrature_is_the_integral_and_its_derivatives(equal):
    history = small_cells(3, "logit", 40, 4, common=0.7)
    request = Request(parse("y ~ x"), "logit", "period-and-cluster", equal, cluster="c")
    found, z = fit(request, history), np.linspace(-7, 7, 57)
    weights = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
    assert found.likelihood.nested

    def on_a_grid(parameters):
        own = np.broadcast_to(parameters[2:-1], 4)[history.cluster.codes]
        index = (parameters[0] + parameters[1] * history.columns["x"])[:, None, None]
        index = index + parameters[-1] * z[:, None] + own[:, None, None] * z
        rows = special.log_expit(index * (2 * history.defaults - 1)[:, None, None])
        starts = np.flatnonzero(np.diff(history.period * 4 + history.cluster.codes, prepend=-1))
        cells = np.exp(np.add.reduceat(rows, starts)) @ weights
        return np.log(cells.reshape(40, 4, -1).prod(axis=1) @ weights).sum()

    point, way = found.point, 0.02 * np.random.default_rng(0).normal(size=len(found.point.gradient))
    down, top, up = (on_a_grid(point.parameters + k * way) for k in (-1, 0, 1))
    assert point.value == approx(top, abs=2e-3)
    assert abs(up - down) < 1e-3
    assert way @ point.hessian @ way == approx(up - 2 * top + down, rel=0.01)


def test_segments_of_small_cells_doubt_laplaces_method():
    history = small_cells(3, "logit", 150, 2)
    columns = {"period": history.period, "y": history.defaults, "c": history.cluster.codes}
    result = tailbook.hazard(
        pd.DataFrame(columns), formula="y ~ 1", cluster="c", shocks="segments", holdout=0
    )
    assert result.verdicts.set_index("check")["status"]["approximation"] == "doubt"
