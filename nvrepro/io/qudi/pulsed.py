"""The traces of Qudi's pulsed measurement: whole counts where they are certain, or else values."""

import re
from typing import Any

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.io.counts import Counts
from nvrepro.io.layout import Layout
from nvrepro.io.qudi.recovery import (
    RecoveredCounts,
    SavedTraces,
    from_mean,
    from_mean_norm,
    from_sum,
)
from nvrepro.io.tables.axis_settings import read_axis
from nvrepro.io.tables.cell_numbers import decimal_mark, read_numbers, rounding
from nvrepro.io.tables.table import Table
from nvrepro.io.text import quoted, some

_EDGES = ("signal_start", "signal_end", "norm_start", "norm_end")
_COUNTING = ("mean_norm", "mean", "sum")


def pulsed_traces(
    table: Table, names: list[str], analysis: str, head: str, layout: Layout
) -> list[Counts]:
    """One trace, or two and their difference. `names` are "signal", "error2" and so on."""
    source, decimal = table.source, decimal_mark(table, range(len(names)), layout.decimal)
    swept = next((i for i, x in enumerate(names) if x.rstrip("2") not in ("signal", "error")), 0)
    settings, axis_notes = read_axis(table, swept, decimal, layout)
    named = re.search(r"'method':\s*'(\w+)'", analysis, re.IGNORECASE)
    method = named[1].lower() if named else "mean_norm"

    def columns(name: str) -> tuple[FloatArray, FloatArray]:
        """A row for each trace, and the rounding of its numbers."""
        found = [names.index(x) for x in (name, f"{name}2") if x in names]
        numbers = [read_numbers(table, i, names[i], decimal, signed=True) for i in found]
        return np.array(numbers), np.array([rounding(table, i, decimal) for i in found])

    def trace(kept: Any, note: str, **fields: Any) -> Counts:
        arrays: dict[str, Any] = {
            k: x[kept] if np.ndim(x) else x for k, x in (settings | fields).items()
        }
        notes = [note] if note else []
        return Counts(**arrays, source=source, notes=(*notes, *table.notes, *axis_notes))

    (value, value_rounding), (error, error_rounding) = columns("signal"), columns("error")
    if not value.any():
        raise InputError(
            f"{source}: every signal is zero.\nCheck the laser pulses and the analysis windows "
            "in Qudi, and save the measurement again."
        )
    # The errors of mean_reference shrink with the difference itself, and say nothing of its noise.
    usable = error.shape == value.shape and method != "mean_reference"
    usable = usable and bool((error >= 0).all() and error.any(axis=1).all())
    recovered: RecoveredCounts | str
    if layout.values:
        recovered = "--values is given"
    elif not usable:
        recovered = "Qudi saved no usable errors"
    else:
        saved = SavedTraces(value, error, value_rounding, error_rounding)
        recovered = _recover(saved, method, analysis, head)
    traces, every = [], slice(None)
    for k in range(len(value)):
        if isinstance(recovered, str):
            note = (
                f"{source}: {recovered}, so the signal is read as values"
                f"{' with its errors' * usable} and not as photon counts."
            )
            traces.append(
                trace(every, note, signal=value[k], values=True, error=error[k] if usable else None)
            )
        elif recovered.norm is None:
            traces.append(trace(every, "", signal=recovered.signal[k]))
        else:
            counts = {"signal": recovered.signal[k], "norm": recovered.norm[k]}
            note = _left_out(table, error[k] == 0, f" of trace {k + 1}" * (len(value) > 1))
            traces.append(trace(error[k] > 0, note, **counts, window_ratio=recovered.window_ratio))
    if len(traces) == 2:
        spread = None
        if usable:
            # A point that was lost in either trace gets an error of zero in the difference too. For
            # `mean` and `sum`, an error of zero may just be a count of zero.
            measured = error.all(axis=0) | (method in ("mean", "sum"))
            spread = np.hypot(*error) * measured
        note = f"{source}: the signal is the first trace less the second, read as values."
        spread = spread if spread is not None and spread.any() else None
        traces.append(trace(every, note, signal=value[0] - value[1], values=True, error=spread))
    return traces


def _recover(saved: SavedTraces, method: str, analysis: str, head: str) -> RecoveredCounts | str:
    """The counts, or the reason why there are none."""
    if method not in _COUNTING:
        return f"counts cannot be recovered from Qudi's analysis {quoted(method)}"
    if method == "sum":
        found = from_sum(saved)
    else:
        wanted = _EDGES if method == "mean_norm" else _EDGES[:2]
        given = {name: _setting(name, analysis) for name in wanted}
        width = _setting("bin_width", head)
        for name, number in (given | {"bin_width": width}).items():
            if np.isnan(number):
                return f"Qudi's setting {name} is missing"
        with np.errstate(all="ignore"):
            edges = np.rint(np.array(list(given.values())) / width)
        if not (np.all(edges < 1e9) and np.all(edges[1::2] > edges[::2])):
            return "an analysis window is empty or absurdly long"
        found = (from_mean_norm if method == "mean_norm" else from_mean)(saved, edges)
    return found or "the saved digits and windows do not give whole counts for certain"


def _setting(name: str, text: str) -> float:
    pattern = rf"'{name}':\s*(?:np\.float\d+\()?(\d+\.?\d*(?:e[-+]?\d+)?)"
    return float(match[1]) if (match := re.search(pattern, text, re.IGNORECASE)) else np.nan


def _left_out(table: Table, lost: np.ndarray, which: str) -> str:
    if not (lines := [table.rows[row][0] for row in np.flatnonzero(lost)]):
        return ""
    return (
        f"{table.source}: left out {len(lines)} of the {lost.size} rows{which}, on "
        f"line{'s' * (len(lines) > 1)} {some(lines)}. Qudi saves an error of 0 where a window "
        "had no counts, and the other window's count is then lost."
    )
