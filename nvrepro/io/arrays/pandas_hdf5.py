"""The columns of a frame or a series that pandas's `to_hdf` wrote, in its fixed or table format."""

import pickletools
from collections.abc import Mapping
from typing import Any

import numpy as np

from nvrepro.io.arrays.tree import loaded, unread

_NO_NAME = "N."


def pandas_columns(group: Any, members: Mapping[str, Any]) -> dict[str, Any] | None:
    """The columns in an h5py `group` with these `members`, or None if pandas did not write it."""
    kind = _text(group.attrs.get("pandas_type"))
    if kind in ("frame_table", "series_table"):
        return _table(group, members["table"])
    if kind == "series":
        return _index(group, members, "index") | {_name(group, "data"): members["values"]}
    if kind != "frame" or _text(group.attrs.get("axis0_variety")) != "regular":
        return None
    columns = _index(group, members, "axis1")
    for block in range(int(group.attrs["nblocks"])):
        names = [_text(name) for name in loaded(members[f"block{block}_items"])]
        values = loaded(members[f"block{block}_values"])
        # A block of text is one pickle.
        if values.dtype == object:
            columns |= dict.fromkeys(names, unread())
        else:
            kind = group[f"block{block}_values"].attrs.get("value_type")
            columns |= _named(names, values, kind)
    return columns


def _index(group: Any, members: Mapping[str, Any], axis: str) -> dict[str, Any]:
    if _text(group.attrs.get(f"{axis}_variety")) == "regular":
        return {_name(group[axis], "index"): _typed(group[axis].attrs["kind"], members[axis])}
    levels = {}
    for level in range(int(group.attrs[f"{axis}_nlevels"])):
        values, places = (loaded(members[f"{axis}_{part}{level}"]) for part in ("level", "label"))
        levels[_name(group[f"{axis}_level{level}"], "index")] = values[places]
    return levels


def _table(group: Any, table: Any) -> dict[str, Any]:
    attributes, columns = group["table"].attrs, {}
    for field in group["table"].dtype.names:
        values = loaded(table[field])
        if field == "index":
            info = _words(group.attrs["info"])
            name = info[info.index("index_name") + 1] if "index_name" in info else field
            columns[name] = _typed(attributes["index_kind"], values)
        else:
            kind = attributes.get(f"{field}_dtype")
            columns |= _named(_words(attributes[f"{field}_kind"]), values, kind)
    return columns


def _named(names: list[str], values: np.ndarray, kind: Any) -> dict[str, Any]:
    columns = values.reshape(len(values), -1).T
    return {name: _typed(kind, column) for name, column in zip(names, columns, strict=True)}


def _typed(kind: Any, values: Any) -> Any:
    """The `values` of a column of this `kind`: dates are left unread, and a timedelta gets a unit.

    A timedelta that states no unit is in ns.
    """
    if _text(kind).startswith("timedelta"):
        unit = _text(kind).partition("[")[2].rstrip("]") or "ns"
        return {"data": values, "unit": np.array(unit)}
    return unread(values.shape) if _text(kind).startswith("date") else values


def _words(pickled: bytes) -> list[str]:
    """The texts and whole numbers that stand in a pickle. It is only scanned, and nothing built."""
    literals = ("UNICODE", "STRING", "INT", "LONG")
    steps = pickletools.genops(bytes(pickled))
    return [str(value) for step, value, _ in steps if step.name in literals]


def _name(node: Any, otherwise: str) -> str:
    name = _text(node.attrs.get("name", _NO_NAME))
    return otherwise if name == _NO_NAME else name


def _text(value: Any) -> str:
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
