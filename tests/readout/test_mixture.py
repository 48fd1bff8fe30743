import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import roots_genlaguerre
from scipy.stats import poisson

from nvrepro.errors import InputError
from nvrepro.readout.mixture import CorrelatedPrior

SMALL = CorrelatedPrior.from_moments([6, 5], [2.1, 1.7], 1.5, shared_rate=0.8)
LARGE = CorrelatedPrior.from_moments([2000, 1200], [60, 50], 900)


def independent(x, y, shared, first, second):
    return poisson.pmf(x, shared + first) * poisson.pmf(y, shared + second)


def bivariate(x, y, shared, first, second):
    return sum(
        poisson.pmf(r, shared) * poisson.pmf(x - r, first) * poisson.pmf(y - r, second)
        for r in range(min(x, y) + 1)
    )


@pytest.mark.parametrize(
    ("method", "law"), [("updated", independent), ("updated_bivariate", bivariate)]
)
@pytest.mark.parametrize("pairs", [[(5, 4)], [(0, 3)], [(5, 4), (3, 1)], [(2, 1), (7, 9), (4, 6)]])
def test_updates_against_quadrature_over_the_three_parts(method, law, pairs):
    rules = [roots_genlaguerre(45, shape - 1) for shape in SMALL.shapes[0]]
    parts = np.ix_(*(nodes / rate for (nodes, _), rate in zip(rules, SMALL.rates, strict=True)))
    weight = np.einsum("i,j,k", *(weights for _, weights in rules))
    for x, y in pairs:
        weight = weight * law(x, y, *parts)
    references = np.reshape(np.broadcast_arrays(parts[0] + parts[1], parts[0] + parts[2]), (2, -1))
    posterior = getattr(SMALL, method)(*np.array(pairs, dtype=np.uint8).T)
    assert posterior.mean == pytest.approx(np.average(references, 1, weight.ravel()), rel=1e-5)
    expected = np.cov(references, aweights=weight.ravel(), ddof=0)
    assert posterior.covariance == pytest.approx(expected, rel=1e-4)


@given(st.floats(1, 1e6), st.floats(0.1, 1), st.floats(0.5, 30), st.floats(0.01, 0.99))
def test_the_prior_has_the_moments_asked_for(bright, fraction, spread, share):
    mean = np.array([bright, fraction * bright])
    variance, covariance = spread * mean, share * spread * mean[1]
    prior = CorrelatedPrior.from_moments(mean, variance**0.5, covariance, shared_rate=1 / spread)
    assert prior.mean == pytest.approx(mean)
    assert prior.covariance.ravel() == pytest.approx([variance[0], *[covariance] * 2, variance[1]])


def test_many_large_samples_stay_finite_in_any_order():
    xs, ys = np.random.default_rng(0).poisson([2000, 1200], (5, 2)).T
    forward, backward = LARGE.updated_bivariate(xs, ys), LARGE.updated_bivariate(xs[::-1], ys[::-1])
    assert forward.weights.size == ys.sum() + 1
    assert forward.weights.sum() == pytest.approx(1)
    assert -np.inf < forward.log_weights.min() < np.log(np.finfo(float).tiny)
    assert forward.log_weights == pytest.approx(backward.log_weights, abs=1e-8)


def test_samples_and_density_have_the_moments_of_the_mixture():
    posterior = LARGE.updated_bivariate(1950, 1260)
    draws = posterior.sample(np.random.default_rng(1), 40_000)
    assert draws.mean(axis=0) == pytest.approx(posterior.mean, abs=1)
    assert np.cov(draws.T) == pytest.approx(posterior.covariance, rel=0.05)
    bright, dark = np.arange(1700, 2300, 10.0), np.arange(1000, 1500, 10.0)
    mass = 100 * posterior.density_on_grid(bright, dark, nodes=60)
    assert [bright @ mass.sum(axis=1), dark @ mass.sum(axis=0)] == pytest.approx(posterior.mean)


@pytest.mark.parametrize("block", "abcd")
def test_reference_posteriors(theory_reference, block):
    case = theory_reference["computed"]["fig10"][block]
    *moments, covariance = case["prior"].values()
    prior = CorrelatedPrior.from_moments(moments[:2], moments[2:], covariance)
    for name, update in [("shared", prior.updated_bivariate), ("independent", prior.updated)]:
        posterior, expected = update(case["x"], case["y"]), case[f"correlated_{name}_counts"]
        assert posterior.mean == pytest.approx(expected["mean"])
        assert np.pi * np.linalg.det(posterior.covariance) ** 0.5 == pytest.approx(expected["area"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: CorrelatedPrior.from_moments([1000, 250], [63, 32], 375),
            "shared_rate below 0.6667",
        ),
        (lambda: CorrelatedPrior.from_moments([1000, 250], [63, 10], 100), "below both variances"),
        (lambda: CorrelatedPrior.from_moments([1000, 250], [63, 32], -5), "covariance is -5"),
        (lambda: CorrelatedPrior.from_moments(1000, [63, 32], 5), "must be a pair"),
        (lambda: SMALL.updated([1, 2], [1]), "2 bright and 1 dark"),
        (lambda: SMALL.updated_bivariate(1.5, 1), "whole number"),
        (lambda: SMALL.updated(10**6, 10**6), "Use one Gamma prior"),
        (lambda: SMALL.updated_bivariate([10**6] * 2, [10**6] * 2), "Use one Gamma prior"),
    ],
)
def test_impossible_requests_are_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()
