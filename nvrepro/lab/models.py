"""The everyday models, with default priors taken from the time axis. Units are MHz and µs.

rabi    baseline + amplitude·exp(−Γt)·cos 2πf(t + t₀)
ramsey  baseline + amplitude·exp(−(Γt)ⁿ)·⅓ Σₘ cos 2π(δ + mA)(t + t₀),  m = −1, 0, 1
decay   baseline + amplitude·exp(−(t/T)ⁿ)
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.lab.guide import Periodogram, Tile
from nvrepro.lab.likelihood import Readout
from nvrepro.lab.parameters import Parameter, Priors, Values, with_priors

#: Maps columns of parameter values and a row of times to a table of the model's values.
Curve = Callable[[Values, FloatArray], FloatArray]


@dataclass(frozen=True)
class Sweep:
    """One sweep of a fit: its counts, and the curve that should explain them."""

    name: str
    times: FloatArray
    readout: Readout
    curve: Curve


@dataclass(frozen=True)
class Problem:
    """Everything that defines a posterior, and `tiles` that say where to start looking."""

    model: str
    sweeps: tuple[Sweep, ...]
    parameters: tuple[Parameter, ...]
    tiles: tuple[Tile, ...] = ()


def rabi_curve(v: Values, t: FloatArray) -> FloatArray:
    wave = _cosine(v["frequency"] * (t + v["time_offset"]))
    return v["baseline"] + v["amplitude"] * np.exp(-v["decay_rate"] * t) * wave


def ramsey_curve(v: Values, t: FloatArray) -> FloatArray:
    shifted = t + v["time_offset"]
    wave = _cosine(v["detuning"] * shifted) * (1 + 2 * _cosine(v["hyperfine"] * shifted))
    envelope = _stretched(v["decay_rate"], t, v["exponent"])
    return v["baseline"] + v["amplitude"] / 3 * envelope * wave


def decay_curve(v: Values, t: FloatArray) -> FloatArray:
    return v["baseline"] + v["amplitude"] * _stretched(
        1 / (v["decay_time"] + 1e-300), t, v["exponent"]
    )


def rabi_problem(times: FloatArray, readout: Readout, priors: Priors) -> Problem:
    span, nyquist = _scales(times)

    def period(v: Values) -> FloatArray:
        return 1 / np.maximum(v["frequency"], 0.25 / span)

    defaults = (
        Parameter("frequency", "MHz", 0.25 / span, nyquist, least=0),
        Parameter("time_offset", "us", -0.5, 0.5, period=period, remark="uniform over one period"),
        _decay_rate(span, nyquist),
        # Half a period of offset already turns the cosine upside down.
        *_scale(readout, signed="time_offset" in priors),
    )
    frequency, offset, *rest = with_priors((*defaults, *readout.parameters), priors)
    spectrum = Periodogram(times, readout.observed()[0], max(frequency.high, 1 / span))
    if offset.period is not None:
        # The phase is uniform on a circle, which is best cut opposite to where the posterior is.
        phase = spectrum.phase(frequency.low, frequency.high)
        ends = (phase - 0.5, phase + 0.5)
        offset = replace(offset, low=ends[0], high=ends[1], natural=ends)
    tile = spectrum.tile([frequency], lambda f: spectrum.power(f) ** 2)
    return _problem("rabi", times, readout, rabi_curve, (frequency, offset, *rest), tile)


def ramsey_problem(times: FloatArray, readout: Readout, priors: Priors) -> Problem:
    span, nyquist = _scales(times)

    def period(v: Values) -> FloatArray:
        # One period of the beat, but no more fringes than a pulse of any use can add.
        return 1 / np.maximum(np.maximum(v["hyperfine"], v["detuning"] / 3), 2 / span)

    defaults = (
        Parameter("detuning", "MHz", 0, nyquist, natural=(0,), least=0),
        Parameter("hyperfine", "MHz", 0, nyquist, natural=(0,), least=0),
        Parameter(
            "time_offset", "us", -0.5, 0.5, period=period, remark="uniform, within half a beat"
        ),
        _decay_rate(span, nyquist),
        # A sweep that ends before the fringes fade says nothing of how they fade.
        Parameter("exponent", "", 0.5, 3, natural=(0.5, 3), least=0),
        *_scale(readout, signed=True),
    )
    parameters = with_priors((*defaults, *readout.parameters), priors)
    detuning, hyperfine = parameters[:2]
    highest = max(detuning.high + hyperfine.high, 1 / span)
    spectrum = Periodogram(times, readout.observed()[0], highest)

    def triplet(centre: FloatArray, splitting: FloatArray) -> FloatArray:
        low, middle, high = (0.1 + spectrum.power(centre + m * splitting) for m in (-1, 0, 1))
        return low * middle * high

    tile = spectrum.tile([detuning, hyperfine], triplet)
    return _problem("ramsey", times, readout, ramsey_curve, parameters, tile)


def decay_problem(times: FloatArray, readout: Readout, priors: Priors) -> Problem:
    shortest = np.diff(np.unique(times)).min()
    defaults = (
        Parameter("decay_time", "us", shortest / 2, 3 * times.max(), knee=0.0, least=0),
        Parameter("exponent", "", 0.3, 10, knee=0.0, least=0),
        *_scale(readout, signed=True),
    )
    parameters = with_priors((*defaults, *readout.parameters), priors)
    return _problem("decay", times, readout, decay_curve, parameters)


PROBLEMS = {"rabi": rabi_problem, "ramsey": ramsey_problem, "decay": decay_problem}


def _problem(
    name: str,
    times: FloatArray,
    readout: Readout,
    curve: Curve,
    parameters: tuple[Parameter, ...],
    *tiles: Tile,
) -> Problem:
    sweep = Sweep(name, times, readout, curve)
    return Problem(name, (sweep,), parameters, tuple(tile for tile in tiles if tile.names))


def _scales(times: FloatArray) -> tuple[float, float]:
    """The length of the sweep and its Nyquist frequency."""
    steps = np.diff(np.unique(times))
    # Runs whose times almost agree would make the median step tiny.
    return float(steps.sum()), float(0.5 / max(np.median(steps), steps.mean() / 20))


def _decay_rate(span: float, nyquist: float) -> Parameter:
    return Parameter("decay_rate", "1/us", 0, nyquist, knee=1 / span, natural=(0,), least=0)


def _scale(readout: Readout, *, signed: bool) -> tuple[Parameter, Parameter]:
    data, _ = readout.observed()
    mean, reach = data.mean(), np.ptp(data)
    low, high, most = (-0.5, 1.5, 1.5) if readout.is_probability else (0, 2 * mean, 2 * mean)
    natural = () if signed else (0,)
    return (
        Parameter("amplitude", "", -most * signed, most, natural=natural, hint=(-reach, reach)),
        Parameter("baseline", "", low, high, hint=(data.min(), data.max())),
    )


def _cosine(cycles: FloatArray) -> FloatArray:
    """cos 2πx to 3·10⁻⁷. Once whole cycles are removed, single precision is ten times faster."""
    return np.cos((cycles - np.rint(cycles)).astype(np.float32) * np.float32(2 * np.pi))


def _stretched(rate: FloatArray, t: FloatArray, exponent: FloatArray) -> FloatArray:
    logarithm = exponent * (np.log(rate + 1e-300) + np.log(t + 1e-300))
    # Clipped because exp is very slow where its result underflows.
    return np.exp(-np.exp(logarithm.clip(-50, 4)))
