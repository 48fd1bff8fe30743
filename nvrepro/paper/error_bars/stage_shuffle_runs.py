"""The filter on a few batches under each of several shuffles: does it keep the mode?

A run stops once it has settled in the posterior's mode, which saves most of its updates. No run
is called lost before its last point, so stopping can only flatter the filter. Some runs go on to
the end regardless, to show whether it does.
"""

import zlib

import numpy as np

from nvrepro.paper.error_bars.mode_loss import MainMode
from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.hamiltonian.filter_setup import filter_experiment
from nvrepro.paper.hamiltonian.point_order import shuffle
from nvrepro.paper.hamiltonian.warning_signs import warning_signs
from nvrepro.pipeline.store import Result, Settings


def compute(
    span: str,
    seed: int,
    prior: Settings,
    smc_paper: Settings,
    shuffles: Settings,
    counts: Result,
    posterior: Result,
) -> Result:
    first, last = map(int, span.split("-"))
    each, rows = shuffles["batches_each"], []
    for index in range(first * each, (last + 1) * each):
        # The batches take turns. Shuffle 0 is left to Table 1.
        number, batch = 1 + index // each, index % (len(posterior) - 1)
        experiment = experiment_from(counts, counts["datasets"][f"batch{batch}"], prior)
        mode = MainMode(posterior[f"batch{batch}"]["mean"], shuffles["reach"])
        complete = index % shuffles["complete_every"] == 0
        run = filter_experiment(
            experiment,
            prior,
            smc_paper,
            shuffle(experiment.simulator, seed, number),
            np.random.default_rng([seed, zlib.crc32(b"shuffle run"), index]),
            batch=True,
            until=None if complete else mode.settled,
        )
        settled, lost = mode.history(run.means, run.sds)
        rows.append(
            {
                "shuffle": number,
                "batch": batch,
                "complete": complete,
                "settled": settled,
                "lost": lost,
                "miss": mode.miss(run.means[-1]),
                "mean": run.means[-1],
                **warning_signs(run, experiment),
            }
        )
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}
