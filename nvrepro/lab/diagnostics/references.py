"""What the references alone say against a table of counts."""

from collections.abc import Iterator
from math import sqrt

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.errors import Caveat
from nvrepro.inference.p_values import chi2_tail
from nvrepro.io.counts import Counts
from nvrepro.lab.diagnostics.thresholds import LARGE_SHARE, P_VALUE

# A reference that is measured in the opposite phase rightly holds half of the swing. So that noise
# cannot make this look like a mistake, the signal's share must be below half by this many sds.
_SURE_SDS = 4


def reference_caveats(counts: Counts) -> Iterator[Caveat]:
    if counts.values:
        return
    for name in ("bright", "dark", "norm"):
        if (values := getattr(counts, name)) is None or not values.any():
            continue
        mean = counts.repeats * (values.sum() / counts.repeats.sum())
        chi2, freedom = float(np.sum((values - mean) ** 2 / mean)), len(counts) - 1
        if freedom and chi2_tail(chi2, freedom, float(np.mean(2 + 1 / mean))) < P_VALUE:
            yield Caveat(
                "overdispersed",
                f"{counts.source}: from point to point, the {name} counts have "
                f"{chi2 / freedom:.3g} times the variance of shot noise. That includes any change "
                "of brightness along the sweep, which cancels only if the signal shares it.",
                serious=False,
            )
            break
    yield from contrast_caveats(counts)


def swapped_caveats(counts: Counts, curve: FloatArray) -> Iterator[Caveat]:
    """A warning if the swing of the fitted `curve` lies in the one reference, and not the signal.

    A column's part of the swing is the slope of the logarithm of its `counts` against the curve.
    """
    given = [column for column in (counts.bright, counts.norm, counts.dark) if column is not None]
    if len(given) != 1 or min(given[0].min(), counts.signal.min()) <= 0 or curve.size < 5:
        return
    swing = curve - curve.mean()
    columns = np.array([counts.signal, given[0]]) / (1 if counts.values else counts.repeats)
    signal, reference = np.log(columns)
    if not (power := swing @ swing) or not (whole := (signal - reference) @ swing / power):
        return
    slope = signal @ swing / power
    share, error = slope / whole, np.std(signal - slope * swing, ddof=2) / sqrt(power) / abs(whole)
    if abs(share) + _SURE_SDS * error < 1 - LARGE_SHARE:
        yield Caveat(
            "signal_in_reference",
            f"{counts.source}: the reference holds {min(1 - share, 1):.0%} of the curve's swing, "
            "and the signal hardly changes. If the two columns are exchanged, the curve is the "
            "inverse of the true one. Name them with --signal-column and --norm-column.",
        )


def contrast_caveats(counts: Counts) -> Iterator[Caveat]:
    if counts.bright is None:
        return
    bright, signal = float(counts.bright.sum()), float(counts.signal.sum())
    if counts.dark is not None:
        dark = float(counts.dark.sum())
        if bright - dark <= 3 * sqrt(bright + dark):
            yield Caveat(
                "low_contrast",
                f"{counts.source}: bright ({bright:.0f} counts) and dark ({dark:.0f}) cannot be "
                "told apart, so the data say little about p. Check the π pulse, or count longer.",
            )
    if signal - bright > 5 * sqrt(signal + bright):
        yield Caveat(
            "signal_above_bright",
            f"{counts.source}: the signal has more counts than the bright reference. Check that "
            "the columns are not swapped and have the same number of shots.",
        )
