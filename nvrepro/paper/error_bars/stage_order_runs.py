"""The filter on the first few batches, with the whole of one sweep before the other.

Each sweep's times ascend, as the paper asks, so only the way of merging the two differs.
"""

import numpy as np

from nvrepro.paper.error_bars.mode_loss import MainMode
from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.hamiltonian.filter_setup import filter_experiment
from nvrepro.paper.hamiltonian.point_order import one_sweep_first
from nvrepro.paper.hamiltonian.warning_signs import warning_signs
from nvrepro.pipeline.store import Result, Settings


def compute(
    first: str,
    prior: Settings,
    smc_paper: Settings,
    reach: float,
    orders: Settings,
    counts: Result,
    posterior: Result,
    rng: np.random.Generator,
) -> Result:
    batches = [name for name in posterior if name != "all"][: orders["batches"]]
    rows = []
    for name in batches:
        experiment = experiment_from(counts, counts["datasets"][name], prior)
        order = one_sweep_first(experiment.simulator, first)
        run = filter_experiment(experiment, prior, smc_paper, order, rng, batch=True)
        lost = MainMode(posterior[name]["mean"], reach).lost(run.means[-1])
        rows.append({"lost": lost, "mean": run.means[-1], **warning_signs(run, experiment)})
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}
