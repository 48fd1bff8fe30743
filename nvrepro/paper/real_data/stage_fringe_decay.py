"""How the Ramsey fringes fade: their size in stretches of the sweep, in the data and two models."""

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.physics.spin1_dynamics import PARAMETERS, Simulator
from nvrepro.physics.static_field import StaticField
from nvrepro.pipeline.store import Result
from nvrepro.readout.fisher import cramer_rao_variance
from nvrepro.readout.mle import ratio_estimate

# On the paper's sweep each stretch then holds about one period of the middle line.
_STRETCHES = 6


def compute(counts: Result, model_check: Result) -> Result:
    waits = counts["ramsey_waits"]
    simulator = Simulator([], waits, counts["pulse"])
    bright, dark, signal = counts["datasets"]["all"][-waits.size :].T
    paper, static = (model_check["models"][name]["mean"] for name in ("paper", "both"))
    hamiltonian = [static[name] for name in PARAMETERS[:4]]
    undamped = simulator([*hamiltonian, 0])
    curves = {
        "data": ratio_estimate(bright, dark, signal),
        "paper": simulator([paper[name] for name in PARAMETERS]),
        "static": StaticField(simulator)([*hamiltonian, static["field_spread"]]),
    }
    stretches = np.array_split(np.arange(waits.size), _STRETCHES)
    weights = size_weights(undamped, stretches)
    variance = cramer_rao_variance(curves["static"].clip(0, 1), bright, dark)
    return {
        "waits": waits,
        "curves": curves,
        "centres": [waits[stretch].mean() for stretch in stretches],
        "sizes": {name: weights @ p for name, p in curves.items()},
        "size_sd": np.sqrt(weights**2 @ variance),
    }


def size_weights(undamped: FloatArray, stretches: list[np.ndarray]) -> FloatArray:
    """Rows that turn a curve p into each stretch's least-squares a in p = a·undamped + b."""
    weights = np.zeros((len(stretches), undamped.size))
    for row, stretch in zip(weights, stretches, strict=True):
        fringes = undamped[stretch] - undamped[stretch].mean()
        row[stretch] = fringes / (fringes @ fringes)
    return weights
