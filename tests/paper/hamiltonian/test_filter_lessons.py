"""The small computations that the chapters teach with, each against another route."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.common import CONFIG
from nvrepro.errors import InputError
from nvrepro.paper.hamiltonian import stage_bridging, stage_filter_steps
from nvrepro.paper.hamiltonian import stage_hamiltonian_exercises as exercises
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.paper.hamiltonian.filter_setup import signed_prior
from nvrepro.paper.hamiltonian.point_order import one_sweep_first
from nvrepro.paper.hamiltonian.qinfer_filter import run_filter
from nvrepro.paper.hamiltonian.single_point import peak_over_trough, scan_points
from nvrepro.paper.hamiltonian.stage_correlations import local_correlations
from nvrepro.physics.spin1_dynamics import Simulator

SIMULATOR = Simulator(np.linspace(0.008, 0.08, 10), np.linspace(0.03, 0.3, 10), 0.044)
TRUTH = np.array([1.4, 0.8, 5.5, 2.2, 0.04])
PRIOR = signed_prior(CONFIG["prior"])
TRIPLES = np.random.default_rng(0).poisson(
    np.column_stack(np.broadcast_arrays(18000, 12000, 12000 + 6000 * SIMULATOR(TRUTH)))
)
EXPERIMENT = Experiment.of(SIMULATOR, TRIPLES)
COUNTS = {
    "rabi_times": SIMULATOR.rabi_times,
    "ramsey_waits": SIMULATOR.ramsey_waits,
    "pulse": SIMULATOR.pulse,
    "datasets": {"all": TRIPLES, "batch0": TRIPLES},
}


def one_update(point, particles, **options):
    options = {"resample_below": 0, "bridge_below": 0, "bridge_depth": 0} | options
    rng = np.random.default_rng(0)
    return run_filter(
        EXPERIMENT, PRIOR, [point], rng=rng, particles=particles, liu_west_a=0.98, **options
    )


def test_the_scan_predicts_what_the_filter_does_with_a_ramsey_point():
    scan, run = scan_points(EXPERIMENT, PRIOR), one_update(17, 300_000)
    assert run.effective[0] / 300_000 == pytest.approx(scan["effective_share"][17], rel=0.04)
    ratio = peak_over_trough(run.samples, run.weights)
    assert ratio == pytest.approx(scan["peak_over_trough"][17], rel=0.15)


def test_a_bridge_holds_the_count_up_and_the_run_records_what_it_would_have_been():
    whole = one_update(3, 4000)
    bridged = one_update(3, 4000, resample_below=0.5, bridge_below=0.3, bridge_depth=10)
    assert bridged.effective[0] == pytest.approx(1 / np.sum(whole.weights**2))
    assert bridged.effective[0] < 0.3 * 4000 < bridged.fewest_effective


def bridging(point):
    smc_paper = {**CONFIG["smc_paper"], "particles": 500}
    options = {"point": point, "bridges": [1, 4]}
    rng = np.random.default_rng(0)
    return stage_bridging.compute(CONFIG["prior"], smc_paper, options, COUNTS, rng)


def test_figure_11_takes_a_ramsey_point_and_refuses_one_past_the_end():
    result = bridging(10)
    assert (result["sweep"], result["time"]) == ("Ramsey", 0.03)
    assert result["identity_error"] < 1e-9
    with pytest.raises(InputError, match="only 20 points"):
        bridging(20)


def test_one_sweep_comes_first_and_each_ascends():
    simulator = Simulator([0.2, 0.1], [0.3, 0.1, 0.2], 0.044)
    assert list(one_sweep_first(simulator, "rabi")) == [1, 0, 3, 4, 2]
    assert list(one_sweep_first(simulator, "ramsey")) == [3, 4, 2, 1, 0]


def test_liu_west_keeps_two_moments_and_blurs_two_modes():
    particles, weights = np.repeat([-1.0, 1.0], 50_000), np.repeat([0.2, 0.8], 50_000) / 50_000
    moved = stage_filter_steps.liu_west(particles, weights, 0.98, np.random.default_rng(0))
    assert (moved.mean(), moved.std()) == pytest.approx((0.6, 0.8), abs=0.012)
    assert moved[moved > 0].std() == pytest.approx(0.8 * np.sqrt(1 - 0.98**2), rel=0.02)


def test_many_pictured_particles_follow_the_exact_posterior():
    result = stage_filter_steps.compute(
        CONFIG["prior"],
        CONFIG["smc_paper"],
        {"particles": 20_000, "points": [0, 3]},
        COUNTS,
        {"batch0": {"mean": TRUTH}},
        np.random.default_rng(0),
    )
    for step in result["steps"].values():
        exact = np.average(result["grid"], weights=step["exact"])
        assert step["weights"] @ step["particles"] == pytest.approx(exact, abs=0.1)
    sd = np.sqrt(np.average((result["grid"] - exact) ** 2, weights=step["exact"]))
    assert sd < 1 and exact == pytest.approx(TRUTH[2], abs=3 * sd)


def test_local_correlations_are_those_of_repeated_linear_fits():
    rng = np.random.default_rng(0)
    nearby = 1e-4 * rng.standard_normal((200, 5))
    changes = EXPERIMENT.residuals(SIMULATOR(TRUTH + nearby)) - EXPERIMENT.residuals(
        SIMULATOR(TRUTH)
    )
    design = np.linalg.lstsq(nearby, changes)[0].T
    fits = np.linalg.lstsq(design, rng.standard_normal((20, 20_000)))[0]
    np.testing.assert_allclose(local_correlations(EXPERIMENT, TRUTH), np.corrcoef(fits), atol=0.04)


def test_the_weights_of_the_exercise_are_poisson():
    four = exercises.compute({"all": {"mean": TRUTH}})["reweighting"]
    exact = stats.poisson.pmf(four["seen"], four["predicted"])
    np.testing.assert_allclose(four["weights"], exact / exact.sum())


def test_the_ramsey_lines_are_the_peaks_of_a_simulated_spectrum():
    waits = np.arange(2000) / 100
    p = Simulator([], waits, 0.044)([1.4, 0.0, 5.5, 2.2, 0.0])
    strongest = np.argsort(np.abs(np.fft.rfft(p - p.mean())))[-3:]
    found = np.sort(np.fft.rfftfreq(2000, 0.01)[strongest])
    np.testing.assert_allclose(found, np.sort(exercises.ramsey_lines(TRUTH)), atol=0.03)
