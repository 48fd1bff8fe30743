"""Tomography against direct matrix algebra, importance sampling and simulated states."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from nvrepro.errors import InputError
from nvrepro.inference import qutrit_states, spectrum_prior, tomography
from nvrepro.inference.qutrit_states import random_states
from nvrepro.inference.tomography import (
    fit_state,
    gate_probabilities,
    standard_gates,
)

GATES = standard_gates()


def measure(state, bright, rng, gates=GATES):
    dark = bright / 2
    signals = rng.poisson(dark + (bright - dark) * gate_probabilities(state, gates))
    return rng.poisson(bright), rng.poisson(dark), signals


def test_probabilities_are_the_population_of_zero_after_the_gate():
    state = random_states(np.random.default_rng(0), 1)[0]
    expected = [(gate @ state @ gate.conj().T)[1, 1].real for gate in GATES]
    assert_allclose(gate_probabilities(state, GATES), expected)


def test_positivity_agrees_with_the_eigenvalues():
    r = np.random.default_rng(1).normal(0, 0.3, (5000, 8))
    expected = np.linalg.eigvalsh(qutrit_states.density_matrix(r))[:, 0] > 0
    assert 0.1 < expected.mean() < 0.9
    assert np.array_equal(qutrit_states.is_positive(r), expected)


def weighted_prior_states(rng, n):
    """The documented prior, by weights on random bases with eigenvalues of a broader law."""
    spectra, bases = rng.gamma(0.2, size=(n, 3)), np.linalg.eigh(random_states(rng, n))[1]
    a, b, c = (spectra := spectra / spectra.sum(axis=1, keepdims=True)).T
    uniform = ((a - b) * (b - c) * (c - a)) ** 2
    prior = uniform * (a * b * c) ** -0.5 * (a * b + b * c + c * a) ** -2.5
    states = (bases * spectra[:, None]) @ bases.conj().transpose(0, 2, 1)
    return states, prior / (a * b * c) ** (0.2 - 1)


def impurity(states):
    return 1 - np.einsum("nij,nji->n", states, states).real


def test_draws_from_the_prior_and_moves_on_it_follow_its_formula():
    rng, quantiles = np.random.default_rng(5), [0.1, 0.3, 0.5, 0.7, 0.9]
    states, weights = weighted_prior_states(rng, 100_000)
    marks = np.quantile(impurity(states), quantiles, weights=weights, method="inverted_cdf")
    drawn = spectrum_prior.sample_root_spectra(rng, 20_000) ** 4
    drawn = 1 - (drawn**2).sum(axis=1) / drawn.sum(axis=1) ** 2
    assert_allclose((drawn[:, None] < marks).mean(axis=0), quantiles, atol=0.02)
    # With one count to tell the references apart, the signals say next to nothing.
    moved = impurity(fit_state(10_001, 10_000, [10_000] * 9, rng=rng, moves=25).states)
    assert_allclose((moved[:, None] < marks).mean(axis=0), quantiles, atol=0.06)


@pytest.mark.parametrize("rank", [1, 3])
def test_posterior_equals_importance_sampling_at_low_counts(rank):
    rng = np.random.default_rng(2)
    x, y, z = measure(random_states(rng, 1, rank=rank)[0], 50, rng)
    states, prior = weighted_prior_states(rng, 200_000)
    alpha, beta = rng.gamma([x + 0.5, y + 0.5], size=(len(states), 2)).T[:, :, None]
    p = np.einsum("ni,sij,nj->sn", GATES[:, 1], states, GATES[:, 1].conj(), optimize=True).real
    weights = prior * stats.poisson.pmf(z, p * alpha + (1 - p) * beta).prod(axis=1)
    columns = np.hstack([qutrit_states.coordinates(states), alpha, beta])
    mean = np.average(columns, axis=0, weights=weights)
    sd = np.sqrt(np.average((columns - mean) ** 2, axis=0, weights=weights))

    # The standard errors of this reference, a few hundredths of its sds, with the sampler's.
    shares, squares = weights / weights.sum(), ((columns - mean) / sd) ** 2
    mean_error = np.sqrt(shares**2 @ squares + 0.015**2)
    sd_error = np.sqrt(shares**2 @ (squares - 1) ** 2 / 4 + 0.01**2)

    posterior = fit_state(x, y, z, rng=rng, particles=10_000).posterior
    assert np.all(np.abs(posterior.mean - mean) / sd < 4.5 * mean_error)
    assert np.all(np.abs(posterior.sd / sd - 1) < 4.5 * sd_error)


@pytest.mark.parametrize("rank", [1, 3])
def test_many_counts_recover_the_state_from_any_complete_gates(rank):
    rng = np.random.default_rng(3)
    state, gates = random_states(rng, 1, rank=rank)[0], stats.unitary_group.rvs(3, 14, rng)
    fit = fit_state(*measure(state, 1e8, rng, gates), gates=gates, rng=rng, particles=500)
    assert [caveat.code for caveat in fit.caveats] == (["near_edge"] if rank == 1 else [])
    assert_allclose(fit.mean, state, atol=3e-3)
    assert np.linalg.eigvalsh(fit.states).min() > -1e-12


def coverage(states, bright, rng, level=0.95):
    """For each state, the share of its coordinates that their intervals hold."""
    hits = []
    for state in states:
        fit = fit_state(*measure(state, bright, rng), rng=rng, particles=200, moves=5)
        low, high = fit.posterior.interval(level)[:, :8]
        truth = qutrit_states.coordinates(state)
        hits.append(np.mean((low - 1e-12 <= truth) & (truth <= high + 1e-12)))
    return hits


@pytest.mark.parametrize(("rank", "q", "trials"), [(1, 1, 60), (1, 0.95, 20), (3, 1, 45)])
def test_intervals_cover_pure_nearly_pure_and_mixed_states(rank, q, trials):
    """A uniform prior covers only 80% for pure states."""
    rng = np.random.default_rng(4)
    hits = coverage(q * random_states(rng, trials, rank=rank) + (1 - q) * np.eye(3) / 3, 1e4, rng)
    assert np.mean(hits) > 0.9


def test_intervals_are_no_wider_than_their_level_asks():
    rng = np.random.default_rng(6)
    hits = coverage(random_states(rng, 25), 1e4, rng, level=0.68)
    assert np.mean(hits) == pytest.approx(0.68, abs=4 * stats.sem(hits))


def test_only_an_interval_that_comes_close_is_taken_to_the_end_of_its_range():
    signals = np.round(2e4 + 1e4 * gate_probabilities(np.diag([0, 1, 0]), GATES))
    posterior = fit_state(3e4, 2e4, signals, rng=np.random.default_rng(7), particles=300).posterior
    expected = np.quantile(posterior.samples, [0.025, 0.975], axis=0)
    expected[0, 2], expected[1, 7] = -1, 1 / np.sqrt(3)
    assert_allclose(posterior.interval(), expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gates": GATES.conj().transpose(0, 2, 1)}, "span 7 dimensions"),
        ({"gates": 0.9 * GATES}, "not unitary"),
        ({"gates": np.eye(3)}, "list of 3×3"),
        ({"signals": [70] * 8}, "9 signals"),
        ({"signals": [70.5] * 9}, "whole number"),
        ({"dark": 200}, "swapped"),
    ],
)
def test_bad_input_is_named(change, message):
    arguments = {"bright": 100, "dark": 50, "signals": [70] * 9} | change
    with pytest.raises(InputError, match=message):
        fit_state(**arguments, rng=np.random.default_rng(0))


def test_several_levels_give_the_intervals_of_each():
    rng, gates = np.random.default_rng(0), tomography.standard_gates()
    p = tomography.gate_probabilities(np.diag([0, 1, 0]), gates)
    signals = rng.poisson(20_000 + 10_000 * p)
    posterior = tomography.fit_state(30_000, 20_000, signals, rng=rng, particles=200).posterior
    levels = [0.1, 0.68, 0.95]
    each = np.stack([posterior.interval(level) for level in levels], axis=1)
    np.testing.assert_allclose(posterior.interval(levels), each)
