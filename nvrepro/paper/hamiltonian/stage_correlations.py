"""How far the clouds of Figure 13 are tilted, and what a tilt can do to the error bar of ω_e."""

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.paper.hamiltonian.parameter_names import KHZ_PER_MHZ
from nvrepro.paper.hamiltonian.printed_table import PRINTED
from nvrepro.physics.spin1_dynamics import PARAMETERS
from nvrepro.pipeline.store import Result, Settings

_FIELD, _DELTA = PARAMETERS.index("omega_e"), PARAMETERS.index("delta")
_PAIRS = np.triu_indices(len(PARAMETERS), 1)
_STEP = 1e-5


def compute(
    prior: Settings, counts: Result, posterior: Result, wlsf: Result, repeat_filter: Result
) -> Result:
    """Correlations are with |δΔ|. With the signed δΔ they vanish, by symmetry."""
    matrices = {name: np.corrcoef(fit["samples"].T) for name, fit in posterior.items()}
    batches = [name for name in posterior if name != "all"]
    field_delta = np.array([matrices[name][_FIELD, _DELTA] for name in batches])
    filtered = np.array([run["correlations"] for run in repeat_filter.values()])

    whole = experiment_from(counts, counts["datasets"]["all"], prior)
    at_printed = local_correlations(whole, PRINTED["smc"]["all"]["mean"] / KHZ_PER_MHZ)

    def width_ratio(name: str) -> float:
        """σ(ω_e) of the posterior over that of least squares without its allowance for misfit."""
        least = wlsf[name]["sd"][_FIELD] / np.sqrt(wlsf[name]["chi2_reduced"])
        return float(posterior[name]["sd"][_FIELD] / least)

    return {
        "all": {
            "field_delta": matrices["all"][_FIELD, _DELTA],
            "strongest": np.abs(matrices["all"][_PAIRS]).max(),
            "width_ratio": width_ratio("all"),
        },
        "batches": {
            "field_delta": field_delta,
            # Were δΔ known, a normal posterior's σ(ω_e) would shrink by the factor √(1 − r²).
            "largest_gain": 1 - np.sqrt(1 - field_delta**2).min(),
            "width_ratio": [width_ratio(name) for name in batches],
        },
        "at_printed": {"field_delta": at_printed[_FIELD, _DELTA]},
        "filter": {
            "field_delta": filtered[:, _FIELD, _DELTA],
            "strongest": np.abs(filtered[:, *_PAIRS]).max(axis=1),
        },
    }


def local_correlations(experiment: Experiment, parameters: FloatArray) -> FloatArray:
    """The correlations that the curvature of χ² implies at these parameters: those of (JᵀJ)⁻¹."""
    steps = _STEP * np.eye(parameters.size)
    above, below = (
        experiment.residuals(experiment.simulator(parameters + s)) for s in (steps, -steps)
    )
    jacobian = (above - below).T / (2 * _STEP)
    covariance = np.linalg.inv(jacobian.T @ jacobian)
    sd = np.sqrt(np.diag(covariance))
    return np.asarray(covariance / np.outer(sd, sd))
