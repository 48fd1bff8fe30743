"""Extra noise, outliers and rows that were never measured."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import curve_fit

from benchmarks.faulty_sweeps import CASES, fitted, measure, simulate
from benchmarks.real_noise import least_squares
from nvrepro import Counts, fit, read_counts
from nvrepro.io.counts import select
from tests.lab.diagnostics.helpers import FEW, FLOP, FOLDER, T, case, codes, near, said, serious
from tests.significance import assert_usually


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize(
    ("name", "truth", "warnings"),
    [
        ("rabi_technical_noise", {"frequency": 7.3}, "misfit overdispersed"),
        ("ramsey_technical_noise", {"hyperfine": 2.16, "decay_rate": 0.6}, "misfit overdispersed"),
        ("rabi_outlier", {"frequency": 7.3, "decay_rate": 1}, "outlier"),
        ("rabi_aborted", {"frequency": 7.3}, "outlier"),
        ("rabi_two_steps", {"frequency": 21}, ""),
        ("ramsey_steep", {"exponent": 4}, ""),
        ("rabi_drive_drift", {}, "drift"),
        ("decay_drift_no_reference", {}, "drift"),
        ("decay_drift_background", {}, "drift overdispersed"),
    ],
)
def test_the_cases_give_their_truth_and_their_warnings(name, truth, warnings):
    result = case(name)
    assert codes(result) == set(warnings.split())
    assert all(near(result.parameters[key], value) for key, value in truth.items())


@pytest.mark.parametrize("model", CASES)
@pytest.mark.parametrize("row", ["noise", "analog"])
def test_every_model_agrees_with_least_squares_scaled_by_the_scatter(model, row, rng):
    def checks(_):
        truth, tables = simulate(model, rng, dark=False, **{row: 3})
        result = fitted(model, tables)
        found = result.parameters[next(iter(truth))]
        mean, sd = least_squares(model, truth, tables)
        noises = [s for name, s in result.parameters.items() if name.endswith("scatter")]
        return {
            "mean": abs(found.mean - mean) < 0.5 * sd,
            "sd": abs(found.sd / sd - 1) < 0.2,
            "noise": noises and all(near(s, 0.7 if row == "analog" else 3, 4) for s in noises),
            "misfit": ("misfit" in codes(result)) == (row != "analog"),
        }

    # White noise now and then looks smooth, which widens an interval.
    assert_usually(checks, sound=0.85, unsound=0.3)


def test_the_misfit_says_how_large_the_noise_is_and_none_does_not_widen_them():
    wide, narrow = case("rabi_technical_noise"), case("rabi_technical_noise", scatter="none")
    stated = float(re.search(r"are ([\d.]+) times shot noise", said(wide, "misfit"))[1])
    grown = wide.parameters["frequency"].sd / narrow.parameters["frequency"].sd
    assert stated == pytest.approx(grown, rel=0.1)
    assert wide.chi2 == pytest.approx(narrow.chi2, rel=0.02)
    assert f"{wide.chi2:.0f}" in said(wide, "misfit") and "too narrow" in said(narrow, "misfit")
    assert "scatter" not in narrow.parameters
    assert not serious(wide) and "misfit" in serious(narrow)


def test_clean_counts_get_little_more_than_their_shot_noise(rng):
    found = []
    for _ in range(7):
        counts = measure(FLOP, T, rng)
        auto, none = (fit("rabi", counts, scatter=s) for s in ("auto", "none"))
        growth = auto.parameters["frequency"].sd / none.parameters["frequency"].sd
        found.append([growth, auto.parameters["scatter"].mean, len(auto.warnings)])
    growth, scatter, warnings = np.median(found, axis=0)
    assert 0.95 < growth < 1.15 and 1 <= scatter < 1.2 and not warnings
    assert fit("rabi", counts, scatter="fit").parameters == auto.parameters


def test_scatter_none_keeps_every_value_and_fits_white_noise_alone(rng):
    values = rng.normal(np.exp(-T / 0.2), 0.02)
    values[50] += 1

    def curve(t, time, amplitude, baseline):
        return baseline + amplitude * np.exp(-t / time)

    best, covariance = curve_fit(curve, T, values, [0.2, 1, 0])
    counts = Counts(time_us=T, signal=values, values=True)
    kept = fit("decay", counts, priors={"exponent": 1}, scatter="none")
    assert kept.parameters["baseline"].mean == pytest.approx(
        best[2], abs=0.3 * covariance[2, 2] ** 0.5
    )
    assert kept.parameters["scatter"].mean == pytest.approx(
        np.std(values - curve(T, *best)), rel=0.05
    )
    assert "outlier" in serious(kept) and not serious(fit("decay", counts, priors={"exponent": 1}))


def test_the_papers_own_data_get_wider_intervals(measured_data):
    sweeps = [read_counts(measured_data / f"{n}_data", averages=400) for n in ("rabi", "ramsey")]
    wide, narrow = (fitted("spin1", sweeps, scatter=scatter) for scatter in ("auto", "none"))
    grown = wide.parameters["omega_e"].sd / narrow.parameters["omega_e"].sd
    assert wide.likelihood == "paper" and grown > np.sqrt(533 / 295)
    # A model that does fit these data gives 1433.5 kHz.
    assert wide.parameters["omega_e"].lower < 1.4335 < wide.parameters["omega_e"].upper


@pytest.mark.parametrize("model", CASES)
@pytest.mark.parametrize(("point", "factor"), [(0, 30), (40, 0.5)])
def test_an_outlier_is_named_and_moves_nothing(model, point, factor, rng):
    truth, (first, *rest) = simulate(model, rng)
    spoilt = first.signal.copy()
    spoilt[point] *= factor
    result = fitted(model, [replace(first, signal=spoilt), *rest], **FEW)
    clean = fitted(model, [select(first, np.delete(np.arange(len(first)), point)), *rest], **FEW)
    assert codes(result) - codes(clean) == {"outlier"}
    assert f"point at {getattr(first, first.axis.key)[point]:.6g} " in said(result, "outlier")
    name = next(iter(truth))
    assert near(result.parameters[name], clean.parameters[name].mean, 0.3)


def test_scatter_none_names_bad_points_and_keeps_them():
    for name, place in (("rabi_outlier", "0.4 µs"), ("rabi_aborted", "0.98, 0.99 and 1 µs")):
        assert place in said(case(name), "outlier") and "left out" in said(case(name), "outlier")
        kept = case(name, scatter="none")
        assert place in said(kept, "outlier") and kept.chi2_reduced > 50


def test_a_run_that_was_stopped_halfway_leaves_no_step(rng):
    signal = rng.poisson(20_000 * np.tile(0.7 + 0.3 * FLOP, 2))
    signal[-60:] = 0
    counts = Counts(time_us=np.tile(T, 2), signal=signal, labels=("a",) * 101 + ("b",) * 101)
    result = fit("rabi", counts, **FEW)
    assert codes(result) == {"outlier"} and "in run 'b'" in said(result, "outlier")
    assert near(result.parameters["frequency"], 7.3) and result.chi2_reduced < 1.4


def test_a_column_that_failed_alone_is_unmeasured_too(rng):
    counts = measure(FLOP, T, rng)
    result = fit("rabi", replace(counts, signal=counts.signal * (T < 0.5)), **FEW)
    assert codes(result) == {"outlier"} and near(result.parameters["frequency"], 7.3)


def test_many_points_of_few_counts_are_no_misfit(rng):
    t = np.linspace(0, 1, 3000)
    counts = Counts(time_us=t, signal=rng.poisson(5 + 10 * np.exp(-t / 0.2)))
    assert "misfit" not in codes(fit("decay", counts, particles=200))


def test_true_zeros_are_kept(rng):
    counts = Counts(time_us=T, signal=rng.poisson(300 * np.exp(-T / 0.05)))
    result = fit("decay", counts, **FEW)
    assert "outlier" not in codes(result) and near(result.parameters["decay_time"], 0.05)
    assert result.parameters["amplitude"].mean > 10


def test_residuals_that_are_too_small():
    result = fit("rabi", read_counts(FOLDER.parents[1] / "io/qudi/old_wrong_error.dat"), **FEW)
    assert codes(result) == {"underdispersed"}
