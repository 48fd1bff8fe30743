"""What any one point would do to the prior, with no random draw: which one does Figure 11 show?

The published marginal of Ω has a narrow peak and then a trough. The ratio of their heights, with
the count of effective particles, tells one point from another.
"""

import numpy as np
from scipy.stats import qmc

from nvrepro.arrays import FloatArray
from nvrepro.inference.prior import BoxPrior
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.physics.spin1_dynamics import PARAMETERS
from nvrepro.pipeline.store import Result
from nvrepro.readout.negative_binomial import signal_moments

#: Where the published curve has its peak and its trough, in MHz. The two are equally wide.
PEAK, TROUGH = (2.0, 3.0), (3.5, 4.5)
#: The caption's effective particles, and all its particles.
PRINTED_EFFECTIVE, PRINTED_PARTICLES = 1800, 16000
#: The caption says "about". This share is five times the scatter of that count between runs.
ABOUT = 0.1

_RABI = PARAMETERS.index("rabi")
_NODES, _BLOCKS = 2**15, 16


def peak_over_trough(samples: FloatArray, weights: FloatArray) -> FloatArray:
    """The weight with Ω in `PEAK` over that in `TROUGH`, for each column of `weights`."""
    peak, trough = _windows(samples) @ weights
    return np.asarray(peak / np.maximum(trough, np.finfo(float).tiny))


def scan_points(experiment: Experiment, prior: BoxPrior) -> Result:
    """For each point, the share of particles that stay effective, and `peak_over_trough`.

    The share is E[L]²/E[L²] for the likelihood L. The mean over the prior is taken on Sobol nodes.
    That over the references has a closed form once the counts are taken to be normal: for
    L = N(z; γ, z) and γ ~ N(μ, v), E[L] = N(z; μ, z + v) and E[L²] = N(z; μ, z/2 + v)/√(4πz).
    """
    cube = qmc.Sobol(len(PARAMETERS), scramble=False).random(_NODES)
    nodes = prior.low + cube * (prior.high - prior.low)
    z = np.maximum(experiment.signal, 1)
    first, second = [], []
    for block in np.split(nodes, _BLOCKS):
        mean, variance = signal_moments(experiment.simulator(block), *experiment.references)
        spread = variance - mean
        first.append(_normal(z - mean, z + spread))
        second.append(_normal(z - mean, z / 2 + spread).mean(axis=0) / np.sqrt(4 * np.pi * z))
    likelihood = np.concatenate(first)
    return {
        "effective_share": likelihood.mean(axis=0) ** 2 / np.mean(second, axis=0),
        "peak_over_trough": peak_over_trough(nodes, likelihood),
    }


def _windows(samples: FloatArray) -> FloatArray:
    rabi = samples[:, _RABI]
    return np.array([(low <= rabi) & (rabi < high) for low, high in (PEAK, TROUGH)], dtype=float)


def _normal(deviation: FloatArray, variance: FloatArray) -> FloatArray:
    return np.asarray(np.exp(-(deviation**2) / (2 * variance)) / np.sqrt(2 * np.pi * variance))
