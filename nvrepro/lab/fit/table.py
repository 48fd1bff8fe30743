"""The fits of many files or runs as one table, with a row for each."""

from collections.abc import Mapping, Sequence
from typing import Any

from nvrepro.io.output import aligned, csv_text, for_people, spreadsheet_text
from nvrepro.io.text import printable
from nvrepro.lab.fit.report import FLAT_CODES, shown
from nvrepro.lab.summaries import Summary, bound, rounded
from nvrepro.models.model import Presentation

#: A fit's JSON, an `error` or both. It has its `file`, its `run` if the runs are fitted apart, and
#: under `against` the numbers that were taken from the file's path.
Row = Mapping[str, Any]

_PARTS = {"": "mean", "_sd": "sd", "_lower": "lower", "_upper": "upper"}
#: The columns that every table has, or may have.
OWN_COLUMNS = ("file", "run", "chi2_reduced", "warnings", "error", "serious", "units")


def as_columns(rows: Sequence[Row]) -> dict[str, list[Any]]:
    """Every quantity with its sd and interval. For a bound, only the closed end is filled in."""
    columns: dict[str, list[Any]] = _keys(rows)
    found, units = [summaries(row) for row in rows], units_of(rows)
    for name in units:
        for ending, part in _PARTS.items():
            columns[name + ending] = [
                getattr(quantities[name], part)
                if name in quantities and row["bounds"].get(name, part) == part
                else None
                for row, quantities in zip(rows, found, strict=True)
            ]
    for name in dict.fromkeys(name for row in rows for name in row.get("options", ())):
        columns[name] = [row.get("options", {}).get(name) for row in rows]
    columns |= {
        "chi2_reduced": [row.get("chi2_reduced") for row in rows],
        "warnings": [_codes(row) for row in rows],
        "error": [row.get("error", "") for row in rows],
        "serious": [_codes(row, serious=True) for row in rows],
    }
    if any("against" in row for row in rows):
        # `nvrepro law` reads the units from this column, since the headings have none.
        text = " ".join(f"{name}:{unit}" for name, unit in units.items() if unit)
        columns["units"] = [text] + [""] * (len(rows) - 1)
    return columns


def as_csv(rows: Sequence[Row]) -> str:
    """The table of `as_columns`, as CSV text."""
    columns = as_columns(rows)
    for name in {"file", "run", "error"} & columns.keys():
        columns[name] = [spreadsheet_text(text) for text in columns[name]]
    return csv_text([list(columns), *zip(*columns.values(), strict=True)])


def as_text(rows: Sequence[Row], presentation: Presentation) -> str:
    """The quantities of interest in this `presentation`, as mean ± sd."""
    units, keys = units_of(rows), _keys(rows)
    names = [name for name in shown(units, presentation) if not name.startswith("amplitude")]
    headings = [f"{name} ({for_people(units[name])})" if units[name] else name for name in names]
    lines = [[*keys, *headings, "reduced χ²", "serious warnings"]]
    for row, *key_cells in zip(rows, *keys.values(), strict=True):
        cells = dict.fromkeys(names, "-")
        for name, s in summaries(row).items():
            side = row["bounds"].get(name)
            cells[name] = bound(s, side) if side else " ± ".join(rounded(s, s.mean, s.sd))
        chi2, codes = (
            ("-", "not fitted")
            if "model" not in row
            else (f"{row['chi2_reduced']:.2f}", _codes(row, serious=True))
        )
        lines.append([*map(_key_text, key_cells), *(cells[name] for name in names), chi2, codes])
    table = aligned(lines, right=range(len(keys), len(keys) + len(names) + 1))
    remarks = [f"{k}: {presentation.remarks[k]}." for k in names if k in presentation.remarks]
    return "\n".join([table, *([""] if remarks else []), *remarks]) + "\n"


def is_flat(row: Row) -> bool:
    """Whether the fit of this `row` found no signal, so that its numbers mean nothing."""
    return any(warning["code"] in FLAT_CODES for warning in row.get("warnings", ()))


def summaries(row: Row) -> dict[str, Summary]:
    """The parameters and derived numbers of a `row`; none if its fit found no signal."""
    if is_flat(row):
        return {}
    found = {**row.get("parameters", {}), **row.get("derived", {})}
    return {name: Summary(**summary) for name, summary in found.items()}


def units_of(rows: Sequence[Row]) -> dict[str, str]:
    """Each quantity's unit, in the order of the row that has the most quantities."""
    fullest = sorted(map(summaries, rows), key=len, reverse=True)
    return {name: summary.unit for found in fullest for name, summary in found.items()}


def _keys(rows: Sequence[Row]) -> dict[str, list[Any]]:
    """The columns that say which fit a row is."""
    columns = {key: [row[key] for row in rows] for key in ("file", "run") if key in rows[0]}
    for name in dict.fromkeys(name for row in rows for name in row.get("against", ())):
        columns[name] = [row.get("against", {}).get(name) for row in rows]
    return columns


def _key_text(key: str | float | None) -> str:
    return "-" if key is None else printable(key) if isinstance(key, str) else f"{key:.10g}"


def _codes(row: Row, *, serious: bool = False) -> str:
    """The codes of a row's warnings, or of only the `serious` ones."""
    warnings = [w for w in row.get("warnings", ()) if w["serious"] or not serious]
    return " ".join(dict.fromkeys(warning["code"] for warning in warnings))
