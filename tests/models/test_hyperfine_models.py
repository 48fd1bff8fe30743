"""Rabi and Ramsey with a nucleus, against the spin's own evolution and on simulated files."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import expm

import nvrepro
from nvrepro import Counts, InputError, fit, read_counts
from nvrepro.io.axes import TIME
from nvrepro.lab.examples import typical
from nvrepro.likelihoods.optimum import search
from nvrepro.likelihoods.sweep import Sweep
from nvrepro.models import rabi, ramsey
from nvrepro.models.catalogue import MODELS
from tests.significance import assert_usually

CASES = Path(__file__).parents[1] / "lab/cases"
X, Y, Z = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]]) / 2
SPINS = {"14N": [-1, 0, 1], "15N": [-0.5, 0.5], "none": [0]}
T = np.linspace(0, 1, 23)


def columns(**values):
    return {name: np.array([[float(value)]]) for name, value in values.items()}


def assert_near(found, truth):
    for name, value in truth.items():
        assert abs(found[name].mean - value) < 3.5 * found[name].sd, name


@pytest.mark.parametrize("nucleus", ["14N", "15N"])
def test_the_rabi_curve_is_that_of_a_detuned_spin(nucleus):
    hamiltonians = [2 * np.pi * (4 * X + (1.5 + 2.5 * m) * Z) for m in SPINS[nucleus]]
    p = np.mean([[abs(expm(-1j * h * t)[0, 0]) ** 2 for t in T] for h in hamiltonians], axis=0)
    v = columns(
        frequency=4,
        detuning=1.5,
        hyperfine=2.5,
        time_offset=0,
        decay_rate=0,
        amplitude=0.5,
        baseline=0,
    )
    curve = rabi.curve(v, T, nucleus)[0]
    np.testing.assert_allclose(curve - curve[0], p - 1, atol=1e-6)


@pytest.mark.parametrize(
    ("nucleus", "given", "weights"),
    [
        ("14N", {}, None),
        ("15N", {}, None),
        ("none", {}, None),
        ("14N", {"weight_low": 0.1, "weight_high": 0.7}, [0.1, 0.2, 0.7]),
        ("15N", {"weight_low": 0.2}, [0.2, 0.8]),
    ],
)
def test_the_ramsey_curve_is_that_of_two_ideal_pulses(nucleus, given, weights):
    first, second = (expm(-0.5j * np.pi * (np.cos(a) * X + np.sin(a) * Y)) for a in (0, -0.7))
    waits = [[expm(-2j * np.pi * (5 + 2.5 * m) * Z * t) for t in T] for m in SPINS[nucleus]]
    p = np.average(abs((second @ np.array(waits) @ first)[..., 0, 0]) ** 2, 0, weights)
    v = columns(
        detuning=5,
        hyperfine=2.5,
        phase=0.7,
        time_offset=0,
        decay_rate=0,
        exponent=2,
        amplitude=-0.5,
        baseline=0.5,
        **given,
    )
    np.testing.assert_allclose(ramsey.curve(v, T, nucleus)[0], p, atol=1e-6)


def first_turn(drive, detuning):
    """The pulse that leaves the least in m_s = 0, by Rabi's formula for each line of ¹⁴N."""
    t = np.linspace(0, 0.75 / drive, 10_001)
    turning = np.hypot(drive, detuning + 2.16 * np.array([[-1], [0], [1]]))
    return t[np.sum((drive / turning * np.sin(np.pi * turning * t)) ** 2, axis=0).argmax()]


def test_the_pi_time_of_a_weak_drive_is_its_first_turning_point():
    truth, rng = {"frequency": 3, "detuning": 2}, np.random.default_rng(0)
    t = np.linspace(0, 2, 150)
    turning = np.hypot(3, 2 + 2.16 * np.array([[-1], [0], [1]]))
    p = 1 - np.mean((3 / turning * np.sin(np.pi * turning * t)) ** 2, axis=0)
    counts = Counts(time_us=t, signal=rng.poisson(1e6 * (0.7 + 0.3 * p)))
    result = fit("rabi", counts, nucleus="14N")
    assert_near(result.parameters | result.derived, truth | {"pi_time": first_turn(3, 2)})


@pytest.mark.parametrize(
    ("name", "options", "truth"),
    [
        ("rabi_hyperfine", {"nucleus": "14N"}, {"frequency": 10}),
        (
            "rabi_hyperfine_detuned",
            {"nucleus": "14N"},
            {"frequency": 5, "detuning": 1.5, "pi_time": first_turn(5, 1.5)},
        ),
        ("ramsey_15n", {"nucleus": "15N"}, {"detuning": 5, "hyperfine": 3.03, "t2_star": 1 / 0.6}),
        ("ramsey_single", {"nucleus": "none"}, {"detuning": 5, "amplitude": 0.5}),
        (
            "ramsey_polarised",
            {"polarised": True},
            {"detuning": 5, "hyperfine": 2.16, "weight_high": 0.8},
        ),
        (
            "ramsey_phase",
            {"free_phase": True},
            {"detuning": 5, "hyperfine": 2.16, "phase": np.pi / 2},
        ),
    ],
)
def test_each_case_is_right_with_its_option_which_is_named_without_it(name, options, truth):
    model, counts = name.split("_")[0], read_counts(CASES / f"{name}.csv")
    result = fit(model, counts, **options)
    assert_near(result.parameters | result.derived, truth)
    assert {warning.code for warning in result.warnings} <= {"multimodal"}
    plain = fit(model, counts, particles=400)
    advice = [*(w.message for w in plain.warnings), *(plain.notes if model == "rabi" else ())]
    assert MODELS[model].flags(options) in " ".join(advice)


