"""A fit drawn: data, the posterior band of the curve, and residuals."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.io.output import writing
from nvrepro.io.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from nvrepro.lab.result import Fit

_CURVES = 400
_SCALES = {"bright": "signal / bright", "norm": "signal / norm", "none": "signal / its mean"}


def panels(fit: "Fit") -> list[dict[str, FloatArray]]:
    """The plotted numbers of each sweep."""
    fixed = {p.name: p.low for p in fit._problem.parameters if p.fixed}
    size = len(next(iter(fit.samples.values())))
    rows = np.linspace(0, size - 1, _CURVES).astype(int)
    values = {name: np.full((_CURVES, 1), value) for name, value in fixed.items()}
    values |= {name: draws[rows, None] for name, draws in fit.samples.items()}
    result = []
    for sweep, residuals in zip(fit._problem.sweeps, fit._residuals, strict=True):
        even = np.linspace(sweep.times[0], sweep.times[-1], np.clip(8 * len(residuals), 400, 4000))
        grid = np.union1d(even, sweep.times[:: 1 + sweep.times.size // 1000])
        quantiles = [(1 - fit.level) / 2, 0.5, (1 + fit.level) / 2]
        lower, median, upper = np.quantile(sweep.curve(values, grid), quantiles, axis=0)
        data, error = sweep.readout.observed(values)
        points = {"time": sweep.times, "data": data, "error": error, "residuals": residuals}
        result.append(points | {"grid": grid, "lower": lower, "median": median, "upper": upper})
    return result


def draw(fit: "Fit") -> "Figure":
    from nvrepro.lab.panels import draw_panels
    from nvrepro.style import house_style

    titles, scales = [], []
    for sweep in fit._problem.sweeps:
        counts = sweep.readout.counts
        titles.append(printable(Path(counts.source).name)[:60])
        scales.append("p" if sweep.readout.is_probability else _SCALES[counts.references])
    codes = ", ".join(dict.fromkeys(warning.code for warning in fit.warnings))
    with house_style():
        figure = draw_panels(panels(fit), titles, scales, fit.level)
        heading = f"{fit.model} fit, reduced χ² {fit.chi2_reduced:.2f}"
        figure.suptitle(f"{heading}. Warnings: {codes}" if codes else heading, fontsize=9)
    return figure


def save(figure: "Figure", path: Path) -> None:
    from nvrepro.style import house_style

    with house_style(), writing(path) as scratch:
        figure.savefig(scratch)
