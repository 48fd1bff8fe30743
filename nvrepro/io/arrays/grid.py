"""Which way the points and the runs go in a signal, and the other arrays laid out to match."""

import warnings
from dataclasses import replace

import numpy as np

from nvrepro.errors import InputError
from nvrepro.io.arrays.keys import column_key, role_of_key, shape_of, stated_sizes, typed
from nvrepro.io.arrays.kinds import FEWEST_POINTS, MOST_KINDS, differ_in_kind, is_axis
from nvrepro.io.arrays.parts import Part
from nvrepro.io.arrays.tree import Arrays, sides
from nvrepro.io.layout import Layout
from nvrepro.io.roles import AXIS_ROLES
from nvrepro.io.text import MOST_LINES, quoted, too_large
from nvrepro.io.unsettled import Unsettled


def on_grid(
    parts: list[Part], arrays: Arrays, source: str, layout: Layout
) -> tuple[list[Part], int, list[str]]:
    """The parts with one entry for each point of each run, the number of runs, and notes."""
    signal, *others = parts
    if not signal.array.size or signal.array.dtype.kind == "O":
        raise InputError(
            f"{source}: {quoted(signal.key)} ({shape_of(signal.array)}) is neither a row of points "
            "nor runs × points.\nSave it as one of these, or choose another with --signal-column."
        )
    shape = sides(signal.array)
    is_stack = len(shape) > 2
    if not is_stack and signal.array.size > MOST_LINES:
        raise too_large(source, f"{MOST_LINES:,} points in all runs")
    signal = replace(signal, array=signal.values)
    along = _side_of_points(signal, others, arrays, source, layout)
    points = shape[along]
    runs = 1 if is_stack else signal.array.size // points
    laid, unfit = [], []
    for part in (signal, *others):
        if (entries := _entries(part, shape, along, runs)) is not None:
            laid.append(replace(part, array=entries))
            continue
        problem = f"{source}: {quoted(part.key)} ({shape_of(part.array)}) does not match the signal"
        if part.role in layout.columns:
            raise InputError(f"{problem} ({shape_of(signal.array)}).\nCheck --{part.role}-column.")
        unfit.append((part.role, f"{problem}, and is not used."))
    are_known_runs = _are_known_runs(laid, runs, arrays, layout)
    if not are_known_runs:
        has_reference = any(part.role in ("bright", "dark", "norm") for part in laid)
        _check_kinds(signal, along, arrays, source, alone=not has_reference)
    notes = []
    if is_stack:
        image = " × ".join(str(length) for side, length in enumerate(shape) if side != along)
        notes.append(
            f"{source}: {quoted(signal.key)} is read as a stack of {points} images of {image}, "
            "each as its mean."
        )
    elif runs > 1:
        note = f"{source}: {quoted(signal.key)} is read as {runs} runs of {points} points."
        # A reference that is within the noise of its signal cannot be told from a run.
        if runs <= MOST_KINDS and not are_known_runs and len(laid) <= 2:
            note += f" If one is a reference, {_naming(signal.key, arrays)}."
        notes.append(note)
    filled = {part.role for part in laid}
    if layout.has_span or filled.intersection(AXIS_ROLES):
        filled.update(AXIS_ROLES)
    return laid, runs, notes + [note for role, note in unfit if role not in filled]


def _side_of_points(
    signal: Part, others: list[Part], arrays: Arrays, source: str, layout: Layout
) -> int:
    """Which side of the signal is the sweep: by dimensions, the axis's length or a setting."""
    if len(shape := sides(signal.array)) == 1:
        return 0
    axes = [part for part in others if part.role in AXIS_ROLES]
    axes = [part for part in axes if part.role in layout.columns] or axes
    if (side := _marked_side(signal, axes, arrays)) is not None:
        return side
    lengths = {axis.array.size for axis in axes if len(sides(axis.array)) == 1}
    if layout.has_span:
        # The options give the axis. An array of a few times is then a list of settings, such as
        # pulse lengths, and its length says nothing about the sweep.
        lengths = {length for length in lengths if length > MOST_KINDS}
    votes = {side for side, length in enumerate(shape) if length in lengths}
    if not votes:
        points, runs = stated_sizes(arrays)
        votes = {side for side, length in enumerate(shape) if length in points}
        if len(shape) == 2:
            votes |= {1 - side for side, length in enumerate(shape) if length in runs}
    if len(votes) == 1:
        return votes.pop()
    described = f"{source}: {quoted(signal.key)} is {shape_of(signal.array)}"
    if len(shape) > 2:
        # In a stack of square images, the sweep runs along the side whose length occurs only once.
        unlike = [side for side, length in enumerate(shape) if shape.count(length) == 1]
        if not votes and len(unlike) == 1 and min(shape) > MOST_KINDS:
            return unlike[0]
        raise InputError(
            f"{described}, and nothing shows which side is the sweep.\nName the axis with "
            "--time-column or --frequency-column, or take a slice across the shortest side, as in "
            f"--signal-column {typed(column_key(signal.key, 1, arrays))}."
        )
    if shape[0] == shape[1]:
        raise InputError(
            f"{described}, so nothing shows which way the runs go.\n"
            "Save the axis in the same shape, or the sum over the runs."
        )
    if votes:
        raise InputError(
            f"{source}: either side of {quoted(signal.key)} could be the points.\n"
            "Name the axis with --time-column or --frequency-column."
        )
    too_short_to_fit = layout.wanted_axis and shape[1] <= MOST_KINDS and shape[0] >= FEWEST_POINTS
    return 0 if too_short_to_fit else 1


