"""The record: the tables of one full build on the measured data, kept in workflow/expected.

It is for comparing only. No result, and no sentence of the book, comes from it.
"""

import csv
import json
from pathlib import Path
from typing import Any, NamedTuple

from nvrepro.errors import InputError
from nvrepro.pipeline.project_folder import PROJECT

FOLDER = PROJECT / "workflow" / "expected"
#: The config and the library versions of the recorded build.
BUILD = FOLDER / "build.json"


class RecordedColumns(NamedTuple):
    """The columns of a table that name a row, and those that hold its results."""

    keys: tuple[str, ...]
    results: tuple[str, ...]


_FITS = RecordedColumns(("dataset", "method", "parameter"), ("estimate_khz", "sd_khz"))
TABLES = {
    "qhl_fits": _FITS,
    "static_field": _FITS,
    "risk": RecordedColumns(("setup", "estimator", "p"), ("root_risk",)),
    "calibration": RecordedColumns(("method", "parameter", "level"), ("covered",)),
}


def recorded_files() -> list[Path]:
    """All the files of the record."""
    return sorted([*FOLDER.glob("*.csv"), *FOLDER.glob("*.json")])


def recorded_config() -> dict[str, Any] | None:
    """The config of the recorded build, or None if there is no record."""
    if not BUILD.exists():
        return None
    try:
        return dict(json.loads(BUILD.read_bytes())["config"])
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{BUILD} is damaged. Restore it, or run `make record`.") from None


def read_rows(path: Path) -> list[dict[str, str]]:
    """The rows of the CSV file at `path`, as text."""
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
