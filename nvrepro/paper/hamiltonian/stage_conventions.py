"""What the model's parameters mean: the decay time, the sign of δΔ, and its several optima."""

import numpy as np
from scipy.optimize import least_squares

from nvrepro.arrays import FloatArray
from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.paper.hamiltonian.least_squares import normalise
from nvrepro.physics.spin1_dynamics import ramsey_probability
from nvrepro.pipeline.store import Result, Settings


def compute(prior: Settings, counts: Result, wlsf: Result) -> Result:
    whole, first = (
        experiment_from(counts, counts["datasets"][n], prior) for n in ("all", "batch0")
    )
    best = wlsf["all"]["mean"]
    positive, negative = whole.log_likelihood()(best * np.array([[1.0] * 5, [1, -1, 1, 1, 1]]))
    deltas = np.arange(0, wlsf["batch0"]["mean"][1] + 1, 0.02)
    return {
        "coherence_time": _coherence_time(best[4]),
        "negative_delta_probability": 1 / (1 + np.exp(positive - negative)),
        "profile": {"delta": deltas, "chi2": _profile(first, wlsf["batch0"]["mean"], deltas)},
    }


def _coherence_time(dephasing: float) -> float:
    """1/e time of the 0↔±1 coherence, read off simulated fringes.

    Only that coherence feels δΔ, so fringes half a period apart in δΔ differ by twice its size.
    """
    waits = np.array([1.0, 3.0])
    in_phase, opposite = ramsey_probability(
        [[0, delta, 1250, 0, dephasing] for delta in (0, 0.5)], waits, pulse=1e-4
    )
    early, late = in_phase - opposite
    return float((waits[1] - waits[0]) / np.log(early / late))


def _profile(experiment: Experiment, start: FloatArray, deltas: FloatArray) -> list[float]:
    """Least χ² over the other four parameters, at each δΔ."""
    p, sd = normalise(experiment)

    def residuals(others: FloatArray, delta: float) -> FloatArray:
        return (experiment.simulator(np.insert(np.abs(others), 1, delta)) - p) / sd

    others = np.delete(start, 1)
    return [2 * least_squares(residuals, others, args=(d,), diff_step=1e-6).cost for d in deltas]
