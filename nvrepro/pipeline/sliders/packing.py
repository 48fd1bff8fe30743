"""A grid as the JSON that book/_sliders/sliders.js reads.

An array becomes nested lists, a level for each slider. Each row of points is [low, step, codes]:
a point is low + step × code, and the codes are 16-bit little-endian integers in base64. That is far
finer than a pixel, at under half the size of decimals.
"""

import base64
import html
import json
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.pipeline.sliders.grid import Grid, GridAxis, Series

#: The most that one figure may add to its page, so that a phone opens it without a wait.
MOST_BYTES = 2_000_000
# The code of a point that is not finite.
_GAP = 2**16 - 1


def packed(grid: Grid, name: str, notice: str) -> str:
    """The JSON of the figure `name`, which shows `notice` above its panels."""

    def numbers(values: ArrayLike) -> list[Any]:
        return _nested(grid.table(values))

    def axis(axis: GridAxis) -> dict[str, Any]:
        return {"label": _html(axis.label), "limits": numbers(axis.limits)}

    def series(series: Series) -> dict[str, Any]:
        arrays = {key: numbers(getattr(series, key)) for key in ("x", "y", "size")}
        return vars(series) | arrays | {"label": _html(series.label)}

    figure = {
        "name": name,
        "notice": _html(notice),
        "sliders": [
            {"label": _html(slider.label), "stops": list(map(_html, slider.stops)), "start": stop}
            for slider, stop in zip(grid.sliders, map(int, grid.start), strict=True)
        ],
        "panels": [
            {
                "title": _html(panel.title),
                "x": axis(panel.x),
                "y": axis(panel.y),
                "series": list(map(series, panel.series)),
            }
            for panel in grid.panels
        ],
        "readings": np.vectorize(_html)(np.broadcast_to(grid.readings, grid.shape)).tolist(),
    }
    text = json.dumps(figure, separators=(",", ":")) + "\n"
    if len(text) > MOST_BYTES:
        raise InputError(
            f"The numbers of {name} take {len(text):,} bytes, and the limit is {MOST_BYTES:,}. "
            "Give its sliders fewer stops, or its curves fewer points."
        )
    return text


def _nested(table: FloatArray) -> list[Any]:
    if table.ndim > 1:
        return [_nested(part) for part in table]
    finite = np.isfinite(table)
    low, high = (table[finite].min(), table[finite].max()) if finite.any() else (0.0, 0.0)
    step = (high - low) / (_GAP - 1)
    codes = np.where(finite, np.rint((table - low) / (step or 1)), _GAP).astype("<u2")
    return [float(f"{low:.9g}"), float(f"{step:.7g}"), base64.b64encode(codes.tobytes()).decode()]


def _html(text: str) -> str:
    return re.sub(r"_\{(\w+)\}", r"<sub>\1</sub>", html.escape(text, quote=False))
