import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import isotonic_regression
from scipy.special import xlogy

from nvrepro.errors import InputError
from nvrepro.readout.mle import (
    bias_corrected_estimate,
    constrained_estimate,
    constrained_means,
    ratio_estimate,
)

COUNT = st.one_of(st.integers(0, 12), st.integers(0, 10**9))


def test_ratio_inverts_the_mean_of_the_signal():
    assert ratio_estimate(100, 50, [70, 120, 30]) == pytest.approx([0.4, 1.4, -0.4])


def test_a_tie_has_no_ratio_unless_epsilon_is_given():
    assert np.isnan(ratio_estimate(5, 5, 7))
    assert ratio_estimate(5, 5, 7, epsilon=0.5) == 4


@pytest.mark.parametrize(
    "estimate", [ratio_estimate, constrained_estimate, bias_corrected_estimate]
)
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.uint64])
def test_unsigned_counts_do_not_wrap(estimate, dtype):
    triples = np.array([[200, 50, 30], [50, 60, 250], [250, 10, 255]]).T
    np.testing.assert_array_equal(estimate(*triples.astype(dtype)), estimate(*triples * 1.0))


@given(COUNT, COUNT, COUNT)
def test_constrained_means_are_the_isotonic_regression(x, y, z):
    alpha, beta, gamma = constrained_means(x, y, z)
    assert [beta, gamma, alpha] == pytest.approx(isotonic_regression([y, z, x]).x, rel=1e-14)


@pytest.mark.parametrize("triple", [(10, 5, 7), (10, 5, 14), (10, 5, 1), (5, 6, 14), (5, 6, 0)])
def test_constrained_estimate_is_the_best_point_of_a_grid(triple):
    x, y, z = triple
    means = np.arange(0.5, 15, 0.5)
    p, alpha, beta = np.meshgrid(np.linspace(0, 1, 21), means, means)
    gamma = p * alpha + (1 - p) * beta
    score = xlogy(x, alpha) + xlogy(y, beta) + xlogy(z, gamma) - alpha - beta - gamma
    best = np.argmax(np.where(beta <= alpha, score, -np.inf))
    assert constrained_estimate(*triple) == pytest.approx(p.flat[best])


def test_p_is_undetermined_when_all_counts_pool():
    assert np.isnan(constrained_estimate([0, 5, 5], [0, 5, 9], [0, 5, 7])).all()


@given(COUNT, COUNT, COUNT)
def test_corrected_estimate_subtracts_the_plug_in_bias(x, y, z):
    x += y + 1
    ratio = (z - y) / (x - y)
    bias = (ratio - y / (x + y)) * (x + y) / (x - y) ** 2
    assert bias_corrected_estimate(x, y, z) == pytest.approx(ratio - bias, rel=1e-9, abs=1e-6)


@pytest.mark.parametrize(
    ("triple", "message"),
    [
        (([3, -1], 1, 1), r"bright\[1\] is -1"),
        ((3, np.nan, 1), "dark is nan"),
        ((3, 1, "many"), "signal must be a number"),
        (([3, 4], [1, 2, 3], 1), "shapes do not match"),
    ],
)
def test_bad_counts_are_named(triple, message):
    with pytest.raises(InputError, match=message):
        ratio_estimate(*triple)
