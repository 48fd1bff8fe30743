"""Default priors that several models share, set from the axis and the size of the signal."""

from collections.abc import Iterator

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.inference.parameters import Parameter
from nvrepro.likelihoods.sweep import ObservationModel, filled_data

# Uneven times have no Nyquist limit, so the search for an alias stops at this many times the mean
# sampling rate.
_BEYOND_NYQUIST = 10
# A frequency f is an alias of zero if |mean of exp(2πift)| over the times t exceeds this.
_SAME_PHASE = 0.9


def scales(times: FloatArray) -> tuple[float, float]:
    """The length of the sweep, and the highest frequency that its times can tell from an alias.

    For even times that is the Nyquist frequency. For others it is half the first alias, or the
    Nyquist frequency of the finest four steps in a row if that is higher.
    """
    span, steps = float(np.ptp(times)), np.diff(times)
    # Runs whose times almost agree would make the steps tiny.
    distinct = times[np.append(True, steps > steps.mean() / 200)]
    nyquist = float(0.5 / np.median(np.diff(distinct)))
    finest = 2 / np.min(distinct[4:] - distinct[:-4], initial=4 * span)
    highest = max(finest, (first_alias(times) or _BEYOND_NYQUIST / steps.mean()) / 2)
    return span, nyquist if highest < 1.2 * nyquist else float(highest)


def first_alias(times: FloatArray) -> float | None:
    """The lowest frequency that has nearly the same phase at all the times, if there is one."""
    steps, span = np.diff(times), np.ptp(times)
    if np.ptp(steps) < 0.01 * steps.mean():
        return float(1 / steps.mean())
    highest, multiples = _BEYOND_NYQUIST / steps.mean(), steps / steps.min()
    if multiples.mean() < 100 and np.abs(multiples - np.rint(multiples)).max() < 0.01:
        # The times lie on an even grid with gaps. That grid's own alias may lie beyond `highest`.
        highest = max(highest, 1.01 / steps.min())
    step = max(1 / (32 * highest), 16 * span / 2**23)
    comb = np.bincount(np.rint((times - times[0]) / step).astype(int))
    size = 2 ** int(np.ceil(np.log2(8 * comb.size)))
    window, frequencies = np.abs(np.fft.rfft(comb, size)) / times.size, np.fft.rfftfreq(size, step)
    peaks = (window[1:-1] > _SAME_PHASE) & (window[1:-1] >= np.maximum(window[2:], window[:-2]))
    found = frequencies[1:-1][peaks & (frequencies[1:-1] <= highest)]
    return float(found[0]) if found.size else None


def alias_note(name: str, frequency: float, times: FloatArray) -> Iterator[str]:
    """A note that gives the next alias of the fitted `frequency`, if the `times` have one."""
    if (alias := first_alias(times)) and 0 < frequency < alias / 2:
        yield (
            f"At these times a {name} of {alias - frequency:.4g} MHz, the next alias, gives the "
            "same points. If it could be that high, measure with finer steps."
        )


def decay_rate(span: float, nyquist: float) -> Parameter:
    """The prior of Γ: uniform in log(Γ + 1/span), which is log-uniform but allows Γ = 0."""
    return Parameter("decay_rate", "1/us", 0, nyquist, knee=1 / span, natural=(0,), least=0)


def amplitude_and_baseline(
    observation: ObservationModel, *, signed: bool
) -> tuple[Parameter, Parameter]:
    """Uniform over a few times the range of the data. A `signed` amplitude may be negative."""
    data = filled_data(observation)
    mean, reach = float(data.mean()), float(np.ptp(data)) or 1.0
    below, above = float(data.min()) - reach, float(data.max()) + reach
    if observation.sweep.counts.values:
        low, high, most = below, above, 3 * reach
    elif observation.is_probability:
        low, high, most = min(-0.5, mean - 1), max(1.5, mean + 1), min(max(1.5, reach), 3 * reach)
    else:
        low, high, most = max(below, 0), above, 3 * reach
    lowest, natural = (-most, ()) if signed else (0, (0,))
    return (
        Parameter("amplitude", "", lowest, most, natural=natural, linear_from=0.0),
        Parameter("baseline", "", low, high, natural=(0,), linear_from=mean),
    )


def decay_time(times: FloatArray) -> Parameter:
    """The prior of the decay time T: uniform in log(1/T + 1/t), where t is the last time.

    That is log-uniform for a T well within the sweep. For a longer T the data see only a slope, and
    the prior becomes uniform in the rate 1/T, so that very long times have little weight.
    """
    ends = max(np.diff(times).min(), times[0]) / 2, 10 * times[-1]
    return Parameter("decay_time", "us", *ends, knee=1 / times[-1], inverse=True, least=0)
