"""An ensemble's spectrum, with sliders that turn the field."""

import numpy as np

from nvrepro import style
from nvrepro.arrays import FloatArray
from nvrepro.physics.resonances import ZERO_FIELD, ensemble_resonances
from nvrepro.pipeline.sliders.grid import Grid, GridAxis, GridPanel, Series, Slider

# In mT, in degrees, and in MHz.
_SIZES = (1.0, 3.0, 5.0)
_DIAGONAL = round(float(np.degrees(np.arccos(3**-0.5))), 1)
_TILTS = sorted({*range(0, 91, 5), _DIAGONAL} - {55})
_TURNS = tuple(range(0, 91, 15))
_WIDTH, _SWEEP = 6.0, (2710.0, 3040.0)
_DEPTH_PERCENT = 1.0
_COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.PURPLE)
_NAMES = ("(1, 1, 1)", "(1, 1, −1)", "(1, −1, 1)", "(1, −1, −1)")


def grid() -> Grid:
    """The spectrum, and each orientation's two lines, for every size and direction."""
    size, tilt, turn = np.meshgrid(_SIZES, np.radians(_TILTS), np.radians(_TURNS), indexing="ij")
    across = size * np.sin(tilt)
    field = np.stack([size * np.cos(tilt), across * np.cos(turn), across * np.sin(turn)], axis=-1)
    lines, f = ensemble_resonances(field, ZERO_FIELD), np.linspace(*_SWEEP, 331)
    dips = _DEPTH_PERCENT / (1 + (2 * (f - lines[..., None]) / _WIDTH) ** 2)
    series = [Series("", f, -dips.sum(axis=-2), style.BLACK)]
    for k, (name, colour) in enumerate(zip(_NAMES, _COLOURS, strict=True)):
        series.append(Series(name, lines[..., k::4], [1.2 - 0.3 * k] * 2, colour, "dots", (7.0,)))
    readings = [
        f"The field is {_in_words(vector)}. A fit would report {_in_words(np.sort(vector)[::-1])}."
        for vector in field.reshape(-1, 3)
    ]
    general = (2, _TILTS.index(30), 1)
    return Grid(
        sliders=[
            Slider("field", [f"{x:g} mT" for x in _SIZES]),
            Slider("tilt from x", [f"{x:g}°" for x in _TILTS]),
            Slider("turn about x", [f"{x:g}°" for x in _TURNS]),
        ],
        panels=[
            GridPanel(
                GridAxis("frequency (MHz)", _SWEEP),
                GridAxis("change of the glow (%)", [-4.5, 1.5]),
                series,
            )
        ],
        readings=np.reshape(readings, size.shape),
        start=(1, *general[1:]),
        stills=[(2, 0, 0), (2, _TILTS.index(_DIAGONAL), _TURNS.index(45)), general],
    )


def _in_words(field: FloatArray) -> str:
    return f"({', '.join(f'{component:.1f}' for component in field)}) mT"
