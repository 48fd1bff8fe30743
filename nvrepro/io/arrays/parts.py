"""Each array's part in a sweep: by the options, by its key, or as a candidate for a role."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from nvrepro.errors import InputError
from nvrepro.io import roles
from nvrepro.io.arrays.keys import (
    column_key,
    columns_of,
    heading_of,
    look_up,
    name_of,
    names_a_signal,
    role_of_key,
)
from nvrepro.io.arrays.kinds import FEWEST_POINTS, MOST_KINDS
from nvrepro.io.arrays.tree import Array, Arrays, loaded, sides
from nvrepro.io.axes import AXES
from nvrepro.io.layout import Layout
from nvrepro.io.roles import AXIS, AXIS_ROLES, Candidate, shape_matches
from nvrepro.io.text import MOST_LINES, printable
from nvrepro.io.unsettled import Unsettled


@dataclass(frozen=True)
class Part:
    role: str
    key: str
    array: Array

    @property
    def values(self) -> np.ndarray:
        return np.atleast_1d(loaded(self.array).squeeze())


def find_parts(arrays: Arrays, source: str, layout: Layout) -> tuple[list[Part], list[str]]:
    """The signal followed by every array that may have another role, and notes on any guess."""
    parts, unnamed = _named_parts(arrays, source, layout)
    signals = [part for part in parts if part.role == "signal"]
    others = [part for part in parts if part.role != "signal"]
    if len(signals) > 1:
        raise several("signal", signals, source)
    if not signals and not unnamed:
        # Take a signal that could not be read, so that the error names it.
        signals = [Part("signal", k, x) for k, x in arrays.items() if role_of_key(k) == "signal"][
            :1
        ]
    likely = [key for key in unnamed if names_a_signal(key)]
    if not signals and len(likely) == 1:
        signals = [Part("signal", key, unnamed.pop(key)) for key in likely]
    # Where the signal is a column of a matrix, another column may be the axis.
    matrices = [signals[0].key.rpartition(".")[0]] if signals else list(unnamed)
    unnamed = _with_columns(unnamed, matrices, arrays, parts)

    axes = [part for part in others if part.role in AXIS_ROLES]
    if signals:
        shape = sides(signals[0].array)
        axes = [p for p in axes if p.role in layout.columns or shape_matches(sides(p.array), shape)]
        if axes or layout.has_span:
            return [*signals, *others], []
        # If the file holds just the signal and one other array, that array may be the axis even if
        # it is in no order. An unordered column of the signal's own matrix is more likely a
        # reference.
        is_pair = len(unnamed) == 1 and not others and all(key in arrays for key in unnamed)
        free = _candidates(
            {k: x for k, x in unnamed.items() if shape_matches(sides(x), shape)}, arrays, source
        )
        is_pair &= not any(x.is_index for x in free)
        axis = roles.evident_axis(free, layout, source, has_signal=True, is_pair=is_pair)
        signal = None
    else:
        free = _candidates(unnamed, arrays, source)
        axis, signal = _axis_and_signal(free, others, arrays, source, layout)
        signals = [Part("signal", signal.key, unnamed[signal.key])]
    if axis:
        others.append(Part(AXIS, axis.key, unnamed[axis.key]))
    return [*signals, *others], roles.taken_as(source, axis, signal)


def several(role: str, parts: Sequence[Part], source: str) -> Unsettled:
    """The error for `parts` of the file `source` whose keys all give them one `role`."""
    contenders = [Candidate(p.key, _label(p.key), name_of(p.key), (), None) for p in parts]
    return roles.several(contenders, role, [role], source)


def _axis_and_signal(
    free: list[Candidate], named: list[Part], arrays: Arrays, source: str, layout: Layout
) -> tuple[Candidate | None, Candidate]:
    """The axis, if there is one, and the signal, among the `free` arrays.

    Arrays differ in shape, so an axis is only looked for among those that match a signal.
    """
    if len(free) == 1 and not named and len(free[0].shape) == 1:
        return None, free[0]
    is_pair = len(free) == 2 and not named and free[0].shape == free[1].shape
    is_pair &= not any(x.is_index for x in free)
    # If the file holds an array as long as a sweep, then an array of a few numbers is a setting,
    # such as a position.
    if any(max(array.shape, default=0) >= FEWEST_POINTS for array in arrays.values()):
        free = [x for x in free if max(x.shape) > MOST_KINDS]
    signals = [x for x in free if roles.may_be_signal(x)]
    signals = [x for x in signals if names_a_signal(x.key)] or signals
    shapes = [sides(part.array) for part in named if part.role in AXIS_ROLES]
    shapes = [shape for shape in shapes if any(shape_matches(shape, x.shape) for x in signals)]
    axis = None
    if not shapes and not any(role in layout.columns for role in AXIS_ROLES):
        # An axis must match the shape of a signal other than itself. To test that, one signal of
        # each shape and two more are enough, which keeps the time linear in the number of arrays.
        few = list({x.shape: x for x in signals}.values()) + signals[:2]
        beside = [
            x for x in free if any(y is not x and shape_matches(x.shape, y.shape) for y in few)
        ]
        try:
            axis = roles.evident_axis(beside, layout, source, has_signal=False, is_pair=is_pair)
        except Unsettled:
            # The file holds several sweeps. If the signal is unclear too, ask for that first, since
            # the choice of signal may settle the axis.
            roles.evident_signal(signals, source)
            raise
        shapes = [axis.shape] if axis and not layout.has_span else []
    signals = [x for x in signals if x is not axis]
    signals = [
        x for x in signals if any(shape_matches(shape, x.shape) for shape in shapes)
    ] or signals
    # If no model needs an axis, an array is used as one only if its name says so, or if the file
    # holds just that array and the signal.
    is_used = axis and not layout.has_span and (layout.wanted_axis or is_pair or axis.kind)
    return axis if is_used else None, roles.evident_signal(signals, source)


def _named_parts(
    arrays: Arrays, source: str, layout: Layout
) -> tuple[list[Part], dict[str, Array]]:
    """The arrays to which an option or their key gives a role, and the other arrays of numbers."""
    parts = [Part(role, *look_up(x, role, arrays, source)) for role, x in layout.columns.items()]
    # The signal's own key, given for the runs, says that its rows are runs.
    signals = [part.key for part in parts if part.role == "signal"]
    parts = [part for part in parts if part.role != "run" or part.key not in signals]
    taken = {part.key for part in parts}
    if len(taken) < len(parts):
        raise InputError(f"{source}: one array has two roles.\nName an array for each.")
    unneeded = {axis.name for axis in AXES if layout.needs_axis not in (None, axis)}
    unnamed = {}
    for key, array in arrays.items():
        if key in taken or array.size < 2 or array.dtype.kind == "O":
            continue
        role = role_of_key(key)
        if role is None and array.dtype.kind != "U":
            unnamed[key] = array
        elif role and role not in layout.columns and role not in unneeded:
            parts.append(Part(role, key, array))
    return parts, unnamed


def _with_columns(
    unnamed: Mapping[str, Array], matrices: Sequence[str], arrays: Arrays, named: list[Part]
) -> dict[str, Array]:
    """The `unnamed` arrays, with each of the `matrices` that has few columns split into them.

    Such columns may be an axis, a signal and references, and not runs.
    """
    found: dict[str, Array] = {}
    split = set(matrices) - set(arrays.dimensions)
    for key, array in unnamed.items():
        shape = sides(array)
        if (
            key in split
            and len(shape) == 2
            and min(shape) <= MOST_KINDS
            and array.size <= MOST_LINES
        ):
            for number, column in enumerate(columns_of(loaded(array)), 1):
                found[column_key(key, number, arrays)] = column
        else:
            found[key] = array
    taken = {part.key for part in named}
    return {key: array for key, array in found.items() if key not in taken}


def _candidates(unnamed: Mapping[str, Array], arrays: Arrays, source: str) -> list[Candidate]:
    scales, found = {name for names in arrays.dimensions.values() for name in names}, []
    for key, array in unnamed.items():
        numbers = None
        if len(sides(array)) == 1 and array.size <= MOST_LINES:
            numbers = loaded(array).astype(float).ravel()
            if not (numbers := numbers[np.abs(numbers) < 1e100]).size:
                continue
        heading = heading_of(key, arrays, source)
        found.append(
            Candidate(key, _label(key), heading, sides(array), numbers, False, key in scales)
        )
    return found


def _label(key: str) -> str:
    return f"'{printable(key[:80])}'"
