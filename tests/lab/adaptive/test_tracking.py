"""A `Learner` with `drift`, against a direct sum and the Kalman bound, and through jumps."""

import numpy as np
import pytest

import nvrepro
from benchmarks.moving_lines import LINES, Experiment, columns
from benchmarks.tracking import ALLOWED, trial
from nvrepro.lab.adaptive.tracker import Tracker
from tests.lab.adaptive.bench import SWEEPS, TIMES, bench, go
from tests.significance import assert_usually

F = np.linspace(2820, 2920, 201)


def dip(f, centre, depth=0.8):
    return 1 - depth / (1 + ((f - centre) / 3) ** 2)


def odmr(**options):
    options = {"target": "centre_1", "drift": {"centre_1": 0.02}} | options
    return nvrepro.Learner("odmr", settings=F, **options)


def near(summary, truth):
    return abs(summary.mean - truth) < 4.5 * summary.sd


def test_the_estimate_is_that_of_a_filter_on_a_grid():
    walk, priors = 0.05, {"centre": (2860, 2880), "dark_ratio": 0.6}
    learner = nvrepro.Learner(
        lambda v, f: dip(f, v["centre"]),
        settings=F,
        axis="frequency",
        target="centre",
        priors=priors,
        drift={"centre": walk},
    )
    rng, grid = np.random.default_rng(0), np.linspace(2860, 2880, 2001)
    kernel = np.exp(-((grid[970:1031] - 2870) ** 2) / (2 * walk**2))
    weights, centre, exact = np.ones(grid.size), 2870.0, []
    measure = bench(lambda f: dip(f, centre), 0)
    for _ in range(300):
        centre += rng.normal(0, walk)
        counts = measure(f := learner.suggest())
        learner.update(f, **counts)
        odds = 0.6 + 0.4 * dip(f, grid)
        logs = counts["signal"] * np.log(odds) - sum(counts.values()) * np.log(1.6 + odds)
        weights = np.convolve(weights, kernel, "same") * np.exp(logs - logs.max())
        weights /= weights.sum()
        exact.append([weights @ grid, np.sqrt(weights @ (grid - weights @ grid) ** 2)])
    (mean, sd), (ours, our_sd, _, _) = np.transpose(exact)[:, 150:], columns(learner)[:, 150:]
    assert np.sqrt(np.mean(((ours - mean) / sd) ** 2)) < 0.25
    assert np.mean(our_sd / sd) == pytest.approx(1, abs=0.1)
    assert learner.track[-1] == learner.estimate and len(learner.track) == 300


@pytest.mark.parametrize("name", LINES)
def test_a_walk_is_followed_near_the_bound_and_a_jump_and_a_lost_centre_are_survived(name):
    def checks(index):
        run = trial(name, 1, index)
        return {
            "near the bound": run["error"] / run["bound"] < 3.5,
            "covered": run["covered"] > 0.8,
            "no false alarm": not run["alarm"],
            **{f"found after the {loss}": run[loss] <= ALLOWED for loss in ("jump", "spell")},
            **{f"told of the {loss}": run[f"said {loss}"] for loss in ("jump", "spell")},
        }

    assert_usually(checks, sound=0.95, unsound=0.2)


def test_a_jump_is_told_at_once_and_in_the_result_and_the_run_resumes(tmp_path, caplog):
    go(learner := odmr(lines=1), bench(lambda f: dip(f, 2850), 0), 150)
    assert not caplog.text
    chosen = go(learner, measure := bench(lambda f: dip(f, 2895), 1), 100)
    assert "searches for centre_1" in caplog.text and "found again, at 289" in caplog.text
    assert near(learner.estimate, 2895) and np.median(np.abs(np.array(chosen[-20:]) - 2895)) < 4
    said = {warning.code: warning for warning in reversed(learner.result().warnings)}
    assert said["drift"].serious and "steps 15" in said["lost_track"].message

    learner.save(tmp_path / "run.csv")
    caplog.clear()
    (again := odmr(lines=1)).resume(tmp_path / "run.csv")
    assert again.track == learner.track and again.suggest() == learner.suggest()
    assert not caplog.text and go(again, measure, 1)