@pytest.mark.parametrize(
    ("model", "variant"),
    [
        pytest.param(m, v, id=v.name)
        for m in MODELS.values()
        for v in m.variants
        if not m.sweeps and v.name not in ("rabi", "ramsey", "echo")
    ],
)
def test_each_example_file_gives_its_truth_and_a_plot(tmp_path, model, variant):
    nvrepro.write_example(tmp_path)
    result = fit(model.name, read_counts(tmp_path / f"{variant.name}.csv"), **variant.options)
    assert_near(result.parameters, typical(variant))
    assert result.plot().axes[1].get_xlabel().startswith(model.axis.name)


@pytest.mark.parametrize(("sign", "delay"), [(1, 0.006), (1, 0.024), (-1, 0.006)])
def test_the_pi_time_is_the_first_turning_point_whichever_way_up(sign, delay):
    t = np.linspace(0.03, 0.4, 80)
    mean = 1e5 * (0.85 + 0.15 * sign * np.cos(2 * np.pi * 12.5 * (t - delay)))
    counts = Counts(time_us=t, signal=np.random.default_rng(0).poisson(mean))
    found = fit("rabi", counts, particles=300).derived
    assert_near(found, {"pi_time": 0.04 + delay})
    assert found["pi_time"].sd < 1e-3


def test_on_resonance_the_hyperfine_beat_is_not_taken_for_the_detuning():
    t = np.linspace(0.05, 5, 250)
    p = 0.5 - 0.16 * (1 + 2 * np.cos(2 * np.pi * 2.16 * t)) * np.exp(-((t / 2) ** 1.5))

    def checks(index):
        signal = np.random.default_rng(index).poisson(2e4 * (0.7 + 0.3 * p))
        found = fit("ramsey", Counts(time_us=t, signal=signal), seed=index).parameters
        return {
            "right": found["detuning"].upper < 0.1 and abs(found["hyperfine"].mean - 2.16) < 0.03
        }

    assert_usually(checks, sound=0.95, unsound=0.3)


def test_a_strong_line_that_is_taken_for_the_middle_one_is_tried_as_the_top_one():
    sweep = Sweep("ramsey", TIME, read_counts(CASES / "ramsey_polarised.csv"))
    problem, rng = ramsey.problem(sweep, priors={}, polarised=True), np.random.default_rng(0)
    wrong = search(ramsey.problem(sweep, priors={"detuning": (7, 8)}, polarised=True), rng)
    found = search(replace(problem, starts=wrong.values), rng)
    assert found.values["detuning"][0, 0] == pytest.approx(5, abs=0.1)


def test_the_fringes_across_a_gap_in_the_sweep_are_counted():
    t = np.append(np.linspace(0, 0.3, 40), np.linspace(6, 6.3, 40))

    def checks(index):
        rng = np.random.default_rng(index)
        frequency = rng.uniform(8, 25)
        mean = 1e5 * (0.85 + 0.15 * np.cos(2 * np.pi * frequency * t) * np.exp(-t / 4))
        found = fit("rabi", Counts(time_us=t, signal=rng.poisson(mean)), particles=200).parameters
        return {"right": abs(found["frequency"].mean - frequency) < 0.05}

    assert_usually(checks, sound=0.99, unsound=0.7)


def test_fringes_that_do_not_fade_give_a_lower_bound_on_t2_star():
    t = np.linspace(0, 1, 80)
    # Without noise, which now and then looks like a fading.
    counts = Counts(time_us=t, signal=np.round(1e4 + 1e3 * np.cos(40 * t)))
    result = fit("ramsey", counts, nucleus="none", priors={"exponent": 1})
    assert result.bounds["t2_star"] == "lower" and result.derived["t2_star"].lower > 5


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("ramsey", {"nucleus": "13C"}, "Use '14N', '15N', 'none'"),
        ("ramsey", {"nucleus": "none", "polarised": True}, "no weights"),
        ("decay", {"lines": 2}, "no option 'lines'"),
        ("odmr", {}, "sweeps the time, but this model needs a frequency axis"),
    ],
)
def test_bad_options_are_explained(model, options, message):
    with pytest.raises(InputError, match=message):
        fit(model, read_counts(CASES / "ramsey_single.csv"), **options)
