"""Starting values for the fit of an ensemble, with no guess from the user.

The spectrum's minima give candidate fields in closed form. Each field is scored on the whole
spectrum, with the depths found by linear least squares. The best fields are then moved at random by
about a line's width, which pulls apart the lines that share a minimum.
"""

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.inference.parameters import Values, unpack, within
from nvrepro.likelihoods.problem import Problem
from nvrepro.likelihoods.sweep import filled_data
from nvrepro.models.parts.ensemble_spectrum import (
    DEPTH_PATTERNS,
    IMBALANCE_SDS,
    IMBALANCES,
    OFFSETS,
    EnsembleSpectrum,
    field_vector,
)
from nvrepro.models.parts.field_solutions import descending, fields_through
from nvrepro.models.parts.line_guesses import (
    ONE_SIDED_SKEWNESS,
    minima_in,
    narrowed_to_gaps,
    skewness,
)
from nvrepro.models.parts.lines import Lines
from nvrepro.models.parts.minima import Minimum
from nvrepro.models.parts.nuclei import SPLITTING
from nvrepro.physics.resonances import GYROMAGNETIC, ensemble_resonances

_FROM_THE_PRIOR = 30
# Merged lines hide both the field and the width, and many rough guesses match such a spectrum about
# equally. It takes this many generations for the right guess to pull ahead.
_GENERATIONS, _PARENTS, _CHILDREN = 8, 16, 20
_STARTS = 8
# A guess matches a line's shape to about this share of the line's depth. While guesses are scored,
# that error sets how strongly the eight depths are pulled towards their mean.
_SHAPE_ERROR = 0.05
# Guesses are scored on a binned spectrum, with about this many bins to a line's width.
_POINTS_PER_WIDTH = 3
# The Lorentzian's share of a guess's line shape.
_BLEND = 0.7
_VALUES_AT_ONCE = 100_000


def ensemble_starts(spectrum: EnsembleSpectrum, problem: Problem) -> Values:
    """Rows of values to climb from, for the `problem` of this `spectrum`."""
    rng, sweep = np.random.default_rng(0), spectrum.observation.sweep
    prior = unpack(problem.parameters, rng.random((_FROM_THE_PRIOR, len(problem.free))))
    usual = next(p.low + p.high for p in problem.parameters if p.name == "zero_field_splitting") / 2
    sides = _minima_of_each_sign(spectrum)
    width = min((_typical_width(minima) for minima in sides), default=np.ptp(sweep.settings) / 20)
    # A guess is a row of the field's three components, D and the width.
    found = [np.hstack([field_vector(prior)[:, 0], np.full((_FROM_THE_PRIOR, 2), [usual, width])])]
    for minima in sides:
        minima_width = _typical_width(minima)
        fields, splittings = fields_through(
            np.array([m.centre for m in minima]), minima_width / 3, usual
        )
        found.append(np.hstack([fields, splittings, np.full_like(splittings, minima_width)]))
    scorer = _GuessScorer(spectrum, problem, width)
    guesses, scores = scorer.scored(np.vstack(found))
    for _ in range(_GENERATIONS):
        parents = _best_distinct(guesses, scores, _PARENTS)
        children, new = scorer.scored(_mutated(np.repeat(guesses[parents], _CHILDREN, axis=0), rng))
        guesses = np.vstack([guesses[parents], children])
        scores = np.append(scores[parents], new)
    return scorer.values(guesses[_best_distinct(guesses, scores, _STARTS)])


def _minima_of_each_sign(spectrum: EnsembleSpectrum) -> list[list[Minimum]]:
    """The candidate dips and the candidate peaks, unless the skewness rules one kind out."""
    data = filled_data(spectrum.observation)
    family = Lines(spectrum.observation, {}, (), spectrum.shape, spectrum.nucleus, dips=True)
    skew = 0.0 if spectrum.shape == "derivative" else skewness(data)
    sides = [
        minima_in(family, sign, data) for sign in (1.0, -1.0) if sign * skew < ONE_SIDED_SKEWNESS
    ]
    return [minima for minima in sides if minima]


def _typical_width(minima: list[Minimum]) -> float:
    """The median width of the significant `minima`, or else the width of the first."""
    significant = [
        minimum for minimum in narrowed_to_gaps(minima) if minimum.significant
    ] or minima[:1]
    return float(np.median([minimum.width for minimum in significant]))


def _mutated(guesses: FloatArray, rng: np.random.Generator) -> FloatArray:
    """The `guesses`, moved at random by up to about a line's width."""
    widths, normal = guesses[:, 4:], rng.standard_normal(guesses.shape)
    sizes = widths * 10 ** rng.uniform(-1.2, -0.2, widths.shape)
    fields = descending(guesses[:, :3] + sizes * normal[:, :3] / GYROMAGNETIC)
    splittings = guesses[:, 3:4] + sizes * normal[:, 3:4] / 4
    return np.hstack([fields, splittings, widths * np.exp(0.2 * normal[:, 4:])])


