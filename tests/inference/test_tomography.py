"""Tomography against direct matrix algebra, importance sampling and simulated states."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from nvrepro.errors import InputError
from nvrepro.inference import tomography
from nvrepro.inference.tomography import (
    fit_state,
    gate_probabilities,
    random_states,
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
    expected = np.linalg.eigvalsh(tomography.density_matrix(r))[:, 0] > 0
    assert 0.1 < expected.mean() < 0.9
    assert np.array_equal(tomography.is_positive(r), expected)


def test_posterior_equals_importance_sampling_at_low_counts():
    rng = np.random.default_rng(2)
    x, y, z = measure(random_states(rng, 1, rank=1)[0], 100, rng)
    states = random_states(rng, 200_000)
    alpha, beta = rng.gamma([x + 0.5, y + 0.5], size=(len(states), 2)).T[:, :, None]
    p = np.einsum("ni,sij,nj->sn", GATES[:, 1], states, GATES[:, 1].conj(), optimize=True).real
    weights = stats.poisson.pmf(z, p * alpha + (1 - p) * beta).prod(axis=1)
    columns = np.hstack([tomography.coordinates(states), alpha, beta])
    mean = np.average(columns, axis=0, weights=weights)
    sd = np.sqrt(np.average((columns - mean) ** 2, axis=0, weights=weights))

    posterior = fit_state(x, y, z, rng=rng, particles=2000).posterior
    assert_allclose((posterior.mean - mean) / sd, 0, atol=0.12)
    assert_allclose(posterior.sd / sd, 1, atol=0.08)


@pytest.mark.parametrize("rank", [1, 3])
def test_many_counts_recover_the_state_from_any_complete_gates(rank):
    rng = np.random.default_rng(3)
    state, gates = random_states(rng, 1, rank=rank)[0], stats.unitary_group.rvs(3, 14, rng)
    fit = fit_state(*measure(state, 1e8, rng, gates), gates=gates, rng=rng, particles=500)
    assert [caveat.code for caveat in fit.caveats] == (["near_edge"] if rank == 1 else [])
    assert_allclose(fit.mean, state, atol=3e-3)
    assert np.linalg.eigvalsh(fit.states).min() > 0


def test_intervals_cover_states_drawn_from_the_prior():
    rng, hits = np.random.default_rng(4), []
    for state in random_states(rng, 40):
        fit = fit_state(*measure(state, 1e4, rng), rng=rng, particles=300, moves=8)
        low, high = fit.posterior.interval(0.68)[:, :8]
        truth = tomography.coordinates(state)
        hits.append(np.mean((low < truth) & (truth < high)))
    assert np.mean(hits) == pytest.approx(0.68, abs=4 * stats.sem(hits))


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
