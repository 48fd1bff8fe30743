"""`fit ensemble` and the sensitivity, on spectra whose lines come from numerical eigenvalues."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import nvrepro
from benchmarks.ensemble_fields import simulate, true_lines
from nvrepro.models.parts.field_solutions import fields_through
from tests.significance import assert_usually

FIELD = (-0.9, 5.0, -2.4)
MULTIPLETS = {"none": [0], "14N": [-2.16, 0, 2.16], "15N": [-1.515, 1.515]}


def spectrum(
    field=FIELD, *, span=None, width=6, depths=1, nucleus="none", points=301, shape=None, seed=0
):
    rng = np.random.default_rng(seed)
    places = true_lines(np.array(field, float), 2871) + rng.normal(0, width / 30, (4, 2))
    f = np.linspace(*(span or (places.min() - 40, places.max() + 40)), points)
    z = 2 * (f - places.reshape(8, 1, 1) - np.array(MULTIPLETS[nucleus])[:, None]) / width
    sizes = 0.015 * (np.ones((4, 2)) * depths).ravel()
    if shape == "derivative":
        signal = sizes @ (z / (1 + z * z) ** 2).mean(axis=1) + rng.normal(0, 3e-4, points)
        return nvrepro.Counts(frequency_mhz=f, signal=signal, values=True)
    mean = 1e6 * (1 - sizes @ (1 / (1 + z * z)).mean(axis=1))
    return nvrepro.Counts(frequency_mhz=f, signal=rng.poisson(mean))


def codes(result, *, serious=False):
    return {w.code for w in result.warnings if w.serious or not serious}


def assert_finds(result, field, most_sd=0.05):
    found, (z, y, x) = result.parameters | result.derived, np.sort(np.abs(field))
    truth = {"field_magnitude": np.linalg.norm(field), "field_x": x, "field_y": y, "field_z": z}
    for name, value in truth.items():
        assert found[name].mean == pytest.approx(value, abs=4 * found[name].sd), name
        assert found[name].sd < most_sd


@settings(max_examples=25)
@given(st.tuples(*[st.floats(-25, 25)] * 3).filter(lambda field: np.linalg.norm(field) > 0.5))
def test_the_closed_form_offers_the_field_that_made_the_dips(field):
    fields, _ = fields_through(true_lines(np.array(field)).ravel(), 1.0, 2870)
    assert np.abs(fields - np.sort(np.abs(field))[::-1]).max(axis=1).min() < 0.1


@pytest.mark.parametrize(
    ("made", "options"),
    [
        ({}, {}),
        ({"field": (30, 14, 8), "points": 900}, {}),
        ({"depths": [[3], [0.5], [1], [0.3]]}, {}),
        ({"depths": [[1, 1], [1, 0], [1, 1], [1, 1]]}, {}),
        ({"depths": [1, 0.2]}, {}),
        ({"depths": -1}, {}),
        ({"shape": "derivative"}, {"shape": "derivative"}),
        ({"shape": "derivative", "depths": -1}, {"shape": "derivative"}),
        ({"nucleus": "15N", "width": 1.5, "points": 700}, {"nucleus": "15N"}),
    ],
)
def test_the_field_is_found_with_no_guess(made, options):
    result = nvrepro.fit("ensemble", spectrum(**made), **options)
    assert_finds(result, made.get("field", FIELD))
    splitting = result.parameters["zero_field_splitting"]
    assert splitting.mean == pytest.approx(2871, abs=4 * splitting.sd)
    assert not codes(result, serious=True)
    assert ("peaks" in codes(result)) == (made == {"depths": -1})


@pytest.mark.parametrize(("field", "dips"), [((3, 0, 0), 2), ((4, 4, 4), 4)])
def test_lines_that_merge_still_give_the_field_and_say_so(field, dips):
    result = nvrepro.fit("ensemble", spectrum(field, points=161))
    assert_finds(result, field)
    (warning,) = (w for w in result.warnings if w.code == "merged_lines")
    assert f"into {dips} dips" in warning.message and ("√3" in warning.message) == (dips == 2)


def test_half_a_spectrum_leans_on_the_prior_of_the_splitting():
    result = nvrepro.fit("ensemble", spectrum(span=(2700, 2868), points=161))
    assert_finds(result, FIELD, most_sd=0.4)
    assert "lines_outside" in codes(result) and result.parameters["field_magnitude"].sd > 0.1


@pytest.mark.parametrize(
    ("made", "code"),
    [
        ({"field": (0.2, 0.1, 0.05), "points": 101}, "near_zero_field"),
        ({"span": (2700, 2750), "points": 61}, "too_few_lines"),
        ({"depths": 0, "points": 101}, "no_signal"),
    ],
)
def test_what_the_spectrum_cannot_tell_is_a_serious_warning(made, code):
    result = nvrepro.fit("ensemble", spectrum(**made), particles=200)
    assert code in codes(result, serious=True)


def test_one_dip_that_is_fitted_as_four_merged_lines_gives_no_field():
    def checks(seed):
        counts = spectrum(span=(2700, 2750), points=61, seed=seed)
        result = nvrepro.fit("ensemble", counts, particles=200)
        return {"warned": "too_few_lines" in codes(result, serious=True)}

    # In about one sweep in a hundred, noise on both wings of the dip passes for two faint lines.
    assert_usually(checks, sound=0.98, unsound=0.8)


def test_offsets_of_the_lines_widen_the_fields_interval():
    places, rng = true_lines(np.array(FIELD)), np.random.default_rng(1)
    f, sds = np.linspace(2690, 3060, 301), []
    for offsets in (np.zeros(8), np.array([1, -1, 1, -1, -1, 1, 0, 2])):
        dips = 1 / (1 + ((f - (places.ravel() + offsets)[:, None]) / 3) ** 2)
        counts = nvrepro.Counts(
            frequency_mhz=f, signal=rng.poisson(1e8 * (1 - 0.015 * dips.sum(0)))
        )
        sds.append(nvrepro.fit("ensemble", counts).parameters["field_magnitude"].sd)
    assert sds[1] > 2 * sds[0]


def test_the_plot_marks_the_lines_of_each_orientation():
    result, truth = nvrepro.fit("ensemble", spectrum()), true_lines(np.array(FIELD), 2871)
    truth = truth[np.argsort(truth[:, 0] - truth[:, 1])]
    for figure in (result.plot(), result.plot(ax=Figure().subplots())):
        marks = {line.get_label(): line.get_xdata() for line in figure.axes[0].lines}
        np.testing.assert_allclose([marks[f"_orientation {k}"] for k in range(1, 5)], truth, atol=1)
    assert str(result).splitlines()[3].startswith("field_magnitude")


def test_odmr_names_the_ensemble_only_for_dips_that_one_explains():
    (named,) = (w for w in nvrepro.fit("odmr", spectrum()).warnings if w.code == "ensemble_lines")
    assert "5.6 mT" in named.message and "`fit ensemble`" in named.message and not named.serious
    f = np.linspace(2700, 3050, 301)
    dips = 1 / (1 + ((f - np.array([[2740], [2765], [2850], [2881], [3020]])) / 3) ** 2)
    signal = np.random.default_rng(0).poisson(1e6 * (1 - 0.02 * dips.sum(axis=0)))
    other = nvrepro.fit("odmr", nvrepro.Counts(frequency_mhz=f, signal=signal))
    assert other.options["lines"] == 5 and "ensemble_lines" not in codes(other)


@pytest.mark.parametrize(("rows", "excess", "values"), [(1, 1, False), (4, 3, False), (1, 2, True)])
def test_the_sensitivity_of_a_lorentzian_has_its_closed_form(rows, excess, values):
    """Dréau and others, Phys. Rev. B 84, 195204: η = (4/3√3)·width / (γ·contrast·√rate)."""
    f, rng = np.tile(np.linspace(2820, 2920, 801), rows), np.random.default_rng(0)
    mean = 1e6 * (1 - 0.04 / (1 + (2 * (f - 2870) / 8) ** 2))
    signal = np.rint(rng.normal(mean, excess * np.sqrt(mean)))
    counts = nvrepro.Counts(frequency_mhz=f, signal=signal, values=values)
    found = nvrepro.fit("odmr", counts, dwell_s=0.25).derived
    limit = 1000 * 4 / 27**0.5 * 8 / (28.03 * 0.04 * np.sqrt(1e6 / 0.25))
    assert found["sensitivity"].mean == pytest.approx(excess * limit, rel=0.1)
    assert found["sensitivity"].unit == "uT/sqrt(Hz)" and ("shot_noise_limit" in found) != values
    if not values:
        assert found["shot_noise_limit"].mean == pytest.approx(limit, rel=0.06)


def test_bad_uses_are_refused():
    with pytest.raises(nvrepro.InputError, match="dwell time is -1"):
        nvrepro.fit("ensemble", spectrum(), dwell_s=-1)
    with pytest.raises(nvrepro.InputError, match="cannot follow ensemble"):
        nvrepro.Learner("ensemble", settings=np.linspace(2700, 3000, 99), target="field_magnitude")


@pytest.mark.parametrize("index", [57, 62, 135, 150, 157, 178])
def test_a_weak_field_is_found_among_the_fields_that_nearly_match_its_merged_lines(index):
    # On these spectra of the benchmark, a short search ends over 14 sd from the truth. They are
    # fixed cases, so they bypass --reseed.
    field, counts = simulate(np.random.Generator(np.random.PCG64([30, index])), offset=0)
    found = nvrepro.fit("ensemble", counts, particles=200).parameters["field_magnitude"]
    assert abs(found.mean - np.linalg.norm(field)) < 3 * found.sd
