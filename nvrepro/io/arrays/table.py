"""Named arrays as a table, with a row for each point of each run, so that a table's rules hold."""

from dataclasses import dataclass, replace

import numpy as np

from nvrepro.errors import InputError
from nvrepro.io.arrays.grid import on_grid
from nvrepro.io.arrays.keys import heading_of, look_up_scalar, scalar_keys
from nvrepro.io.arrays.parts import Part, find_parts, several
from nvrepro.io.arrays.runs import with_runs_stacked
from nvrepro.io.arrays.tree import Arrays
from nvrepro.io.counts import MEASURED
from nvrepro.io.layout import Layout
from nvrepro.io.stated_ends import no_axis, with_stated_ends
from nvrepro.io.tables.axis_settings import even_axis_of_runs
from nvrepro.io.tables.columns import Columns, settle
from nvrepro.io.tables.table import Table
from nvrepro.io.text import some


@dataclass(frozen=True)
class ArrayTable(Table):
    """A table made from arrays. A row's number is its index among the points of all the runs."""

    runs: int = 1
    points: int = 1

    def at(self, row: int) -> str:
        run, point = divmod(self.rows[row][0], self.points)
        if self.runs == 1:
            return f"{self.source}, point {point + 1}"
        return f"{self.source}, run {run + 1}, point {point + 1}"

    @property
    def at_header(self) -> str:
        return self.source


def array_columns(arrays: Arrays, source: str, layout: Layout) -> Columns:
    layout = with_stated_ends(layout, lambda key: look_up_scalar(key, arrays, source), source)
    arrays = with_runs_stacked(arrays, source, layout)
    parts, inferred = find_parts(arrays, source, layout)
    parts, runs, notes = on_grid(parts, arrays, source, layout)
    points = parts[0].array.size // runs
    parts = _nearest(parts, parts[0].key)
    if runs > 1 and not any(part.role == "run" for part in parts):
        parts.append(Part("run", "run", np.repeat(np.arange(1, runs + 1), points)))
    kept = _measured(parts, runs, source, notes)
    cells = [part.values[kept].astype(str).tolist() for part in parts]
    rows = list(zip(kept.tolist(), map(list, zip(*cells, strict=True)), strict=True))
    headings = [heading_of(part.key, arrays, source) for part in parts]
    keys = tuple(part.key for part in parts)
    table = ArrayTable(source, 0, headings, rows, keys=keys, runs=runs, points=points)
    roles: dict[str, list[int]] = {}
    for column, part in enumerate(parts):
        roles.setdefault(part.role, []).append(column)
    for role in MEASURED:
        if len(roles.get(role, ())) > 1:
            raise several(role, [parts[i] for i in roles[role]], source)
    # The points that were not measured keep their places on an even axis.
    labels = np.repeat(np.arange(runs), points)
    if runs == 1 and "run" in roles:
        labels = parts[roles["run"][0]].values
    even = {key: x[kept] for key, x in even_axis_of_runs(layout, source, labels.tolist()).items()}
    found = settle(table, roles, replace(layout, decimal="."), even)
    if not found.settings and (axis := layout.wanted_axis):
        raise no_axis(source, axis, scalar_keys(arrays))
    return replace(found, notes=(*notes, *inferred, *found.notes))


def _nearest(parts: list[Part], signal: str) -> list[Part]:
    """The `parts`, without those of other groups where the signal's own group has that role."""
    beside = [part.key.rpartition(".")[0] == signal.rpartition(".")[0] for part in parts]
    filled = {part.role for part, near in zip(parts, beside, strict=True) if near}
    return [x for x, near in zip(parts, beside, strict=True) if near or x.role not in filled]


def _measured(parts: list[Part], runs: int, source: str, notes: list[str]) -> np.ndarray:
    """The places at which no count is NaN or null. The others are named in `notes`."""
    missing = np.zeros(parts[0].array.size, dtype=bool)
    for part in parts:
        if part.role in MEASURED and part.values.dtype.kind == "f":
            missing |= np.isnan(part.values)
    if missing.all():
        raise InputError(
            f"{source}: every point has a NaN or a null in place of a count.\n"
            "Check that the measurement ran, or choose other arrays with --signal-column and so on."
        )
    grid = missing.reshape(runs, -1)
    whole = grid.all(axis=1)
    named = [f"run {run + 1}" for run in np.flatnonzero(whole)]
    for run in np.flatnonzero(grid.any(axis=1) & ~whole):
        points = (np.flatnonzero(grid[run]) + 1).tolist()
        noun = "points" if len(points) > 1 else "point"
        of_run = f" of run {run + 1}" if runs > 1 else ""
        named.append(f"{noun} {some(points, 5)}{of_run}")
    if named:
        notes.append(f"{source}: left out as not measured (NaN, null or absent): {some(named)}.")
    return np.flatnonzero(~missing)
