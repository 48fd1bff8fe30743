"""Where the truth falls in the static-field posterior, in experiments like the measured one.

Truths come from the box that is the prior. Each point has the brightness that its references had,
and the Rabi sweep's dark reference is too bright by a random amount.
"""

import zlib

import numpy as np

from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.real_data.alternatives import Alternative, box_near, sample_near
from nvrepro.pipeline.store import Result, Settings

#: The greatest p that the dark reference is left with, where it should have none.
MOST_LEAK = 0.1


def compute(
    span: str,
    seed: int,
    prior: Settings,
    box: float,
    sampler: Settings,
    counts: Result,
    model_check: Result,
) -> Result:
    first, last = map(int, span.split("-"))
    measured = experiment_from(counts, counts["datasets"]["all"], prior)
    near, ratio = box_near(model_check, box), model_check["dark_ratios"][1][0]
    is_rabi = np.arange(len(measured.simulator)) < counts["rabi_times"].size
    ranks, warned = [], []
    for trial in range(first, last + 1):
        rng = np.random.default_rng([seed, zlib.crc32(b"static trial"), trial])
        truth, leak = near.sample(rng, 1)[0], rng.uniform(0, MOST_LEAK)
        p = np.array(
            [np.ones(is_rabi.size), leak * is_rabi, Alternative(measured.simulator)(truth)]
        )
        triples = rng.poisson(measured.references[0].mean * (ratio + (1 - ratio) * p)).T
        fit = sample_near(experiment_from(counts, triples, prior), near, rng, sampler)
        ranks.append(np.mean(fit.samples < [*truth, -leak / (1 - leak)], axis=0))
        warned.append(bool(fit.caveats))
    return {"ranks": ranks, "warned": warned}
