"""`outlier` and `correlated_residuals`: how much of the signal did the fit set aside?

The likelihood can absorb a smooth discrepancy and drop wild points. That is harmless if they are
small beside the features that the fit reports, and hides a wrong fit if they are not.
"""

from collections.abc import Iterator

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.errors import Caveat
from nvrepro.lab.diagnostics.linearised import LinearisedFit
from nvrepro.lab.diagnostics.thresholds import DISCREPANCY_PROBABILITY, LARGE_SHARE

# A discrepancy that is smooth over this many lengths of a feature counts as baseline.
_BASELINE_LENGTHS = 5


class SetAside:
    """The discrepancy and the wild points of one sweep, as shares of the nearby feature.

    A feature is a line of a spectrum, or else the whole curve about its median. A share is the
    ratio of two rms values, over a window as long as the smallest feature.
    """

    def __init__(self, fit: LinearisedFit) -> None:
        self._fit, features = fit, _features(fit)
        smooth, dropped = np.zeros((2, fit.curve.size))
        noise, wild = fit.sweep_likelihood.noise, fit.sweep_likelihood.wild
        self.has_discrepancy = (
            noise.probability_of_discrepancy(fit.residuals) >= DISCREPANCY_PROBABILITY
        )
        if self.has_discrepancy:
            x, used = fit.sweep.settings, fit.used
            smooth = np.interp(x, x[used], noise.discrepancy(fit.residuals) * fit.error[used])
        dropped[wild] = (
            fit.sweep_likelihood.panel.observation.observed(fit.values)[0] - fit.curve
        )[wild]
        #: The largest share of the discrepancy, of the dropped points, and of the two together.
        self.smooth = self.dropped = self.together = 0.0
        #: The index of the point at which `together` is reached.
        self.place = 0
        if not features.any():
            # In a spectrum with no line, the dropped points are all that might have been one.
            if fit.sweep_likelihood.panel.lines and wild.any():
                self.dropped = self.together = np.inf
            return
        # The smallest feature that the fit reports sets the scale where there is no larger one.
        smallest = features[np.sum(features**2, axis=1).argmin()]
        whole, height = features.sum(axis=0), np.abs(smallest).max() + 1e-300
        length = 1 + 2 * round(float(np.sum((smallest / height) ** 2)))
        power = np.maximum(_sums(whole**2, length), np.sum(smallest**2)) + 1e-300
        span = _BASELINE_LENGTHS * length
        smooth = smooth - _sums(smooth, span) / _sums(np.ones(smooth.size), span)
        # A dropped point counts for the larger of two heights: the fitted feature's there, and the
        # point's own residual, which may have been a feature too. That residual is capped at the
        # smallest feature's height. In a spectrum it counts only if it points the way that the
        # lines do.
        reach = (
            (smallest.min(), smallest.max())
            if fit.sweep_likelihood.panel.lines
            else (-height, height)
        )
        dropped = np.maximum(np.abs(whole) * wild, np.abs(dropped.clip(*reach)))
        shares = [_sums(part**2, length) / power for part in (smooth * ~wild, dropped)]
        self.smooth, self.dropped = (float(np.sqrt(share.max())) for share in shares)
        both = shares[0] + shares[1]
        self.together, self.place = float(np.sqrt(both.max())), int(both.argmax())

    def outlier_caveats(self, *, allowed_for: bool) -> Iterator[Caveat]:
        """Name the wild points. Unless they are `allowed_for`, they have stayed in the fit."""
        points, sweep = np.flatnonzero(self._fit.sweep_likelihood.wild), self._fit.sweep
        if not points.size:
            return
        if points.size > 1:
            found, fate = f"the points at {sweep.places(points)} lie", "They are left out."
        else:
            found, fate = f"the point at {sweep.places(points)} lies", "It is left out."
        is_large = self.together > LARGE_SHARE and self.dropped >= self.smooth
        if not allowed_for:
            fate = "With --scatter none nothing is left out, so the result is affected."
        elif is_large:
            fate += (
                f" That sets aside {_in_words(self.together)} the curve shows there, so it may be "
                "signal that the steps are too coarse for. Look at it with --plot."
            )
        message = f"{sweep.counts.source}: {found} far from the curve. {fate}"
        yield Caveat("outlier", message, serious=is_large or not allowed_for)

    def discrepancy_caveats(self, *, allowed_for: bool) -> Iterator[Caveat]:
        """State the discrepancy. Unless it is `allowed_for`, the intervals ignore it."""
        if not self.has_discrepancy:
            return
        sweep, is_large = (
            self._fit.sweep,
            self.together > LARGE_SHARE and self.smooth > self.dropped,
        )
        if is_large:
            outcome = (
                f"So the model misses a main feature, near {sweep.places([self.place])}. Look at "
                "it with --plot."
            )
        elif allowed_for:
            outcome = "It is taken for slow noise. If it has another cause, the result may be off."
        else:
            outcome = "With --scatter none the intervals ignore that."
        size = _in_words(self.together if is_large else self.smooth)
        yield Caveat(
            "correlated_residuals",
            f"{sweep.counts.source}: the data depart smoothly from the curve, by {size} the "
            f"feature beside them. {outcome}",
            serious=is_large or not allowed_for,
        )


def _in_words(share: float) -> str:
    return f"{max(share, 0.01):.0%} as much as" if share < 2 else "far more than"


def _features(fit: LinearisedFit) -> FloatArray:
    """A row for each line of a spectrum, or else one row: the curve's swing about its median."""
    panel = fit.sweep_likelihood.panel
    if panel.lines is None:
        return (fit.curve - np.median(fit.curve))[None]
    rows = (panel.each_line or panel.lines)(fit.values, fit.sweep.settings)
    # The part of a wide line that does not vary along the sweep is no feature.
    return rows - np.take_along_axis(rows, np.abs(rows).argmin(axis=1)[:, None], axis=1)


def _sums(values: FloatArray, length: int) -> FloatArray:
    """A moving sum of the `values`, over a window of `length` points that is cut at the ends."""
    running, places = np.append(0, np.cumsum(values, dtype=np.float64)), np.arange(values.size)
    ends = np.minimum(places + length // 2 + 1, values.size)
    return np.asarray(running[ends] - running[np.maximum(places - length // 2, 0)])
