"""Simulated experiments with known truths, the same for every method and any split into jobs."""

import zlib
from collections.abc import Iterator

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.models.spin1 import folded_prior
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.paper.hamiltonian.synthetic_experiment import simulate_averages, time_axes
from nvrepro.physics.spin1_dynamics import Simulator
from nvrepro.pipeline.store import Settings


def simulated_trials(
    span: str, seed: int, experiment: Settings, drift: Settings, prior: Settings
) -> Iterator[tuple[FloatArray, Experiment, np.random.Generator]]:
    """Truth, counts and random stream of each trial in `span`, which reads first-last."""
    first, last = map(int, span.split("-"))
    box = folded_prior(prior["bounds"])
    simulator = Simulator(*time_axes(experiment), experiment["pulse"])
    for trial in range(first, last + 1):
        rng = np.random.default_rng([seed, zlib.crc32(b"trial"), trial])
        truth = box.sample(rng, 1)[0]
        named = dict(zip(box.names, truth, strict=True))
        triples = simulate_averages(experiment, drift, named, rng).sum(axis=0)
        yield truth, Experiment.of(simulator, triples, prior["widening"]), rng
