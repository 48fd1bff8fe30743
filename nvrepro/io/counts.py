"""A sweep of photon counts, checked once so that nothing downstream has to."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from nvrepro.arrays import FloatArray, IntArray
from nvrepro.errors import InputError

#: Up to here, sums over a whole file are exact in 64-bit integers.
MOST_COUNTS = 10**12

References = Literal["bright_dark", "bright", "norm", "none"]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Counts:
    """Whole photon counts, one entry per point, with whichever references were measured.

    `bright` and `dark` are counted like the signal, after preparing m_s = 0 and m_s = ±1. `norm`
    is any other count that follows the brightness, such as a late window of the same laser
    pulse; `window_ratio` is the signal window's length over the norm window's. `repeats` is the
    number of rows that were summed into each point.
    """

    signal: IntArray
    time_us: FloatArray | None
    bright: IntArray | None
    dark: IntArray | None
    norm: IntArray | None
    window_ratio: float
    repeats: IntArray
    labels: tuple[str, ...] | None
    source: str

    def __init__(
        self,
        *,
        signal: ArrayLike,
        time_us: ArrayLike | None = None,
        bright: ArrayLike | None = None,
        dark: ArrayLike | None = None,
        norm: ArrayLike | None = None,
        window_ratio: float = 1.0,
        repeats: ArrayLike | None = None,
        labels: tuple[str, ...] | None = None,
        source: str = "counts",
    ) -> None:
        size = _column("signal", signal, None).size
        if not 0 < window_ratio < np.inf:
            raise InputError(f"window_ratio is {window_ratio:g}, but must be above zero.")
        if labels is not None and len(labels) != size:
            raise InputError(f"There are {len(labels)} labels for {size} points. Give one each.")
        repeats = np.ones(size) if repeats is None else repeats
        whole = {"signal": signal, "bright": bright, "dark": dark, "norm": norm, "repeats": repeats}
        fields = {
            **{name: None if v is None else _whole(name, v, size) for name, v in whole.items()},
            "time_us": None if time_us is None else _column("time_us", time_us, size),
            "window_ratio": float(window_ratio),
            "labels": labels,
            "source": source,
        }
        for name, value in fields.items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            object.__setattr__(self, name, value)
        if not self.repeats.all():
            raise InputError("repeats holds a 0, but each point is the sum of at least one row.")
        if self.bright is not None and self.dark is not None:
            check_order(self.bright, self.dark, source)

    def __len__(self) -> int:
        return self.signal.size

    def __repr__(self) -> str:
        return f"<Counts from {self.source}: {len(self)} points, references: {self.references}>"

    @property
    def references(self) -> References:
        """What the signal is compared with. A dark count alone serves as a norm."""
        if self.bright is not None:
            return "bright" if self.dark is None else "bright_dark"
        return "none" if self.norm is None and self.dark is None else "norm"

    def summed(self) -> "Counts":
        """Points in order of time, with those at equal times added: Poisson counts stay Poisson."""
        if self.time_us is None:
            return self
        times, first, point = np.unique(self.time_us, return_index=True, return_inverse=True)

        def total(values: IntArray) -> IntArray:
            sums = np.zeros(times.size, dtype=np.int64)
            np.add.at(sums, point, values)
            return sums

        keep_labels = times.size == len(self)
        return Counts(
            time_us=times,
            signal=total(self.signal),
            bright=None if self.bright is None else total(self.bright),
            dark=None if self.dark is None else total(self.dark),
            norm=None if self.norm is None else total(self.norm),
            window_ratio=self.window_ratio,
            repeats=total(self.repeats),
            labels=tuple(self.labels[i] for i in first) if self.labels and keep_labels else None,
            source=self.source,
        )


def check_order(bright: ArrayLike, dark: ArrayLike, where: str) -> None:
    """Refuse references whose totals are the wrong way round by more than shot noise allows."""
    high, low = float(np.sum(bright)), float(np.sum(dark))
    if low - high > 3 * np.sqrt(low + high):
        raise InputError(
            f"{where}: dark has more counts than bright ({low:.0f} against {high:.0f}), so the "
            "references look swapped.\nExchange the two column names, or say which is which "
            "with --bright-column and --dark-column."
        )


def _column(name: str, values: ArrayLike, size: int | None) -> FloatArray:
    try:
        array = np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a sequence of numbers.") from None
    if array.ndim != 1 or not array.size or size not in (None, array.size):
        wanted = "at least one value" if size is None else f"{size} values, like signal"
        raise InputError(f"{name} has shape {array.shape}, but must be one row of {wanted}.")
    bad = ~(np.isfinite(array) & (array >= 0))
    if bad.any():
        i = bad.argmax()
        raise InputError(f"{name}[{i}] is {array[i]:g}, but must be finite and not negative.")
    return array


def _whole(name: str, values: ArrayLike, size: int) -> IntArray:
    array = _column(name, values, size)
    bad = (array != np.rint(array)) | (array > MOST_COUNTS)
    if bad.any():
        i = bad.argmax()
        raise InputError(
            f"{name}[{i}] is {array[i]:g}, but photon counts are whole numbers up to "
            f"{MOST_COUNTS:.0e}. Pass summed counts, not means or rates."
        )
    return array.astype(np.int64)
