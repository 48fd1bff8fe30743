"""Drift moments against simulated paths, and the simulated experiment against the moments."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from nvrepro.errors import InputError
from nvrepro.physics.drift import DriftModel, drift_moments, sample_paths, simulate_experiment

SEVERE = DriftModel(1e-3, 5e-5, 5e-5, 0.03, 3e-4, 1 / 3, 0.01, 0.01)


def assert_mean(samples, expected):
    error = samples.std(axis=0) / np.sqrt(len(samples))
    assert np.all(np.abs(samples.mean(axis=0) - expected) < 5 * error)


def run(model=SEVERE, probabilities=(0.5,), **options):
    settings = {"averages": 4, "repetitions": 30_000, "duration": 10.0} | options
    return simulate_experiment(model, probabilities, rng=np.random.default_rng(0), **settings)


def test_moments_match_the_reference(theory_reference):
    expected = theory_reference["computed"]["fig4"]
    moments = drift_moments(SEVERE, expected["t"])
    assert_allclose(moments.mean_bright, expected["mean_alpha"])
    assert_allclose(moments.mean_dark, expected["mean_beta"])
    assert_allclose(moments.var_bright**0.5, expected["sd_alpha"])
    assert_allclose(moments.var_dark**0.5, expected["sd_beta"])
    assert_allclose(moments.covariance**0.5, expected["sqrt_cov"])


@pytest.mark.parametrize("theta_nu", [0, 0.03, 2])
def test_paths_have_the_stated_moments_on_an_uneven_grid(theta_nu):
    model, times = replace(SEVERE, theta_nu=theta_nu), [0, 0.1, 2, 2, 5, 10, 60]
    bright, dark = sample_paths(model, times, paths=50_000, rng=np.random.default_rng(3))
    moments = drift_moments(model, times)
    bright, dark = bright - moments.mean_bright, dark - moments.mean_dark
    assert_mean(bright, 0)
    assert_mean(dark, 0)
    assert_mean(bright**2, moments.var_bright)
    assert_mean(dark**2, moments.var_dark)
    assert_mean(bright * dark, moments.covariance)
    assert_mean(bright[:, 2] * bright[:, 5], moments.var_bright[2] * np.exp(-8 * theta_nu))


def test_counts_fade_until_the_next_tracking():
    p = np.linspace(0, 1, 5)
    counts = run(probabilities=p, averages=6000, duration=4.0, track_every=3).reshape(-1, 15, 3)
    moments = drift_moments(SEVERE, (np.arange(15) + 0.5) * 4 / 5)
    bright, dark = 30_000 * moments.mean_bright, 30_000 * moments.mean_dark
    assert_mean(counts, np.stack([bright, dark, dark + np.tile(p, 3) * (bright - dark)], axis=-1))


def test_one_long_configuration_averages_over_the_path():
    # The time average of Brownian motion has the variance σ²T/3; its midpoint has σ²T/2.
    model = replace(SEVERE, theta_nu=0, sigma_alpha=0)
    bright = run(model, averages=4000, repetitions=10**6)[:, 0, 0]
    assert_mean((bright - 1000.0) ** 2, 1000 + 50**2 * 10 / 3)


@given(st.integers(1, 7), st.integers(1, 9), st.integers(1, 9), st.integers(1, 500))
def test_any_shape_gives_whole_counts_even_when_references_cross_zero(r, s, every, n):
    wild = replace(SEVERE, sigma_nu=1.0)
    counts = run(wild, np.linspace(0, 1, s), averages=r, repetitions=n, track_every=every)
    assert counts.shape == (r, s, 3)
    assert counts.dtype == np.int64
    assert counts.min() >= 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(SEVERE, dark=2e-3), "background included"),
        (lambda: replace(SEVERE, theta_kappa=0), "theta_kappa"),
        (lambda: run(probabilities=[1.2]), "probabilities must be a fraction"),
        (lambda: run(probabilities=[]), "one p per configuration"),
        (lambda: run(averages=2.5), "averages must be a whole number"),
        (lambda: sample_paths(SEVERE, [2, 1], paths=1, rng=None), "ascending"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
