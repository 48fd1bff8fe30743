"""How often the filter loses the mode of a batch, and whether the shuffle or the batch decides."""

import numpy as np
from scipy.stats import binomtest

from nvrepro.arrays import IntArray
from nvrepro.paper.error_bars.mode_loss import MainMode
from nvrepro.pipeline.store import Result, Settings

_PERMUTATIONS = 9999


def compute(
    shuffles: Settings,
    shuffle_runs: Result,
    smc_paper: Result,
    posterior: Result,
    rng: np.random.Generator,
) -> Result:
    """`lost` of `runs` leaves out the runs of Table 1, which all have one shuffle."""
    jobs = list(shuffle_runs.values())
    runs = {key: np.concatenate([job[key] for job in jobs]) for key in jobs[0]}
    lost, complete = runs["lost"], runs["complete"]
    names = np.array([name for name in smc_paper if name != "all"])
    table_settled, table_lost = np.transpose(
        [
            MainMode(posterior[name]["mean"], shuffles["reach"]).history(run["means"], run["sds"])
            for name, run in smc_paper.items()
            if name != "all"
        ]
    )
    # What became of the runs that could have stopped, and went on.
    late = np.concatenate([lost[complete & runs["settled"]], table_lost[table_settled]])
    failing = np.array([lost[runs["shuffle"] == k].any() for k in np.unique(runs["shuffle"])])
    return {
        **_share(lost),
        "shuffles": _share(failing),
        "table1": {"lost": table_lost.sum(), "runs": table_lost.size, "names": names[table_lost]},
        "after_settling": _share(late),
        "p_values": {
            "shuffle": clustering(lost, runs["shuffle"], within=runs["batch"], rng=rng),
            "batch": clustering(lost, runs["batch"], within=runs["shuffle"], rng=rng),
        },
        "each": runs,
    }


def _share(lost: np.ndarray) -> Result:
    """The count, with the exact (Clopper–Pearson) 95% interval of its chance."""
    count = int(lost.sum())
    interval = binomtest(count, lost.size).proportion_ci() if lost.size else (0.0, 1.0)
    return {"lost": count, "runs": lost.size, "interval": tuple(interval)}


def clustering(
    lost: np.ndarray, groups: IntArray, *, within: IntArray, rng: np.random.Generator
) -> float:
    """The p-value of a permutation test that losses gather in no group more than in another.

    Outcomes are exchanged only among runs with the same value of `within`, so that an effect of
    that factor cannot pass for one of `groups`.
    """
    members = (groups[:, None] == np.unique(groups)).astype(float)
    outcomes = np.tile(lost, (1 + _PERMUTATIONS, 1))
    for level in np.unique(within):
        outcomes[1:, within == level] = rng.permuted(outcomes[1:, within == level], axis=1)
    gathered = np.sum((outcomes @ members) ** 2 / members.sum(axis=0), axis=1)
    return float(np.mean(gathered >= gathered[0] - 1e-9))
