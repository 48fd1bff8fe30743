"""`nvrepro.Learner`, against direct sums, whole fits and even sweeps, and on faulty data."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nvrepro
from benchmarks.adaptive_runs import TARGETS, run
from benchmarks.steady_learner_faults import narrow, wrong_nucleus
from nvrepro.lab.fit.rows import wild_rows
from tests.lab.adaptive.bench import SWEEPS, TIMES, agree, bench, go, rabi, wave
from tests.significance import assert_mean_within, assert_usually

METHODS = ("even", "learner", "running")


def test_the_running_posterior_is_that_of_a_direct_sum():
    priors = {"f": (0, 40), "dark_ratio": 0.6}

    def fringe(v, t):
        return 0.5 + 0.48 * np.cos(2 * np.pi * v["f"] * t) * np.exp(-t / 2)

    def errors(index):
        """Of the interval's middle in its widths, and of the logarithm of its width."""
        options = {"settings": TIMES, "target": "f", "priors": priors, "units": {"f": "MHz"}}
        learner, measure = nvrepro.Learner(fringe, **options), bench(wave, index, bright=150)
        f, found = np.linspace(0, 40, 200_001), []
        log = np.zeros(f.size)
        for step in range(1, 101):
            counts = measure(t := learner.suggest())
            learner.update(t, **counts)
            odds = 0.6 + 0.4 * fringe({"f": f}, t)
            log += counts["signal"] * np.log(odds) - sum(counts.values()) * np.log(1.6 + odds)
            if step % 20 == 0 and step > 20:
                total = np.cumsum(np.exp(log - log.max()))
                low, high = np.interp([0.025, 0.975], total / total[-1], f)
                lower, upper, width = learner.estimate.lower, learner.estimate.upper, high - low
                shift = (lower + upper - low - high) / 2
                found.append([abs(shift) / width, np.log((upper - lower) / width)])
        assert learner.estimate.unit == "MHz" and learner.result().model == "custom"
        return np.mean(found, axis=0)

    shifts, widths = np.transpose([errors(index) for index in range(8)])
    assert_mean_within(shifts, -0.1, 0.1)
    # The sum allows for no extra noise, of which the learner sees a little in some runs.
    assert_mean_within(widths, -0.1, 0.2)


@pytest.mark.parametrize("name", [name for name in TARGETS if name != "spin1"])
def test_each_model_beats_an_even_sweep_and_ends_where_a_fit_does(name):
    # The best design for a decay gains only 1.3 in sd, which a single run may not show.
    gain = 1 if name == "decay" else 1.3

    def checks(index):
        each = run(name, index)
        even, ended, running = (each.found[method] for method in METHODS)
        return {
            "gains": even.sd / ended.sd > gain,
            "near the truth": abs(ended.mean - each.truth) < 2.2 * ended.sd,
            "same mean": abs(running.mean - ended.mean) < 0.35 * ended.sd,
            "same sd": 0.75 < running.sd / ended.sd < 1.3,
        }

    assert_usually(checks, sound=0.85, unsound=0.3)


def test_spin1_takes_named_sweeps_and_saves_a_table_for_each(tmp_path, capsys):
    from nvrepro.physics.spin1_dynamics import rabi_probability, ramsey_probability

    def curve(setting, truth=(1.4, 0.2, 5.5, 2.2, 0.05)):
        if setting[0] == "rabi":
            return rabi_probability(truth, [setting[1]])[0]
        return ramsey_probability(truth, [setting[1]], pulse=0.044)[0]

    def new():
        return nvrepro.Learner("spin1", settings=SWEEPS, target="omega_e", pulse_ns=44, seed=1)

    learner = new()
    assert {name for name, _ in go(learner, bench(curve, 1), 200)} == set(SWEEPS)
    found = learner.result().parameters["omega_e"]
    # An even sweep of these 200,000 counts gives 5 kHz.
    assert found.sd < 0.005 and abs(found.mean - 1.4) < 4 * found.sd
    assert agree(learner.estimate, found)
    learner.save(tmp_path / "run.csv")
    (again := new()).resume(tmp_path / "run.csv")
    assert again.steps == 200 and agree(again.estimate, found)
    for setting in (0.12, ("echo", 0.12), ("rabi", 0.1234), ("rabi",)):
        with pytest.raises(nvrepro.InputError, match="setting"):
            learner.update(setting, signal=800, bright=1000, dark=600)


@pytest.fixture(scope="module")
def twins():
    pair = rabi(), rabi()
    for learner in pair:
        go(learner, bench(wave, 4), 30)
    return pair


