import numpy as np
import pytest
import yaml
from scipy.optimize import curve_fit

from nvrepro.inference.tempering import sample_posterior
from nvrepro.io.averages import read_average
from nvrepro.models.spin1 import PAPER_BOUNDS, folded_prior
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.paper.hamiltonian.least_squares import (
    fit_least_squares,
    global_start,
    local_minima,
    normalise,
)
from nvrepro.physics.spin1_dynamics import Simulator
from nvrepro.pipeline.project_folder import PROJECT

CONFIG = yaml.safe_load((PROJECT / "workflow/config.yaml").read_text(encoding="utf-8"))

SIMULATOR = Simulator(np.linspace(0.008, 0.8, 100), np.linspace(0.01, 2, 200), 0.044)

PRIOR = folded_prior(PAPER_BOUNDS)

TRUTH = np.array([3.1, 1.2, 7.0, 2.6, 0.1])


@pytest.fixture(scope="module")
def simulated():
    means = np.broadcast_arrays(18000, 12000, 12000 + 6000 * SIMULATOR(TRUTH))
    return Experiment(SIMULATOR, *np.random.default_rng(0).poisson(means))


@pytest.fixture(scope="module")
def measured(measured_data):
    sweeps = [sorted((measured_data / f"{name}_data").iterdir()) for name in ("rabi", "ramsey")]
    counts = np.hstack([[read_average(path) for path in paths[:400]] for paths in sweeps])
    sums = {f"batch{k}": counts[40 * k : 40 * k + 40].sum(axis=0) for k in range(10)}
    return {name: Experiment(SIMULATOR, *c.T) for name, c in {"all": counts.sum(0), **sums}.items()}


def test_least_squares_finds_the_truth_and_equals_curve_fit(simulated):
    start = global_start(simulated, PRIOR, rng=np.random.default_rng(0), **CONFIG["wlsf"])
    fit = fit_least_squares(simulated, PRIOR, start)
    p, sd = normalise(simulated)
    best, covariance = curve_fit(
        lambda _, *x: SIMULATOR(x), p, p, TRUTH, sd, diff_step=1e-6, method="trf"
    )
    np.testing.assert_allclose(fit.estimate, best, atol=1e-5)
    np.testing.assert_allclose(fit.sd, np.sqrt(np.diag(covariance)), rtol=1e-3)


def test_all_data_least_squares_is_the_papers_row(measured):
    start = global_start(measured["all"], PRIOR, rng=np.random.default_rng(0), **CONFIG["wlsf"])
    fit = local_minima(measured["all"], PRIOR, start)[0]
    assert list(np.round(1000 * fit.estimate)) == [1432, 158, 5564, 2169, 43]
    assert list(np.round(1000 * fit.sd, 1)) == [1.4, 54.7, 3.3, 1.8, 1.7]


@pytest.mark.parametrize("dataset", ["all", *(f"batch{k}" for k in range(10))])
def test_posterior_matches_the_reference(dataset, measured, hamiltonian_reference):
    reference = hamiltonian_reference["fits"][dataset]["posterior"]
    for rng in np.random.default_rng(0).spawn(2):
        fit = sample_posterior(
            measured[dataset].log_likelihood(), PRIOR, rng=rng, **CONFIG["posterior"]
        )
        assert np.all(np.abs(1000 * fit.mean - reference["estimate"]) / reference["sd"] < 0.25)
        np.testing.assert_allclose(1000 * fit.sd, reference["sd"], rtol=0.15)
        assert not fit.caveats


def test_the_default_prior_is_the_configs():
    assert {name: tuple(ends) for name, ends in CONFIG["prior"]["bounds"].items()} == PAPER_BOUNDS


def test_polynomials_match_the_direct_sum(simulated):
    points = np.vstack([PRIOR.sample(np.random.default_rng(1), 600), TRUTH])
    direct = simulated.point_log_likelihood(SIMULATOR(points)).sum(axis=1)
    np.testing.assert_allclose(simulated.log_likelihood()(points), direct, atol=0.02, rtol=0)
