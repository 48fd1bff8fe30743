"""What a user of the filter can see of a run without knowing the right answer."""

from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.paper.hamiltonian.qinfer_filter import FilterRun
from nvrepro.pipeline.store import Result


def warning_signs(run: FilterRun, experiment: Experiment) -> Result:
    """The fewest effective particles without and with bridges, and the fit of the final mean."""
    residuals = experiment.residuals(experiment.simulator(run.means[-1]))
    return {
        "updates": run.effective.size,
        "finished": run.effective.size == len(experiment.simulator),
        "fewest_unbridged": run.effective.min(),
        "fewest_held": run.fewest_effective,
        "bridges": run.bridges,
        "chi2_per_point": residuals @ residuals / residuals.size,
    }
