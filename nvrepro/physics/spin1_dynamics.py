"""Rabi and Ramsey survival probabilities of the NV ground-state spin.

H = 2π(δΔ·Sz² + (ω_e + m·A_N)·Sz + Ω·Sx), averaged over the nitrogen spin m = −1, 0, 1. The one
jump operator is √(2π·T2⁻¹)·Sz, and it is off during the two Ramsey pulses (erratum Q1). The spin
starts in |0⟩ and is measured in |0⟩. Parameters are in MHz and times in µs.
"""

import numpy as np
from numpy.typing import ArrayLike

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.physics import spin1_kernels

#: ω_e, δΔ, Ω, A_N and T2⁻¹: the last axis of `parameters`, in order.
PARAMETERS = ("omega_e", "delta", "rabi", "hyperfine", "dephasing")

# Beyond this many cycles, rounding alone costs the eighth digit.
_MOST_CYCLES = 1e6
_NONE = np.empty((0, 0))
_ONE = np.ones(1)


class Simulator:
    """Rabi times and Ramsey waits, in any order, prepared once for many evaluations."""

    def __init__(self, rabi_times: ArrayLike, ramsey_waits: ArrayLike, pulse: float) -> None:
        self.rabi_times = _time_axis("rabi_times", rabi_times)
        self.ramsey_waits = _time_axis("ramsey_waits", ramsey_waits)
        self.pulse = float(_time_axis("pulse", pulse)[0])
        rabi, ramsey = (np.argsort(t, kind="stable") for t in (self.rabi_times, self.ramsey_waits))
        self._rabi = spin1_kernels.even_runs(self.rabi_times[rabi])
        self._ramsey = spin1_kernels.even_runs(self.ramsey_waits[ramsey])
        self._columns = np.concatenate([rabi, rabi.size + ramsey])
        self._longest = np.concatenate([self.rabi_times, self.ramsey_waits, [self.pulse]]).max()

    def __len__(self) -> int:
        return self.rabi_times.size + self.ramsey_waits.size

    def __call__(self, parameters: ArrayLike) -> FloatArray:
        """Probabilities of shape (..., points), Rabi first, for parameters of shape (..., 5)."""
        p = self._simulated(parameters, _ONE, _NONE)
        return p.reshape(*np.shape(parameters)[:-1], len(self))

    def _simulated(
        self, parameters: ArrayLike, weights: FloatArray, polynomials: FloatArray
    ) -> FloatArray:
        """One row for each particle. The parameters hold as many equal tables as weights."""
        values = np.asarray(parameters, dtype=np.float64)
        if values.shape[-1:] != (len(PARAMETERS),):
            raise InputError(
                f"parameters must end in an axis of {', '.join(PARAMETERS)}, "
                f"but have shape {values.shape}."
            )
        flat = np.ascontiguousarray(values.reshape(-1, len(PARAMETERS)))
        if not np.abs(flat).max(initial=0) * self._longest < _MOST_CYCLES:
            raise InputError(
                f"parameters must be finite and make under {_MOST_CYCLES:g} cycles in the longest "
                f"time, {self._longest:g} µs. Give them in MHz and the times in µs."
            )
        if flat[:, 4].min(initial=0) < 0:
            raise InputError(f"dephasing must not be negative, but is {flat[:, 4].min():g} MHz.")
        tables = flat.reshape(weights.size, -1, len(PARAMETERS))
        out = np.empty((tables.shape[1], 1 if polynomials.size else len(self)))
        spin1_kernels.simulate(
            tables, weights, self._rabi, self._ramsey, self.pulse, self._columns, polynomials, out
        )
        return out


def polynomial_sum(
    simulator: Simulator, polynomials: FloatArray, parameters: ArrayLike
) -> FloatArray:
    """The sum of each point's polynomial in 2p − 1, without ever storing p.

    `polynomials` has a column for each point, with the highest power first.
    """
    if polynomials.shape[1:] != (len(simulator),):
        raise ValueError(
            f"Polynomials of shape {polynomials.shape} do not fit {len(simulator)} points."
        )
    return simulator._simulated(parameters, _ONE, polynomials).reshape(np.shape(parameters)[:-1])


def weighted_sum(simulator: Simulator, weights: FloatArray, parameters: FloatArray) -> FloatArray:
    """Σ weights[k]·sweep(parameters[k]), for parameters of shape (len(weights), rows, 5)."""
    return simulator._simulated(parameters, weights, _NONE)


def rabi_probability(parameters: ArrayLike, times: ArrayLike) -> FloatArray:
    """Probability of |0⟩ after driving for each of `times`, with shape (..., len(times))."""
    return Simulator(times, [], 0.0)(parameters)


def ramsey_probability(parameters: ArrayLike, waits: ArrayLike, *, pulse: float) -> FloatArray:
    """Probability of |0⟩ after pulse, wait and pulse, with shape (..., len(waits))."""
    return Simulator([], waits, pulse)(parameters)


def _time_axis(name: str, times: ArrayLike) -> FloatArray:
    axis = np.array(times, dtype=np.float64, ndmin=1)
    if axis.ndim != 1 or not np.all(np.isfinite(axis) & (axis >= 0)):
        raise InputError(f"{name} must be finite times in µs, none negative, in one dimension.")
    return axis
