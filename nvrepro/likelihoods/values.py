"""The normal likelihood of a sweep that is not photon counts: ratios, rates or voltages.

The signal is divided by its references, point by point where they stay well above zero and by their
mean where they do not. A reference is taken to be as noisy as the signal. Points with no stated
errors get a tiny one, and the fit finds the factor by which the true noise is larger.
"""

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.inference.parameters import Parameter, Values
from nvrepro.likelihoods.sweep import Forecast, Sweep

# The error given to points that state none, as a share of the signal's range. A smaller one would
# be lost in the rounding of the curves, which are in single precision.
_LEAST_ERROR = 1e-5


class ValueObservation:
    """The `ObservationModel` of values.

    With both references the curve is p. Otherwise it is the value itself for a model with a
    `free_scale`, and for any other it is p, between two levels that are fitted.
    """

    name = "normal"
    extra = 0

    def __init__(self, sweep: Sweep, *, free_scale: bool, prefix: str = "") -> None:
        self._free_scale, self._prefix = free_scale, prefix
        self.sweep, self._kept = sweep, sweep.kept
        self._data, error, self.label = _referenced(sweep)
        data = self._data[self._kept]
        if not np.ptp(data) > 1e-12 * np.abs(data).max():
            raise InputError(
                f"{sweep.counts.source}: the signal is the same at every point.\nCheck that column."
            )
        reach, repeats = float(np.ptp(data)), sweep.counts.repeats
        self.scatter_unit = 1.0
        if error is None:
            self.scatter_unit = _LEAST_ERROR * reach * float(np.sqrt(repeats.max()))
            error = self.scatter_unit / np.sqrt(repeats)
        self._error, self.informative = error, np.ones(error.size, dtype=bool)
        self.is_probability = self.label == "p" or not free_scale
        self.parameters: tuple[Parameter, ...] = ()
        if self.is_probability and self.label != "p":
            self.label, ends = "p", (data.min() - 30 * reach, data.max() + 30 * reach)
            names = (f"{prefix}dark_level", f"{prefix}bright_level")
            self.parameters = tuple(Parameter(n, "", *ends, linear_from=data.mean()) for n in names)

    def for_sweep(self, sweep: Sweep) -> "ValueObservation":
        return ValueObservation(sweep, free_scale=self._free_scale, prefix=self._prefix)

    def residuals(self, values: Values, curve: FloatArray) -> FloatArray:
        return (self._data - self._expected(values, curve)) * (1 / self._error)

    def pearson(self, values: Values, curve: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self.residuals(values, curve)[0], np.full(self._data.size, 2.0)

    def forecast(self, values: Values, curve: FloatArray) -> list[Forecast]:
        variance = np.mean((self._error**2 * self.sweep.counts.repeats)[self._kept])
        return [(self._expected(values, curve), np.full(curve.shape, variance))]

    def observed(self, values: Values | None = None) -> tuple[FloatArray, FloatArray]:
        if not self.parameters or not values:
            return self._data, self._error
        low, high = (float(np.mean(values[level.name])) for level in self.parameters)
        gap = (high - low) or 1.0
        return (self._data - low) / gap, self._error / abs(gap)

    def _expected(self, values: Values, curve: FloatArray) -> FloatArray:
        if not self.parameters:
            return curve
        low, high = (values[level.name] for level in self.parameters)
        return low + (high - low) * curve


def _referenced(sweep: Sweep) -> tuple[FloatArray, FloatArray | None, str]:
    """The values on the curve's scale, their errors if any were given, and that scale's name."""
    counts, kept = sweep.counts, sweep.kept
    signal, error = counts.signal, counts.error
    given = [c for c in (counts.bright, counts.norm, counts.dark) if c is not None]
    if not given:
        return signal, error, "signal"
    both = counts.references == "bright_dark"
    reference = (given[0] + given[-1]) / 2 if both else given[0]
    mean = reference[kept].mean()
    if mean and np.quantile(reference[kept] / mean, 0.05) > 0.3 and np.all(reference * mean > 0):
        brightness = reference / mean
        error = (
            None if error is None else error * np.hypot(1, signal / reference / (1 + both) ** 0.5)
        )
        signal, error = signal / brightness, None if error is None else error / brightness
    elif not both:
        return signal, error, "signal"
    low, high = (given[-1][kept].mean(), given[0][kept].mean()) if both else (0.0, mean)
    if low == high:
        raise InputError(
            f"{counts.source}: bright and dark have the same mean.\nCheck those columns."
        )
    label = "p" if both else f"signal / {counts.references}"
    return (signal - low) / (high - low), None if error is None else error / abs(high - low), label
