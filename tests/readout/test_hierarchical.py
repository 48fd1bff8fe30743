"""The hierarchical model against direct sums, a plain grid integral and simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.optimize import minimize

from nvrepro.errors import InputError
from nvrepro.readout.hierarchical import hierarchical_log_likelihood
from nvrepro.readout.hierarchical_fit import fit_conditional, fit_hierarchical
from nvrepro.readout.moments import NormalReferences, count_moments, sample_counts

DRIFTING = NormalReferences(200, 120, 14, 9, 100)


def draw(references, averages, seed=0, p=0.3):
    return sample_counts(p, references, averages=averages, rng=np.random.default_rng(seed))[0]


@pytest.mark.parametrize("counts", [(210, 110, 150), (150, 160, 100), (300, 180, 290)])
def test_quadrature_equals_a_plain_grid_integral(counts):
    alpha, beta = np.meshgrid(np.arange(60.0, 360), np.arange(30.0, 230))
    density = stats.multivariate_normal([200, 120], [[196, 100], [100, 81]]).pdf(
        np.dstack([alpha, beta])
    )
    for count, rate in zip(counts, (alpha, beta, 0.3 * alpha + 0.7 * beta), strict=True):
        density *= stats.poisson.pmf(count, rate)
    found = hierarchical_log_likelihood(*counts, p=0.3, references=DRIFTING)
    assert found == pytest.approx(np.log(density.sum()), abs=1e-6)


def test_likelihood_sums_to_one_and_has_the_stated_moments():
    references = NormalReferences(6, 3, 1.0, 0.5, 0.4)
    counts = np.indices((32, 24, 28)).reshape(3, -1)
    mass = np.exp(hierarchical_log_likelihood(*counts, p=0.4, references=references))
    mean, covariance = count_moments(0.4, references)
    assert mass.sum() == pytest.approx(1, abs=1e-5)
    assert_allclose(counts @ mass, mean, atol=1e-4)
    assert_allclose(np.cov(counts, aweights=mass, ddof=0), covariance, atol=1e-3)


@given(st.floats(1, 1e9), st.floats(0, 1), st.integers(0, 1000))
def test_without_drift_it_is_the_conditional_likelihood(bright, p, seed):
    references = NormalReferences(bright, bright / 2)
    counts = draw(references, 3, seed, p).astype(np.uint32)
    expected = stats.poisson.logpmf(counts, bright * np.array([1, 0.5, (1 + p) / 2])).sum(axis=1)
    found = hierarchical_log_likelihood(*counts.T, p=p, references=references)
    assert_allclose(found, expected, atol=1e-4)


@given(st.floats(10, 1e8), st.floats(0, 0.15), st.floats(-1, 1), st.floats(0, 1))
def test_more_nodes_change_nothing(bright, share, correlation, p):
    sd = share * bright
    references = NormalReferences(bright, bright / 2, sd, sd / 2, correlation * sd * sd / 2)
    counts = draw(references, 10, p=p).T
    few, many = (
        hierarchical_log_likelihood(*counts, p=p, references=references, nodes=n) for n in (6, 30)
    )
    assert_allclose(few, many, atol=1e-3)


def test_fit_reaches_the_maximum_that_a_gradient_free_search_finds():
    counts = draw(DRIFTING, 200).T

    def cost(theta):
        p, bright, dark, sd_bright, sd_dark, correlation = theta
        law = NormalReferences(bright, dark, sd_bright, sd_dark, correlation * sd_bright * sd_dark)
        return -hierarchical_log_likelihood(*counts, p=p, references=law, nodes=3).sum()

    bounds = [(0, 1), (150, 250), (100, 150), (0, 30), (0, 30), (-1, 1)]
    search = minimize(cost, [0.5, 190, 110, 10, 10, 0.5], method="Nelder-Mead", bounds=bounds)
    fit = fit_hierarchical(*counts)
    reached = hierarchical_log_likelihood(*counts, p=fit.p, references=fit.references, nodes=3)
    assert -reached.sum() == pytest.approx(search.fun, abs=1e-3)
    assert fit.p == pytest.approx(search.x[0], abs=0.05 * fit.p_error)


@pytest.mark.parametrize("references", [DRIFTING, NormalReferences(1e8, 6e7, 1e7, 6e6, 5.9e13)])
def test_standard_errors_describe_the_scatter(references):
    fits = [fit_hierarchical(*draw(references, 40, seed).T) for seed in range(80)]
    pulls = np.array(
        [
            [(f.p - 0.3) / f.p_error, (f.references.bright - references.bright) / f.bright_error]
            for f in fits
        ]
    )
    assert not any(fit.caveats for fit in fits)
    assert_allclose(pulls.mean(axis=0), 0, atol=4 / np.sqrt(80))
    assert_allclose(pulls.std(axis=0), 1, atol=4 / np.sqrt(160))


@pytest.mark.parametrize("p", [0, 1])
def test_both_fits_agree_at_the_ends_of_the_range(p):
    counts = draw(DRIFTING, 50, p=p).T
    summed, apart = fit_conditional(*counts), fit_hierarchical(*counts)
    assert 0 <= apart.p <= 1
    assert apart.p == pytest.approx(summed.p, abs=0.5 * summed.p_error)


def test_drift_too_large_for_a_normal_law_is_flagged():
    fit = fit_hierarchical(*draw(NormalReferences(30, 10, 15, 6, 60), 50).T)
    assert "references_near_zero" in {caveat.code for caveat in fit.caveats}
    with pytest.raises(InputError, match="conditional model"):
        hierarchical_log_likelihood(30, 10, 20, p=fit.p, references=fit.references)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: NormalReferences(200, 120, 2, 2, 5), "cannot exceed"),
        (lambda: fit_hierarchical([9, 8], [3, 4], [5, 6]), "at least 5"),
        (lambda: fit_conditional([3, 4], [9, 8], [5, 6]), "swapped"),
        (lambda: fit_conditional([9.5, 8], [3, 4], [5, 6]), "whole number"),
        (lambda: fit_conditional([[9, 8]], [3, 4], [5, 6]), "one count per average"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