BAD = st.sampled_from([-1, 2.5, np.nan, np.inf, "7", None, [1, 2], True, 10**30, 1j, np.ones(2)])


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.dictionaries(st.sampled_from(["signal", "bright", "dark"]), BAD, min_size=1)
    | st.sampled_from([{"norm": 5}, {"dark": 10**6}])
    | st.fixed_dictionaries(
        {"setting": st.sampled_from([0.1234, -1, np.nan, "0.1", None, 10**400])}
    )
)
def test_a_bad_step_changes_nothing(twins, change):
    good = {"setting": twins[0].suggest(), "signal": 800, "bright": 1000, "dark": 600}
    with pytest.raises(nvrepro.InputError):
        twins[0].update(**good | change)
    for learner in twins:
        learner.update(good["setting"], **bench(wave, learner.steps)(good["setting"]))
    assert len({(x.steps, x.suggest(), x.estimate) for x in twins}) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "hahn"}, "must be one of"),
        ({"target": "detuning"}, "Choose one of frequency"),
        ({"priors": {"frequency": 3}}, "not among"),
        ({"priors": {"speed": (0, 1)}}, "no parameter"),
        ({"lines": 2}, "no option"),
        ({"settings": [1, 2]}, "12 to 10,000"),
        ({"settings": -TIMES}, "none negative"),
        ({"settings": SWEEPS}, "one row"),
        ({"seed": -1}, "seed"),
        ({"drift": {"centre_1": 0.1}}, "cannot drift"),
        ({"drift": {"pi_time": 0.1}}, "Choose from frequency"),
        ({"drift": {"frequency": -1}}, "sd of one step"),
        ({"drift": {"frequency": np.nan}}, "sd of one step"),
        ({"drift": 0.1}, "names with sds"),
        ({"axis": "time"}, "its own axis"),
        ({"model": lambda v, t: v["frequency"] / t, "priors": {"frequency": (0, 1)}}, "at 0 µs"),
        ({"model": "spin1", "settings": SWEEPS}, "pulse_ns"),
        ({"model": "spin1", "pulse_ns": 44}, "rabi and ramsey"),
        ({"model": lambda v, t: t, "priors": {"frequency": (0, 1)}}, "shape"),
    ],
)
def test_a_slip_shows_before_the_first_shot(options, message):
    with pytest.raises(nvrepro.InputError, match=message):
        nvrepro.Learner(**{"model": "rabi", "settings": TIMES, "target": "frequency"} | options)


def test_a_brightness_that_halves_does_no_harm():
    learner, measure = rabi(), bench(wave, 5, ("bright",))
    for light in np.geomspace(1.4, 0.7, 150):
        learner.update(t := learner.suggest(), **measure(t, light))
    assert abs(learner.estimate.mean - 11.3) < 3 * learner.estimate.sd < 0.05


def test_a_wild_count_is_left_out_and_named():
    learner, measure = rabi(), bench(wave, 6)
    go(learner, measure, 60)
    learner.update(0.37, signal=30_000, bright=1000, dark=600)
    go(learner, measure, 60)
    assert abs(learner.estimate.mean - 11.3) < 3 * learner.estimate.sd < 0.05
    assert "outlier" in [warning.code for warning in learner.result().warnings]


def test_extra_noise_widens_the_running_estimate():
    rng, learner = np.random.default_rng(7), rabi()
    go(learner, bench(lambda t: wave(t) + 0.1 * rng.standard_normal(), 7, bright=10**5), 150)
    assert abs(learner.estimate.mean - 11.3) < 3 * learner.estimate.sd
    assert "misfit" in [warning.code for warning in learner.result().warnings]


def test_odmr_finds_how_many_lines_there_are():
    def dips(f):
        return 1 - sum(0.7 / (1 + ((f - centre) / 4) ** 2) for centre in (2811, 2929))

    learner = nvrepro.Learner("odmr", settings=np.arange(2770, 2970, 0.5), target="field")
    chosen = np.array(go(learner, bench(dips, 8, (), bright=3000), 200))
    assert abs(learner.estimate.mean - 118 / 56.05) < 4 * learner.estimate.sd < 0.01
    assert np.mean(np.abs(np.abs(chosen - 2870) - 59) < 6) > 0.6


def test_with_no_line_or_no_light_the_sweep_stays_even():
    for bright in (1000, 0):
        learner = nvrepro.Learner("odmr", settings=np.arange(2850.0, 2890), target="centre_1")
        chosen = go(learner, bench(lambda f: 1, 9, ("norm",), bright), 80)
        assert learner.estimate is None and np.unique(chosen, return_counts=True)[1].max() <= 3


