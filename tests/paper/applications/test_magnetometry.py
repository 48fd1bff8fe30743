"""The formulas of the chapter on magnetometry, against the simulator and simulated counts."""

import numpy as np
import pytest

from nvrepro.paper.applications import stage_sensitivity
from nvrepro.paper.applications.sensitivity_formula import ramsey_sensitivity, readout_noise
from nvrepro.physics.resonances import resonances
from nvrepro.physics.spin1_dynamics import Simulator, rabi_probability
from nvrepro.physics.static_field import StaticField

T2_STAR = 3.0
SPREAD = 1 / (2**0.5 * np.pi * T2_STAR)


def fringe(wait, shift):
    """One line, with pulses so short that the field does nothing during them."""
    return StaticField(Simulator([], wait, 1 / 4e4))([shift, 0, 1e4, 0, SPREAD])


def test_the_rabi_curve_is_the_squared_height_of_a_turning_vector():
    t, shift, drive = np.linspace(0, 0.8, 50), 1.4, 5.5
    f = np.hypot(shift, drive)
    expected = ((shift**2 + drive**2 * np.cos(2 * np.pi * f * t)) / f**2) ** 2
    np.testing.assert_allclose(rabi_probability([shift, 0, drive, 0, 0], t), expected, atol=1e-9)


def test_the_ramsey_curve_runs_and_fades_twice_as_fast():
    t = np.linspace(0.01, 2, 50)
    expected = (1 + np.exp(-((2 * t / T2_STAR) ** 2)) * np.cos(4 * np.pi * 1.4 * t)) / 2
    np.testing.assert_allclose(fringe(t, 1.4), expected, atol=1e-3)


def test_the_resonances_to_second_order():
    along, across = 1.5, 2.0
    expected = 2870 + 28.03 * along * np.array([-1, 1]) + 1.5 * (28.03 * across) ** 2 / 2870
    np.testing.assert_allclose(
        resonances(along, np.hypot(along, across), 2870), expected, atol=0.01
    )


def test_the_sensitivity_is_the_scatter_of_fields_that_are_read_from_one_second_of_counts():
    wait, overhead, bright, dark, shift = 1.0, 19.0, 0.3, 0.2, 1.125
    rng, shots = np.random.default_rng(0), 1e6 / (wait + overhead)
    p = fringe([wait], shift).item()
    x, y, z = rng.poisson(
        shots * np.array([bright, dark, dark + p * (bright - dark)]), (20_000, 3)
    ).T
    per_microtesla = (fringe([wait], shift + 0.002803) - fringe([wait], shift - 0.002803)) / 0.2
    expected = np.std((z - y) / (x - y)) / abs(per_microtesla.item())
    found = ramsey_sensitivity(wait, T2_STAR, readout_noise(bright, dark), overhead)
    assert found == pytest.approx(expected, rel=0.02)


def test_for_one_line_and_short_pulses_the_best_wait_of_a_sweep_meets_the_formula():
    counts = {
        "rabi_times": [1e-5, 2e-5],
        "ramsey_waits": np.linspace(0.01, 2, 400),
        "pulse": 1 / 4e4,
    }
    means = dict(enumerate([5.0, 0, 1e4, 0, SPREAD]))
    check = {
        "models": {"both": {"mean": means}},
        "quoted": {"t2_star": {"mean": T2_STAR}, "field": {"sd": 4e-5}},
    }
    experiment = {"averages": 400, "repetitions": 30_000}
    found = stage_sensitivity.compute(
        experiment, 24, counts | {"per_shot": np.array([0.003, 0.002])}, check
    )
    steps = found["steps"]
    assert steps["pulses"] == pytest.approx(steps["overhead"], rel=0.02)
    assert steps["readout"] / steps["ideal"] == pytest.approx(0.015**0.5 / 0.001)
    assert found["achieved"] == pytest.approx(0.04 * 86_400**0.5)
