"""MATLAB's class objects, as mappings from their properties. No code of a class is in the file.

In place of an object, a file holds a column of integers: a mark, a shape and the objects' numbers.
The properties are in one cell for the whole file, the store. Its first entry is an index, its last
has each class's default values, and the saved values lie between. MathWorks does not document
this. The layout is that which the mat-io project worked out, and the tests compare with its reader.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nvrepro.io.arrays.tree import Array, SizeLimit, loaded, unread

_MARK = 0xDD000000
_VERSIONS = (2, 3, 4)
# How the index gives a property: as one of its names, as an entry of the store, or as a number.
_NAME, _ENTRY = 0, 1


@dataclass(frozen=True)
class _Index:
    names: list[str]
    #: For each class: its package, its name, and two unknowns.
    classes: np.ndarray
    #: For each object: its class, two unknowns, its place in `custom` or in `plain`, and one more.
    objects: np.ndarray
    #: Tables of properties, with a name, a kind and a value in each row. `custom` holds those that
    #: a class wrote with its own `saveobj` method.
    custom: list[np.ndarray]
    plain: list[np.ndarray]


def with_objects(
    tree: dict[str, Any], read_store: Callable[[], Any], order: str, limit: SizeLimit
) -> dict[str, Any]:
    try:
        store = read_store()
        return _filled(tree, store, _index(store, order, limit), limit)
    # Objects that cannot be read, such as a figure saved along, must not block plain arrays.
    except Exception:
        plain = _replaced(tree, lambda _: unread())
        if not _holds_numbers(plain):
            raise
        return plain


def _filled(tree: dict[str, Any], store: list[Any], index: _Index, limit: SizeLimit) -> Any:
    """Objects may hold each other in circles, so each appears once, as near the top as it can."""
    seen = {0}
    waiting: deque[dict[str, Any]] = deque()

    def object_for(number: int) -> Any:
        if number in seen:
            return unread()
        seen.add(number)
        kind, properties = _properties(number, store, index, limit)
        if kind == "string":
            return _strings(loaded(properties["any"]).ravel(), limit)
        if kind == "duration":
            return {"data": properties["millis"], "unit": np.array("ms")}
        if kind == "table":
            properties = dict(
                zip(map(str, properties["varnames"]), properties["data"], strict=True)
            )
        waiting.append(properties)
        return properties

    filled = _replaced(tree, object_for)
    while waiting:
        properties = waiting.popleft()
        properties.update(_replaced(properties, object_for))
    return filled


def _replaced(node: Any, object_for: Callable[[int], Any]) -> Any:
    if isinstance(node, dict):
        return {name: _replaced(child, object_for) for name, child in node.items()}
    if isinstance(node, list):
        return type(node)(_replaced(child, object_for) for child in node)
    if not (isinstance(node, np.ndarray) and node.dtype.str[1:] == "u4" and node.size > 3):
        return node
    if node.flat[0] != _MARK:
        return node
    _, dimensions, *rest = node.ravel().tolist()
    # The shape comes before the numbers, and the class after them.
    objects = [object_for(number) for number in rest[dimensions:-1]]
    return objects[0] if len(objects) == 1 else objects


def _index(store: list[Any], order: str, limit: SizeLimit) -> _Index:
    raw = loaded(store[0]).tobytes()
    version, _, *starts = np.frombuffer(raw, f"{order}u4", 10).tolist()
    if version not in _VERSIONS:
        raise ValueError(f"its objects are of version {version}")
    classes, custom, objects, plain = (
        np.frombuffer(raw[starts[i] : starts[i + 1]], f"{order}u4") for i in range(4)
    )
    names = [name.decode("utf-8", "replace") for name in raw[40 : starts[0]].split(b"\0") if name]
    return _Index(
        names,
        classes.reshape(-1, 4),
        objects.reshape(-1, 6),
        _tables(custom, limit),
        _tables(plain, limit),
    )


def _tables(numbers: np.ndarray, limit: SizeLimit) -> list[np.ndarray]:
    """The property tables. Each is its number of rows and then the rows, padded to even length."""
    tables, at = [], 0
    while at < numbers.size:
        limit.enter()
        end = at + 1 + 3 * int(numbers[at])
        tables.append(numbers[at + 1 : end].reshape(-1, 3))
        at = end + end % 2
    return tables


def _properties(
    number: int, store: list[Any], index: _Index, limit: SizeLimit
) -> tuple[str, dict[str, Any]]:
    """The name of an object's class, and its properties."""
    kind, _, _, custom, plain, _ = index.objects[number].tolist()
    defaults = store[-1][kind]
    properties = dict(defaults) if isinstance(defaults, dict) else {}
    rows = index.custom[custom] if custom else index.plain[plain]
    limit.spend(64 * (len(properties) + len(rows)))
    for name, given_as, value in rows.tolist():
        if given_as == _ENTRY:
            value = store[value + 2]
        elif given_as == _NAME:
            value = index.names[value - 1]
        properties[index.names[name - 1]] = value
    return index.names[index.classes[kind, 1] - 1], properties


def _strings(packed: np.ndarray, limit: SizeLimit) -> np.ndarray:
    """MATLAB strings, packed as a version, a shape, each text's length, and the UTF-16 texts."""
    start = 2 + int(packed[1])
    end = start + math.prod(packed[2:start].tolist())
    limit.spend(800 * (end - start))
    letters, texts, at = packed[end:].tobytes(), [], 0
    for length in packed[start:end].tolist():
        size = 0 if length == np.iinfo(np.uint64).max else 2 * length
        texts.append(letters[at : at + min(size, 400)].decode("utf-16-le", "replace"))
        at += size
    return np.array(texts, dtype=str).squeeze()


def _holds_numbers(node: Any) -> bool:
    if isinstance(node, dict | list):
        return any(map(_holds_numbers, node.values() if isinstance(node, dict) else node))
    return isinstance(node, Array) and node.size > 1 and node.dtype.kind in "iuf"
