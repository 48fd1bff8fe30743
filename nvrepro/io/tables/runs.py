"""The columns that a pattern matches, laid end to end as the runs of one."""

from dataclasses import replace

from nvrepro.errors import InputError
from nvrepro.io.counts import MEASURED
from nvrepro.io.layout import Layout
from nvrepro.io.patterns import is_pattern, paired, run_label
from nvrepro.io.tables.candidates import Roles
from nvrepro.io.tables.table import Table
from nvrepro.io.text import MOST_LINES, too_large


def with_runs_in_rows(table: Table, found: Roles, layout: Layout) -> tuple[Table, Roles]:
    """The `table` with a row for each point of each run, and the roles `found` in its columns."""
    patterns = {
        role: name
        for role, name in layout.columns.items()
        if is_pattern(name) and name not in table.headings
    }
    if not patterns:
        return table, found
    matches = {
        role: [(run_label(name, table.headings[i] or str(i + 1)) or "", i) for i in found[role]]
        for role, name in patterns.items()
    }
    labels, places = paired(matches, patterns, table.source)
    if len(labels) * len(table.rows) > MOST_LINES:
        raise too_large(table.source, f"{MOST_LINES:,} points in all runs")
    matched = [i for indices in places.values() for i in indices]
    if len(set(matched)) < len(matched):
        raise InputError(f"{table.at_header}: one column has two roles.\nGive narrower patterns.")
    shared, notes = (
        _shared(table, found, layout, patterns)
        if len(labels) > 1
        else ({role: x for role, x in found.items() if role not in patterns}, [])
    )

    # Each new column as its role, its key, and its place in the old table in each run.
    layout_of = [(role, patterns[role], indices) for role, indices in places.items()]
    layout_of += [
        (r, table.key(i), [i] * len(labels)) for r, indices in shared.items() for i in indices
    ]
    cells = {i: table.column(i) for _, _, indices in layout_of for i in set(indices)}
    rows = []
    for run, label in enumerate(labels):
        columns = [cells[indices[run]] for _, _, indices in layout_of]
        for (line, _), row in zip(table.rows, zip(*columns, strict=True), strict=True):
            # A run that was cut short leaves its cells empty.
            if any(row[: len(places)]):
                rows.append((line, [*row, label]))
    roles: Roles = {}
    for column, (role, _, _) in enumerate(layout_of):
        roles.setdefault(role, []).append(column)
    if len(labels) > 1:
        roles["run"] = [len(layout_of)]
    return replace(
        table,
        headings=[*(table.headings[indices[0]] for _, _, indices in layout_of), "run"],
        keys=(*(key for _, key, _ in layout_of), "run"),
        rows=rows,
        notes=(*table.notes, *notes),
    ), roles


def _shared(
    table: Table, found: Roles, layout: Layout, patterns: dict[str, str]
) -> tuple[Roles, list[str]]:
    """The columns that serve every run, such as the axis.

    A column of counts is never shared, since it would be summed once for each run.
    """
    shared, notes = {}, []
    for role, columns in found.items():
        if role in patterns:
            continue
        if role not in (*MEASURED, "error", "run"):
            shared[role] = columns
            continue
        problem = f"{table.at_header}: {table.named(columns[0])} is one column, beside several runs"
        if role in layout.columns or role == "signal":
            raise InputError(f"{problem}.\nGive --{role}-column a pattern too, or leave it out.")
        notes.append(f"{problem}, and is not used.")
    return shared, notes
