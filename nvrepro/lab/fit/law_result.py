"""The `Fit` of a law, whose data are the rows of a table and not a sweep."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from nvrepro.arrays import FloatArray
from nvrepro.io.output import check_output, for_people
from nvrepro.io.points import Points
from nvrepro.lab.fit.plot import title_of
from nvrepro.lab.fit.result import Fit
from nvrepro.lab.fit.storage import SAMPLE_SUFFIXES, write_samples
from nvrepro.likelihoods.problem import Curve
from nvrepro.models.laws import LAWS
from nvrepro.models.model import Presentation

_GRID_POINTS = 400


@dataclass(eq=False, repr=False, frozen=True, kw_only=True)
class LawFit(Fit):
    """The fit of a law. It is printed, saved and drawn as any other `Fit` is."""

    _points: Points
    #: The user's function. Like that of a sweep, it is not saved or pickled.
    _function: Curve | None = None

    def predict(self, settings: Any) -> Any:
        """The law at the values of x in `settings`: its `mean`, `lower` and `upper`."""
        return self._predict(0, cast(ArrayLike, settings))

    @property
    def residuals(self) -> FloatArray:
        """The rows less the law, over their errors with the scatter added, in order of x."""
        return np.asarray((self._points.y - self.predict(self._points.x).mean) / self._noise)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a .nc file at `path` that `nvrepro.load` and `arviz.from_netcdf` open."""
        check_output(Path(path), self._sources(), SAMPLE_SUFFIXES)
        write_samples(Path(path), self, self._tabulated(), self._points)

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_function": None}

    @property
    def _presentation(self) -> Presentation:
        beyond = "sd about the law" + ", beyond the errors" * self._knows_noise
        return Presentation(tuple(self.parameters), remarks={self._scatter_name: beyond})

    @property
    def _points_used(self) -> int:
        return self._points.x.size

    @property
    def _knows_noise(self) -> bool:
        return self._points.error is not None

    @property
    def _reading_notes(self) -> list[str]:
        return list(self.notes[:1])

    @property
    def _scatter_name(self) -> str:
        return list(self.parameters)[-1]

    @property
    def _noise(self) -> FloatArray:
        errors = 0 * self._points.y if self._points.error is None else self._points.error
        return np.hypot(errors, np.median(self.samples[self._scatter_name]))

    @property
    def _grid(self) -> FloatArray:
        return np.linspace(self._points.x[0], self._points.x[-1], _GRID_POINTS)

    def _sources(self) -> list[Path]:
        return [Path(self._points.source)]

    def _curve(self, k: int) -> Curve:
        return self._function or LAWS[self.model].curve

    def _tabulated(self) -> FloatArray | None:
        if self._function is None:
            return self._table
        grid = np.union1d(self._grid, self._points.x)
        return np.array([grid, *self.predict(grid)])

    def _plotted(self) -> list[dict[str, Any]]:
        points = self._points
        panel = {
            "settings": points.x,
            "data": points.y,
            "error": self._noise,
            "residuals": self.residuals,
            "kept": np.ones(points.x.size, dtype=bool),
            "curve": self.predict(points.x).mean,
            "discrepancy": np.zeros(points.x.size),
            "grid": self._grid,
            **self.predict(self._grid)._asdict(),
            "level": self.level,
            "title": title_of(points.source),
            "marks": {},
            "xlabel": _labelled(points.x_name, points.x_unit),
            "ylabel": _labelled(points.y_name, points.y_unit),
        }
        return [panel]


def _labelled(name: str, unit: str) -> str:
    return f"{name} ({for_people(unit)})" if unit else name
