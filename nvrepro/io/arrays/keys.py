"""What the keys of named arrays say: which array plays which role, and in what unit."""

import re
import shlex
from collections.abc import Collection

import numpy as np

from nvrepro.errors import InputError
from nvrepro.io.arrays.tree import Array, Arrays, flatten, loaded, sides
from nvrepro.io.axes import AXES
from nvrepro.io.headings import role_of
from nvrepro.io.stated_ends import Scalar
from nvrepro.io.text import printable, quoted
from nvrepro.io.units import unit_of, words

# In a key that ends in one of these words, such as taus.values, the group has the real name.
_HOLDERS = {"data", "value", "values", "array", "magnitude"}
_PLURALS = {"refs": "norm", "references": "norm", "runs": "run", "labels": "run"}
_PLURALS |= dict.fromkeys(("delays", "durations", "waits", "pulse lengths"), "time")
_NOT_SWEPT = {"range", "limits", "bounds", "elapsed", "stamp", "stamps", "unit", "units"}
_MAYBE_SIGNAL = {"counts", "count", "cts", "photons", "pl", "fluorescence", "intensity", "y"}
_NUMBER_WORDS = {"n", "num", "number", "of", "nr"}
_POINT_WORDS = {"steps", "points", "pts", "taus", "freqs"}
_RUN_WORDS = {"runs", "sweeps", "scans", "averages", "avgs"}


def name_of(key: str) -> str:
    # A dot within brackets, as in "PL (a.u.)", is part of the name.
    *groups, name = re.split(r"\.(?![^(\[]{0,20}[)\]])", key)
    return groups[-1] if groups and name.casefold() in _HOLDERS else name


def role_of_key(key: str) -> str | None:
    parts = words(name := name_of(key))
    if _NOT_SWEPT.intersection(parts):
        return None
    bare = " ".join(part for part in parts if not any(unit_of(part, axis) for axis in AXES))
    return role_of(name) or _PLURALS.get(bare)


def names_a_signal(key: str) -> bool:
    return bool(parts := words(name_of(key))) and set(parts) <= {*_MAYBE_SIGNAL, "kcps", "cps"}


def stated_sizes(arrays: Arrays) -> tuple[set[float], set[float]]:
    """The numbers of points and of runs that settings such as `num_steps` and `n_runs` give."""
    points, runs = set(), set()
    for key, array in arrays.items():
        if array.size == 1 and array.dtype.kind in "iuf":
            name = " ".join(x for x in words(name_of(key)) if x not in _NUMBER_WORDS)
            if name in _POINT_WORDS:
                points.add(loaded(array).item())
            elif name in _RUN_WORDS:
                runs.add(loaded(array).item())
    return points, runs


def heading_of(key: str, arrays: Arrays, source: str) -> str:
    """The array's name, with the unit that a sibling key or an attribute gives it."""
    if key in arrays.headings:
        return arrays.headings[key]
    name, (group, _, last) = name_of(key), key.rpartition(".")
    stems = [key, *([group] if name != last else [])]
    spelt = [[*words(stem), unit] for stem in stems for unit in ("unit", "units")]
    spelt += [[*words(group), unit, *words(last)] for unit in ("unit", "units")]
    general = {"time": ("time", "tau", "t"), "frequency": ("frequency", "freq")}
    for word in general.get(role_of_key(key) or "", ()):
        spelt += [[*words(at), word, unit] for at in (group, "") for unit in ("unit", "units")]
    texts = arrays.unit_texts
    if not (unit := next((texts[x] for x in map(tuple, spelt) if texts.get(x)), "")):
        return name
    named, stated = ({unit_of(text, axis) for axis in AXES} - {None} for text in (name, unit))
    if named and stated and named != stated:
        raise InputError(
            f"{source}: the unit of {quoted(key)} is given as {quoted(unit)}, against its name.\n"
            "Correct one of them."
        )
    return f"{name} ({unit})"


def look_up(name: str, role: str, arrays: Arrays, source: str) -> tuple[str, Array]:
    """The key and the array that a user means: by its key, its key's end, or with numbers."""
    found = _find(name if name in arrays else name.strip("/").replace("/", "."), arrays, source)
    if len(found) == 1:
        return found[0]
    raise InputError(
        f"{source} has {'several arrays' if found else 'no array'} {quoted(name)}.\n"
        f"Pass the whole key of one with --{role}-column."
    )


