"""Ramsey fringes: baseline + amplitude·exp(−(Γt)ⁿ)·Σₘ wₘ cos[2π(δ + mA)(t + t₀) + φ].

The sum is over the lines of the nucleus. Their weights wₘ are equal unless it is polarised, and
the phase φ is zero unless it is freed.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.inference.parameters import Parameter, Priors, Values, with_priors
from nvrepro.io.axes import TIME
from nvrepro.likelihoods.problem import Derived, Panel, Possible, Problem, observation_for
from nvrepro.likelihoods.sweep import Sweep, clipped_data
from nvrepro.models.model import Model, Option, Trial, Variant
from nvrepro.models.parts.default_priors import (
    alias_note,
    amplitude_and_baseline,
    decay_rate,
    scales,
)
from nvrepro.models.parts.nuclei import LINES, SPLITTING, known_hyperfine, nucleus_option
from nvrepro.models.parts.periodogram import Periodogram
from nvrepro.models.parts.shapes import cosine, stretched

# In MHz. No pulse reaches a line that is detuned by more than 2 GHz. The hyperfine splitting is
# 2.16 for ¹⁴N and 3.03 for ¹⁵N.
_POSSIBLE = {"detuning": Possible(0, 3, 2000), "hyperfine": Possible(1.4, 2.16, 3.4)}


def curve(v: Values, t: FloatArray, nucleus: str = "14N") -> FloatArray:
    shifted, turn = t + v["time_offset"], v["phase"] / (2 * np.pi) if "phase" in v else None

    def fringes(frequency: FloatArray) -> FloatArray:
        return cosine(frequency * shifted if turn is None else frequency * shifted + turn)

    amplitude = v["amplitude"]
    if "weight_low" in v:
        low, high = v["weight_low"], v.get("weight_high", 1 - v["weight_low"])
        weights = (low, 1 - low - high, high) if nucleus == "14N" else (low, high)
        lines = zip(weights, LINES[nucleus], strict=True)
        wave = np.sum([w * fringes(v["detuning"] + m * v["hyperfine"]) for w, m in lines], axis=0)
    elif nucleus == "14N":
        amplitude = amplitude / 3
        wave = fringes(v["detuning"]) * (1 + 2 * cosine(v["hyperfine"] * shifted))
    elif nucleus == "15N":
        wave = fringes(v["detuning"]) * cosine(v["hyperfine"] / 2 * shifted)
    else:
        wave = fringes(v["detuning"])
    return v["baseline"] + amplitude * stretched(v["decay_rate"], t, v["exponent"]) * wave


def problem(
    sweep: Sweep,
    *,
    priors: Priors,
    nucleus: str = "14N",
    polarised: bool = False,
    free_phase: bool = False,
) -> Problem:
    if polarised and nucleus == "none":
        raise InputError(
            "One line has no weights to free.\nLeave out --polarised, or name a nucleus."
        )
    observation = observation_for(sweep, free_scale=True)
    span, nyquist = scales(sweep.grid)
    # The phase's range is one turn, whose ends avoid the usual phases 0, ±π/2 and π.
    ends = (-0.75 * np.pi, 1.25 * np.pi)
    upright = free_phase and "phase" not in priors
    phase = [Parameter("phase", "rad", *ends, circular=True)] if free_phase else []
    defaults = (
        Parameter("detuning", "MHz", 0, nyquist, natural=(0,), least=0),
        *_hyperfine(nucleus, polarised, nyquist),
        _time_offset(nucleus, free_phase, span),
        *phase,
        decay_rate(span, nyquist),
        # A sweep that ends before the fringes fade says nothing of how they fade.
        Parameter("exponent", "", 0.5, 6, knee=0.0, natural=(0.5, 6), least=0),
        *amplitude_and_baseline(observation, signed=not upright),
    )
    parameters = with_priors((*defaults, *observation.parameters), priors)
    frequencies = parameters[: 1 if nucleus == "none" else 2]
    highest = max(sum(parameter.high for parameter in frequencies), 1 / span)
    spectrum = Periodogram(sweep.settings, clipped_data(observation), highest)

    def lines(centre: FloatArray, splitting: FloatArray | float = 0.0) -> FloatArray:
        places = [centre + m * splitting for m in LINES[nucleus]]
        if polarised or nucleus == "none":
            return np.sum([0.1 + spectrum.power(f) for f in places], axis=0) ** 2
        # A line on resonance does not oscillate, and so makes no peak in the periodogram. Such a
        # line is given the power of the strongest peak.
        strongest = spectrum.strongest(highest)
        places = [np.where(np.abs(f) * span > 0.5, f, strongest) for f in places]
        return np.prod([0.1 + spectrum.power(f) for f in places], axis=0)

    def notes(means: Mapping[str, float]) -> Iterator[str]:
        return alias_note("detuning", means["detuning"], sweep.settings)

    t2_star = Derived("t2_star", "us", lambda v: 1 / np.maximum(v["decay_rate"], 1e-12))
    fades = any(p.name == "decay_rate" and not p.fixed for p in parameters)
    return Problem(
        (Panel(observation, partial(curve, nucleus=nucleus)),),
        parameters,
        tuple(parameter.name for parameter in frequencies),
        (spectrum.tile(frequencies, lines),),
        landscape="rugged" if polarised else "fringes",
        look_alikes=_relabelled if polarised else None,
        upright=upright,
        notes=notes,
        derived=(t2_star,) if fades else (),
        possible=_POSSIBLE,
        options={"nucleus": nucleus, "polarised": polarised, "free_phase": free_phase},
    )


def _relabelled(v: Values) -> list[Values]:
    """Other labellings: a polarised nucleus shows mainly one line, which may be any of them."""
    low, high = v["weight_low"], v.get("weight_high", 1 - v["weight_low"])
    # The detuning moves up or down by one splitting. A triplet's middle line then becomes an outer
    # one, and keeps its weight. In a doublet, one line takes the other's place.
    middle = 1 - low - high
    new_low, new_high = (middle, middle) if "weight_high" in v else (high, low)
    up = {"detuning": v["detuning"] + v["hyperfine"], "weight_low": new_low, "weight_high": 0 * low}
    down = {
        "detuning": v["detuning"] - v["hyperfine"],
        "weight_low": 0 * low,
        "weight_high": new_high,
    }
    return [{**v, **up}, {**v, **down}]


def _hyperfine(nucleus: str, polarised: bool, nyquist: float) -> Iterator[Parameter]:
    if nucleus == "14N" and not polarised:
        # From no beat at all to twice the known one, so that any other lines show as a misfit.
        highest = min(nyquist, 2 * SPLITTING[nucleus])
        yield Parameter("hyperfine", "MHz", 0, highest, natural=(0,), least=0)
    elif nucleus != "none":
        # The splitting needs a narrow prior: a doublet is the same with δ and A/2 exchanged, and a
        # polarised triplet may show only one line.
        yield known_hyperfine(nucleus)
    weight = Parameter("weight_low", "", 0, 1, natural=(0, 1), least=0)
    if polarised:
        yield weight
    if polarised and nucleus == "14N":
        rest = "uniform, 0 to 1 - weight_low"
        yield replace(weight, name="weight_high", period=lambda v: 1 - v["weight_low"], remark=rest)


def _time_offset(nucleus: str, free_phase: bool, span: float) -> Parameter:
    def beat(v: Values) -> FloatArray:
        # The range is one period of the hyperfine beat. It is at most three fringes, since a pulse
        # that is long enough to add more would not reach the line.
        return 1 / np.maximum(np.maximum(v["hyperfine"], v["detuning"] / 3), 2 / span)

    def fringe(v: Values) -> FloatArray:
        return 1 / np.maximum(v["detuning"], 2 / span)

    if nucleus != "none":
        return Parameter(
            "time_offset", "us", -0.5, 0.5, period=beat, remark="uniform, within half a beat"
        )
    if free_phase:
        return Parameter("time_offset", "us", 0, 0)
    remark = "uniform, within a third of a fringe"
    return Parameter(
        "time_offset", "us", -1 / 3, 1 / 3, period=fringe, remark=remark, natural=(-1 / 3, 1 / 3)
    )


def trial(
    truth: Mapping[str, float],
    rng: np.random.Generator,
    nucleus: str = "14N",
    polarised: bool = False,
    free_phase: bool = False,
) -> Trial:
    t, places = np.linspace(0, 2, 150), np.array(LINES[nucleus])
    lines = truth["detuning"] + truth.get("hyperfine", 0) * places[:, None]
    angles = 2 * np.pi * lines * (t + rng.uniform(0, 0.03))
    envelope = np.exp(-((rng.uniform(0.1, 0.6) * t) ** rng.uniform(1, 2)))
    waves = np.cos(angles + (rng.uniform(0, 2 * np.pi) if free_phase else 0))
    weights = rng.dirichlet(np.ones(places.size)) if polarised else None
    return [(t, 0.5 - 0.48 * np.average(waves, axis=0, weights=weights) * envelope)]


_DETUNING: dict[str, tuple[float, float]] = {"detuning": (3, 10)}
MODEL = Model(
    "ramsey",
    "fringes of the hyperfine lines",
    TIME,
    problem,
    trial,
    variants=(
        Variant("ramsey", _DETUNING | {"hyperfine": (1.5, 3)}),
        Variant("ramsey_15n", _DETUNING | {"hyperfine": (2.9, 3.2)}, {"nucleus": "15N"}),
        Variant("ramsey_single", _DETUNING, {"nucleus": "none"}),
        Variant("ramsey_polarised", _DETUNING | {"hyperfine": (2, 2.3)}, {"polarised": True}),
        Variant("ramsey_phase", _DETUNING | {"hyperfine": (1.5, 3)}, {"free_phase": True}),
    ),
    options=(
        nucleus_option("14N"),
        Option("polarised", "free the weights of the hyperfine lines", bool),
        Option("free_phase", "free the phase of the second pulse", bool),
    ),
    siblings=(
        *(("ramsey", {"nucleus": nucleus}) for nucleus in LINES),
        ("ramsey", {"polarised": True}),
        ("ramsey", {"free_phase": True}),
        ("peak", {}),
    ),
    simpler=(("ramsey", {"nucleus": "none", "polarised": False}), ("decay", {})),
)
