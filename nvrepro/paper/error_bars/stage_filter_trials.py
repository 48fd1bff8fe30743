"""Where the truth falls among the filter's particles, in each trial, under a shuffle of its own."""

from nvrepro.paper.error_bars.simulated_trials import simulated_trials
from nvrepro.paper.hamiltonian.filter_setup import filter_experiment
from nvrepro.paper.hamiltonian.point_order import update_order
from nvrepro.pipeline.store import Result, Settings


def compute(
    span: str,
    seed: int,
    experiment: Settings,
    drift: Settings,
    prior: Settings,
    smc_paper: Settings,
) -> Result:
    ranks, errors, sds = [], [], []
    for truth, trial, rng in simulated_trials(span, seed, experiment, drift, prior):
        run = filter_experiment(trial, prior, smc_paper, update_order(trial.simulator, rng), rng)
        ranks.append(run.weights @ (run.samples < truth))
        errors.append(run.means[-1] - truth)
        sds.append(run.sds[-1])
    return {"smc_paper": ranks, "errors": errors, "sds": sds}
