"""The likelihood of a fit: data = curve + stated noise + extra white noise + a discrepancy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.inference.normal_prior import NormalPrior
from nvrepro.inference.parameters import Values, unpack
from nvrepro.inference.prior import LogLikelihood
from nvrepro.inference.proposal import StudentT
from nvrepro.inference.search import Peak, local_densities
from nvrepro.likelihoods.noise import Noise
from nvrepro.likelihoods.problem import Panel, Problem
from nvrepro.likelihoods.sweep import standardised_data

#: "auto" and "fit" are the whole noise model. "none" is the stated noise alone, or white noise of a
#: fitted size for values that state no errors.
Scatter = Literal["auto", "none", "fit"]
#: The search also uses white noise of any size, with no discrepancy.
Kind = Scatter | Literal["white"]

# So that a block of curves stays in the processor's cache.
_VALUES_AT_ONCE = 30_000


@dataclass(frozen=True)
class SweepLikelihood:
    """One sweep's factor of the likelihood: which points are fitted, and their noise model."""

    panel: Panel
    #: Whether each point is wild, and so says nothing of the curve.
    wild: np.ndarray
    #: Whether each point is fitted: it is not wild, and has counts.
    used: np.ndarray
    noise: Noise

    @classmethod
    def of(cls, panel: Panel, wild: np.ndarray, scatter: Kind = "auto") -> "SweepLikelihood":
        used, smooth = panel.observation.informative & ~wild, scatter in ("auto", "fit")
        scaled = scatter != "none" or not panel.sweep.knows_noise
        noise = Noise(
            standardised_data(panel.observation, used),
            panel.observation.extra,
            smooth=smooth,
            scaled=scaled,
        )
        return cls(panel, wild, used, noise)

    def select(self, residuals: FloatArray) -> FloatArray:
        """The `residuals` of the points that are fitted, and those of the references."""
        if self.used.all():
            return residuals
        counted = np.append(self.used, np.ones(self.panel.observation.extra, dtype=bool))
        return residuals.compress(counted, axis=-1)

    def residuals(self, values: Values) -> FloatArray:
        return self.select(self.panel.residuals(values))


