"""The sensitivity to a field, step by step from an ideal spin to the paper's experiment."""

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.paper.applications.sensitivity_formula import ramsey_sensitivity, readout_noise
from nvrepro.physics.resonances import GYROMAGNETIC
from nvrepro.physics.spin1_dynamics import Simulator
from nvrepro.physics.static_field import StaticField
from nvrepro.pipeline.store import Result, Settings
from nvrepro.readout.fisher import cramer_rao_variance

# For derivatives, in MHz.
_STEP = 1e-4


def compute(experiment: Settings, hours: float, counts: Result, model_check: Result) -> Result:
    """Each of the `steps` is in µT/√Hz, and keeps all the flaws of those before it.

    Parameters
    ----------
    experiment, hours
        The experiment's sizes, and how long it took.
    counts, model_check
        Its counts, and their fit by the model with a static field.
    """
    fit, t2_star = model_check["models"]["both"], model_check["quoted"]["t2_star"]["mean"]
    simulator = Simulator(counts["rabi_times"], counts["ramsey_waits"], counts["pulse"])
    repetitions = experiment["averages"] * experiment["repetitions"]
    seconds, waits = 3600 * hours, simulator.ramsey_waits
    period = 1e6 * seconds / (repetitions * len(simulator))
    overhead, noise = period - waits.mean(), readout_noise(*counts["per_shot"])

    grid = np.geomspace(t2_star / 100, t2_star, 2001)
    ideal, dim, slow = (
        ramsey_sensitivity(grid, t2_star, *flaws)
        for flaws in ((1, 0), (noise, 0), (noise, overhead))
    )
    means = np.array(list(fit["mean"].values())[:5])
    scores = _scores(simulator, means, repetitions * counts["per_shot"])
    # The information about the field, in 1/µT², that each point gives in a second of its own.
    rates = (scores[0] * GYROMAGNETIC / 1000) ** 2 * len(simulator) / seconds
    at_each_wait = rates[-waits.size :] ** -0.5
    variance = np.linalg.pinv(scores @ scores.T, hermitian=True)[0, 0]
    steps = {
        "ideal": ideal.min(),
        "readout": dim.min(),
        "overhead": slow.min(),
        "pulses": at_each_wait.min(),
        "even_waits": rates[-waits.size :].mean() ** -0.5,
        "rabi_sweep": rates.mean() ** -0.5,
        "unknowns": np.sqrt(variance * seconds) * 1000 / GYROMAGNETIC,
    }
    field_sd = 1000 * model_check["quoted"]["field"]["sd"]
    return {
        "steps": steps,
        "achieved": field_sd * np.sqrt(seconds),
        "field_sd": field_sd,
        "t2_star": t2_star,
        "noise": noise,
        "period": period,
        "overhead": overhead,
        "best_waits": {"formula": grid[slow.argmin()], "sweep": waits[at_each_wait.argmin()]},
        "formula": [waits, ramsey_sensitivity(waits, t2_star, noise, overhead)],
        "at_each_wait": [waits, at_each_wait],
        "gyromagnetic": GYROMAGNETIC,
    }


def _scores(simulator: Simulator, means: FloatArray, references: FloatArray) -> FloatArray:
    """∂p/∂θ over the Cramér–Rao sd of p, as (parameter, point)."""
    model, steps = StaticField(simulator), _STEP * np.eye(means.size)
    slopes = (model(means + steps) - model(means - steps)) / (2 * _STEP)
    return np.asarray(slopes / np.sqrt(cramer_rao_variance(model(means).clip(0, 1), *references)))
