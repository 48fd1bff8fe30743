"""Each grid against direct calls, at the values that its sliders show."""

import re

import numpy as np
import pytest
import yaml
from scipy.integrate import solve_ivp, trapezoid

from nvrepro.paper.hamiltonian import stage_counts, stage_normalised, stage_raw_data
from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.hamiltonian.filter_setup import filter_experiment
from nvrepro.paper.hamiltonian.point_order import shuffle
from nvrepro.paper.interactive import (
    fig_filter_particles,
    fig_hamiltonian_curves,
    fig_laser_power,
    fig_posterior_of_p,
    fig_window_overhead,
)
from nvrepro.physics.optics import OpticalModel, rate_matrix
from nvrepro.physics.photons import Detector, reference_counts
from nvrepro.physics.spin1_dynamics import PARAMETERS, rabi_probability, ramsey_probability
from nvrepro.readout.bayes import bayes_estimate
from tests.builds import ROOT

CONFIG = yaml.safe_load((ROOT / "workflow/config.yaml").read_text(encoding="utf-8"))
TRUTH = np.array([CONFIG["simulation"]["truth"][name] for name in PARAMETERS])
POSTERIOR = {"all": {"mean": TRUTH}}


def numbers(text):
    plain = re.sub(r"(?<=\d),(?=\d)", "", text).replace("−", "-")
    return [float(number) for number in re.findall(r"-?\d+(?:\.\d+)?", plain)]


def shown(grid, position):
    return [numbers(s.stops[stop])[0] for s, stop in zip(grid.sliders, position, strict=True)]


def points(grid, panel, label, position):
    (series,) = (s for s in grid.panels[panel].series if label and s.label.startswith(label))
    return grid.at(series.x, position), grid.at(series.y, position)


@pytest.fixture(scope="module")
def counts():
    fewer = {"averages": 20, "batches": 1, "batch_averages": 20}
    experiment = CONFIG["experiment"] | fewer
    raw_data = stage_raw_data.compute(experiment, CONFIG["simulation"])
    return stage_counts.compute(experiment, raw_data)


def test_the_populations_solve_the_rate_equations():
    grid = fig_laser_power.grid(CONFIG["optics"], CONFIG["pumping"])
    pulse = CONFIG["pumping"]["pulse"]
    assert shown(grid, grid.start) == [CONFIG["pumping"]["k"]]
    for position in [(0,), (13,)]:
        rates = rate_matrix(OpticalModel(k=shown(grid, position)[0], **CONFIG["optics"]))
        labels = ("ground, 0", "ground, ±1", "excited, 0", "excited, ±1", "singlet")
        times, curves = zip(*(points(grid, 0, label, position) for label in labels), strict=True)
        lit = (times[0] > pulse["start"]) & (times[0] < pulse["stop"])
        solved = solve_ivp(
            lambda _, p, rates=rates: rates @ p,
            (pulse["start"], pulse["stop"]),
            [1 / 3, 2 / 3, 0, 0, 0],
            "LSODA",
            times[0][lit],
            rtol=1e-8,
            atol=1e-10,
        )
        assert np.array(curves)[:, lit] == pytest.approx(solved.y, abs=1e-6)


def test_the_marked_window_is_the_lowest_point_of_equation_64():
    window = CONFIG["window"]
    grid = fig_window_overhead.grid(CONFIG["optics"], window)
    model = OpticalModel(k=window["k"], **CONFIG["optics"])
    for position in [(0,), (8,), (16,)]:
        (overhead,), (t, curve) = shown(grid, position), points(grid, 1, "sensitivity", position)
        alpha, beta = reference_counts(model, Detector(**window["detector"]), t)
        assert curve == pytest.approx(np.sqrt(2 * (overhead + 3 * t) * alpha) / (alpha - beta))
        (best,), (at_best,) = points(grid, 1, "best", position)
        assert best == pytest.approx(t[curve.argmin()], abs=t[1] - t[0])
        ratio = (np.interp(window["fixed"], t, curve) / at_best) ** 2
        assert numbers(grid.reading(position)) == pytest.approx([best, ratio], abs=0.0051)


def test_every_density_has_the_mean_and_the_sd_of_the_bayes_estimate():
    grid = fig_posterior_of_p.grid()
    positions = list(np.ndindex(grid.shape))
    x, y, z = np.transpose([numbers(grid.reading(at))[:3] for at in positions])
    bright, contrast, place = np.transpose([shown(grid, at) for at in positions])
    assert (x == bright).all()
    # The counts are whole, so each is up to half a count from what the sliders ask for.
    assert (np.abs((x - y) / (x + y) - contrast) < 1 / x).all()
    assert (np.abs(z - y - place * (x - y)) <= 0.5).all()
    ratios = [points(grid, 0, "ratio", at)[0][0] for at in positions]
    assert ratios == pytest.approx((z - y) / (x - y))

    p, density = np.swapaxes([points(grid, 0, "posterior", at) for at in positions], 0, 1)
    direct, mean = bayes_estimate(x, y, z), trapezoid(p * density, p) / trapezoid(density, p)
    sd = np.sqrt(trapezoid((p - mean[:, None]) ** 2 * density, p))
    assert trapezoid(density, p) == pytest.approx(1, abs=0.002)
    assert (np.abs(mean - direct.mean) < 0.01 * direct.sd).all()
    assert sd == pytest.approx(direct.sd, rel=0.01)


def test_the_curves_are_the_simulator_at_the_sliders_values(counts):
    normalised = stage_normalised.compute(counts)
    grid = fig_hamiltonian_curves.grid(CONFIG["prior"], counts, normalised, POSTERIOR)
    assert shown(grid, grid.start) == pytest.approx(TRUTH)
    for position in [grid.start, (0, 1, 4, 3, 2), (8, 2, 1, 0, 1)]:
        values = shown(grid, position)
        (times, rabi), (waits, ramsey) = (points(grid, k, "model", position) for k in (0, 1))
        assert rabi == pytest.approx(rabi_probability(values, times))
        assert ramsey == pytest.approx(ramsey_probability(values, waits, pulse=counts["pulse"]))
    x, y, z = counts["datasets"]["all"].T
    data = np.hstack([points(grid, k, "simulated data", grid.start)[1] for k in (0, 1)])
    assert data == pytest.approx((z - y) / (x - y))
    # At the truth, χ² is the number of points, give or take √(2 × that number).
    for misfit, size in zip(numbers(grid.reading(grid.start)), (100, 200), strict=True):
        assert abs(misfit - size) < 4 * np.sqrt(2 * size)


def test_the_particles_are_those_of_the_papers_filter(counts):
    prior, smc_paper = CONFIG["prior"], CONFIG["smc_paper"] | {"particles": 500}
    grid = fig_filter_particles.grid(
        3, prior, smc_paper, counts, POSTERIOR, np.random.default_rng(0)
    )
    experiment = experiment_from(counts, counts["datasets"]["all"], prior)
    assert grid.shape == (301,)
    for step in (7, 60):
        order = shuffle(experiment.simulator, 3)[:step]
        run = filter_experiment(experiment, prior, smc_paper, order, np.random.default_rng(0))
        for panel in (0, 1):
            x, y = points(grid, panel, "400 of the particles", (step,))
            assert np.column_stack([x, y]) == pytest.approx(run.samples[:400, [0, 2]])
        areas = grid.at(grid.panels[1].series[0].size, (step,)) ** 2
        assert areas / areas.sum() == pytest.approx(run.weights[:400] / run.weights[:400].sum())
        effective = round(1 / np.sum(run.weights**2))
        assert numbers(grid.reading((step,)))[1:] == [effective, 500, run.resamplings]
