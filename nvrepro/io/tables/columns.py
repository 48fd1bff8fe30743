"""Which column of a user's table plays which role."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from nvrepro.errors import InputError
from nvrepro.io.axes import AXES, FREQUENCY
from nvrepro.io.decoding import decode, split_lines
from nvrepro.io.headings import axis_of, find_roles, role_of
from nvrepro.io.layout import Layout
from nvrepro.io.roles import AXIS, Candidate, several
from nvrepro.io.stated_ends import with_stated_ends
from nvrepro.io.tables.axis_settings import AxisValues, even_axis_of_runs, read_axis, swept_columns
from nvrepro.io.tables.blocks import find_block
from nvrepro.io.tables.candidates import candidate, evident_roles
from nvrepro.io.tables.cell_numbers import decimal_mark
from nvrepro.io.tables.runs import with_runs_in_rows
from nvrepro.io.tables.settings import stated_number
from nvrepro.io.tables.sideways import turned_upright
from nvrepro.io.tables.table import (
    HEADER_LINES,
    Score,
    Table,
    check_lengths,
    has_number,
    is_comment,
    table_from,
    text_table,
)
from nvrepro.io.tables.workbook import is_workbook, refuse_other_workbooks, workbook_table
from nvrepro.io.text import quoted, some
from nvrepro.io.units import unit_of

_MOST_NAMED = 6


@dataclass(frozen=True)
class Columns:
    """A table whose columns have been identified."""

    table: Table
    index: dict[str, int]
    decimal: str
    settings: AxisValues
    notes: tuple[str, ...] = ()


def find_columns(content: bytes, source: str, layout: Layout, required: str) -> Columns:
    """Read the table whose header has a column for the role `required`."""
    table, guessed = find_table(content, source, layout, required)
    found = table_columns(table, layout, required)
    labels = found.table.column(found.index["run"]) if guessed and "run" in found.index else []
    if label := next((label for label in labels if not label.isascii()), None):
        note = (
            f"{source} does not state its encoding. Read as {guessed}, it has a run "
            f"{quoted(label)}. If those are the wrong letters, name the code page with --encoding."
        )
        return replace(found, notes=(*found.notes, note))
    return found


def find_table(
    content: bytes, source: str, layout: Layout, required: str = "signal"
) -> tuple[Table, str | None]:
    """The table in the `content` of the file `source`, and its code page if that was guessed."""
    score = _scorer(layout, required)
    # A table may be found by its rows of numbers only if its signal needs no heading.
    by_rows = required == "signal" and _is_by_number(layout.columns.get(required, "1"))
    refuse_other_workbooks(content, source)
    turned = None
    lines, guessed = [], None
    if is_workbook(content):
        table = workbook_table(content, source, score, layout.sheet, by_rows=by_rows)
        if table and not any(table.headings):
            rows = ["\t".join(cells).strip("\t") for _, cells in table.rows]
            if turned := turned_upright(rows, layout):
                table = _either_table(turned, source, score)
    else:
        text, guessed = decode(content, source, layout.encoding)
        lines = split_lines(text, source)
        if not any(line.strip() for line in lines):
            raise InputError(f"{source} is empty.\nIt needs a header line and rows of counts.")
        if turned := turned_upright(lines, layout) if required == "signal" else None:
            lines = split_lines("\n".join(turned), source)
        check_lengths(lines, source)
        table = (_either_table if by_rows else text_table)(lines, source, score)
    if table is None and len(lines) > HEADER_LINES + 1:
        raise InputError(
            f"{source}: found no header with a column {layout.columns.get(required, required)!r} "
            f"within the limit of {HEADER_LINES:,} lines.\nDelete the lines above the header, or "
            f"name the column, by heading or by number, with --{required}-column."
        )
    if table is None:
        first = ((n, x) for n, x in enumerate(lines, 1) if x.strip() and not is_comment(x))
        number, line = next(first, (1, ""))
        raise InputError(
            f"{source}, line {number}: found no header with a column "
            f"{layout.columns.get(required, required)!r} in or after {quoted(line)}.\nName the "
            f"columns, by heading or by number, with --{required}-column, --time-column and so on."
        )
    if turned:
        note = f"{source}: each line is read as a column of {len(table.rows)} points."
        table = replace(table, notes=(*table.notes, note))
    return table, guessed


def table_columns(table: Table, layout: Layout, required: str = "signal") -> Columns:
    """Identify the columns by their headings and by the user's options."""
    layout = with_stated_ends(layout, partial(stated_number, table), table.source)
    found = find_roles(table.headings, layout.columns)
    listed = some([quoted(heading) for heading in table.headings], _MOST_NAMED)
    for role, name in layout.columns.items():
        if role not in found:
            raise InputError(
                f"{table.at_header}: there is no column {name!r} among {listed}.\n"
                f"Pass a heading or a number with --{role}-column."
            )
    table = _absorb_units(table)
    if required == "signal" and table.rows:
        found, notes = evident_roles(table, found, layout)
        table = replace(table, notes=(*table.notes, *notes))
    if required not in found and table.rows:
        raise InputError(
            f"{table.at_header}: none of {listed} is known to be the {required}.\n"
            f"Choose it, by heading or by number, with --{required}-column."
        )
    return settle(*with_runs_in_rows(table, found, layout), layout)


