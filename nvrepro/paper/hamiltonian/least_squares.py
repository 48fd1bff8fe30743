"""The paper's weighted least-squares fit of the spin-1 model.

Each point is the ratio estimate of p, weighted by its Cramér–Rao variance. The covariance is the
inverse curvature times χ² per degree of freedom, as in SciPy's `curve_fit`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import differential_evolution, least_squares

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.inference.prior import BoxPrior
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.readout.mle import ratio_estimate

_DELTA, _DEPHASING = 1, 4
_STEP = 1e-5


@dataclass(frozen=True)
class LeastSquaresFit:
    estimate: FloatArray
    sd: FloatArray
    chi2: float
    chi2_reduced: float


def normalise(experiment: Experiment) -> tuple[FloatArray, FloatArray]:
    """Each point's ratio estimate and standard deviation. Neither is clipped, as in the paper."""
    x, y = experiment.bright, experiment.dark
    p = ratio_estimate(x, y, experiment.signal)
    if not np.all(x > y):
        raise InputError("Least squares needs the bright count above the dark one at every point.")
    return p, np.sqrt(p * (p + 1) * x + (p - 2) * (p - 1) * y) / (x - y)


def global_start(
    experiment: Experiment,
    prior: BoxPrior,
    *,
    rng: np.random.Generator,
    population: int,
    generations: int,
) -> FloatArray:
    """A point of low χ², by differential evolution over the whole prior."""
    p, sd = normalise(experiment)
    search = differential_evolution(
        lambda x: np.sum(((experiment.simulator(x.T) - p) / sd) ** 2, axis=-1),
        list(zip(prior.low, prior.high, strict=True)),
        strategy="rand1bin",
        init=prior.sample(rng, population),
        maxiter=generations,
        tol=1e-3,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=rng,
    )
    return np.asarray(search.x)


def fit_least_squares(
    experiment: Experiment,
    prior: BoxPrior,
    start: FloatArray,
    model: Callable[[FloatArray], FloatArray] | None = None,
) -> LeastSquaresFit:
    """The local minimum of χ² below `start`, within the prior's box.

    Another `model` may add parameters after the five.
    """
    predict = model or experiment.simulator
    p, sd = normalise(experiment)

    def jacobian(x: FloatArray) -> FloatArray:
        # The slope in δΔ vanishes at zero, yet its direction still sets the other widths.
        x = x.copy()
        x[_DELTA] = np.copysign(max(abs(x[_DELTA]), 10 * _STEP), x[_DELTA])
        x[_DEPHASING] = max(x[_DEPHASING], _STEP)
        steps = _STEP * np.eye(x.size)
        return (predict(x + steps) - predict(x - steps)).T / (2 * _STEP * sd[:, None])

    fit = least_squares(
        lambda x: (predict(x) - p) / sd,
        start,
        jacobian,
        bounds=(prior.low, prior.high),
        ftol=1e-12,
        xtol=1e-10,
    )
    chi2 = 2 * float(fit.cost)
    reduced = chi2 / (p.size - start.size)
    spread = np.linalg.norm(np.linalg.pinv(jacobian(fit.x)), axis=1)
    return LeastSquaresFit(fit.x, np.sqrt(reduced) * spread, chi2, reduced)


def local_minima(
    experiment: Experiment, prior: BoxPrior, start: FloatArray
) -> list[LeastSquaresFit]:
    """The distinct minima along δΔ near `start`, lowest first (erratum Q8)."""
    shifts = np.outer(np.linspace(-1, 1, 11), np.eye(start.size)[_DELTA])
    starts = np.unique(np.clip(start + shifts, prior.low + _STEP, prior.high - _STEP), axis=0)
    minima: list[LeastSquaresFit] = []
    for fit in sorted((fit_least_squares(experiment, prior, x) for x in starts), key=_chi2):
        if all(abs(fit.estimate[_DELTA] - other.estimate[_DELTA]) > 0.02 for other in minima):
            minima.append(fit)
    return minima


def _chi2(fit: LeastSquaresFit) -> float:
    return fit.chi2
