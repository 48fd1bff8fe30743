"""An experiment of the paper's shape, made by our own model with drifting references."""

from collections.abc import Mapping

import numpy as np

from nvrepro.arrays import FloatArray, IntArray
from nvrepro.physics.drift import DriftModel, simulate_experiment
from nvrepro.physics.spin1_dynamics import PARAMETERS, Simulator
from nvrepro.pipeline.store import Settings


def time_axes(experiment: Settings) -> tuple[FloatArray, FloatArray]:
    """The Rabi times and the Ramsey waits."""
    rabi, ramsey = (
        np.linspace(axis["first"], axis["last"], axis["points"])
        for axis in (experiment["rabi_times"], experiment["ramsey_waits"])
    )
    return rabi, ramsey


def simulate_averages(
    experiment: Settings, drift: Settings, truth: Mapping[str, float], rng: np.random.Generator
) -> IntArray:
    """Counts of shape (averages, points, 3). The two sweeps drift independently."""
    simulator = Simulator(*time_axes(experiment), experiment["pulse"])
    probabilities = simulator([truth[name] for name in PARAMETERS]).clip(0, 1)
    sweeps = [
        simulate_experiment(
            DriftModel(**drift),
            p,
            averages=experiment["averages"],
            repetitions=experiment["repetitions"],
            duration=1.0,
            rng=rng,
        )
        for p in np.split(probabilities, [simulator.rabi_times.size])
    ]
    return np.concatenate(sweeps, axis=1)
