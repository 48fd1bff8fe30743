"""A starting distribution that favours the parameters which the data suggest.

The true frequency is one narrow peak in a wide prior, and draws from the prior alone can miss
it. The sampler therefore starts from a density q that is raised at the peaks of the periodogram,
and tempers in likelihood/q. The q cancels at the end, so the posterior is exactly that of the
stated prior. Since q is nowhere zero, a wrong hint costs only time.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.lab.parameters import Parameter

_UNIFORM_SHARE = 0.25
_LONGEST_TRANSFORM = 2**21


@dataclass(frozen=True)
class Tile:
    """Weights on a regular grid over the ranges of the named parameters, one axis for each."""

    names: tuple[str, ...]
    weights: FloatArray


class Guide:
    """A density on the unit cube, piecewise constant in each tile's axes and flat in the rest."""

    def __init__(self, parameters: Sequence[Parameter], tiles: Sequence[Tile]) -> None:
        self.names = tuple(p.name for p in parameters if not p.fixed)
        self._tiles = []
        hinted = [_hint_tile(p, p.hint) for p in parameters if p.hint and not p.fixed]
        for tile in (*tiles, *hinted):
            if 0 < tile.weights.sum() < np.inf:
                relative = tile.weights / tile.weights.mean()
                density = _UNIFORM_SHARE + (1 - _UNIFORM_SHARE) * relative
                axes = [self.names.index(name) for name in tile.names]
                self._tiles.append((axes, density, np.log(density)))

    def sample(self, rng: np.random.Generator, n: int) -> FloatArray:
        u = rng.random((n, len(self.names)))
        for axes, density, _ in self._tiles:
            cells = rng.choice(density.size, n, p=density.ravel() / density.sum())
            corners = np.column_stack(np.unravel_index(cells, density.shape))
            u[:, axes] = (corners + u[:, axes]) / density.shape
        return u

    def log_density(self, x: FloatArray) -> FloatArray:
        u = x.clip(0, 1 - 1e-12)
        total = np.where((np.abs(x - 0.5) < 0.5).all(axis=1), 0.0, -np.inf)
        for axes, _, log_density in self._tiles:
            total += log_density[tuple((u[:, axes] * log_density.shape).astype(np.intp).T)]
        return total


class Periodogram:
    """The Fourier transform of a sweep up to `highest`, with uneven times moved to a fine grid."""

    def __init__(self, times: FloatArray, data: FloatArray, highest: float) -> None:
        self._start, self._span = times.min(), np.ptp(times)
        step = max(min(1 / (16 * highest), self._span / 16), 8 * self._span / _LONGEST_TRANSFORM)
        grid = np.bincount(np.rint((times - self._start) / step).astype(int), data - data.mean())
        size = 2 ** int(np.ceil(np.log2(6 * grid.size)))
        self._transform = np.fft.rfft(grid, size)
        self._frequencies = np.fft.rfftfreq(size, step)
        power = np.abs(self._transform) ** 2
        self._power = power / (power[self._frequencies <= highest].mean() + 1e-300)

    def power(self, frequencies: FloatArray) -> FloatArray:
        return np.interp(np.abs(frequencies), self._frequencies, self._power)

    def phase(self, low: float, high: float) -> float:
        """Phase at time zero of the strongest line from `low` to `high`, in cycles."""
        inside = (self._frequencies >= low) & (self._frequencies <= high)
        peak = np.argmax(self._power * inside) if inside.any() else self._nearest(low)
        cycles = np.angle(self._transform[peak]) / (2 * np.pi)
        cycles -= self._frequencies[peak] * self._start
        return float(cycles - np.rint(cycles))

    def tile(self, parameters: Sequence[Parameter], weight: Callable[..., FloatArray]) -> Tile:
        """`weight` on a grid over these frequencies, fine enough for a line if memory allows."""
        most = int(2 ** (20 / len(parameters)))
        axes = []
        for p in parameters:
            cells = 1 if p.fixed else int(np.clip(4 * self._span * (p.high - p.low), 8, most))
            axes.append(p.low + (p.high - p.low) * (np.arange(cells) + 0.5) / cells)
        weights = weight(*np.meshgrid(*axes, indexing="ij", sparse=True))
        return Tile(tuple(p.name for p in parameters if not p.fixed), weights.squeeze())

    def _nearest(self, frequency: float) -> np.intp:
        return np.argmin(np.abs(self._frequencies - frequency))


def _hint_tile(parameter: Parameter, hint: tuple[float, float]) -> Tile:
    edges = parameter.from_unit(np.linspace(0, 1, 1025), {})
    return Tile(
        (parameter.name,), np.where((edges[1:] >= hint[0]) & (edges[:-1] <= hint[1]), 1.0, 0.0)
    )
