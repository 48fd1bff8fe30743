"""Each batch predicted from the posterior of the other batches."""

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.inference.tempering import sample_posterior
from nvrepro.models.spin1 import folded_prior
from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.pipeline.store import Result, Settings
from nvrepro.readout.negative_binomial import signal_moments


def compute(
    prior: Settings, posterior: Settings, counts: Result, rng: np.random.Generator
) -> Result:
    batches = np.array([triples for name, triples in counts["datasets"].items() if name != "all"])
    fits, chi2 = [], []
    for triples in batches:
        others = experiment_from(counts, batches.sum(axis=0) - triples, prior)
        fit = sample_posterior(
            others.log_likelihood(), folded_prior(prior["bounds"]), rng=rng, **posterior
        )
        batch = experiment_from(counts, triples, prior)
        chi2.append(predictive_chi2(batch, batch.simulator(fit.samples)))
        fits.append(fit)
    return {
        "means": [fit.mean for fit in fits],
        "sds": [fit.sd for fit in fits],
        "chi2": chi2,
        "points": batches.shape[1],
        "caveats": [caveat.message for fit in fits for caveat in fit.caveats],
    }


def predictive_chi2(batch: Experiment, p: FloatArray) -> float:
    """Of the signal counts, against rows of probabilities that were drawn without them."""
    means, variances = signal_moments(p, *batch.references)
    variance = variances.mean(axis=0) + means.var(axis=0)
    return float(np.sum((batch.signal - means.mean(axis=0)) ** 2 / variance))
