"""JSON and JSON Lines, with the layouts of pandas's `to_json` turned into columns."""

import json
import re
from typing import Any

from nvrepro.io.arrays.tree import SizeLimit, check_depth
from nvrepro.io.decoding import decode

_NESTED = re.compile(rb'\s*(?:(?://|```)[^\n]*\n\s*+)*+(\{\s*["}]|\[\s*[\[{])')
# A JSON list that holds only numbers. A bracket alone is not enough, since a text table's title may
# start with one.
_FLAT = re.compile(rb"\s*\[\s*(?:[-+.\deE]++|null|NaN)\s*,[-+.\deEnulNa,\s]*+\]?\s*\Z")
_ROW_LABEL = re.compile(r"-?\d+(\.\d+)?(e[-+]?\d+)?")


def is_json(content: bytes) -> bool:
    start = content[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return bool(_NESTED.match(start) or _FLAT.match(start))


def json_tree(content: bytes, limit: SizeLimit, encoding: str | None) -> Any:
    if (tree := _parse(content, limit, encoding)) is None:
        return None
    check_depth(tree, limit.source)
    return _as_columns(tree)


def _parse(content: bytes, limit: SizeLimit, encoding: str | None) -> Any:
    text = decode(content, limit.source, encoding)[0].lstrip("\ufeff").rstrip("\x1a\0")
    text = re.sub(r"(?m)^[ \t]*(//|```).*", "", text)
    limit.spend(8 * text.count(",") + 64 * (text.count("[") + text.count("{")))
    try:
        return json.loads(text, parse_int=_integer)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        if not text[error.pos :].startswith(("{", "[")):
            # Only the first line is JSON. This is a text table whose title holds its settings.
            return None
    return [json.loads(line, parse_int=_integer) for line in text.split("\n") if line.strip()]


def _integer(digits: str) -> float:
    """A seed or a serial number may be too long for an array of numbers."""
    return int(digits) if len(digits) < 16 else float(digits)


def _as_columns(node: Any) -> Any:
    if not isinstance(node, dict):
        return node
    keys = set(node) - {"index"}
    if keys == {"columns", "data"} and _is_split(node["columns"], node["data"]):
        columns = zip(map(str, node["columns"]), zip(*node["data"], strict=True), strict=True)
        return {"index": node.get("index")} | {name: list(column) for name, column in columns}
    if keys == {"name", "data"} and "index" in node and isinstance(node["name"], str):
        return {"index": node["index"], node["name"]: node["data"]}
    if _has_row_labels(node):
        index, rows = _in_order(node)
        if _are_scalars(rows):
            return {"index": index, "data": rows}
        if all(_is_column(row) for row in rows):
            return [_in_order(row)[1] for row in rows]
        if all(isinstance(row, dict) and _are_scalars(row.values()) for row in rows):
            return [{"index": label} | row for label, row in zip(index, rows, strict=True)]
    found: dict[str, Any] = {}
    for name, child in node.items():
        if _is_column(child):
            index, found[name] = _in_order(child)
            found.setdefault("index", index)
        else:
            found[name] = _as_columns(child)
    return found


def _is_split(columns: Any, rows: Any) -> bool:
    if not (isinstance(columns, list) and isinstance(rows, list) and rows):
        return False
    return all(isinstance(row, list) and len(row) == len(columns) for row in rows)


def _is_column(node: Any) -> bool:
    return _has_row_labels(node) and _are_scalars(node.values())


def _has_row_labels(node: Any) -> bool:
    return isinstance(node, dict) and len(node) > 1 and all(map(_ROW_LABEL.fullmatch, node))


def _are_scalars(values: Any) -> bool:
    return not any(isinstance(value, dict | list) for value in values)


def _in_order(rows: dict[str, Any]) -> tuple[list[float], list[Any]]:
    labels = sorted(rows, key=float)
    return [float(label) for label in labels], [rows[label] for label in labels]
