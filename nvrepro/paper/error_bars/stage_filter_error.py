"""Where the filter goes wrong: its state beside the exact posterior of the same points.

Two controls start the filter in a small box round the answer, where there is one mode: on the
same counts, and on a replica of them drawn from the fitted model, where there is no misfit either.
"""

from dataclasses import replace

import numpy as np

from nvrepro.arrays import IntArray
from nvrepro.inference.posterior import Posterior
from nvrepro.inference.tempering import sample_posterior
from nvrepro.models.spin1 import folded_prior
from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.hamiltonian.experiment import Experiment, compose
from nvrepro.paper.hamiltonian.filter_setup import filter_experiment
from nvrepro.paper.hamiltonian.point_order import shuffle
from nvrepro.pipeline.store import Result, Settings
from nvrepro.readout.polynomial_likelihood import Curves


def compute(
    seed: int,
    prior: Settings,
    posterior: Settings,
    smc_paper: Settings,
    filter_error: Settings,
    counts: Result,
    rng: np.random.Generator,
) -> Result:
    experiment = experiment_from(counts, counts["datasets"]["all"], prior)
    box, n = folded_prior(prior["bounds"]), len(experiment.simulator)
    order = shuffle(experiment.simulator, seed)
    run = filter_experiment(experiment, prior, smc_paper, order, rng)

    def exact(data: Experiment, points: IntArray) -> Posterior:
        seen = np.isin(np.arange(n), points)
        curves = Curves.interpolate(lambda p: seen * data.point_log_likelihood(p))
        return sample_posterior(compose(data.simulator, curves), box, rng=rng, **posterior)

    def control(data: Experiment, fit: Posterior) -> Result:
        reach = filter_error["control_width"] * fit.sd
        ends = np.clip([fit.mean - reach, fit.mean + reach], box.low, box.high)
        narrow = {"bounds": dict(zip(box.names, ends.T, strict=True))}
        end = filter_experiment(data, narrow, smc_paper, order, rng)
        return {"offsets": (end.means[-1] - fit.mean) / fit.sd, "widths": end.sds[-1] / fit.sd}

    updates = np.unique([max(1, round(share * n)) for share in [*filter_error["checkpoints"], 1]])
    fits = [exact(experiment, order[:count]) for count in updates]
    means, sds = np.array([fit.mean for fit in fits]), np.array([fit.sd for fit in fits])
    bright, dark = (reference.mean for reference in experiment.references)
    expected = [bright, dark, dark + experiment.simulator(means[-1]) * (bright - dark)]
    x, y, z = rng.poisson(expected)
    replica = replace(experiment, bright=x, dark=y, signal=z)
    return {
        "updates": updates,
        "exact": {"means": means, "sds": sds, "mixed": [not fit.caveats for fit in fits]},
        "offsets": (run.means[updates] - means) / sds,
        "widths": run.sds[updates] / sds,
        "controls": {
            "narrow": control(experiment, fits[-1]),
            "replica": control(replica, exact(replica, order)),
        },
        "resamplings": run.resamplings,
    }
