"""The pieces on which reproducibility rests, each against a plain statement of what it does."""

import math

import numpy as np
import pytest
from numba import njit
from scipy import special

from tailbook._cycle import kernels as cycle_kernels
from tailbook._firms.model import on_few_normals
from tailbook._hazard import kernels as hazard_kernels
from tailbook._inputs.book.correlations import nearest_correlation
from tailbook._loss import rounding
from tailbook._loss.bases import lower_root, principal_axes
from tailbook._loss.distribution import Distribution
from tailbook._loss.model import DefaultModel
from tailbook._loss.vectors import dot, sum_of
from tests.reproducibility.elsewhere import elsewhere, jittered


def test_near_ties_keep_their_order_and_real_gaps_do_not():
    values = [0.3, np.nan, 0.1 + 0.2, -1e-17, np.inf, 1e-17, 0.3 + 1e-9, -np.inf, np.nan, np.inf]
    assert rounding.largest_first(values).tolist() == [4, 9, 6, 0, 2, 3, 5, 7, 1, 8]
    assert rounding.largest_first([]).tolist() == []


def test_round_numbers_are_not_on_a_boundary():
    exact = np.arange(-4096, 4097) / 64
    for direction in (-np.inf, np.inf):
        near = np.nextafter(exact, direction)
        assert (rounding.whole_part(near) == np.floor(exact)).all()
        assert (rounding.on_grid(near, 4) == rounding.on_grid(exact, 4)).all()
        assert rounding.shortened(near, 5) == pytest.approx(
            rounding.shortened(exact, 5), abs=1e-300
        )


def test_the_lower_root_is_choleskys_and_skips_a_dependent_row():
    rows = np.random.default_rng(0).standard_normal((4, 6))
    rows[1] = -2 * rows[0]
    kept = [0, 2, 3]
    expected = np.zeros((4, 4))
    expected[np.ix_(kept, kept)] = np.linalg.cholesky(rows[kept] @ rows[kept].T)
    expected[1] = -2 * expected[0]
    with elsewhere(0):
        assert lower_root(rows) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("seed", range(3))
def test_the_axes_of_a_repeated_singular_value_are_fixed(seed):
    matrix = 0.5 + 0.5 * np.eye(5)
    axes = principal_axes(matrix, 0.0)
    assert axes.T @ matrix @ axes == pytest.approx(np.diag([3, 0.5, 0.5, 0.5, 0.5]), abs=1e-13)
    model = DefaultModel(np.zeros(5), matrix)
    loading = on_few_normals([model])[0].loading
    assert loading @ loading.T == pytest.approx(matrix @ matrix)
    with elsewhere(seed):
        assert np.abs(np.linalg.svd(matrix, full_matrices=False)[2].T - axes).max() > 0.1
        assert principal_axes(matrix, 0.0) == pytest.approx(axes, abs=1e-12)
        assert on_few_normals([model])[0].loading == pytest.approx(loading, abs=1e-12)


def test_a_repaired_table_is_settled_to_its_last_digits():
    random = np.random.default_rng(3)
    half = np.triu(random.uniform(-1, 1, (30, 30)), 1)
    matrix = half + half.T + np.eye(30)
    here = nearest_correlation(matrix)
    with elsewhere(0):
        assert nearest_correlation(matrix) == pytest.approx(here, abs=1e-11)


def test_an_atom_that_rounding_has_split_is_still_one():
    random = np.random.default_rng(4)
    losses, weights = 0.1 * random.poisson(3, 4096), random.lognormal(size=4096)
    whole, split = (Distribution(x, weights) for x in (losses, jittered(losses, random)))
    for level in (0.9, 0.99, 0.995):
        assert split.var(level) == pytest.approx(whole.var(level))
        assert split.trials_beyond(level) == whole.trials_beyond(level)
    assert Distribution(losses[:1000]).trials_beyond(0.99) == 10


def test_vector_sums_add_in_their_stated_order():
    def by_hand(terms):
        lanes = np.zeros(64)
        for count in (64, 8, 1):
            while len(lanes) > count:
                lanes = np.add(*np.split(lanes, 2))
            while len(terms) >= count:
                lanes, terms = lanes + terms[:count], terms[count:]
        return lanes[0]

    both = njit(lambda left, right: (sum_of(left), dot(left, right)))
    left, right = np.random.default_rng(5).standard_normal((2, 200))
    for size in (0, 1, 7, 8, 63, 64, 100, 199):
        part = left[1 : size + 1]
        assert both(part, right) == (by_hand(part), by_hand(part * right[:size]))


@pytest.mark.parametrize("link", range(3))
def test_the_hazard_sums_do_not_depend_on_where_their_scratch_lies(link):
    """Compiled loops fall back from vectors to single numbers if two arrays lie close together."""
    random, size, found = np.random.default_rng(0), 9, set()
    x, index = random.normal(size=(4, size)), random.normal(-3, 0.5, size)
    for gap in range(0, 40, 2):
        memory = np.zeros(4 * size + gap + math.prod(hazard_kernels.WORK))
        rows, work = memory[: 4 * size].reshape(4, size), memory[4 * size + gap :]
        rows[0], rows[1], rows[3] = index, np.exp(index), 1.0
        chunks, shocks = np.array([[0, size, 0, 0]], np.intp), np.array([[-0.3, 0.0, 0.4]])
        out = np.zeros((1, 3, 11))
        hazard_kernels.add_sums(
            chunks, link, x, rows, shocks, out, work.reshape(hazard_kernels.WORK)
        )
        found.add(out.tobytes())
    assert len(found) == 1


def test_the_cycles_own_functions_agree_with_the_libraries():
    @njit
    def each(x):
        sin, cos = cycle_kernels._sin_cos(x)
        exp = cycle_kernels._exp(x)
        log_chance, mills, _ = cycle_kernels._truncated(x)
        return sin, cos, exp, cycle_kernels._log(math.exp(15 * x)), log_chance, mills

    x = np.r_[np.linspace(-30, 30, 2001), np.pi / 2 * np.arange(-8, 9)]
    sin, cos, exp, log, log_chance, mills = np.transpose([each(value) for value in x])
    np.testing.assert_allclose([sin, cos], [np.sin(x), np.cos(x)], rtol=0, atol=4e-16)
    np.testing.assert_allclose(exp, np.exp(x), rtol=1e-15)
    np.testing.assert_allclose([log, log_chance], [15 * x, special.log_ndtr(x)], 1e-14, 1e-15)
    np.testing.assert_allclose(mills, np.sqrt(2 / np.pi) / special.erfcx(-x / np.sqrt(2)), 1e-12)