def scalar_keys(arrays: Arrays) -> list[str]:
    """The keys of the single numbers among the `arrays`."""
    return [key for key, array in arrays.items() if array.size == 1 and array.dtype.kind in "iuf"]


def look_up_scalar(name: str, arrays: Arrays, source: str) -> Scalar:
    """The one number that a user means by `name`. `range.2` is the second number of `range`."""
    name = name if name in arrays else name.strip("/").replace("/", ".")
    found = [(key, loaded(x).ravel()) for key, x in _find(name, arrays, source) if x.size == 1]
    stem, _, number = name.rpartition(".")
    if not found and number.isdecimal() and len(number) < 7:
        rows = [(key, x) for key, x in _find(stem, arrays, source) if len(sides(x)) == 1]
        found = [(key, loaded(x).ravel()[int(number) - 1 : int(number)]) for key, x in rows]
    try:
        ((key, (value,)),) = found
        return Scalar(float(value), heading_of(key, arrays, source))
    except (ValueError, TypeError):
        raise InputError(
            f"{source} has {'several numbers' if len(found) > 1 else 'no single number'} called "
            f"{quoted(name)}.\nGive the whole keys of the first and the last value of the axis."
        ) from None


def _find(name: str, arrays: Arrays, source: str) -> list[tuple[str, Array]]:
    if keys := _matching(name, arrays):
        return [(key, arrays[key]) for key in keys]
    for number in re.finditer(r"\.(\d{1,6})(?=\.|$)", name):
        lists = _matching(name[: number.start()], arrays.lists)
        entries = arrays.lists[lists[0]] if len(lists) == 1 else []
        # If the cell `C` holds only another cell, then `C.3` means `C{1}{3}`.
        while number.end() == len(name) and len(entries) == 1 and isinstance(entries[0], list):
            entries = entries[0]
        if 1 <= int(number[1]) <= len(entries):
            key = f"{lists[0]}.{int(number[1])}"
            entry = flatten({key: entries[int(number[1]) - 1]}, source)
            if found := _find(key + name[number.end() :], entry, source):
                return found
    if not (part := re.fullmatch(r"(?:(.{1,500})\.)?(\d{1,4})", name)):
        return []
    wholes = _find(part[1], arrays, source) if part[1] else list(arrays.items())
    # `x.1` may name a whole array of one column. A bare `1` names only a column of a matrix.
    wholes = [x for x in wholes if len(sides(x[1])) > 1] or (wholes if part[1] else [])
    if len(wholes) != 1:
        return []
    key, whole = wholes[0]
    columns = columns_of(loaded(whole))
    if not 1 <= int(part[2]) <= len(columns):
        return []
    return [(f"{key}.{part[2]}", columns[int(part[2]) - 1])]


def _matching(name: str, keys: Collection[str]) -> list[str]:
    if name in keys:
        return [name]
    return [key for key in keys if f".{key}".casefold().endswith(f".{name}".casefold())]


def columns_of(array: np.ndarray) -> np.ndarray:
    """The slices across the shortest side: a table has more rows than columns, however stored."""
    array = array.squeeze()
    if array.ndim < 2:
        return array[None]
    if array.ndim == 2 and array.shape[0] == array.shape[1]:
        return array.T
    return np.moveaxis(array, int(np.argmin(array.shape)), 0)


def column_key(key: str, number: int, arrays: Arrays) -> str:
    """What a user types for the column `number` of the matrix at `key`.

    A matrix that is wrapped in a MATLAB cell needs the cell's index too, as in `C.1.3`.
    """
    entries = arrays.lists.get(key)
    while isinstance(entries, list) and len(entries) == 1:
        key, entries = f"{key}.1", entries[0]
    return f"{key}.{number}"


def typed(key: str) -> str:
    """The key as it is typed in a shell."""
    return shlex.quote(printable(key[:200]))


def shape_of(array: Array) -> str:
    shape = " × ".join(map(str, array.shape)) or "1"
    return shape + {"O": ", pickled or not numbers, and not read", "U": ", text"}.get(
        array.dtype.kind, ""
    )
