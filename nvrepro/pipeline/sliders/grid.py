"""A figure with sliders, as numbers for every position of the sliders.

Every array has an axis for each slider, in their order, and then one for its points. It broadcasts
as in NumPy: what no slider changes is a plain list, and an axis has length 1 where its slider makes
no difference. Texts are plain, with `_{e}` for a subscript.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from nvrepro.arrays import FloatArray

#: The stop that each slider is at.
Position = tuple[int, ...]
Style = Literal["solid", "dash", "dashdot", "area", "dots", "cross"]


@dataclass(frozen=True)
class Slider:
    """`stops` are its values as the reader sees them, with their unit."""

    label: str
    stops: Sequence[str]


@dataclass(frozen=True)
class Series:
    """A curve or a set of points. A NaN leaves a gap, and with no label it is not in the legend."""

    label: str
    x: ArrayLike
    y: ArrayLike
    #: As #rrggbb, like those of nvrepro/style.py.
    colour: str
    style: Style = "solid"
    #: The diameter of each dot or cross, in pixels.
    size: ArrayLike = (8.0,)
    opacity: float = 1.0


@dataclass(frozen=True)
class GridAxis:
    label: str
    #: An array whose two points are the ends of the axis.
    limits: ArrayLike


@dataclass(frozen=True)
class GridPanel:
    x: GridAxis
    y: GridAxis
    series: Sequence[Series]
    title: str = ""


@dataclass(frozen=True)
class Grid:
    """The sliders begin at `start`. The still has a column for each position of `stills`."""

    sliders: Sequence[Slider]
    panels: Sequence[GridPanel]
    #: A sentence of results for each position, in an array with no axis of points.
    readings: ArrayLike
    start: Position
    stills: Sequence[Position]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(slider.stops) for slider in self.sliders)

    def table(self, values: ArrayLike) -> FloatArray:
        """The values with all their axes, some of which may have length 1."""
        table = np.array(values, dtype=float, ndmin=len(self.sliders) + 1)
        lengths = zip(table.shape, self.shape, strict=False)
        if table.ndim != len(self.sliders) + 1 or any(n not in (1, stops) for n, stops in lengths):
            raise ValueError(
                f"An array of shape {table.shape} does not fit sliders with {self.shape} stops. "
                "Give it an axis for each slider, and then one for its points."
            )
        return table

    def at(self, values: ArrayLike, position: Position) -> FloatArray:
        """The points of an array at one position."""
        table = self.table(values)
        return np.broadcast_to(table, (*self.shape, table.shape[-1]))[position]

    def reading(self, position: Position) -> str:
        return str(np.broadcast_to(self.readings, self.shape)[position])
