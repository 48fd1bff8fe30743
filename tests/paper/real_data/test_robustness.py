"""The held-out score, the reweighted priors and the strained model, each by another route."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import nbinom

from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.paper.real_data.stage_model_check import log_predictive
from nvrepro.paper.real_data.stage_other_priors import shifts
from nvrepro.paper.real_data.stage_strain import refit, strained_survival
from nvrepro.physics.spin1_dynamics import Simulator
from nvrepro.physics.static_field import StaticField

SIMULATOR = Simulator(np.linspace(0.008, 0.8, 40), np.linspace(0.01, 2, 80), 0.044)
TRUTH = np.array([1.43, 0.3, 5.56, 2.17, 0.073])


def test_the_held_out_score_averages_probabilities_and_not_their_logarithms():
    experiment = Experiment.of(
        Simulator([0.1, 0.2], [], 0.0), np.array([[900, 600, 880], [950, 580, 700]])
    )
    bright = experiment.references[0]
    # At p = 1 the signal is a Poisson count with the bright reference's gamma law for its mean.
    at_one = nbinom.pmf(experiment.signal, bright.shape, bright.rate / (1 + bright.rate)).prod()
    hopeless = [-1.0, -1.0]
    found = log_predictive(experiment, np.array([[1.0, 1.0], hopeless]))
    assert found == pytest.approx(np.log(at_one / 2), abs=1e-6)


@pytest.mark.parametrize("power", [0.5, 1.0, 2.0])
def test_reweighting_moves_a_gamma_posterior_as_its_formula_says(power):
    # Times x^(n − 1), a gamma law of shape a has the shape a + n − 1. Its sd is √a.
    shapes = np.array([9.0, 100.0])
    draws = np.random.default_rng(0).gamma(shapes, size=(200_000, 2))
    assert shifts(draws, power) == pytest.approx((power - 1) / np.sqrt(shapes), abs=0.01)


def test_without_strain_the_model_is_the_static_one():
    assert strained_survival(SIMULATOR, TRUTH, 0) == pytest.approx(
        StaticField(SIMULATOR)(TRUTH), abs=1e-4
    )


@pytest.mark.parametrize("angle", [1.0, -1.0])
def test_strain_agrees_with_matrix_exponentials_for_either_sign_of_its_direction(angle):
    raising = np.sqrt(2) * np.eye(3, k=1)
    sx, sy, sz = (raising + raising.T) / 2, (raising - raising.T) / 2j, np.diag([1, 0, -1])
    strain = 0.4 * (np.cos(angle) * (sx @ sx - sy @ sy) + np.sin(angle) * (sx @ sy + sy @ sx))
    expected = np.zeros(2)
    for m in (-1, 0, 1):
        free = -2j * np.pi * (0.3 * sz @ sz + (1.43 + m * 2.17) * sz + strain)
        driven = free - 2j * np.pi * 5.56 * sx
        ramsey = expm(0.044 * driven) @ expm(1.3 * free) @ expm(0.044 * driven)
        expected += np.abs([expm(0.5 * driven)[1, 1], ramsey[1, 1]]) ** 2 / 3
    found = strained_survival(
        Simulator([0.5], [1.3], 0.044), np.append(TRUTH[:4], 0), 0.4 * np.exp(1j)
    )
    assert found == pytest.approx(expected, abs=1e-10)


def test_a_refit_prefers_the_true_strain_and_then_finds_the_true_field():
    p = strained_survival(SIMULATOR, TRUTH, 0.2j)
    triples = np.column_stack([np.full(p.size, 3e5), np.full(p.size, 2e5), 2e5 + 1e5 * p])
    experiment = Experiment.of(SIMULATOR, np.random.default_rng(0).poisson(triples))
    offset, start = {"mean": 0.0, "sd": 0.003}, np.append(TRUTH + 0.01, 0)
    (best, chi2), (_, without) = (refit(experiment, offset, start, e) for e in (0.2j, 0))
    assert best[0] == pytest.approx(TRUTH[0], abs=0.002)
    assert chi2 < p.size + 3 * np.sqrt(2 * p.size) < without
