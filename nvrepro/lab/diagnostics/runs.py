"""`drift`: whether a parameter changed between the runs, or between early rows and late ones.

A score test (Rao, Proc. Camb. Phil. Soc. 44, 50, 1948) asks whether one part of the rows would have
another value than the rest.

The rows at one setting share the curve's misfit there, so they are compared with each other. An
adaptive run changes its settings as it goes, so its rows are also compared with the curve, with
less weight the larger the misfit. That is, the misfit is a random effect of the setting.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from nvrepro.arrays import FloatArray, IntArray
from nvrepro.errors import Caveat
from nvrepro.inference.p_values import chi2_tail
from nvrepro.inference.parameters import unpack, within
from nvrepro.inference.search import PRIOR_PRECISION
from nvrepro.io.counts import Counts, rows_of
from nvrepro.io.text import quoted
from nvrepro.lab.diagnostics.linearised import LinearisedFit
from nvrepro.lab.diagnostics.thresholds import DRIFT_P_VALUE, LOST_SIZE, MOVED_SDS

# Rows with no labels are cut into `_STRETCHES` runs. Beyond `_MOST_RUNS` labelled runs,
# neighbouring runs are joined.
_STRETCHES, _MOST_RUNS = 16, 50
# The jumps that are tried, in posterior sds, and about how many of those tests are independent.
_JUMPS, _INDEPENDENT_JUMPS = np.outer([-1, 1], np.geomspace(5, 2000, 150)).ravel(), 30


class RowScores:
    """The rows' residuals, summed by run and setting.

    `run` gives the number of each row's run. A `part` of the rows is a weight for each run.
    """

    def __init__(self, fit: LinearisedFit, run: IntArray) -> None:
        self._fit, sweep, rows = fit, fit.sweep, rows_of(fit.sweep.counts)
        self._row_counts, self._sums = np.zeros((2, run.max() + 1, sweep.settings.size))
        point = np.searchsorted(sweep.settings, getattr(rows, sweep.axis.key))
        residuals = _row_residuals(fit, point, run)
        usable = fit.used[point] & np.isfinite(residuals)
        point, run, residuals = point[usable], run[usable], residuals[usable]
        noise = max(_noise(point, residuals), 1.0 if sweep.knows_noise else 1e-150)
        np.add.at(self._row_counts, (run, point), 1)
        np.add.at(self._sums, (run, point), residuals / noise)
        self._repeats = repeats = self._row_counts.sum(axis=0).clip(1)
        self._totals = self._sums.sum(axis=0)
        # The factor from the residual of a setting's sum to the residual of one of its rows.
        self._scale = 1 / (noise * np.sqrt(repeats))
        self._jacobian = fit.jacobian[:, : repeats.size] * self._scale
        #: The share of a setting's mean residual that is noise, and not the curve's misfit.
        self._noise_share = np.zeros(repeats.size)
        if sweep.is_uneven and (rows.values or rows.references != "none"):
            excess = max(np.sum(self._totals**2 / repeats) - np.unique(point).size, 0)
            self._noise_share = 1 / (1 + repeats * excess / repeats.sum())

    def of_parameters(self, part: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The gradient of χ²/2, and the precision, for a small change of parameters in `part`."""
        jacobian, (sums, weights) = self._jacobian, self._within(part)
        # Project out whatever a change common to all the rows could mimic.
        steady = (jacobian * self._repeats * self._noise_share) @ jacobian.T
        overlap = (jacobian * (part @ self._row_counts) * self._noise_share) @ jacobian.T
        mimicked = np.linalg.solve(_with_prior(steady), overlap).T
        return (
            jacobian @ sums - mimicked @ (jacobian @ (self._noise_share * self._totals)),
            _with_prior((jacobian * weights) @ jacobian.T - mimicked @ overlap),
        )

    def gains(self, part: FloatArray, rises: FloatArray) -> FloatArray:
        """The fall in χ² if the curve of `part` rose by each row of `rises`, in sds of the sums."""
        sums, weights = self._within(part)
        rises = rises * self._scale
        return np.nan_to_num(2 * rises @ sums - rises**2 @ weights)

    def shift(self, part: np.ndarray, name: str, guess: float) -> float:
        """How much parameter `name` differs in `part`, by least squares from a `guess`.

        A fit of the sums hides a drift in a wider line or a faster decay. This fit gives the part
        and the other rows a curve each, so the drift shows in full.
        """
        from scipy.optimize import least_squares

        fit, sides = self._fit, np.array([~part, part], dtype=np.float64)
        numbers = sides @ self._row_counts
        errors = fit.error / self._scale
        data = fit.curve + errors * (sides @ self._sums) / numbers.clip(1)

        def residuals(x: FloatArray, offset: float) -> FloatArray:
            values = unpack(fit.parameters, np.tile(x[:-1], (2, 1)))
            values[name] = values[name] + guess * (x[-1] * np.array([[0], [1]]) - offset)
            with np.errstate(all="ignore"):
                misses = (
                    (data - fit.sweep_likelihood.panel.predict(within(fit.parameters, values)))
                    * np.sqrt(numbers)
                    / errors
                )
            return np.nan_to_num(misses, nan=1e6).ravel()

        # The fit of the sums may match the part, match the other rows, or lie between them.
        start = np.append(fit.best.clip(1e-3, 1 - 1e-3), 1.0)
        offset = min(np.linspace(0, 1, 5), key=lambda each: np.sum(residuals(start, each) ** 2))
        bounds = [0] * fit.best.size + [-10], [1] * fit.best.size + [10]
        found = least_squares(
            residuals,
            start,
            bounds=bounds,
            diff_step=1e-4,
            x_scale="jac",
            args=[offset],
            max_nfev=30,
        )
        return float(guess * found.x[-1])

    def _within(self, part: FloatArray) -> tuple[FloatArray, FloatArray]:
        """At each setting, the summed residual of the rows in `part`, and the weight of that sum.

        All the rows at a setting share the curve's misfit there. That misfit is taken off both.
        """
        inside = part @ self._row_counts
        shared = (1 - self._noise_share) * inside / self._repeats
        return (
            part @ self._sums - shared * self._totals,
            part**2 @ self._row_counts - shared * inside,
        )


