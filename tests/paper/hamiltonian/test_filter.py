import numpy as np
import pytest
import yaml
from scipy import stats

from nvrepro.inference.prior import BoxPrior
from nvrepro.models.spin1 import PAPER_BOUNDS, folded_prior
from nvrepro.paper.error_bars import stage_repeat_filter
from nvrepro.paper.hamiltonian import stage_smc_paper
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.paper.hamiltonian.point_order import shuffle, update_order
from nvrepro.paper.hamiltonian.qinfer_filter import ParticleFilter, run_filter, seeded
from nvrepro.paper.hamiltonian.stage_bridging import printed_weights
from nvrepro.physics.spin1_dynamics import Simulator
from nvrepro.pipeline.project_folder import PROJECT

CONFIG = yaml.safe_load((PROJECT / "workflow/config.yaml").read_text(encoding="utf-8"))
OPTIONS = {k: v for k, v in CONFIG["smc_paper"].items() if "particles" not in k}
SIMULATOR = Simulator(np.linspace(0.008, 0.8, 100), np.linspace(0.01, 2, 200), 0.044)
PRIOR = folded_prior(PAPER_BOUNDS)
TRUTH = np.array([3.1, 1.2, 7.0, 2.6, 0.1])
NARROW = BoxPrior({n: (x - 0.05, x + 0.05) for n, x in zip(PRIOR.names, TRUTH, strict=True)})
ORDER = shuffle(SIMULATOR, 0)


@pytest.fixture(scope="module")
def simulated():
    means = np.broadcast_arrays(18000, 12000, 12000 + 6000 * SIMULATOR(TRUTH))
    return Experiment(SIMULATOR, *np.random.default_rng(0).poisson(means))


def test_each_sweep_enters_the_filter_in_ascending_time():
    order = update_order(SIMULATOR, np.random.default_rng(0))
    assert list(order[order < 100]) == list(range(100))
    assert list(order[order >= 100]) == list(range(100, 300))
    assert 0 < np.sum(order[:100] < 100) < 100


@pytest.mark.parametrize("depth", [0, 4])
def test_a_filter_update_is_bayes_rule_bridged_or_not(simulated, depth):
    rng = np.random.default_rng(0)
    with seeded(rng):
        cloud = ParticleFilter(
            simulated, PRIOR, rng=rng, particles=2000, liu_west_a=0.98, resample_below=0
        )
        cloud.draw_references(3)
        cloud.update(3, 1.0, fewest=2000, depth=depth)
    samples, weights = cloud.cloud()
    bright, dark = cloud.updater.particle_locations[:, 5:].T
    exact = stats.poisson.pmf(
        simulated.signal[3], dark + SIMULATOR(samples)[:, 3] * (bright - dark)
    )
    np.testing.assert_allclose(weights, exact / exact.sum(), atol=1e-9)
    assert cloud.bridges == 2**depth - 1


def test_the_filter_learns_from_a_narrow_prior_and_leaves_global_state_alone(simulated):
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    run = run_filter(
        simulated, NARROW, ORDER, rng=np.random.default_rng(0), particles=2000, **OPTIONS
    )
    assert np.all(np.abs(run.means[-1] - TRUTH) < 4 * run.sds[-1])
    assert np.all(run.sds[-1] < run.sds[0] / 4)
    np.testing.assert_array_equal(np.random.get_state()[1], before)  # noqa: NPY002


