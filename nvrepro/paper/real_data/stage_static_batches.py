"""The static-field model on each batch, and each batch predicted from the others."""

import numpy as np

from nvrepro.paper.error_bars.stage_cross_validation import compared
from nvrepro.paper.error_bars.stage_held_out import predictive_chi2
from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.real_data.alternatives import Alternative, box_near, sample_near
from nvrepro.pipeline.store import Result, Settings


def compute(
    prior: Settings,
    box: float,
    sampler: Settings,
    counts: Result,
    model_check: Result,
    rng: np.random.Generator,
) -> Result:
    batches = {name: triples for name, triples in counts["datasets"].items() if name != "all"}
    near, total = box_near(model_check, box), np.sum(list(batches.values()), axis=0)
    own, rest, chi2 = [], [], []
    for triples in batches.values():
        batch, others = (experiment_from(counts, t, prior) for t in (triples, total - triples))
        own.append(sample_near(batch, near, rng, sampler))
        rest.append(sample_near(others, near, rng, sampler))
        chi2.append(predictive_chi2(batch, Alternative(batch.simulator)(rest[-1].samples)))
    means, sds, rest_means, rest_sds = (
        np.array([getattr(fit, moment)[:5] for fit in fits])
        for fits in (own, rest)
        for moment in ("mean", "sd")
    )
    held_out = {"means": rest_means, "sds": rest_sds, "chi2": np.array(chi2), "points": len(total)}
    return {
        **compared(means, sds, held_out),
        "batches": list(batches),
        "caveats": [caveat.message for fit in own + rest for caveat in fit.caveats],
    }
