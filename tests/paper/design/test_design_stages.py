"""The chapter on design: its bound by two routes, and a replay that uses no average twice."""

import numpy as np
import pytest

from benchmarks.common import CONFIG
from nvrepro.lab.adaptive.learner import Learner
from nvrepro.paper.design import stage_best_shares, stage_replay
from nvrepro.paper.hamiltonian import stage_counts, stage_raw_data
from nvrepro.paper.hamiltonian.synthetic_experiment import simulate_averages
from nvrepro.physics.spin1_dynamics import Simulator


@pytest.fixture(scope="module")
def counts():
    raw_data = stage_raw_data.compute(CONFIG["experiment"], CONFIG["simulation"])
    return stage_counts.compute(CONFIG["experiment"], raw_data)


def test_with_the_parameters_known_the_design_reaches_the_linear_programmes_bound(counts):
    truth = np.array(list(CONFIG["simulation"]["truth"].values()))
    samples = truth + 1e-5 * np.random.default_rng(0).standard_normal((200, 5))
    gains = stage_best_shares.compute(counts, {"all": {"mean": truth, "samples": samples}})["gains"]
    assert gains["averaged"] == pytest.approx(gains["known"], rel=0.05)
    assert 0.8 * gains["averaged"] < gains["usual"] < gains["averaged"]


def test_the_replay_takes_each_settings_averages_in_order_and_stops_at_the_last(
    counts, monkeypatch
):
    rng, simulation = np.random.default_rng(1), CONFIG["simulation"]
    experiment = CONFIG["experiment"] | {"averages": 3, "repetitions": 10**6}
    recorded = simulate_averages(experiment, simulation["drift"], simulation["truth"], rng)
    taken, update = {}, Learner.update

    def spy(self, setting, **step):
        taken.setdefault(setting, []).append([step["bright"], step["dark"], step["signal"]])
        update(self, setting, **step)

    monkeypatch.setattr(Learner, "update", spy)
    sweeps = {"rabi": recorded[:, :100], "ramsey": recorded[:, 100:]}
    found = stage_replay.compute({"share": 0.1}, counts, {"sweeps": sweeps}, rng)
    for (sweep, time), rows in taken.items():
        j = np.searchsorted(counts["rabi_times" if sweep == "rabi" else "ramsey_waits"], time)
        assert rows == sweeps[sweep][: len(rows), j].tolist()
    assert found["steps"] == sum(map(len, taken.values())) == 90
    assert len(found["ran_out"]["times"]) == sum(len(rows) == 3 for rows in taken.values()) > 0
    assert abs(found["mean"][-1] - simulation["truth"]["omega_e"]) < 4 * found["sd"][-1]


def test_the_gain_from_known_references_is_that_of_the_full_fisher_matrix():
    """With the brightness of every point as a further unknown, or as given."""
    simulator = Simulator(np.linspace(0.008, 0.8, 20), np.linspace(0.01, 2, 30), 0.044)
    x, bright, dark = np.array([1.4, 0.5, 5.5, 2.2, 0.05]), 1000.0, 700.0

    def means(y):
        signal = dark + simulator(y[:5]).ravel() * (bright - dark)
        return np.concatenate([y[5:] * bright, y[5:] * dark, y[5:] * signal])

    y = np.append(x, np.ones(50))
    slopes = np.array([means(y + step) - means(y) for step in 1e-6 * np.eye(y.size)]) / 1e-6
    fisher = slopes / means(y) @ slopes.T
    expected = np.linalg.inv(fisher)[0, 0] / np.linalg.inv(fisher[:5, :5])[0, 0]
    found = stage_best_shares.known_references_gain(simulator, x, bright, dark)
    assert found == pytest.approx(expected, rel=1e-3)
