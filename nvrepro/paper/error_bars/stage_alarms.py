"""Does the filter herald its own failure? The warning signs of lost runs beside those of kept ones.

No filter is run here. A run that stopped early had fewer chances to raise an alarm, so it is left
out, and every run that the build took to its last point is in.
"""

from collections.abc import Iterable

import numpy as np

from nvrepro.paper.error_bars.binomial_interval import exact_interval
from nvrepro.paper.error_bars.mode_loss import MainMode
from nvrepro.pipeline.store import Result

#: The paper gives no alarm level, but Appendix G calls an inference on so few particles suspect.
TOO_FEW = 100

_KEYS = ("fewest_unbridged", "fewest_held", "bridges", "chi2_per_point", "mean", "lost", "finished")


def compute(
    reach: float,
    shuffle_runs: Result,
    order_runs: Result,
    smc_paper: Result,
    repeat_filter: Result,
    posterior: Result,
) -> Result:
    def judged(run: Result, dataset: str) -> Result:
        lost = MainMode(posterior[dataset]["mean"], reach).lost(run["mean"])
        return {key: np.array([{**run, "lost": lost}[key]]) for key in _KEYS}

    table1 = [judged(run, name) for name, run in smc_paper.items() if name != "all"]
    batches = _joined([*shuffle_runs.values(), *order_runs.values(), *table1])
    whole = _joined(judged(run, "all") for run in [smc_paper["all"], *repeat_filter.values()])
    both = _joined([batches, whole])
    return {
        "too_few": TOO_FEW,
        "groups": {
            "lost": _group(both, both["finished"] & both["lost"]),
            "kept": _group(batches, batches["finished"] & ~batches["lost"]),
            "all_data": _group(whole, ~whole["lost"]),
        },
    }


def _joined(jobs: Iterable[Result]) -> Result:
    listed = list(jobs)
    return {key: np.concatenate([job[key] for job in listed]) for key in _KEYS}


def _group(runs: Result, chosen: np.ndarray) -> Result:
    count, alarms = int(chosen.sum()), int(np.sum(runs["fewest_unbridged"][chosen] < TOO_FEW))
    return {
        **{key: values[chosen] for key, values in runs.items()},
        "runs": count,
        "alarms": alarms,
        "interval": exact_interval(alarms, count),
    }