class Likelihood:
    """A problem's likelihood on the unit cube, given which points of each sweep are `wild`.

    Any factor of the prior that is not uniform on the cube is included in the likelihood.
    """

    def __init__(self, problem: Problem, wild: Sequence[np.ndarray], scatter: Kind) -> None:
        self.problem, self.prior = problem, NormalPrior(problem.free)
        pairs = zip(problem.panels, wild, strict=True)
        self.per_sweep = [SweepLikelihood.of(panel, mask, scatter) for panel, mask in pairs]
        self._points = max(len(panel.sweep.counts) for panel in problem.panels)
        # The step of the finite differences is small against one fringe. A frequency's prior holds
        # about as many fringes as there are points.
        self._least_step = min(1e-5, 0.02 / self._points)
        self._steps = np.full(len(problem.free), self._least_step)

    def log_likelihood(self, u: FloatArray) -> FloatArray:
        """The function that the search climbs, at each row of `u`.

        Any normal priors are included, in the form that `NormalPrior.blunted` gives them.
        """
        total = self._of_the_data(u)
        return total if self.prior.is_uniform else total + self.prior.blunted(u)

    def log_posterior(self, u: FloatArray) -> FloatArray:
        """The function that is sampled. It differs from `log_likelihood` for pooled parameters."""
        return self._of_the_data(u) + self.prior.log_density(u)

    def _of_the_data(self, u: FloatArray) -> FloatArray:
        total = np.zeros(len(u))
        with np.errstate(all="ignore"):
            if self.problem.log_odds:
                total += self.problem.log_odds(unpack(self.problem.parameters, u))
            for rows, values in blocks(self.problem, u, self._points):
                for sweep_likelihood in self.per_sweep:
                    total[rows] += sweep_likelihood.noise.log_likelihood(
                        sweep_likelihood.residuals(values)
                    )
        return np.where(np.isfinite(total), total, -np.inf)

    def linearised_posterior(self, centre: FloatArray) -> LogLikelihood:
        """`log_posterior` with the residuals linearised about the one row `centre`."""
        parts = [
            sweep_likelihood.noise.linear_log_likelihood(
                sweep_likelihood.select(np.vstack([now, jacobian[0]]))
            )
            for sweep_likelihood, (now, jacobian) in zip(
                self.per_sweep, self.jacobians(centre), strict=True
            )
        ]
        odds = self.problem.log_odds
        constant = odds(unpack(self.problem.parameters, centre)) if odds else 0.0

        def log_posterior(u: FloatArray) -> FloatArray:
            weights = np.insert(u - centre, 0, 1, axis=1)
            return sum((part(weights) for part in parts), self.prior.log_density(u) + constant)

        return log_posterior

    def linearise(self, u: FloatArray, *, blunt: bool = True) -> tuple[FloatArray, FloatArray]:
        """The gradient and the precision JᵀC⁻¹J, at each row of `u`.

        J is the Jacobian of the residuals, and C the noise covariance that they suggest. The
        function is `log_likelihood` if `blunt`, and else `log_posterior`.
        """
        (n, d), size = u.shape, 1 + 2 * _VALUES_AT_ONCE // (self._points * u.shape[1])
        gradient, precision = np.zeros((n, d)), np.zeros((n, d, d))
        for rows in (slice(start, start + size) for start in range(0, n, size)):
            for sweep_likelihood, (now, jacobian) in zip(
                self.per_sweep, self.jacobians(u[rows]), strict=True
            ):
                terms = sweep_likelihood.noise.transform(sweep_likelihood.select(now))
                slopes = sweep_likelihood.noise.transform(sweep_likelihood.select(jacobian)).astype(
                    np.float64
                )
                weighted = slopes * sweep_likelihood.noise.precisions(terms)[:, None]
                gradient[rows] -= (weighted @ terms[..., None])[..., 0]
                precision[rows] += weighted @ slopes.transpose(0, 2, 1)
        # Curves are in single precision, so an axis that hardly moves them needs longer steps.
        stiffest = precision.diagonal(axis1=1, axis2=2).max(axis=0)
        self._steps = (0.02 / np.sqrt(stiffest + 1)).clip(self._least_step, 1e-3)
        if not self.prior.is_uniform:
            pull, precisions = self.prior.linearise(u, blunt=blunt)
            return gradient + pull, precision + precisions[:, None] * np.eye(d)
        return gradient, precision

    def peaks_to_sample(self, peaks: Sequence[Peak]) -> list[Peak]:
        """The peaks of `log_posterior`, from the `peaks` of `log_likelihood`."""
        return self.prior.at_each_factor(peaks, self._of_the_data)

    def near(self, u: FloatArray, reach: FloatArray) -> list[StudentT]:
        """A density that resembles the posterior within `reach` of each row of `u`."""
        return local_densities(u, *self.linearise(u, blunt=False), reach)

    def jacobians(self, u: FloatArray) -> Iterator[tuple[FloatArray, FloatArray]]:
        """For each sweep, all its residuals and their derivatives, as (row, axis, point)."""
        n, d = u.shape
        steps = np.where(u < 0.5, self._steps, -self._steps)[..., None]
        moved = np.concatenate([u[:, None], u[:, None] + steps * np.eye(d)], axis=1)
        values = unpack(self.problem.parameters, moved.reshape(-1, d))
        for panel in self.problem.panels:
            with np.errstate(all="ignore"):
                residuals = panel.residuals(values).reshape(n, d + 1, -1)
                jacobian = (residuals[:, 1:] - residuals[:, :1]) / steps
            jacobian[~(np.abs(jacobian) < 1e30)] = 0
            yield residuals[:, 0], jacobian


def blocks(problem: Problem, u: FloatArray, points: int) -> Iterator[tuple[slice, Values]]:
    """The values at the rows of `u`, a few rows at a time, for curves of so many `points`."""
    values, size = unpack(problem.parameters, u), max(4, _VALUES_AT_ONCE // points)
    for start in range(0, len(u), size):
        rows = slice(start, start + size)
        yield rows, {name: column[rows] for name, column in values.items()}
