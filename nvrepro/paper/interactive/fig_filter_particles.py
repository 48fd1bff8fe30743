"""The particles of the paper's filter, with a slider for the number of points taken in."""

from collections.abc import Iterator

import numpy as np

from nvrepro.arrays import FloatArray, IntArray
from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.paper.hamiltonian.filter_setup import signed_prior
from nvrepro.paper.hamiltonian.point_order import shuffle
from nvrepro.paper.hamiltonian.qinfer_filter import ParticleFilter, seeded
from nvrepro.physics.spin1_dynamics import PARAMETERS, Simulator
from nvrepro.pipeline.sliders.grid import Grid, GridAxis, GridPanel, Series, Slider
from nvrepro.pipeline.store import Result, Settings
from nvrepro.style import COLOURS

_AXES = {"omega_e": "field ω_{e} (MHz)", "rabi": "drive Ω (MHz)"}
_COLUMNS = [PARAMETERS.index(name) for name in _AXES]
# A figure's 2 MB hold this many dots in all. A step's text and limits take the room of a few more.
_ROOM, _ROOM_OF_A_STEP = 140_000, 30
_MOST_SHOWN = 400
# In pixels: the dot of a particle of average weight.
_DIAMETER = 5.0


def grid(
    seed: int,
    prior: Settings,
    smc_paper: Settings,
    counts: Result,
    posterior: Result,
    rng: np.random.Generator,
) -> Grid:
    experiment = experiment_from(counts, counts["datasets"]["all"], prior)
    order, particles = shuffle(experiment.simulator, seed), smc_paper["particles"]
    shown = min(particles, _MOST_SHOWN, max(_ROOM // (order.size + 1) - _ROOM_OF_A_STEP, 1))
    events = ["The prior.", *(_point_name(experiment.simulator, point) for point in order)]
    places, sizes, readings = [], [], []
    steps = _steps(experiment, prior, smc_paper, order, rng)
    for event, (samples, weights, resamplings) in zip(events, steps, strict=True):
        # The particles are in no order, so the first few are a fair sample.
        places.append(samples[:shown, _COLUMNS].T)
        sizes.append(_DIAMETER * np.sqrt(particles * weights[:shown]))
        readings.append(
            f"{event} Effective particles: {1 / (weights @ weights):,.0f} of {particles:,}. "
            f"Resamplings so far: {resamplings}."
        )
    x, y = np.swapaxes(places, 0, 1)
    goal_x, goal_y = posterior["all"]["mean"][_COLUMNS]
    goal = Series(
        "posterior mean of all the data", [goal_x], [goal_y], COLOURS["posterior"], "cross", [13]
    )

    def dots(size: FloatArray) -> Series:
        label = f"{shown} of the particles"
        return Series(label, x, y, COLOURS["smc_paper"], "dots", size, opacity=0.5)

    whole = [GridAxis(label, prior["bounds"][name]) for name, label in _AXES.items()]
    near_x, near_y = _around(x, goal_x), _around(y, goal_y)
    return Grid(
        sliders=[Slider("points taken in", [str(step) for step in range(order.size + 1)])],
        panels=[
            GridPanel(whole[0], whole[1], [goal, dots(np.array([4.0]))], "the whole prior"),
            GridPanel(
                GridAxis(whole[0].label, near_x),
                GridAxis(whole[1].label, near_y),
                [dots(np.array(sizes)), goal],
                "close up",
            ),
        ],
        readings=readings,
        start=(0,),
        stills=[(round(share * order.size),) for share in (0.02, 0.1, 1)],
    )


def _steps(
    experiment: Experiment,
    prior: Settings,
    smc_paper: Settings,
    order: IntArray,
    rng: np.random.Generator,
) -> Iterator[tuple[FloatArray, FloatArray, int]]:
    """The particles, their weights and the resamplings so far, at first and after each point."""
    options = {key: smc_paper[key] for key in ("particles", "liu_west_a", "resample_below")}
    fewest = smc_paper["bridge_below"] * smc_paper["particles"]
    with seeded(rng):
        running = ParticleFilter(experiment, signed_prior(prior), rng=rng, **options)
        yield *running.cloud(), 0
        for point in order:
            running.draw_references(point)
            running.update(point, 1.0, fewest=fewest, depth=smc_paper["bridge_depth"])
            yield *running.cloud(), running.updater.resample_count


def _point_name(simulator: Simulator, point: int) -> str:
    kind = "Rabi" if point < simulator.rabi_times.size else "Ramsey"
    time = np.concatenate([simulator.rabi_times, simulator.ramsey_waits])[point]
    return f"Last point: {kind}, {time:.3f} µs."


def _around(values: FloatArray, goal: float) -> FloatArray:
    """For each step, limits that hold the dots and the goal. They move only at a resampling."""
    low, high = np.minimum(values.min(axis=1), goal), np.maximum(values.max(axis=1), goal)
    margin = 0.06 * (high - low)
    return np.column_stack([low - margin, high + margin])