@pytest.mark.parametrize("references", [("bright", "dark"), ("norm",), ()])
def test_one_wild_step_among_many_at_a_setting_is_left_out_and_named(references):
    learner, measure = rabi(), bench(wave, 10, references)
    chosen = go(learner, measure, 100)
    before, usual = learner.result(), max(chosen, key=chosen.count)
    learner.update(usual, **(counts := measure(usual)) | {"signal": 2 * counts["signal"]})
    after = learner.result()
    (message,) = (warning.message for warning in after.warnings if warning.code == "outlier")
    assert (
        f"1 of 101 rows hold counts far from the others at their setting: at {usual:g} µs"
        in message
    )
    for found in (learner.estimate, after.parameters["frequency"]):
        assert agree(found, before.parameters["frequency"])


@pytest.mark.parametrize("mean", [0.3, 3, 30, 3000])
def test_honest_repeats_have_no_wild_rows(mean):
    rng, t = np.random.default_rng(11), np.repeat(np.arange(5000.0), [3, 4, 10, 30] * 1250)
    for references in ({}, {"bright": rng.poisson(mean, t.size)}):
        rows = nvrepro.Counts(time_us=t, signal=rng.poisson(0.8 * mean, t.size), **references)
        assert wild_rows(rows).size == 0


def test_a_line_narrower_than_most_gaps_ends_as_it_ran(tmp_path):
    options = {"settings": np.linspace(2700, 3000, 601), "target": "centre_1", "lines": 1}
    learner = nvrepro.Learner("odmr", **options)
    go(learner, bench(lambda f: 1 - 0.6 / (1 + (f - 2871.1) ** 2), 12, ("norm",), 10**4), 200)
    learner.save(tmp_path / "run.csv")
    whole = nvrepro.fit("odmr", nvrepro.read_counts(tmp_path / "run.csv"), lines=1)
    for result in (learner.result(), whole):
        assert agree(result.parameters["centre_1"], learner.estimate)
        assert result.parameters["width"].mean == pytest.approx(2, rel=0.1)


def test_a_few_times_of_a_fine_grid_tell_a_high_frequency():
    learner = nvrepro.Learner("rabi", settings=np.linspace(0, 1, 401), target="frequency")
    go(learner, bench(lambda t: 0.5 + 0.48 * np.cos(2 * np.pi * 180 * t), 13, bright=5000), 40)
    assert learner.result().parameters["frequency"].mean == pytest.approx(180, abs=0.05)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("peak", {"target": "centre"}),
        ("odmr", {"target": "splitting", "nucleus": "14N"}),
        ("odmr", {"target": "field", "nucleus": "15N"}),
        ("odmr", {"target": "centre_3", "lines": 3}),
        ("decay", {"target": "dark_ratio"}),
        ("rabi", {"target": "pi_time", "priors": {"dark_ratio": (0.5, 0.7)}}),
    ],
)
def test_any_unknown_can_be_the_target_on_a_short_grid(model, options):
    assert 1 <= nvrepro.Learner(model, settings=np.arange(1, 13), **options).suggest() <= 12


@pytest.mark.parametrize("drift", [None, {"centre_1": 0.02}])
@pytest.mark.parametrize("references", [("bright", "dark"), ("norm",), ()])
def test_two_counts_a_step_are_always_taken(references, drift):
    f = np.linspace(2820, 2920, 101)
    learner = nvrepro.Learner("odmr", settings=f, target="centre_1", lines=1, drift=drift)
    go(learner, bench(lambda x: 1 - 1 / (1 + ((x - 2871) / 4) ** 2), 0, references, bright=2), 120)
    assert learner.steps == len(learner.track) == 120


def test_a_search_that_fails_loses_no_step_and_the_sweep_goes_on(caplog):
    f = np.linspace(2820, 2920, 101)
    learner = nvrepro.Learner("odmr", settings=f, target="centre_1", priors={"dark_ratio": 0.6})
    chosen = go(learner, bench(lambda x: 1, 0, ("norm",)), 40)
    assert learner.steps == len(set(chosen)) == 40 and "sweeps evenly" in caplog.text


def test_a_narrow_dip_is_found():
    assert_usually(lambda index: {"found": narrow(index)[0]}, sound=0.95, unsound=0.3)


def test_a_wrong_nucleus_is_named():
    def checks(index):
        _, warned, named = wrong_nucleus(index)
        return {"warned": warned, "named": named}

    assert_usually(checks, sound=0.95, unsound=0.2)
