"""The paper's particle filter at the paper's particle counts, with one shuffle for all."""

import numpy as np

from nvrepro.paper.hamiltonian.datasets import experiment_from, marginals
from nvrepro.paper.hamiltonian.filter_setup import filter_experiment
from nvrepro.paper.hamiltonian.point_order import shuffle
from nvrepro.paper.hamiltonian.warning_signs import warning_signs
from nvrepro.pipeline.store import Result, Settings


def compute(
    seed: int,
    prior: Settings,
    smc_paper: Settings,
    dataset: str,
    counts: Result,
    rng: np.random.Generator,
) -> Result:
    experiment = experiment_from(counts, counts["datasets"][dataset], prior)
    order = shuffle(experiment.simulator, seed)
    run = filter_experiment(experiment, prior, smc_paper, order, rng, batch=dataset != "all")
    return {
        "mean": run.means[-1],
        "sd": run.sds[-1],
        "means": run.means,
        "sds": run.sds,
        "marginals": marginals(run.samples, run.weights),
        "resamplings": run.resamplings,
        "correlations": run.correlations,
        **warning_signs(run, experiment),
    }
