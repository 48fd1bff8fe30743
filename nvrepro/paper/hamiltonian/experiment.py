"""The paper's likelihood of the spin-1 model, for its own chapters and its Table 1."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from nvrepro.arrays import FloatArray, IntArray
from nvrepro.inference.prior import LogLikelihood
from nvrepro.likelihoods.paper import WIDENING
from nvrepro.physics.spin1_dynamics import Simulator, polynomial_sum
from nvrepro.readout.gamma import Gamma
from nvrepro.readout.negative_binomial import (
    reference_posterior,
    signal_log_likelihood,
    signal_moments,
)
from nvrepro.readout.polynomial_likelihood import Curves

# Probabilities are made this many at a time, so that they stay in the processor's cache.
_CHUNK = 80_000


@dataclass(frozen=True)
class Experiment:
    """Counts at the points of `simulator`, Rabi first.

    The references of the two sweeps get separate priors, `widening` times as wide as their counts.
    """

    simulator: Simulator
    bright: IntArray
    dark: IntArray
    signal: IntArray
    widening: float = WIDENING

    @classmethod
    def of(
        cls, simulator: Simulator, triples: IntArray, widening: float = WIDENING
    ) -> "Experiment":
        """From a row for each point: bright, dark and signal."""
        bright, dark, signal = triples.T
        return cls(simulator, bright, dark, signal, widening)

    @cached_property
    def references(self) -> tuple[Gamma, Gamma]:
        """Each point's bright and dark reference, given its reference counts."""

        def posterior(counts: IntArray) -> Gamma:
            sweeps = np.split(counts, [self.simulator.rabi_times.size])
            parts = [reference_posterior(part, self.widening) for part in sweeps if part.size]
            return Gamma(np.hstack([g.shape for g in parts]), np.hstack([g.rate for g in parts]))

        return posterior(self.bright), posterior(self.dark)

    def point_log_likelihood(self, p: FloatArray) -> FloatArray:
        """Log probability of each signal count, for survival probabilities `p`."""
        return signal_log_likelihood(p, self.signal, *self.references)

    def residuals(self, p: FloatArray) -> FloatArray:
        """Signal less its expectation, in standard deviations."""
        mean, variance = signal_moments(p, *self.references)
        return (self.signal - mean) / np.sqrt(variance)

    def log_likelihood(
        self,
        model: Callable[[FloatArray], FloatArray] | None = None,
        reach: tuple[float, float] = (0.0, 1.0),
    ) -> LogLikelihood:
        """The fast log-likelihood of rows of the five parameters. To 1,000 points, within 0.01.

        Another `model` maps its own rows to values of p within `reach`.
        """
        each, (low, high) = max(0.01 / len(self.simulator), 1e-5), reach
        curves = Curves.interpolate(self.point_log_likelihood, low=low, high=high, tolerance=each)
        return compose(model or self.simulator, curves)


def compose(model: Callable[[FloatArray], FloatArray], curves: Curves) -> LogLikelihood:
    """Log-likelihood of a model that maps rows of parameters to rows of probabilities."""
    if isinstance(model, Simulator) and (curves.low, curves.high) == (0, 1):
        return partial(polynomial_sum, model, curves.coefficients)
    rows = 8 * (1 + _CHUNK // (8 * curves.coefficients.shape[1]))

    def log_likelihood(x: FloatArray) -> FloatArray:
        return np.concatenate(
            [curves.total(model(x[i : i + rows])) for i in range(0, len(x), rows)]
        )

    return log_likelihood
