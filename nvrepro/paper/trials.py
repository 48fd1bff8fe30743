"""Simulated experiments with known truths, the same for every method and any split into jobs."""

import zlib
from collections.abc import Iterator

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.inference.spin1 import Experiment, folded_prior
from nvrepro.paper.store import Settings
from nvrepro.paper.synthetic import simulate_averages, time_axes
from nvrepro.physics.spin1 import Sweep


def simulated_trials(
    span: str, seed: int, experiment: Settings, drift: Settings, prior: Settings
) -> Iterator[tuple[FloatArray, Experiment, np.random.Generator]]:
    """Truth, counts and random stream of each trial in `span`, which reads first-last."""
    first, last = map(int, span.split("-"))
    box, sweep = folded_prior(prior["bounds"]), Sweep(*time_axes(experiment), experiment["pulse"])
    for trial in range(first, last + 1):
        rng = np.random.default_rng([seed, zlib.crc32(b"trial"), trial])
        truth = box.sample(rng, 1)[0]
        named = dict(zip(box.names, truth, strict=True))
        bright, dark, signal = simulate_averages(experiment, drift, named, rng).sum(axis=0).T
        yield truth, Experiment(sweep, bright, dark, signal, prior["widening"]), rng
