"""What ω_e could gain: from the best fixed design, and from references that are known exactly."""

import numpy as np
from scipy.optimize import linprog

from nvrepro.arrays import FloatArray
from nvrepro.io.axes import TIME
from nvrepro.io.counts import Counts
from nvrepro.lab.adaptive.design import EVEN_SHARE, design_for
from nvrepro.lab.adaptive.pilot import Pilot
from nvrepro.likelihoods.sweep import Sweep
from nvrepro.models import spin1
from nvrepro.physics.spin1_dynamics import PARAMETERS, Simulator
from nvrepro.pipeline.store import Result
from nvrepro.readout.fisher import cramer_rao_variance


def compute(counts: Result, posterior: Result) -> Result:
    axes, fit = (counts["rabi_times"], counts["ramsey_waits"]), posterior["all"]
    parts = np.split(counts["datasets"]["all"], [axes[0].size])
    sweeps = [
        Sweep(name, TIME, Counts(time_us=t, bright=c[:, 0], dark=c[:, 1], signal=c[:, 2]))
        for name, t, c in zip(spin1.MODEL.sweeps, axes, parts, strict=True)
    ]
    problem = spin1.problem(*sweeps, priors={}, pulse_ns=1000 * counts["pulse"]).conditional()
    pilot = Pilot("spin1", problem, dict(zip(PARAMETERS, fit["samples"].T, strict=True)), (), ())
    bare, usual = (design_for(pilot, "omega_e", None, share) for share in (0, EVEN_SHARE))
    references = np.vstack([np.tile(c.mean(axis=0)[:2], (len(c), 1)) for c in parts]).T
    simulator = Simulator(*axes, counts["pulse"])
    return {
        "photons": counts["datasets"]["all"][:, 0].sum(),
        "batch_share": counts["datasets"]["batch0"].sum() / counts["datasets"]["all"].sum(),
        "even_sd": usual.even_sd,
        "gains": {
            "known": _elfving(simulator, fit["mean"], *references),
            "averaged": bare.gain,
            "usual": usual.gain,
        },
        "known_references": known_references_gain(simulator, fit["mean"], *references),
        "even_share": EVEN_SHARE,
        "times": [share.setting for share in usual.settings],
        "sweeps": [share.sweep for share in usual.settings],
        "shares": [share.share for share in usual.settings],
    }


def known_references_gain(
    simulator: Simulator, x: FloatArray, bright: FloatArray, dark: FloatArray
) -> float:
    """The variance of ω_e under the conditional likelihood, over that with the brightness known.

    A signal of mean γ has the variance γ. If the brightness is known only from the same point's
    references, their noise adds γ²/(α + β). No model of the drift can remove more than that.
    """
    slopes = (simulator(x + 1e-6 * np.eye(x.size)) - simulator(x)) / 1e-6 * (bright - dark)
    signal = dark + simulator(x).ravel() * (bright - dark)
    conditional, known = (
        np.linalg.inv(slopes / variance @ slopes.T)[0, 0]
        for variance in (signal + signal**2 / (bright + dark), signal)
    )
    return float(conditional / known)


def _elfving(simulator: Simulator, x: FloatArray, bright: FloatArray, dark: FloatArray) -> float:
    """The best gain at `x`. The sd is the least Σ|aⱼ| for which Σ aⱼgⱼ is ω_e's unit vector."""
    steps = 1e-6 * np.eye(x.size)
    sd = np.sqrt(cramer_rao_variance(simulator(x).clip(0, 1), bright, dark))
    g = (simulator(x + steps) - simulator(x)) / 1e-6 / sd
    least = linprog(
        np.ones(2 * len(simulator)), A_eq=np.hstack([g, -g]), b_eq=np.eye(x.size)[0]
    ).fun
    return float(np.linalg.inv(g @ g.T / len(simulator))[0, 0] / least**2)
