"""The paper's particle filter on QInfer, at the paper's particle counts."""

import numpy as np

from nvrepro.inference.prior import BoxPrior
from nvrepro.inference.qinfer_filter import FilterRun, run_filter
from nvrepro.inference.spin1 import Experiment
from nvrepro.paper.datasets import experiment_from, marginals
from nvrepro.paper.store import Result, Settings
from nvrepro.physics.spin1 import PARAMETERS


def filter_experiment(
    experiment: Experiment, prior: Settings, smc_paper: Settings, rng: np.random.Generator
) -> FilterRun:
    """Run the filter from the paper's prior, in which δΔ has either sign."""
    box = BoxPrior({name: prior["bounds"][name] for name in PARAMETERS})
    options = {key: value for key, value in smc_paper.items() if key != "batch_particles"}
    return run_filter(experiment, box, rng=rng, **options)


def compute(
    prior: Settings, smc_paper: Settings, dataset: str, counts: Result, rng: np.random.Generator
) -> Result:
    if dataset != "all":
        smc_paper = {**smc_paper, "particles": smc_paper["batch_particles"]}
    experiment = experiment_from(counts, counts["datasets"][dataset], prior)
    run = filter_experiment(experiment, prior, smc_paper, rng)
    return {
        "mean": run.means[-1],
        "sd": run.sds[-1],
        "means": run.means,
        "sds": run.sds,
        "marginals": marginals(run.samples, run.weights),
        "resamplings": run.resamplings,
        "bridges": run.bridges,
    }
