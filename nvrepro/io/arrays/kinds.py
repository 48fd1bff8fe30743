"""Whether the rows of an array are runs of one sweep, or differ in kind as a reference does.

Runs have one shape, whatever their brightness. So each row is divided by its mean. Two rows differ
in kind if their difference is both significant and a good part of the variance of their shape.
"""

from itertools import combinations

import numpy as np

#: A counter has up to this many gates, such as a signal and its references. Among more rows, one
#: that stands out is an odd run, which the fit reports.
MOST_KINDS = 4
#: With fewer points, a shape cannot be told from noise.
FEWEST_POINTS = 8
_P_VALUE = 1e-4
# Two rows differ in kind from this ratio of the variance of their difference to that of the shape.
# The ratio is 1 for a flat reference, and 0.25 for a run with half the contrast.
_SHARE_OF_SHAPE = 0.25
# The same threshold for an array of only two rows. It is lower, since two rows are more often a
# signal and its reference than runs.
_SHARE_FOR_A_PAIR = 0.1
# No drift changes the brightness by this factor, but a ratio or an error differs from a count by
# that much.
_MOST_DRIFT = 10


def differ_in_kind(rows: np.ndarray, *, alone: bool = False) -> bool:
    """Whether the `rows` are not all runs of one sweep.

    They are `alone` if nothing else in the file could be their reference, or states their number.
    """
    rows = rows.astype(float)
    usable = np.abs(rows) < 1e100
    # Runs that were not begun, or cut short early, say nothing.
    begun = (usable & (rows != 0)).any(axis=1) & (2 * usable.sum(axis=1) > rows.shape[1])
    rows = rows[begun][:, usable[begun].all(axis=0)]
    if len(rows) < 2 or rows.shape[1] < FEWEST_POINTS:
        return False
    if is_axis(rows[0]) and not is_axis(rows[1]):
        return True
    if alone and len(rows) == 2 and _differ_in_level(*rows):
        return True
    if len(rows) <= MOST_KINDS:
        return _any_differ(rows)
    # The gates of many runs may take turns.
    for period in range(2, MOST_KINDS + 1):
        if len(rows) % period == 0:
            halves = np.array_split(rows.reshape(-1, period, rows.shape[1]), 2)
            # The rows must differ in both halves of the measurement, so that one odd run is not the
            # cause.
            if all(_any_differ(half.mean(axis=0)) for half in halves):
                return True
    return False


def is_axis(row: np.ndarray) -> bool:
    """Whether the `row` is evenly spaced."""
    steps = np.diff(row)
    return bool(np.ptp(steps) < 0.01 * abs(steps.mean()))


def _differ_in_level(first: np.ndarray, second: np.ndarray) -> bool:
    """A paired t-test. A reference is brighter than its signal, however weak the signal's shape."""
    from scipy.special import stdtr

    gap = first - second
    t = abs(gap.mean()) * np.sqrt(gap.size) / (gap.std(ddof=1) + 1e-300)
    return bool(2 * stdtr(gap.size - 1, -t) < _P_VALUE)


def _any_differ(rows: np.ndarray) -> bool:
    share = _SHARE_FOR_A_PAIR if len(rows) == 2 else _SHARE_OF_SHAPE
    return any(_differ(*pair, share) for pair in combinations(rows, 2))


def _differ(first: np.ndarray, second: np.ndarray, share: float) -> bool:
    drift = 1.0
    if _has_brightness(first) and _has_brightness(second):
        drift = max(abs(first.mean() / second.mean()), abs(second.mean() / first.mean()))
        first, second = first / first.mean(), second / second.mean()
    if drift > _MOST_DRIFT:
        return True
    # The point that differs most is left out of the test of variances, so that one spike does not
    # make two runs differ.
    spike = np.abs(first - second - np.median(first - second)).argmax()
    if np.delete(first - second, spike).std() <= 1e-9 * np.abs(first).max():
        return False
    return _has_own_shape(first, second, share) or _varies_more(
        np.delete(first, spike), np.delete(second, spike), share, 2 * drift**2
    )


def _has_brightness(row: np.ndarray) -> bool:
    """A lock-in's signal swings about zero, and has no brightness to divide by."""
    return bool(abs(row.mean()) > row.std() or (row.min() >= 0 and row.any()))


def _has_own_shape(first: np.ndarray, second: np.ndarray, share: float) -> bool:
    """F-tests on the cosine transform of the difference: of its slowest terms, and its largest."""
    from scipy.fft import dct
    from scipy.special import fdtrc

    power = dct(first - second, norm="ortho")[1:] ** 2
    slowest = [(np.arange(2**k), 1) for k in range(int(np.log2(power.size)))]
    largest = (np.array([power.argmax()]), power.size)
    for terms, tries in (*slowest, largest):
        rest = np.delete(power, terms)
        noise = max(rest.mean(), 1e-30 * power.sum())
        p_value = tries * fdtrc(terms.size, rest.size, power[terms].mean() / noise)
        between = (power.sum() - power.size * noise) / first.size
        shape = max(first.var(), second.var()) - noise / 2
        if p_value < _P_VALUE and between > share * shape:
            return True
    return False


def _varies_more(first: np.ndarray, second: np.ndarray, share: float, factor: float) -> bool:
    """Whether one row varies more than the other, by the Pitman–Morgan test of paired variances.

    This finds spectral lines that are too narrow to show in the slow cosine terms.
    """
    from scipy.special import stdtr

    low, high = sorted((first.var(), second.var()))
    if low == 0 or high <= factor * low or (first - second).var() < share * high:
        return False
    r = min(abs(np.corrcoef(first + second, first - second)[0, 1]), 1 - 1e-12)
    freedom = first.size - 2
    return bool(2 * stdtr(freedom, -r * np.sqrt(freedom / (1 - r**2))) < _P_VALUE)