def _best_distinct(guesses: FloatArray, scores: FloatArray, count: int) -> list[int]:
    """The rows of the `count` best guesses, no two of which put all their lines alike."""
    places = ensemble_resonances(guesses[:, :3], guesses[:, 3:4])
    left, best = np.argsort(-scores), list[int]()
    while left.size and len(best) < count:
        best.append(int(left[0]))
        gaps = np.abs(places[left] - places[left[0]]).max(axis=1)
        left = left[gaps > guesses[left[0], 4] / 3]
    return best


class _GuessScorer:
    """Scores guesses by ridge regression, with a straight baseline and nearly equal depths."""

    def __init__(self, spectrum: EnsembleSpectrum, problem: Problem, width: float) -> None:
        self._spectrum, self._parameters = spectrum, problem.parameters
        x, data = spectrum.observation.sweep.settings, filled_data(spectrum.observation)
        bins = np.unique(np.floor(x / width * _POINTS_PER_WIDTH), return_inverse=True)[1]
        self._x, self._data = (np.bincount(bins, y) / np.bincount(bins) for y in (x, data))
        self._straight = np.vander((self._x - x[0]) / np.ptp(x) - 0.5, 2)
        self._straight_basis = np.linalg.qr(self._straight)[0].astype(np.float32)
        self._detrended = (
            self._data - self._straight @ np.linalg.lstsq(self._straight, self._data)[0]
        )
        self._unit = float(np.linalg.norm(self._detrended)) or 1.0

    def scored(self, guesses: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The nearest guesses that the priors allow, and a log-likelihood for each."""
        v = self._allowed(guesses)
        guesses = np.hstack([field_vector(v)[:, 0], v["zero_field_splitting"], v["width"]])
        guesses = np.nan_to_num(guesses)
        parts = np.array_split(guesses, 1 + len(guesses) * 8 * self._x.size // _VALUES_AT_ONCE)
        misfits = np.concatenate([self._solved(part)[1] for part in parts if len(part)])
        places = ensemble_resonances(guesses[:, :3], guesses[:, 3:4])
        odds = self._spectrum.log_odds_at(places, guesses[:, 4:])
        # The residuals of a rough guess are correlated within a line, so a line's width counts as
        # one independent point.
        return guesses, odds - self._x.size / (2 * _POINTS_PER_WIDTH) * np.log(misfits)

    def values(self, guesses: FloatArray) -> Values:
        """All the parameters, with the depths and the baseline that suit each guess."""
        v, sizes = self._allowed(guesses), self._solved(guesses)[0]
        v["depth"] = np.where(sizes[:, :1] == 0, 1e-30, sizes[:, :1])
        for k, name in enumerate(IMBALANCES, 1):
            v[name] = (sizes[:, [k]] / v["depth"]).clip(-1, 1)
        rest = self._data - self._spectrum.lines_alone(v, self._x)
        v["tilt"], v["baseline"] = np.linalg.lstsq(self._straight, np.nan_to_num(rest).T)[0][
            ..., None
        ]
        return v

    def _allowed(self, guesses: FloatArray) -> dict[str, FloatArray]:
        """The parameters of each guess, clipped to their priors."""
        ones = np.ones((len(guesses), 1))
        given = {p.name: ones * (p.linear_from or 0.0) for p in self._parameters}
        given |= dict.fromkeys(OFFSETS, 0 * ones) | {
            "field_magnitude": np.linalg.norm(guesses[:, :3], axis=1, keepdims=True),
            "field_y": guesses[:, 1:2],
            "field_z": guesses[:, 2:3],
            "zero_field_splitting": guesses[:, 3:4],
            "width": guesses[:, 4:],
            "blend": _BLEND * ones,
            "hyperfine": SPLITTING[self._spectrum.nucleus] * ones,
        }
        return within(self._parameters, given)

    def _solved(self, guesses: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Solve for the linear coefficients of each guess.

        Returns rows of the mean depth followed by depth × each imbalance, and the share of the
        data's variance that stays unexplained.
        """
        shape = {
            "width": guesses[:, 4:],
            "blend": np.array(_BLEND),
            "hyperfine": np.array(SPLITTING[self._spectrum.nucleus]),
        }
        places = ensemble_resonances(guesses[:, :3], guesses[:, 3:4])
        lines = self._spectrum.profiles(places, shape, self._x)
        overlaps = lines @ self._straight_basis
        gram = lines @ lines.transpose(0, 2, 1) - overlaps @ overlaps.transpose(0, 2, 1)
        patterns = -np.vstack([np.ones(8), DEPTH_PATTERNS])
        ridge = np.diag(np.append(1e-3, (_SHAPE_ERROR / IMBALANCE_SDS) ** 2))
        one_line = np.maximum(gram.diagonal(axis1=1, axis2=2).max(axis=1), 0.1)
        matrix = patterns @ gram @ patterns.T + one_line[:, None, None] * ridge
        pulls = (lines @ (self._detrended / self._unit).astype(np.float32)) @ patterns.T
        sizes = np.linalg.solve(matrix, pulls[..., None])[..., 0]
        return self._unit * sizes, np.maximum(1 - np.sum(sizes * pulls, axis=1), 1e-6)