def _with_prior(precision: FloatArray) -> FloatArray:
    """The `precision` plus that of the prior, and a small ridge so that it can be inverted."""
    return precision + np.diag(PRIOR_PRECISION + 1e-9 * precision.diagonal())


def _noise(point: IntArray, residuals: FloatArray) -> float:
    """The sd of one row, from successive differences at each setting, which ignore a drift."""
    order = np.argsort(point, kind="stable")
    differences = np.diff(residuals[order])[np.diff(point[order]) == 0]
    return float(np.sqrt(differences @ differences / max(2 * differences.size, 1)))


def _row_residuals(fit: LinearisedFit, point: IntArray, run: IntArray) -> FloatArray:
    """The Pearson residual of each row, given its `point` of the sweep and its `run`."""
    sweep, rows, summed = (
        fit.sweep,
        rows_of(fit.sweep.counts),
        fit.sweep_likelihood.panel.observation,
    )
    if rows.references == "none" and not rows.values:
        # Runs may differ in length and brightness, so each is scaled to its own total.
        expected = np.maximum(sweep.counts.signal / sweep.counts.repeats, 1e-9)[point]
        mean = (
            expected * (np.bincount(run, rows.signal) / np.bincount(run, expected).clip(1e-9))[run]
        )
        mean[mean <= 0] = np.nan
        return (rows.signal - mean) / np.sqrt(mean)
    observation = summed.for_sweep(replace(sweep, counts=rows, left_out=()))
    residuals = observation.pearson(fit.values, fit.curve[None, point])[0]
    return np.where(
        observation.informative, residuals * observation.scatter_unit / summed.scatter_unit, np.nan
    )


@dataclass(frozen=True)
class Change:
    #: The number of the part in which it happens.
    part: int
    name: str
    shift: float
    chi2: float


