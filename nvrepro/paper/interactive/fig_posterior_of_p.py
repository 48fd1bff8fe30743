"""The posterior of p beside the ratio estimate, with sliders for the counts and the contrast."""

import math

import numpy as np
from scipy.integrate import simpson

from nvrepro.arrays import FloatArray
from nvrepro.pipeline.sliders.grid import Grid, GridAxis, GridPanel, Series, Slider
from nvrepro.readout.bayes import bayes_estimate, log_likelihood
from nvrepro.readout.fisher import confidence_interval
from nvrepro.readout.mle import ratio_estimate
from nvrepro.style import COLOURS

_BRIGHT = (20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000)
_CONTRASTS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
# Where the signal lies, from the dark count at 0 to the bright count at 1.
_SIGNALS = (-0.2, 0.0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.2)
# A density is tabulated this many standard deviations to either side of its mean. That leaves out
# about 10⁻⁴ of it at worst, where it falls exponentially from an end of [0, 1].
_REACH, _POINTS = 8, 101


def grid() -> Grid:
    x, contrast, place = np.meshgrid(_BRIGHT, _CONTRASTS, _SIGNALS, indexing="ij")
    y = np.rint(x * (1 - contrast) / (1 + contrast))
    z = np.rint(y + place * (x - y))

    bayes, ratio = bayes_estimate(x, y, z), ratio_estimate(x, y, z)
    lower, upper = confidence_interval(ratio, x, y, level=bayes.level)
    ends = (np.clip(bayes.mean + side * _REACH * bayes.sd, 0, 1) for side in (-1, 1))
    p = np.linspace(next(ends), next(ends), _POINTS, axis=-1)
    log_density = log_likelihood(p, x[..., None], y[..., None], z[..., None])
    density = np.exp(log_density - log_density.max(axis=-1, keepdims=True))
    density /= simpson(density, x=p)[..., None]
    peak = density.max(axis=-1, keepdims=True)

    def bar(name: str, colour: str, height: float, *values: FloatArray) -> list[Series]:
        estimate, *interval = values
        return [
            Series("", np.stack(interval, axis=-1), peak * [height, height], colour),
            Series(
                f"{name}, {bayes.level:.0%} interval",
                estimate[..., None],
                peak * height,
                colour,
                "dots",
            ),
        ]

    series = [
        Series("posterior", p, density, COLOURS["bayes"], "area"),
        *bar("its mean", COLOURS["bayes"], 1.12, bayes.mean, bayes.lower, bayes.upper),
        *bar("ratio", COLOURS["mle"], 1.25, ratio, lower, upper),
    ]
    readings = np.vectorize(_reading)(
        x, y, z, bayes.mean, bayes.lower, bayes.upper, ratio, lower, upper
    )
    usual = _CONTRASTS.index(0.2), _SIGNALS.index(0.8)
    return Grid(
        sliders=[
            Slider("bright count x", [f"{count:,}" for count in _BRIGHT]),
            Slider("contrast C", [f"{value:g}" for value in _CONTRASTS]),
            Slider("signal, dark to bright", [f"{s:g}".replace("-", "−") for s in _SIGNALS]),
        ],
        panels=[
            GridPanel(
                GridAxis("p", [-0.5, 1.5]),
                GridAxis("probability density", peak * [0, 1.35]),
                series,
            )
        ],
        readings=readings,
        start=(_BRIGHT.index(500), *usual),
        stills=[(_BRIGHT.index(count), *usual) for count in (50, 500, 10_000)],
    )


def _reading(x: float, y: float, z: float, *estimates: float) -> str:
    counts = f"Counts: x = {x:,.0f}, y = {y:,.0f}, z = {z:,.0f}."
    both = f"Posterior: {_estimate(*estimates[:3])}. Ratio: {_estimate(*estimates[3:])}."
    return f"{counts} {both}".replace("-", "−")


def _estimate(value: float, lower: float, upper: float) -> str:
    """With at least two decimals, and enough to give the interval's width to two digits."""
    decimals = max(2, 1 - math.floor(math.log10(upper - lower)))
    return f"{value:z.{decimals}f} ({lower:z.{decimals}f} to {upper:z.{decimals}f})"