def _marked_side(signal: Part, axes: list[Part], arrays: Arrays) -> int | None:
    """The side of the points, if a shared dimension or an axis of the signal's shape shows it."""
    shape, names = sides(signal.array), arrays.dimensions.get(signal.key, ())
    for axis in axes:
        dimensions = arrays.dimensions.get(axis.key, (axis.key,))
        if len(dimensions) == 1 and dimensions[0] and names.count(dimensions[0]) == 1:
            return names.index(dimensions[0])
        if sides(axis.array) == shape and len(shape) == 2:
            values = axis.values
            if (values != values[0, 0]).any():
                return 0 if (values == values[:, :1]).all() else 1
    roles = [role_of_key(name) for name in names]
    if len(shape) == 2 and roles.count("run") == 1:
        return 1 - roles.index("run")
    swept = [side for side, role in enumerate(roles) if role in AXIS_ROLES]
    return swept[0] if len(swept) == 1 else None


def _entries(part: Part, shape: tuple[int, ...], along: int, runs: int) -> np.ndarray | None:
    """The part's entry for each point of each run, if its shape gives one."""
    part_shape = sides(part.array)
    if part.array.dtype.kind == "O":
        return None
    if part_shape == shape and len(shape) <= 2:
        return np.moveaxis(part.values, along, -1).ravel()
    if part_shape == shape and part.array.dtype.kind != "U" and part.role not in ("error", "run"):
        return _mean(part.values, along)
    if part_shape == (shape[along],) and (part.role in AXIS_ROLES or runs == 1):
        return np.tile(part.values, runs)
    if part.role == "run" and part_shape == (runs,):
        return np.repeat(part.values, shape[along])
    return None


def _mean(values: np.ndarray, *kept: int) -> np.ndarray:
    """The mean over all sides but those `kept`, without the entries that were not measured."""
    others = tuple(side for side in range(values.ndim) if side not in kept)
    with warnings.catch_warnings(action="ignore"):
        return np.nanmean(values, axis=others, dtype=float)


def _are_known_runs(laid: list[Part], runs: int, arrays: Arrays, layout: Layout) -> bool:
    """Whether the user or the file says that the rows are runs, or each row has its own axis."""
    if "run" in layout.columns:
        return True
    if runs == 1:
        return False
    for part in laid:
        if part.role == "run" and part.array.dtype.kind != "U":
            return True
        rows = part.values.reshape(runs, -1)
        if part.role in AXIS_ROLES and rows.dtype.kind != "U" and np.ptp(rows, axis=0).any():
            return True
    if "run" in map(role_of_key, arrays.dimensions.get(laid[0].key, ())):
        return True
    # With few runs, a stated number of averages may equal the number of gates by chance.
    return runs > MOST_KINDS and runs in stated_sizes(arrays)[1]


def _check_kinds(signal: Part, along: int, arrays: Arrays, source: str, *, alone: bool) -> None:
    """Refuse a signal whose rows are not all runs. It is `alone` if no array is its reference."""
    values = signal.values
    if values.dtype.kind == "U":
        return
    for side, length in enumerate(values.shape):
        if side == along or (values.ndim > 2 and length > MOST_KINDS):
            continue
        rows = _mean(values, side, along)
        unstated = alone and length not in stated_sizes(arrays)[1]
        if not differ_in_kind(rows if side < along else rows.T, alone=unstated):
            continue
        remedy = f"Name each for what it is: {_naming(signal.key, arrays)}."
        if length > MOST_KINDS:
            one = typed(column_key(signal.key, 2, arrays))
            remedy = f"Save each kind as an array, or take one row, as in --signal-column {one}."
        first, second = (column_key(signal.key, number, arrays) for number in (1, 2))
        raise Unsettled(
            f"{source}: the {length} rows of {quoted(signal.key)} ({shape_of(values)}) differ in "
            f"kind, as a signal and its reference do, so they are not summed as runs.\n{remedy} If "
            f"they are runs after all, pass --signal-column {typed(signal.key)} --run-column "
            f"{typed(signal.key)}.",
            signal_column=second if is_axis(rows[0] if side < along else rows[:, 0]) else first,
        )


def _naming(key: str, arrays: Arrays) -> str:
    first, second = (typed(column_key(key, number, arrays)) for number in (1, 2))
    return f"pass --signal-column {first} --norm-column {second}, or whichever rows they are"
