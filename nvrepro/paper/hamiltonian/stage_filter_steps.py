"""A filter small enough to draw: it learns Ω alone, from two Rabi points of the first batch.

The other four parameters are held at their posterior means. The exact posterior, on a grid, shows
what the particles stand for.
"""

import numpy as np
from scipy.special import softmax

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.physics.spin1_dynamics import PARAMETERS
from nvrepro.pipeline.store import Result, Settings

_RABI = PARAMETERS.index("rabi")
_GRID = 1001


def compute(
    prior: Settings,
    smc_paper: Settings,
    filter_steps: Settings,
    counts: Result,
    posterior: Result,
    rng: np.random.Generator,
) -> Result:
    points, times = filter_steps["points"], counts["rabi_times"]
    if max(points) >= times.size:
        raise InputError(
            f"filter_steps.points has {max(points)}, but there are only {times.size} Rabi times."
        )
    experiment = experiment_from(counts, counts["datasets"]["batch0"], prior)

    def log_likelihood(rabi: FloatArray, point: int) -> FloatArray:
        parameters = np.tile(posterior["batch0"]["mean"], (rabi.size, 1))
        parameters[:, _RABI] = rabi
        return experiment.point_log_likelihood(experiment.simulator(parameters))[:, point]

    low, high = prior["bounds"]["rabi"]
    grid = np.linspace(low, high, _GRID)

    def step(particles: FloatArray, weights: FloatArray, seen: int) -> Result:
        log = sum((log_likelihood(grid, k) for k in points[:seen]), np.zeros(_GRID))
        return {
            "particles": particles,
            "weights": weights,
            "effective": 1 / (weights @ weights),
            "exact": softmax(log) / (grid[1] - grid[0]),
        }

    count = filter_steps["particles"]
    even, drawn = np.full(count, 1 / count), rng.uniform(low, high, count)
    weights = softmax(log_likelihood(drawn, points[0]))
    moved = liu_west(drawn, weights, smc_paper["liu_west_a"], rng)
    return {
        "times": times[points],
        "grid": grid,
        "steps": {
            "prior": step(drawn, even, 0),
            "reweighted": step(drawn, weights, 1),
            "resampled": step(moved, even, 1),
            "again": step(moved, softmax(log_likelihood(moved, points[1])), 2),
        },
    }


def liu_west(
    particles: FloatArray, weights: FloatArray, a: float, rng: np.random.Generator
) -> FloatArray:
    """Liu and West (2001) for one parameter: a·x + (1 − a)·mean + √(1 − a²)·sd·ξ.

    Each x is picked by weight and ξ is standard normal, so the mean and the sd are kept.
    """
    mean = weights @ particles
    sd = np.sqrt(weights @ (particles - mean) ** 2)
    parents = rng.choice(particles, particles.size, p=weights)
    noise = np.sqrt(1 - a**2) * sd * rng.standard_normal(particles.size)
    return np.asarray(a * parents + (1 - a) * mean + noise)
