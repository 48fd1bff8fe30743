"""The spin-1 model in a field that is static within a shot and Gaussian between shots.

A bath of slow nuclear spins gives such a field. The jump operator is dropped, and both sweeps,
pulses included, are averaged over ω_e + σ·ξ for a standard normal ξ.

A coherence between m_s = 0 and ±1 then fades as exp(−(t/T2*)²), which defines T2* = 1/(√2·π·σ).
The paper's pulses drive both transitions, so its Ramsey fringes, at 2|ω_e + m·A_N|, are the
coherence between +1 and −1. That feels twice the field, and fades as exp(−(2t/T2*)²).
"""

from functools import cache
from math import ceil, lgamma, log, pi

import numpy as np
from numpy.typing import ArrayLike

from nvrepro.arrays import FloatArray
from nvrepro.physics.spin1_dynamics import Simulator, weighted_sum

_LOG_ERROR = log(3e-5)
# A normal density, and its transform, are below that error beyond here.
_REACH = 4.6


class StaticField:
    """Like `Simulator`, with σ in MHz in place of the dephasing rate."""

    def __init__(self, simulator: Simulator) -> None:
        times, waits, pulse = simulator.rabi_times, simulator.ramsey_waits, simulator.pulse
        self._parts = [(Simulator(times, [], pulse), times.max())] if times.size else []
        self._parts += (
            [(Simulator([], waits, pulse), waits.max() + 2 * pulse)] if waits.size else []
        )

    def __call__(self, parameters: ArrayLike) -> FloatArray:
        values = np.asarray(parameters, dtype=np.float64)
        rows = values.reshape(-1, 5)
        p = np.hstack([_averaged(simulator, longest, rows) for simulator, longest in self._parts])
        return p.reshape(*values.shape[:-1], -1)


def t2_star(spread: FloatArray) -> FloatArray:
    """The 1/e time of a coherence between m_s = 0 and ±1. That between +1 and −1 is half of it."""
    return 1 / (np.sqrt(2) * pi * np.maximum(spread, 1e-12))


def _averaged(simulator: Simulator, longest: float, rows: FloatArray) -> FloatArray:
    # The fastest term is the coherence between m_s = +1 and −1, which feels twice the field.
    turns = np.ceil(4 * (4 * pi * np.abs(rows[:, 4]) * longest)) / 4
    p = np.empty((len(rows), len(simulator)))
    for radians in np.unique(turns):
        (nodes, weights), chosen = _quadrature(float(radians)), turns == radians
        shifted = np.repeat(rows[None, chosen], nodes.size, axis=0)
        shifted[..., 0] += shifted[..., 4] * nodes[:, None]
        shifted[..., 4] = 0
        p[chosen] = weighted_sum(simulator, weights, shifted)
    return p


@cache
def _quadrature(radians: float) -> tuple[FloatArray, FloatArray]:
    """The fewer of Gauss–Hermite or even nodes that average cos(radians·ξ) to within the error."""
    step = 2 * pi / (radians + _REACH)
    nodes = step * np.arange(-ceil(_REACH / step), ceil(_REACH / step) + 1)
    weights = np.exp(-(nodes**2) / 2)
    for n in range(1, nodes.size):
        if 2 * n * log(radians + 1e-300) + lgamma(n + 1) - lgamma(2 * n + 1) < _LOG_ERROR:
            nodes, weights = np.polynomial.hermite_e.hermegauss(n)
            break
    return nodes.astype(np.float64), weights / weights.sum()
