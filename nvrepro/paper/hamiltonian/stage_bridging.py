"""One point taken in from the prior, whole and in bridged steps (Figure 11)."""

import copy

import numpy as np
from scipy.special import gammaln, softmax

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.hamiltonian.filter_setup import signed_prior
from nvrepro.paper.hamiltonian.qinfer_filter import ParticleFilter, seeded
from nvrepro.paper.hamiltonian.single_point import (
    ABOUT,
    PEAK,
    PRINTED_EFFECTIVE,
    PRINTED_PARTICLES,
    TROUGH,
    peak_over_trough,
    scan_points,
)
from nvrepro.physics.spin1_dynamics import PARAMETERS
from nvrepro.pipeline.store import Result, Settings

_RABI = PARAMETERS.index("rabi")
# The run that checks the scan has this many times the particles, for a ratio good to about 3%.
_CHECK_FACTOR = 16
_BINS, _BINS_BEYOND = 50, 20


def compute(
    prior: Settings,
    smc_paper: Settings,
    bridging: Settings,
    counts: Result,
    rng: np.random.Generator,
) -> Result:
    point, rabi_points = bridging["point"], counts["rabi_times"].size
    times = np.concatenate([counts["rabi_times"], counts["ramsey_waits"]])
    if point >= times.size:
        raise InputError(f"bridging.point is {point}, but there are only {times.size} points.")
    experiment = experiment_from(counts, counts["datasets"]["all"], prior)
    low, high = prior["bounds"]["rabi"]
    # The bins go on past the prior's upper end, as resampled particles do.
    edges = low + (high - low) * np.arange(_BINS + _BINS_BEYOND + 1) / _BINS

    def update(
        point: int, steps: int, resample_below: float, particles: int = smc_paper["particles"]
    ) -> ParticleFilter:
        # Every case starts from the same particles.
        own = copy.deepcopy(rng)
        with seeded(own):
            cloud = ParticleFilter(
                experiment,
                signed_prior(prior),
                rng=own,
                particles=particles,
                liu_west_a=smc_paper["liu_west_a"],
                resample_below=resample_below,
            )
            cloud.draw_references(point)
            for _ in range(steps):
                cloud.update(point, 1 / steps)
        return cloud

    def summary(cloud: ParticleFilter) -> Result:
        samples, weights = cloud.cloud()
        # Resampled particles may lie beyond the edges, so the area can be less than one.
        density = np.histogram(samples[:, _RABI], edges, weights=weights)[0] / np.diff(edges)
        return {
            "density": density,
            "fewest_effective": cloud.updater.min_n_ess,
            "beyond_prior": weights[samples[:, _RABI] > high].sum(),
        }

    thresholds = {"without": 0.0, "with": smc_paper["resample_below"]}
    cases = {
        name: {str(m): summary(update(point, m, threshold)) for m in bridging["bridges"]}
        for name, threshold in thresholds.items()
    }
    whole = update(point, 1, 0.0)
    samples, weights = whole.cloud()
    p = experiment.simulator(samples)[:, point]
    bright, dark = whole.updater.particle_locations[:, -2:].T
    signal = int(experiment.signal[point])
    printed = [printed_weights(signal, dark + p * (bright - dark), m) for m in bridging["bridges"]]

    scan = scan_points(experiment, signed_prior(prior))
    miss = np.abs(scan["effective_share"] * PRINTED_PARTICLES / PRINTED_EFFECTIVE - 1)[:rabi_points]
    # Of the Rabi points that leave the printed count, the one most like the published curve.
    candidates = np.flatnonzero(miss <= max(ABOUT, miss.min()))
    rival = int(candidates[scan["peak_over_trough"][candidates].argmax()])
    many = update(rival, 1, 0.0, _CHECK_FACTOR * smc_paper["particles"])
    return {
        "point": point,
        "sweep": "Rabi" if point < rabi_points else "Ramsey",
        "time": times[point],
        "particles": smc_paper["particles"],
        "edges": edges,
        "prior_end": high,
        "resampling": cases,
        "identity_error": np.abs(printed - weights).sum(axis=1).max(),
        "every_point": scan,
        "windows": {"peak": PEAK, "trough": TROUGH},
        "best_rabi": {
            "candidates": candidates.size,
            "time": times[rival],
            "peak_over_trough": scan["peak_over_trough"][rival],
            "by_filter": peak_over_trough(*many.cloud()),
        },
    }


def printed_weights(signal: int, rates: FloatArray, steps: int) -> FloatArray:
    """Equation (G4) as printed: `steps` Poisson updates, each with that fraction of the counts.

    The filter takes another way, and raises the whole likelihood to a power.
    """
    z, mean = signal / steps, rates / steps
    return np.asarray(softmax(steps * (z * np.log(mean) - mean - gammaln(z + 1))))
