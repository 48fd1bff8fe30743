"""The printed rows of Table 1 that this build can be held against, and what they imply."""

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.hamiltonian.least_squares import normalise
from nvrepro.paper.hamiltonian.parameter_names import KHZ_PER_MHZ as KHZ
from nvrepro.paper.hamiltonian.printed_table import (
    BATCH_AVERAGES,
    BATCHES,
    PHOTONS,
    PRINTED,
    comparable,
)
from nvrepro.physics.spin1_dynamics import Simulator
from nvrepro.pipeline.store import Result, Settings
from nvrepro.readout.fisher import cramer_rao_variance

_STEP = 1e-5


def compute(
    experiment: Settings,
    prior: Settings,
    counts: Result,
    smc_paper: Result,
    posterior: Result,
    repeatability: Result,
) -> Result:
    whole = experiment_from(counts, counts["datasets"]["all"], prior)
    p, sd = normalise(whole)
    means = {
        "printed_smc": PRINTED["smc"]["all"]["mean"] / KHZ,
        "smc_paper": smc_paper["all"]["mean"],
        "repeats": repeatability["smc_paper"]["means"],
        "posterior": posterior["all"]["mean"],
    }
    field_sd = np.median([PRINTED["wlsf"][name]["sd"][0] for name in BATCHES]) / KHZ
    shots = BATCH_AVERAGES * experiment["repetitions"]
    truth = PRINTED["wlsf"]["all"]["mean"] / KHZ
    ratios = [
        PRINTED["smc"][n]["sd"] / (KHZ * posterior[n]["sd"]) for n in BATCHES if n in posterior
    ]
    return {
        "batch_width_ratio": np.exp(np.log(np.delete(ratios, 1, axis=1)).mean()),
        "datasets": comparable(experiment, counts),
        "rows": PRINTED,
        "chi2": {
            name: np.sum(((whole.simulator(x) - p) / sd) ** 2, axis=-1) for name, x in means.items()
        },
        "implied_photons": implied_counts(whole.simulator, truth, shots * PHOTONS, field_sd)
        / shots,
    }


def implied_counts(
    simulator: Simulator, truth: FloatArray, references: FloatArray, field_sd: float
) -> FloatArray:
    """The multiple of `references`, bright and dark, at which least squares has this σ(ω_e).

    A variance falls in proportion to the photons. No measured count enters.
    """
    steps = _STEP * np.eye(truth.size)
    slopes = (simulator(truth + steps) - simulator(truth - steps)) / (2 * _STEP)
    information = slopes / cramer_rao_variance(simulator(truth), *references) @ slopes.T
    return references * np.linalg.pinv(information)[0, 0] / field_sd**2
