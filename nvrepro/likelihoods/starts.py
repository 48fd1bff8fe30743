"""Starting points for the climb, as rows of the unit cube, from a small evolutionary search.

A guess is scored by the shape of its curve alone, whatever its height and offset. The best guesses
are mutated, which mends near misses such as one fringe too many. The parameters in which the signal
is linear are then solved for (separable least squares: Golub and Pereyra, Inverse Problems 19, R1,
2003).
"""

from collections.abc import Callable

import numpy as np

from nvrepro.arrays import FloatArray, IntArray
from nvrepro.inference.parameters import pack, unpack
from nvrepro.inference.proposal import TiledProposal
from nvrepro.likelihoods.likelihood import blocks
from nvrepro.likelihoods.problem import Problem
from nvrepro.likelihoods.sweep import LONG, clipped_data

#: For each landscape, the numbers of guesses in a generation, of generations and of climbs.
_BUDGETS = {"plain": (150, 3, 4), "fringes": (400, 4, 12), "rugged": (1500, 12, 30)}
_PARENT_SHARE = 0.1
_REDRAWN_SHARE = 0.25
# On a long sweep, guesses are first scored on this many points. A guess whose log-likelihood there
# is `_RACE_MARGIN` below that of the worst parent is not scored on the other points.
_RACE_POINTS, _RACE_MARGIN = 100, 5.0


def likely_starts(
    problem: Problem, proposal: TiledProposal, rng: np.random.Generator, effort: float
) -> FloatArray:
    size, generations, climbs = _BUDGETS[problem.landscape]
    size, climbs = max(int(effort * size), 4 * climbs), max(int(effort * climbs), 4)
    n_parents = int(_PARENT_SHARE * size)
    score = _scorer(problem, n_parents)
    u = proposal.sample(rng, 2 * size)
    scores = score(u)
    # The first generation's best guesses are climbed from too, in case all the later generations
    # gather on one false peak.
    founders = u[np.argsort(-scores)[:climbs]]
    for _ in range(generations - 1):
        parents = np.argsort(-scores)[:n_parents]
        children = _offspring(u[parents], proposal.sample(rng, size), rng)
        u = np.vstack([u[parents], children])
        scores = np.append(scores[parents], score(children))
    candidates = np.vstack([u[np.argsort(-scores)[:climbs]], founders])
    return _with_linear_solved(problem, candidates)


