"""One sweep as a model sees it, and the interface that links a curve to its data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from nvrepro.arrays import FloatArray, IntArray
from nvrepro.inference.parameters import Parameter, Values
from nvrepro.io.axes import Axis
from nvrepro.io.counts import Counts
from nvrepro.io.output import for_people, listed

#: The mean and the variance of something that one row of data measures.
Forecast = tuple[FloatArray, FloatArray]

#: A sweep of more points is long, and worth a short cut in the search and in the sampling.
LONG = 500

_MOST_NAMED = 8


@dataclass(frozen=True)
class Sweep:
    """Counts along an axis. The points `left_out` get residuals, and take no part in the fit."""

    name: str
    axis: Axis
    counts: Counts
    left_out: tuple[int, ...] = ()
    #: The settings that an adaptive run may choose from, if it has not yet measured them all.
    choices: FloatArray | None = None

    @property
    def settings(self) -> FloatArray:
        return np.asarray(getattr(self.counts, self.axis.key))

    @property
    def grid(self) -> FloatArray:
        """The settings from which the default priors are set."""
        return self.settings if self.choices is None else self.choices

    @property
    def knows_noise(self) -> bool:
        return not self.counts.values or self.counts.error is not None

    @property
    def is_uneven(self) -> bool:
        """Whether some settings were measured far more often than others, as by a design."""
        repeats = self.counts.repeats
        return float(np.ptp(repeats)) > max(float(repeats.min()), 1)

    @property
    def kept(self) -> np.ndarray:
        kept = np.ones(len(self.counts), dtype=bool)
        kept[list(self.left_out)] = False
        return kept

    def places(self, points: Sequence[int] | IntArray) -> str:
        """Where these points are, in words."""
        shown = [f"{x:.6g}" for x in self.settings[list(points[:_MOST_NAMED])]]
        if len(points) > _MOST_NAMED:
            shown.append(f"{len(points) - _MOST_NAMED} more up to {self.settings[points[-1]]:.6g}")
        return f"{listed(shown)} {for_people(self.axis.unit)}"


class ObservationModel(Protocol):
    """Links a model's curve to one sweep. A `curve` has a row for each row of `values`."""

    sweep: Sweep
    #: The name of the likelihood, as a fit reports it.
    name: str
    #: The nuisance parameters that the references add.
    parameters: tuple[Parameter, ...]
    #: Whether the curve is the probability p.
    is_probability: bool
    #: What the curve is, in a few words for an axis label.
    label: str
    #: Whether each point carries information. A point with no counts at all does not.
    informative: np.ndarray
    #: The number of residuals that follow those of the points, and belong to the references.
    extra: int
    #: The unit of the fitted scatter: 1 where the noise is stated, and else a size of signal.
    scatter_unit: float

    def for_sweep(self, sweep: Sweep) -> "ObservationModel":
        """The same kind of observation model, for another `sweep` with the same references."""

    def residuals(self, values: Values, curve: FloatArray) -> FloatArray:
        """Signal less expectation in stated sds, so that −2 log-likelihood is the sum of squares.

        They are NaN where the curve is impossible.
        """

    def pearson(self, values: Values, curve: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For one row, residuals whose squares have a mean of 1, and each square's variance."""

    def forecast(self, values: Values, curve: FloatArray) -> list[Forecast]:
        """Mean and variance of each independent quantity that a new row measures, signal first."""

    def observed(self, values: Values | None = None) -> tuple[FloatArray, FloatArray]:
        """The data on the curve's scale, with standard errors, for plots and guesses only."""


def filled_data(observation: ObservationModel) -> FloatArray:
    """The observed data, with the points that are left out filled in from their neighbours."""
    data, kept, x = observation.observed()[0], observation.sweep.kept, observation.sweep.settings
    return np.interp(x, x[kept], data[kept])


def clipped_data(observation: ObservationModel) -> FloatArray:
    """`filled_data` with the extremes clipped, so that no glitch can steer a search."""
    data = filled_data(observation)
    low, high = np.quantile(data, [0.03, 0.97])
    return data.clip(low - (high - low) / 4, high + (high - low) / 4)


def standardised_data(observation: ObservationModel, used: np.ndarray) -> FloatArray:
    """(data − weighted mean)/error at the `used` points."""
    data, error = (column[used] for column in observation.observed())
    return (data - np.average(data, weights=error**-2)) / error
