from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nvrepro.errors import InputError
from nvrepro.readout.bayes import bayes_estimate
from nvrepro.readout.fisher import cramer_rao_variance
from nvrepro.readout.gamma import Gamma
from nvrepro.readout.grid_bayes import posterior_means
from nvrepro.readout.mle import ratio_estimate
from nvrepro.readout.risk import average_bound, exact_risk, poisson_quantile, sampled_risk
from nvrepro.readout.setup import Setup, gamma_table

P = np.array([0, 0.4, 1])


def binormal(bright, dark):
    return Setup((bright, dark), (2 * bright**0.5, 2 * dark**0.5), 1.5 * dark)


def draw(setup, p, size):
    rng = np.random.default_rng(0)
    alpha, beta = rng.multivariate_normal(setup.mean, setup.matrix, size).T
    return rng.poisson([alpha, beta, p * alpha + (1 - p) * beta]).astype(float)


def test_the_risk_of_a_fixed_line_has_a_closed_form():
    setup = binormal(1000, 250)
    mixing = np.array([P, 1 - P])
    variance = setup.mean @ mixing + np.diag(mixing.T @ setup.matrix @ mixing)

    def line(x, y, z):
        return (z - 250) / 750 + 0 * (x + y)

    assert exact_risk(setup, P, line) == pytest.approx(variance / 750**2, rel=1e-7)


@pytest.mark.parametrize("mean", [(1000, 250), (10_000, 5000)])
def test_sampling_agrees_with_the_exact_sum_within_its_own_error(mean):
    setup, ratio = binormal(*mean), partial(ratio_estimate, epsilon=0.01)
    rng = np.random.default_rng(1)
    risk = sampled_risk(setup, P, lambda c: {"r": ratio(*c)}, rng, triples=512, replicates=16)["r"]
    error = stats.sem(risk, axis=1)
    assert (np.abs(risk.mean(axis=1) - exact_risk(setup, P, ratio)) < 4 * error).all()
    assert (error < 2e-3 * risk.mean(axis=1)).all()


@pytest.mark.parametrize("widening", [1, 10])
@pytest.mark.parametrize("mean", [(1000, 250), (10_000, 9000), (100_000, 25_000)])
def test_the_grid_gives_the_same_bayes_estimate_as_the_panels(mean, widening):
    setup = binormal(*mean)
    sd = widening * np.array(setup.sd)
    prior = gamma_table(Gamma.from_moments(mean, sd), *setup.grid)
    bright, dark = map(Gamma.from_moments, mean, sd)
    for p in P:
        counts = draw(setup, p, 100)
        expected = bayes_estimate(*counts, bright_prior=bright, dark_prior=dark).mean
        ours = posterior_means(counts, setup.grid, {"gamma": prior})["gamma"]
        assert ours == pytest.approx(expected, abs=1e-6)


def test_a_correlated_prior_against_importance_sampling():
    setup, rng = binormal(1000, 250), np.random.default_rng(2)
    x, y, z = counts = np.array([[1060.0], [220.0], [600.0]])
    alpha, beta = rng.multivariate_normal(setup.mean, setup.matrix, 400_000).T
    p = rng.uniform(0.2, 0.7, alpha.size)
    pmf = stats.poisson.pmf
    weight = pmf(x, alpha) * pmf(y, beta) * pmf(z, p * alpha + (1 - p) * beta)
    ours = posterior_means(counts, setup.grid, {"true": setup.weights})["true"]
    assert ours == pytest.approx(np.average(p, weights=weight), abs=1e-3)


def test_the_averaged_bound_is_finite_only_away_from_the_pole():
    setup = binormal(1000, 250)
    alpha, beta = np.random.default_rng(3).multivariate_normal(setup.mean, setup.matrix, 10**5).T
    expected = cramer_rao_variance(P[:, None], alpha, beta).mean(axis=1)
    assert average_bound(setup, P) == pytest.approx(expected, rel=3e-3)
    assert np.isposinf(average_bound(binormal(10_000, 9000), P)).all()


@given(st.floats(-6, 6), st.floats(0, 6))
def test_poisson_quantile_against_scipy(normal, exponent):
    expected = stats.poisson.ppf(stats.norm.cdf(normal), 10**exponent)
    assert poisson_quantile(np.array([normal]), np.array([10**exponent])) == expected


def test_impossible_setups_are_refused():
    with pytest.raises(InputError, match="bright > dark"):
        binormal(250, 1000)
    with pytest.raises(InputError, match="covariance 5000"):
        Setup((1000, 250), (60, 30), 5000)
