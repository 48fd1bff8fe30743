"""The posterior of the paper's model and prior, by tempered SMC."""

import numpy as np

from nvrepro.inference.tempering import sample_posterior
from nvrepro.models.spin1 import folded_prior
from nvrepro.paper.hamiltonian.datasets import experiment_from, marginals
from nvrepro.physics.spin1_dynamics import rabi_probability, ramsey_probability
from nvrepro.pipeline.store import Result, Settings


def compute(
    prior: Settings, posterior: Settings, dataset: str, counts: Result, rng: np.random.Generator
) -> Result:
    experiment = experiment_from(counts, counts["datasets"][dataset], prior)
    fit = sample_posterior(
        experiment.log_likelihood(), folded_prior(prior["bounds"]), rng=rng, **posterior
    )
    residuals = experiment.residuals(experiment.simulator(fit.best))
    times, waits = (
        np.linspace(0, counts[axis][-1], 600) for axis in ("rabi_times", "ramsey_waits")
    )
    return {
        "mean": fit.mean,
        "sd": fit.sd,
        "samples": fit.samples,
        "marginals": marginals(fit.samples),
        "chi2_reduced": residuals @ residuals / (residuals.size - len(fit.names)),
        "rabi_curve": [times, rabi_probability(fit.mean, times)],
        "ramsey_curve": [waits, ramsey_probability(fit.mean, waits, pulse=counts["pulse"])],
        "diagnostics": vars(fit.diagnostics),
        "caveats": [caveat.message for caveat in fit.caveats],
    }
