"""An experimental setup: the binormal distribution of its references, and a grid over them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln, xlogy

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.readout.gamma import Gamma

#: Standard deviations beyond which a normal distribution is taken to end.
REACH = 8.0


@dataclass(frozen=True)
class Setup:
    """Mean and standard deviation of (α, β), and their covariance."""

    mean: tuple[float, float]
    sd: tuple[float, float]
    covariance: float

    def __post_init__(self) -> None:
        mean, sd = np.array(self.mean), np.array(self.sd)
        if not (mean[0] > mean[1] >= 100 and (sd > 0).all() and (mean >= 5 * sd).all()):
            raise InputError(
                f"The references have means {self.mean} and standard deviations {self.sd}. A "
                "binormal setup needs bright > dark ≥ 100, each five standard deviations above 0."
            )
        if not abs(self.covariance) < sd.prod():
            raise InputError(
                f"The covariance {self.covariance:g} must be smaller in size than the product "
                f"of the standard deviations, {sd.prod():g}."
            )

    @property
    def matrix(self) -> FloatArray:
        return np.array([[self.sd[0] ** 2, self.covariance], [self.covariance, self.sd[1] ** 2]])

    @property
    def separation(self) -> float:
        """The mean of α − β in its own standard deviations."""
        variance = self.sd[0] ** 2 + self.sd[1] ** 2 - 2 * self.covariance
        return float((self.mean[0] - self.mean[1]) / np.sqrt(variance))

    @cached_property
    def grid(self) -> tuple[FloatArray, FloatArray]:
        """Even nodes in α and in β, fine enough for any posterior and never equal to each other."""
        mean, sd = np.array(self.mean), np.array(self.sd)
        narrowest = (2 / mean + np.diag(np.linalg.inv(self.matrix))) ** -0.5
        unit = narrowest.min()
        reach = REACH * np.sqrt(sd**2 + mean) + 3 * np.sqrt(mean)
        low, high = np.ceil(np.maximum((mean - reach) / unit, 1)), (mean + reach) / unit
        stride = np.floor(narrowest / unit)
        bright, dark = (np.arange(*limits) for limits in zip(low, high, stride, strict=True))
        return unit * bright, unit * (dark - 0.5)

    @cached_property
    def weights(self) -> FloatArray:
        """The probability of each node of the grid."""
        offset = np.stack(np.meshgrid(*self.grid, indexing="ij"), axis=-1) - self.mean
        density = np.exp(-np.vecdot(offset @ np.linalg.inv(self.matrix), offset) / 2)
        return density / density.sum()


def poisson_table(counts: FloatArray, means: FloatArray) -> FloatArray:
    """Poisson probabilities, with a row for each count and a column for each mean."""
    return np.exp(xlogy(counts[:, None], means) - means - gammaln(counts + 1)[:, None])


def gamma_table(references: Gamma, bright: FloatArray, dark: FloatArray) -> FloatArray:
    """The density of a pair of independent gamma variables on a grid, relative to its peak."""
    (a, b), (r, s) = references.shape, references.rate
    logs = np.add.outer((a - 1) * np.log(bright) - r * bright, (b - 1) * np.log(dark) - s * dark)
    return np.exp(logs - logs.max())