@pytest.mark.parametrize("references", [("norm",), ()])
def test_a_line_that_comes_back_changed_is_found(references):
    go(learner := odmr(lines=1), bench(lambda f: dip(f, 2850), 0, references, 5000), 120)
    go(learner, bench(lambda f: 1, 1, references, 100), 80)
    assert learner.estimate is None
    go(learner, bench(lambda f: dip(f, 2880, 0.4), 2, references, 3000), 300)
    assert near(learner.estimate, 2880) and learner.estimate.sd < 0.3


def test_one_wild_step_is_no_jump():
    go(learner := odmr(lines=1), measure := bench(lambda f: dip(f, 2850), 0), 150)
    learner.update(learner.suggest(), signal=30_000, bright=1000, dark=600)
    go(learner, measure, 20)
    assert all(summary and near(summary, 2850) for summary in learner.track[149:])


def test_a_field_is_followed_through_both_its_dips():
    learner = odmr(target="field", drift={"centre_1": 0.02, "centre_2": 0.02})
    half = 20.0
    measure = bench(lambda f: dip(f, 2870 - half) * dip(f, 2870 + half), 0, bright=3000)
    for _ in range(400):
        half += 0.002
        go(learner, measure, 1)
    assert near(learner.estimate, half / 28.03) and learner.estimate.sd < 0.004


@pytest.mark.parametrize(
    ("model", "name", "value", "curve"),
    [
        ("rabi", "frequency", 11, lambda x, t: 0.5 + 0.48 * np.cos(2 * np.pi * x * t)),
        ("decay", "decay_time", 0.2, lambda x, t: 0.5 + 0.48 * np.exp(-t / x)),
        ("peak", "centre", 0.4, lambda x, t: 1 - 0.5 ** (((t - x) / 0.04) ** 2)),
    ],
)
def test_other_models_follow_a_ramp(model, name, value, curve):
    step = value * (1e-3 if model == "decay" else 1e-4)
    learner = nvrepro.Learner(model, settings=TIMES, target=name, drift={name: 5 * step})
    measure = bench(lambda t: curve(value, t), 0, bright=20_000)
    for _ in range(250):
        value += step
        go(learner, measure, 1)
    assert near(learner.estimate, value) and learner.estimate.sd < 60 * step


def test_spin1_follows_its_field():
    from nvrepro.physics.spin1_dynamics import rabi_probability, ramsey_probability

    def curve(setting):
        if setting[0] == "rabi":
            return rabi_probability(truth, [setting[1]])[0]
        return ramsey_probability(truth, [setting[1]], pulse=0.044)[0]

    truth, measure = [1.4, 0.2, 5.5, 2.2, 0.05], bench(curve, 0)
    options = {"target": "omega_e", "pulse_ns": 44, "drift": {"omega_e": 0.002}}
    learner = nvrepro.Learner("spin1", settings=SWEEPS, **options)
    for _ in range(200):
        truth[0] += 0.0004
        go(learner, measure, 1)
    assert near(learner.estimate, truth[0]) and learner.estimate.sd < 0.015


def test_a_late_step_does_the_work_of_an_early_one():
    """The filter holds as many bytes, and no search runs beside it."""

    def held(thing):
        arrays = [x for x in vars(thing).values() if isinstance(x, np.ndarray)]
        return sum(array.nbytes for array in arrays)

    experiment, sizes = Experiment(LINES["odmr"], 1), []
    learner, places = experiment.learner(tracked=True), experiment.walk(1200)
    for part in np.split(places, [400]):
        list(experiment.steps(learner, part))
        tracker = learner._run._tracker
        assert isinstance(tracker, Tracker) and learner._run._search is None
        sizes.append(held(tracker) + held(tracker._changes) + held(tracker._now))
    assert sizes[0] == sizes[1] > 0
