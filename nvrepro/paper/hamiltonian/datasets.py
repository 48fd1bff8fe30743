"""What the stages of the Hamiltonian fit share: the experiment, and a marginal's density."""

import numpy as np

from nvrepro.arrays import FloatArray, IntArray
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.physics.spin1_dynamics import PARAMETERS, Simulator
from nvrepro.pipeline.store import Result, Settings


def experiment_from(counts: Result, triples: IntArray, prior: Settings) -> Experiment:
    """Rows of bright, dark and signal on the time axes of `counts`."""
    simulator = Simulator(counts["rabi_times"], counts["ramsey_waits"], counts["pulse"])
    return Experiment.of(simulator, triples, prior["widening"])


def marginals(samples: FloatArray, weights: FloatArray | None = None) -> Result:
    """Each parameter's density as two rows, value and density: a finely smoothed histogram."""
    kernel = np.exp(-0.5 * (np.arange(-12, 13) / 4) ** 2)
    densities = {}
    for name, values in zip(PARAMETERS, samples.T, strict=False):
        mean = np.average(values, weights=weights)
        sd = np.sqrt(np.average((values - mean) ** 2, weights=weights)) + 1e-12
        heights, edges = np.histogram(
            values, 200, (mean - 4.5 * sd, mean + 4.5 * sd), weights=weights, density=True
        )
        smooth = np.convolve(heights, kernel / kernel.sum(), mode="same")
        densities[name] = np.stack([(edges[1:] + edges[:-1]) / 2, smooth])
    return densities