def run_caveats(fit: LinearisedFit) -> Iterator[Caveat]:
    rows = rows_of(fit.sweep.counts)
    if len(rows) == fit.sweep.settings.size:
        return
    run, labels = _runs(rows)
    scores, n = RowScores(fit, run), int(run.max()) + 1
    # Each row of `parts` weighs the runs: one labelled run alone, all the runs after a step, or a
    # linear trend.
    parts = np.vstack([np.eye(n)[: len(labels)], 1 - np.tri(n)[:-1], np.linspace(0, 1, n)])
    small = list(_small_changes(fit, scores, parts))
    jumps = list(_jumps(fit, scores, parts[:-1])) if fit.sweep.is_uneven else []
    n_parameters = max(len(small) // len(parts), 1)
    limits = DRIFT_P_VALUE * _shares(len(labels), n - 1, 1) / n_parameters
    found = [c for c in small + jumps if chi2_tail(c.chi2, 1) < limits[c.part]]
    if not found:
        return
    # A line that moves seems to change its size too, so a main parameter is named first.
    change = max(found, key=lambda each: (each.name in fit.main, each.chi2))
    if change.part < len(labels):
        subject = f"run {quoted(labels[change.part])} does not agree with the others. It moves"
    else:
        subject = "the late rows do not agree with the early ones. They move"
    if change.name in fit.main:
        # Under a linear trend, the late half differs from the early half by half of the total
        # change.
        guess = change.shift / (2 if change.part == len(parts) - 1 else 1)
        shift = scores.shift(parts[change.part] > 0.5, change.name, guess)
        moved, sds = fit.in_words(change.name, shift)
        serious = sds > MOVED_SDS
    else:
        share = change.shift / fit.values[change.name].item()
        moved = f"{change.name} by about {share:+.0%}, as a change of contrast or a far jump would"
        serious = abs(share) > LOST_SIZE
    message = f"{rows.source}: {subject} {moved}. This fit sums them all; --by-run fits them apart."
    yield Caveat("drift", message, serious=serious)


def _shares(*numbers: int) -> FloatArray:
    """Each part's share of the false-alarm rate, given the number of parts of each kind.

    The kinds get equal shares, so that the many steps do not weaken the test of the one linear
    trend. This is a weighted Bonferroni bound.
    """
    kinds = [number for number in numbers if number]
    return np.concatenate([np.full(number, 1 / (number * len(kinds))) for number in kinds])


def _small_changes(fit: LinearisedFit, scores: RowScores, parts: FloatArray) -> Iterator[Change]:
    """Score tests of each main parameter and each amplitude or depth, in each part.

    For counts, one parameter changes at a time. Values that are not counts may scale with the
    brightness, so only main parameters are tested, and all the others may change too.
    """
    values = fit.sweep.counts.values
    sizes = [name for name in fit.names if name.startswith(("amplitude", "depth_"))]
    for k, part in enumerate(parts):
        gradient, precision = scores.of_parameters(part)
        covariance = np.linalg.inv(precision) if values else np.diag(1 / precision.diagonal())
        step = -covariance @ gradient
        shifts = fit.shifts(step, fit.names)
        for name in dict.fromkeys([*fit.main, *([] if values else sizes)]):
            axis = fit.names.index(name)
            yield Change(k, name, shifts[name], step[axis] ** 2 / covariance[axis, axis])


def _jumps(fit: LinearisedFit, scores: RowScores, parts: FloatArray) -> Iterator[Change]:
    """Tests of large jumps. At the few settings of a design, a linear test can miss those."""
    for name, summary in fit.main.items():
        shifts = summary.sd * _JUMPS
        values = {k: np.repeat(x, shifts.size, axis=0) for k, x in fit.values.items()}
        values = within(fit.parameters, values | {name: values[name] + shifts[:, None]})
        shifts = (values[name] - fit.values[name]).ravel()
        with np.errstate(all="ignore"):
            rises = (fit.sweep_likelihood.panel.predict(values) - fit.curve) / fit.error
            for k, part in enumerate(parts):
                # The fitted curve may match the part, so that the other rows seem to have moved.
                for sign, moved in ((1, part), (-1, 1 - part)):
                    gains = scores.gains(moved, rises) - 2 * np.log(_INDEPENDENT_JUMPS)
                    yield Change(k, name, sign * shifts[gains.argmax()], gains.max())


def _runs(rows: Counts) -> tuple[IntArray, list[str]]:
    """Each row's run, numbered in order of appearance, and the labels that a warning may name."""
    labels = list(dict.fromkeys(rows.labels or ()))
    if not 2 <= len(labels) < len(rows):
        return np.arange(len(rows)) * _STRETCHES // len(rows), []
    number = {label: k for k, label in enumerate(labels)}
    run = np.array([number[label] for label in rows.labels or ()])
    return (run, labels) if len(labels) <= _MOST_RUNS else (run * _MOST_RUNS // len(labels), [])
