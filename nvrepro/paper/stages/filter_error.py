"""Where the filter goes wrong: its state beside the exact posterior of the same points.

The control starts the filter in a small box round the answer, where there is one mode.
"""

import numpy as np

from nvrepro.arrays import IntArray
from nvrepro.inference.curves import Curves
from nvrepro.inference.posterior import Posterior
from nvrepro.inference.spin1 import compose, folded_prior
from nvrepro.inference.tempering import sample_posterior
from nvrepro.paper.datasets import experiment_from
from nvrepro.paper.filtering import filter_experiment
from nvrepro.paper.store import Result, Settings


def compute(
    prior: Settings,
    posterior: Settings,
    smc_paper: Settings,
    filter_error: Settings,
    counts: Result,
    rng: np.random.Generator,
) -> Result:
    experiment = experiment_from(counts, counts["datasets"]["all"], prior)
    box, n = folded_prior(prior["bounds"]), len(experiment.sweep)
    run = filter_experiment(experiment, prior, smc_paper, rng)

    def exact(points: IntArray) -> Posterior:
        seen = np.isin(np.arange(n), points)
        curves = Curves.interpolate(lambda p: seen * experiment.point_log_likelihood(p))
        return sample_posterior(compose(experiment.sweep, curves), box, rng=rng, **posterior)

    updates = np.unique([max(1, round(share * n)) for share in [*filter_error["checkpoints"], 1]])
    fits = [exact(run.order[:count]) for count in updates]
    reach = filter_error["control_width"] * fits[-1].sd
    ends = np.clip([fits[-1].mean - reach, fits[-1].mean + reach], box.low, box.high)
    narrow = {"bounds": dict(zip(box.names, ends.T, strict=True))}
    control = filter_experiment(experiment, narrow, smc_paper, rng)
    return {
        "updates": updates,
        "exact": {"means": [fit.mean for fit in fits], "sds": [fit.sd for fit in fits]},
        "mixed": [not fit.caveats for fit in fits],
        "offsets": (run.means[updates] - [fit.mean for fit in fits]) / [fit.sd for fit in fits],
        "widths": run.sds[updates] / [fit.sd for fit in fits],
        "control_offsets": (control.means[-1] - fits[-1].mean) / fits[-1].sd,
        "control_widths": control.sds[-1] / fits[-1].sd,
        "resamplings": run.resamplings,
        "control_resamplings": control.resamplings,
    }
