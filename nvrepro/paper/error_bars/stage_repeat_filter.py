"""The paper's filter on all the data, with new particles.

Runs come in pairs that share a shuffle, which tells the effect of the particles from that of the
order. The first pair has the shuffle of Table 1.
"""

import numpy as np

from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.hamiltonian.filter_setup import filter_experiment
from nvrepro.paper.hamiltonian.point_order import shuffle
from nvrepro.paper.hamiltonian.warning_signs import warning_signs
from nvrepro.pipeline.store import Result, Settings


def compute(
    seed: int,
    prior: Settings,
    smc_paper: Settings,
    repeat: int,
    counts: Result,
    rng: np.random.Generator,
) -> Result:
    experiment = experiment_from(counts, counts["datasets"]["all"], prior)
    number = repeat // 2
    run = filter_experiment(
        experiment, prior, smc_paper, shuffle(experiment.simulator, seed, number), rng
    )
    log_likelihood = experiment.point_log_likelihood(experiment.simulator(run.means[-1])).sum()
    return {
        "mean": run.means[-1],
        "sd": run.sds[-1],
        "log_likelihood": log_likelihood,
        "shuffle": number,
        "correlations": run.correlations,
        **warning_signs(run, experiment),
    }
