"""The paper's model beside its alternatives: χ², evidence, and predictions of other counts."""

import numpy as np
from scipy.special import chdtrc, chdtri, logsumexp

from nvrepro.arrays import FloatArray
from nvrepro.inference.posterior import Posterior
from nvrepro.inference.prior import BoxPrior, Prior
from nvrepro.models.spin1 import folded, folded_prior, static_bounds
from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.paper.real_data.alternatives import Alternative, WithOffset, dark_ratios, sample
from nvrepro.physics.resonances import GYROMAGNETIC
from nvrepro.physics.spin1_dynamics import Simulator
from nvrepro.physics.static_field import t2_star
from nvrepro.pipeline.store import Result, Settings
from nvrepro.readout.negative_binomial import signal_moments


def compute(
    prior: Settings,
    posterior: Settings,
    model_check: Settings,
    field_spread: list[float],
    counts: Result,
    averages: Result,
    rng: np.random.Generator,
) -> Result:
    experiment = experiment_from(counts, counts["datasets"]["all"], prior)
    bounds, free = (
        folded(static_bounds(prior["bounds"], field_spread)),
        model_check["extra_bounds"]["p_low"],
    )
    paper, static = folded_prior(prior["bounds"]), BoxPrior(bounds)
    offset = WithOffset(static, experiment)
    priors: dict[str, Prior] = {
        "paper": paper,
        "static": static,
        "offset": WithOffset(paper, experiment),
        "both": offset,
        "free": BoxPrior(bounds | {"p_low": free}),
    }
    models, caveats = {}, []
    for name, known in priors.items():
        model = Alternative(experiment.simulator, "field_spread" in known.names)
        fit = sample(
            experiment, known, min(offset.lowest, free[0]), rng, posterior, static=model.static
        )
        draws = fit.samples[rng.choice(len(fit.samples), int(model_check["replicates"]))]
        models[name] = {
            **_summary(experiment, model, fit, known),
            "predictive": _predictive(experiment, model(draws), rng),
            **_spare(experiment, averages, draws, model.static),
        }
        caveats += [f"model {name}: {caveat.message}" for caveat in fit.caveats]
        if name == "both":
            samples = fit.samples
            quoted = {
                "field": fit.samples[:, 0] / GYROMAGNETIC,
                "t2_star": t2_star(fit.samples[:, 4]),
            }
    return {
        "models": models,
        "samples": samples,
        "bounds": bounds,
        "dark_ratios": dark_ratios(experiment),
        "offset": {"mean": offset.mean, "sd": offset.sd},
        "quoted": {
            name: {"mean": draws.mean(), "sd": draws.std()} for name, draws in quoted.items()
        },
        "caveats": caveats,
    }


def _summary(experiment: Experiment, model: Alternative, fit: Posterior, prior: Prior) -> Result:
    densities = fit.log_likelihood + prior.log_density(fit.samples)
    best = fit.samples[densities.argmax()]
    residuals = experiment.residuals(model(best))
    chi2, freedom = residuals @ residuals, residuals.size - best.size
    if isinstance(prior, WithOffset):
        # The references' own p_low is one more datum.
        chi2, freedom = chi2 + ((best[5] - prior.mean) / prior.sd) ** 2, freedom + 1
    entropy = np.linalg.slogdet(2 * np.pi * np.e * np.cov(fit.samples.T))[1] / 2
    return {
        "mean": dict(zip(prior.names, fit.mean, strict=True)),
        "sd": dict(zip(prior.names, fit.sd, strict=True)),
        "chi2": chi2,
        "dof": freedom,
        "p_value": chdtrc(freedom, chi2),
        # A right model exceeds this one time in twenty.
        "chi2_limit": chdtri(freedom, 0.05),
        "log_evidence": fit.log_evidence,
        # A second route, which takes the posterior for a normal one.
        "normal_log_evidence": densities.mean() + entropy,
        "residuals": residuals,
    }


def _spare(experiment: Experiment, averages: Result, draws: FloatArray, static: bool) -> Result:
    """How well the posterior's draws predict the Rabi averages that took no part in the fit."""
    if not averages["spare_averages"]:
        return {"spare_chi2": np.nan, "spare_log_probability": np.nan}
    simulator = Simulator(experiment.simulator.rabi_times, [], experiment.simulator.pulse)
    spare = Experiment.of(simulator, averages["spare"], experiment.widening)
    curves = Alternative(simulator, static)(draws[:200])
    residuals = spare.residuals(curves.mean(axis=0))
    return {
        "spare_chi2": residuals @ residuals,
        "spare_log_probability": log_predictive(spare, curves),
    }


def log_predictive(experiment: Experiment, curves: FloatArray) -> float:
    """The log of the probability of all the signal counts, averaged over the curves.

    Two models' values differ by the log of their Bayes factor on these counts.

    Parameters
    ----------
    experiment
        Counts that the curves were not fitted to.
    curves
        A row of probabilities p for each draw from a posterior.
    """
    each = experiment.point_log_likelihood(curves).sum(axis=1)
    return float(logsumexp(each) - np.log(each.size))


def _predictive(experiment: Experiment, p: FloatArray, rng: np.random.Generator) -> Result:
    """χ² of the data and of replicated data, for each posterior draw of the probabilities."""
    bright, dark = (rng.gamma(g.shape, 1 / g.rate, p.shape) for g in experiment.references)
    mean, variance = signal_moments(p, *experiment.references)
    observed, replicated = (
        np.sum((signal - mean) ** 2 / variance, axis=1)
        for signal in (experiment.signal, rng.poisson(dark + p * (bright - dark)))
    )
    return {
        "observed": observed.mean(),
        "replicated": replicated,
        "exceeded": np.sum(replicated >= observed),
    }
