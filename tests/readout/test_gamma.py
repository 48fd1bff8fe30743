import numpy as np
import pytest
from scipy import stats

from nvrepro.errors import InputError
from nvrepro.readout.gamma import Gamma


def test_moments_survive_the_round_trip():
    prior = Gamma.from_moments([200, 3], [20, 9])
    assert prior.mean == pytest.approx([200, 3])
    assert prior.variance == pytest.approx([400, 81])


def test_update_is_bayes_theorem_on_a_grid():
    prior, grid = Gamma.from_moments(200, 20), np.linspace(50, 400, 2001)
    weight = stats.gamma.pdf(grid, prior.shape, scale=1 / prior.rate) * stats.poisson.pmf(170, grid)
    mean = np.average(grid, weights=weight)
    posterior = prior.updated(np.uint8(170))
    assert posterior.mean == pytest.approx(mean)
    assert posterior.variance == pytest.approx(np.average((grid - mean) ** 2, weights=weight))


def test_an_improper_prior_becomes_proper():
    assert Gamma(0.5, 0).mean == np.inf
    assert Gamma(0.5, 0).updated([0, 4]).mean == pytest.approx([0.5, 4.5])


def test_parameters_are_checked_and_frozen():
    with pytest.raises(InputError, match="sd is 0"):
        Gamma.from_moments(10, 0)
    with pytest.raises(ValueError, match="read-only"):
        Gamma([1, 2], 1).shape[0] = 5