def settle(
    table: Table, found: dict[str, list[int]], layout: Layout, even: AxisValues | None = None
) -> Columns:
    """From the columns that could play each role, to one for each, and the axis.

    `even` is the axis that the options give, where the caller knows each row's place on it.
    """
    if not table.rows:
        raise InputError(f"{table.at_header}: no rows follow the header.\nAdd the rows of counts.")
    swept, notes = swept_columns(table, found, layout)
    others = {role: x for role, x in found.items() if role not in ("time", "frequency")}
    index = _one_each(table, swept | others, layout)
    numeric = [column for role, column in index.items() if role not in ("run", "error")]
    numeric += [index["error"]] if "error" in layout.columns else []
    decimal = decimal_mark(table, numeric, layout.decimal)
    if axes := [index[role] for role in (*swept, AXIS) if role in index]:
        settings, axis_notes = read_axis(table, axes[0], decimal, layout)
        notes += axis_notes
    elif layout.has_span:
        runs = table.column(index["run"]) if "run" in index else [""] * len(table.rows)
        settings = even or even_axis_of_runs(layout, table.source, runs)
    else:
        settings = {}
    return Columns(table, index, decimal, settings, (*table.notes, *notes))


def _is_by_number(name: str) -> bool:
    """Whether an option's `name` for a column needs no heading."""
    return name.replace("*", "0").isdecimal()


def _scorer(layout: Layout, required: str) -> Score:
    by_number = bool(layout.columns) and all(map(_is_by_number, layout.columns.values()))

    def score(cells: Sequence[str]) -> int:
        if has_number(cells):
            # This row holds data. It can start a table with no header, if the user named the
            # columns by number.
            if not by_number or not all(has_number([cell]) for cell in cells):
                return 0
            cells = [""] * len(cells)
        found = find_roles(cells, layout.columns)
        if by_number and any(cells) and not any(role_of(x) or unit_of(x, FREQUENCY) for x in cells):
            return 0
        return len(found) if required in found else 0

    return score


def _either_table(lines: list[str], source: str, score: Score) -> Table | None:
    """The table, found by its header or else by its rows of numbers.

    A title that happens to mention the signal must not be taken for the header.
    """
    block = find_block(lines)
    if block is None:
        return text_table(lines, source, score)
    names_axis = any(map(axis_of, block.headings))
    try:
        table = text_table(lines, source, score)
    except InputError:
        if not names_axis:
            raise
        table = None
    if table is not None and any(table.headings):
        under_text = bool(table.rows) and not has_number(table.rows[0][1])
        if block.header_line <= table.header_line or not (names_axis or under_text):
            return table
    return table_from(
        lines, source, block.header_line, block.start, block.headings, block.separator
    )


def _one_each(table: Table, found: dict[str, list[int]], layout: Layout) -> dict[str, int]:
    # Errors are of use only beside values, so several of them must not stop a table of counts.
    if "error" not in layout.columns and len(found.get("error", ())) > 1:
        del found["error"]
    for role, matches in found.items():
        if len(matches) > 1 and role != "run":
            contenders = [candidate(table, i, layout) or _of_text(table, i) for i in matches]
            raise several(contenders, role, [role], table.at_header)
    index = {role: matches[0] for role, matches in found.items()}
    if len(set(index.values())) < len(index):
        raise InputError(f"{table.at_header}: one column has two roles.\nName a column for each.")
    return index


def _of_text(table: Table, index: int) -> Candidate:
    return Candidate(table.key(index), table.named(index), table.headings[index], (), None)


def _absorb_units(table: Table) -> Table:
    """Origin and LabVIEW put the units in a row of their own under the headings."""
    if not table.rows or has_number(units := table.rows[0][1]):
        return table
    if not any(unit.strip() == "-" or unit_of(unit, axis) for unit in units for axis in AXES):
        return table
    units = units + [""] * (len(table.headings) - len(units))
    headings = [
        f"{name} ({unit.strip()})" if unit.strip(" -") else name
        for name, unit in zip(table.headings, units, strict=True)
    ]
    return replace(table, headings=headings, rows=table.rows[1:])
