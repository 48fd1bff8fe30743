"""The mean squared error of estimators of p, averaged over the references of a setup.

Ratios are summed exactly, because a tie x = y that occurs once in a million triples can
dominate their risk. Estimators that stay within [0, 1] are sampled.
"""

from collections.abc import Callable, Mapping

import numpy as np
from scipy.special import ndtr, ndtri, pdtr
from scipy.stats import qmc

from nvrepro.arrays import FloatArray
from nvrepro.readout.fisher import cramer_rao_variance
from nvrepro.readout.setup import REACH, Setup, poisson_table

#: The leading normals are drawn this much too wide and weighted back, to sample the tails well.
_WIDENING = np.array([1.4, 1.4, 1, 1, 1])


def average_bound(setup: Setup, p: FloatArray) -> FloatArray:
    """The Cramér–Rao bound averaged over the references; infinite if they can reach α = β.

    The pole there is not integrable. Strictly every binormal reaches it, so the distribution
    is cut off at `REACH` standard deviations.
    """
    if setup.separation < REACH:
        return np.full(p.shape, np.inf)
    alpha, beta = np.meshgrid(*setup.grid, indexing="ij")
    inside = setup.weights > setup.weights.max() * np.exp(-(REACH**2) / 2)
    return cramer_rao_variance(p[:, None], alpha[inside], beta[inside]) @ setup.weights[inside]


def exact_risk(
    setup: Setup, p: FloatArray, estimate: Callable[[FloatArray, FloatArray, float], FloatArray]
) -> FloatArray:
    """The risk of an `estimate(x, y, z)` that is linear in z.

    The sum runs over every x, so it meets every tie. What is left is smooth in y, and a
    stride of a fraction of its width loses nothing.
    """
    alpha, beta = setup.grid
    stride = np.floor(np.sqrt(setup.mean[1]) / 3)
    x, y = np.arange(np.ceil(alpha[0]), alpha[-1]), np.arange(np.ceil(beta[0]), beta[-1], stride)
    offset = estimate(x[:, None], y, 0.0)
    slope = estimate(x[:, None], y, 1.0) - offset
    bright, dark = poisson_table(x, alpha), stride * poisson_table(y, beta)
    slope_2, cross, offset_2, slope_1, offset_1 = (
        bright.T @ term @ dark for term in (slope**2, slope * offset, offset**2, slope, offset)
    )
    truth = p[:, None, None]
    gamma = truth * alpha[:, None] + (1 - truth) * beta
    square = slope_2 * gamma * (gamma + 1) + 2 * cross * gamma + offset_2
    mass = np.outer(bright.sum(axis=0), dark.sum(axis=0))
    loss = square - 2 * truth * (slope_1 * gamma + offset_1) + truth**2 * mass
    return (loss * setup.weights).sum(axis=(1, 2))


def tie_probabilities(setup: Setup) -> tuple[float, float]:
    """Pr(x = y) and Pr(x < y)."""
    alpha, beta = setup.grid
    y = np.arange(np.ceil(beta[0]), beta[-1])
    joint = poisson_table(y, beta) @ setup.weights.T
    tie, below = poisson_table(y, alpha), pdtr(y[:, None] - 1, alpha)
    return float((joint * tie).sum()), float((joint * below).sum())


def sampled_risk(
    setup: Setup,
    p: FloatArray,
    estimates: Callable[[FloatArray], Mapping[str, FloatArray]],
    rng: np.random.Generator,
    *,
    triples: int,
    replicates: int,
) -> dict[str, FloatArray]:
    """Independent estimates of each estimator's risk, of shape (len(p), replicates).

    Each replicate is a scrambled Sobol set of `triples` points, a power of two. `estimates`
    takes the three rows (x, y, z). All estimators see the same counts, so differences between
    them are known far better than the risks themselves.
    """
    uniform = np.vstack([qmc.Sobol(5, rng=rng).random(triples) for _ in range(replicates)])
    normal = ndtri(uniform.clip(1e-10, 1 - 1e-10)).T
    weight = _WIDENING.prod() * np.exp((1 - _WIDENING**2) @ normal**2 / 2)
    normal *= _WIDENING[:, None]
    risks: dict[str, list[FloatArray]] = {}
    for truth in p:
        for name, estimate in estimates(_counts(setup, truth, normal)).items():
            loss = weight * (estimate - truth) ** 2
            risks.setdefault(name, []).append(loss.reshape(replicates, triples).mean(axis=1))
    return {name: np.array(rows) for name, rows in risks.items()}


def _counts(setup: Setup, p: float, normal: FloatArray) -> FloatArray:
    """Turn five standard normals into (x, y, z): two for the references, three for the photons.

    An estimator's error is close to (z − px − (1 − p)y)/(x − y). The normals are rotated so
    that the first two, in which a Sobol set is most even, move that numerator and denominator.
    """
    mixing = np.array([[1, 0], [0, 1], [p, 1 - p]])
    drift = np.linalg.cholesky(setup.matrix)
    response = np.hstack([mixing @ drift, np.diag(np.sqrt(mixing @ setup.mean))])
    directions = np.array([[-p, p - 1, 1], [1, -1, 0], [1, 1, 0]]) @ response
    normal = np.linalg.qr(directions.T, mode="complete").Q @ normal
    references = np.array(setup.mean)[:, None] + drift @ normal[:2]
    return poisson_quantile(normal[2:], mixing @ references.clip(1))


def poisson_quantile(normal: FloatArray, mean: FloatArray) -> FloatArray:
    """The Poisson count at the same quantile as a standard normal variable, cut off at ±7."""
    normal = normal.clip(-7, 7)
    level = ndtr(normal)
    count = np.rint(mean + np.sqrt(mean) * normal + (normal**2 - 1) / 6).clip(0)
    unsure = np.ones(count.shape, dtype=bool)
    while unsure.any():
        k, m, u = count[unsure], mean[unsure], level[unsure]
        step = 1.0 * (pdtr(k, m) < u) - (pdtr(k - 1, m) >= u)
        count[unsure] += step
        unsure[unsure.copy()] = step != 0
    return count