@pytest.fixture
def order_taken(simulated, monkeypatch):
    """Runs a stage on a few points, and gives the order in which its filter took them in."""
    triples = np.column_stack([simulated.bright, simulated.dark, simulated.signal])[90:110]
    counts = {
        "rabi_times": SIMULATOR.rabi_times[90:],
        "ramsey_waits": SIMULATOR.ramsey_waits[:10],
        "pulse": SIMULATOR.pulse,
        "datasets": {"all": triples, "batch0": triples // 10, "batch1": triples // 9},
    }
    smc_paper = {**OPTIONS, "particles": 200, "batch_particles": 100}
    streams = np.random.default_rng(0)

    def run(stage, **arguments):
        taken = []
        monkeypatch.setattr(ParticleFilter, "update", lambda _, point, *a, **k: taken.append(point))
        stage.compute(
            prior=CONFIG["prior"], smc_paper=smc_paper, counts=counts, rng=streams, **arguments
        )
        assert sorted(taken) == list(range(20))
        return tuple(taken)

    return run


def test_all_datasets_share_one_shuffle_which_the_seed_sets(order_taken):
    orders = {order_taken(stage_smc_paper, seed=1, dataset=d) for d in ("all", "batch0", "batch1")}
    assert len(orders) == 1
    assert order_taken(stage_smc_paper, seed=2, dataset="all") not in orders


def test_repeats_share_a_shuffle_in_pairs_and_start_with_that_of_table_1(order_taken):
    a, b, c, d = (order_taken(stage_repeat_filter, seed=1, repeat=k) for k in range(4))
    assert order_taken(stage_smc_paper, seed=1, dataset="all") == a == b != c == d


def small_filter(experiment, prior, rng):
    cloud = ParticleFilter(
        experiment, prior, rng=rng, particles=2000, liu_west_a=0.98, resample_below=0
    )
    cloud.draw_references(3)
    return cloud


@pytest.mark.parametrize(
    ("column", "value", "kept"),
    [
        *((column, -1e-9, False) for column in (0, 2, 3, 4)),
        (1, -7.0, True),
        *((column, 11.0, True) for column in range(5)),
        (3, 0.1, True),
        (4, 0.0, True),
        (6, 101.0, False),
    ],
)
def test_only_an_unphysical_particle_is_refused(simulated, column, value, kept):
    particle = np.array([[*TRUTH, 100.0, 60.0]])
    particle[0, column] = value
    model = small_filter(simulated, PRIOR, np.random.default_rng(0)).updater.model
    assert list(model.are_models_valid(particle)) == [kept]


def test_resampling_leaves_the_box_but_stays_positive(simulated):
    rng = np.random.default_rng(0)
    with seeded(rng):
        cloud = small_filter(simulated, PRIOR, rng)
        cloud.updater.resample()
    omega_e = cloud.cloud()[0][:, 0]
    assert omega_e.min() >= 0 and omega_e.max() > PRIOR.high[0]


def test_resampling_moves_the_parameters_and_leaves_the_references_in_place(simulated):
    rng = np.random.default_rng(0)
    with seeded(rng):
        cloud = small_filter(simulated, PRIOR, rng)
        cloud.update(3, 1.0)
        before, (mean, sd) = cloud.updater.particle_locations.copy(), cloud.moments()
        cloud.updater.resample()
    after = cloud.updater.particle_locations
    np.testing.assert_array_equal(after[:, 5:], before[:, 5:])
    assert np.all(after[:, :5] != before[:, :5])
    assert np.all(np.abs(cloud.moments()[0] - mean) < 0.15 * sd)


def test_a_stopped_run_is_the_beginning_of_the_whole_one(simulated):
    def run(until):
        rng = np.random.default_rng(0)
        return run_filter(
            simulated, NARROW, ORDER[:80], rng=rng, particles=500, until=until, **OPTIONS
        )

    whole, stopped = run(None), run(lambda mean, sd: sd[2] < 0.02)
    first = np.argmax(whole.sds[:, 2] < 0.02)
    assert 0 < first < 80
    np.testing.assert_array_equal(stopped.means, whole.means[: first + 1])


@pytest.mark.parametrize("steps", [1, 8, 100])
def test_the_printed_bridge_gives_poisson_weights(steps):
    rates = np.linspace(30, 60, 7)
    exact = stats.poisson.pmf(43, rates)
    np.testing.assert_allclose(printed_weights(43, rates, steps), exact / exact.sum())