def _offspring(parents: FloatArray, fresh: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Random `parents`, moved a little on every axis, with some axes taken from `fresh`."""
    children = parents[rng.integers(len(parents), size=len(fresh))]
    jitter = 10 ** rng.uniform(-4.5, -1.5, (len(fresh), 1)) * rng.standard_normal(fresh.shape)
    redrawn = rng.random(fresh.shape) < _REDRAWN_SHARE
    return np.where(redrawn, fresh, 1 - np.abs(1 - np.abs(children + jitter)))


def _scorer(problem: Problem, n_parents: int) -> Callable[[FloatArray], FloatArray]:
    """The function that scores guesses. On a long sweep they race (Maron and Moore, NIPS 1993)."""
    shapes = _ShapeScorer(problem)
    if min(len(panel.sweep.counts) for panel in problem.panels) <= LONG:
        return shapes.scores
    rough = _ShapeScorer(problem, few=True)

    def race(u: FloatArray) -> FloatArray:
        first, scores = rough.scores(u), np.full(len(u), -np.inf)
        close = first >= np.sort(first)[-n_parents] - _RACE_MARGIN
        scores[close] = shapes.scores(u[close])
        return scores

    return race


def _race_points(points: int) -> IntArray:
    """The indices of about `_RACE_POINTS` points that span a sweep of so many `points`.

    Evenly spaced points would confuse a frequency with its aliases. So they come in five stretches,
    each with another spacing.
    """
    steps = points // _RACE_POINTS + np.arange(-2, 3)
    inner = np.cumsum(np.repeat(steps, _RACE_POINTS // steps.size))[:-1]
    return np.concatenate([[0], inner, [points - 1]])


class _ShapeScorer:
    """Scores a curve by the log-likelihood of the best a + b·x + c·curve."""

    def __init__(self, problem: Problem, *, few: bool = False) -> None:
        self._problem, self._parts = problem, []
        for panel in problem.panels:
            x, data = panel.sweep.settings, clipped_data(panel.observation)
            weights = panel.sweep.kept * np.sqrt(panel.sweep.counts.repeats)
            if few:
                x, data, weights = (each[_race_points(x.size)] for each in (x, data, weights))
            line = np.vander(np.linspace(-1, 1, weights.size), 2) * weights[:, None]
            line, data = np.linalg.qr(line)[0], data * weights
            data -= line @ (data @ line)
            axes = np.column_stack([data / (np.linalg.norm(data) + 1e-300), line])
            self._parts.append((panel.curve, x, weights**2, axes * weights[:, None]))

    def scores(self, u: FloatArray) -> FloatArray:
        # The linear parameters are put where none of them is zero.
        u = np.where([p.linear_from is not None for p in self._problem.free], 0.7, u)
        total, points = np.zeros(len(u)), max(x.size for _, x, _, _ in self._parts)
        with np.errstate(all="ignore"):
            for rows, values in blocks(self._problem, u, points):
                for predict, x, weights, axes in self._parts:
                    curve = np.asarray(predict(values, x), dtype=np.float64)
                    parts, length = curve @ axes, (curve * curve) @ weights
                    if self._problem.upright:
                        parts[:, 0] = parts[:, 0].clip(0)
                    squares = parts**2
                    rest = np.maximum(length - squares[:, 1:].sum(axis=1), 1e-12 * length + 1e-300)
                    unexplained = np.maximum(1 - squares[:, 0] / rest, 1e-9)
                    total[rows] -= weights.size / 2 * np.log(unexplained)
        return np.where(np.isfinite(total), total, -np.inf)


def _residuals(problem: Problem, u: FloatArray) -> FloatArray:
    """The residuals of all the sweeps side by side, with zero at the points that are left out."""
    values, parts = unpack(problem.parameters, u), []
    for panel in problem.panels:
        with np.errstate(all="ignore"):
            parts.append(panel.residuals(values))
        parts[-1][:, list(panel.sweep.left_out)] = 0
    return np.hstack(parts)


def _with_linear_solved(problem: Problem, u: FloatArray) -> FloatArray:
    """Two Gauss–Newton steps in the linear parameters alone, from values that any counts allow."""
    first = {p.name: p.linear_from for p in problem.free if p.linear_from is not None}
    if not first:
        return u
    axes, step = [problem.names.index(name) for name in first], 1e-3
    columns = {name: np.full((len(u), 1), value) for name, value in first.items()}
    u = pack(problem.parameters, unpack(problem.parameters, u) | columns)
    moves = np.vstack([np.zeros(u.shape[1]), step * np.eye(u.shape[1])[axes]])
    for _ in range(2):
        residuals = _residuals(problem, (u[:, None] + moves).reshape(-1, u.shape[1]))
        residuals = np.nan_to_num(residuals, posinf=0, neginf=0).reshape(len(u), len(moves), -1)
        jacobian = (residuals[:, 1:] - residuals[:, :1]) / step
        inverse = np.linalg.pinv(jacobian @ jacobian.transpose(0, 2, 1), hermitian=True)
        change = (inverse @ (jacobian @ residuals[:, 0, :, None]))[..., 0]
        # A step that takes the curve below zero counts is cut short.
        for share in (1, 0.8, 0.5):
            trial = u.copy()
            trial[:, axes] = (u[:, axes] - share * change).clip(1e-4, 1 - 1e-4)
            possible = np.isfinite(_residuals(problem, trial)).all(axis=1)
            u[possible], change[possible] = trial[possible], 0
            if possible.all():
                break
    return u
