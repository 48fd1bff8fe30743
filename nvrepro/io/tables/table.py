"""The cells of a text table, found among titles, comments and blank lines."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress

from nvrepro.errors import InputError
from nvrepro.io.headings import role_of
from nvrepro.io.text import printable, quoted

#: The header is looked for in this many lines.
HEADER_LINES = 1000
MOST_COLUMNS = 1000
_LONGEST_LINE = 50_000

#: How much a row looks like the header: the number of columns recognised, or 0 if it cannot be.
Score = Callable[[Sequence[str]], int]
#: A line's number in the file, and its cells.
NumberedRow = tuple[int, list[str]]

SEPARATORS = ("\t", ";", ",", "|", "  ", " ")
# A spreadsheet's #N/A is a missing value, and must not hide its row.
_COMMENT = re.compile(r'\s*"?(#(?!N/A|NV|NUM!|REF!|DIV/0!|VALUE!|NAME\?|##+[,;\t])|%|//|```)+\s*')
_REMARK = re.compile(r'\s(#|%|//) [^"]*$|(?<=\d) *#[^"]*$')
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?: ?[(\[][^)\]]*[)\]]| / \S+)?)')
_NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,eE+-]*")
# Unlike _NUMERIC, this does not match a date. Thousands may be set apart by no-break or thin
# spaces.
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,'\xa0\u2009\u202f]*([eE][-+]?\d+)?")
_DIGITS, _WORD = re.compile(r"-?\d+"), re.compile(r"[^\W\deE]")
MISSING = {"", "nan", "na", "n/a", "#n/a", "#nv", "null", "none", "-", "--", "?"}


@dataclass(frozen=True)
class Table:
    """Headings and the rows under them, each with its line number. All cells are text."""

    source: str
    header_line: int
    headings: list[str]
    rows: list[NumberedRow]
    separator: str = ""
    #: What was left out or assumed in finding the rows.
    notes: tuple[str, ...] = ()
    #: The lines above the rows, which may state settings.
    preamble: tuple[str, ...] = ()
    #: What a user types for each column, where that is not its number.
    keys: tuple[str, ...] = ()

    def at(self, row: int) -> str:
        return f"{self.source}, line {self.rows[row][0]}"

    @property
    def at_header(self) -> str:
        return f"{self.source}, line {self.header_line}"

    def named(self, index: int) -> str:
        """A column as a message calls it."""
        if self.keys and not self.keys[index].isdecimal():
            return f"'{printable(self.keys[index][:80])}'"
        heading = self.headings[index]
        place = f"column {self.key(index)}"
        return f"{quoted(heading)} ({place})" if heading else place

    def key(self, index: int) -> str:
        """What a user types for the column at `index`."""
        return self.keys[index] if self.keys else str(index + 1)

    def column(self, index: int) -> list[str]:
        return [cells[index].strip() if index < len(cells) else "" for _, cells in self.rows]


def with_rows(table: Table, wanted: Iterable[bool]) -> Table:
    """The `table` with those of its rows that are `wanted`."""
    return replace(table, rows=list(compress(table.rows, wanted)))


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def has_number(cells: Iterable[str]) -> bool:
    return any(_NUMERIC.fullmatch(cell.strip()) for cell in cells)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.strip()) is not None


def is_word(cell: str) -> bool:
    """Whether it is text, and no number that is missing or mistyped."""
    cell = cell.strip().casefold()
    return cell not in {*MISSING, "inf"} and re.match(r"\W*\d", cell) is None


def numeric_cells(cells: Iterable[str]) -> tuple[bool, ...]:
    """Which cells hold a number, or the mark of a missing one."""
    return tuple(is_number(cell) or cell.strip().casefold() in MISSING for cell in cells)


def cells_of(line: str, separator: str) -> list[str]:
    """The cells of one line, less any comment mark before them and any remark after them."""
    mark = _COMMENT.match(line)
    return _trim(
        _split(_REMARK.sub("", line[mark.end() if mark else 0 :][:_LONGEST_LINE]), separator)
    )


def check_lengths(lines: list[str], source: str) -> None:
    for number, line in enumerate(lines, 1):
        if len(line) > _LONGEST_LINE and not is_comment(line):
            raise InputError(
                f"{source}, line {number}: it is over the limit of {_LONGEST_LINE:,} characters.\n"
                "Write one row for each point, with one column for each kind of count."
            )


def text_table(lines: list[str], source: str, score: Score) -> Table | None:
    """The table under the line that scores best as a header, or None if no line does."""
    best: tuple[tuple[int, ...], int, list[str], str] | None = None
    patterns = set()
    for number, line in enumerate(lines[:HEADER_LINES], 1):
        # A row that differs from an earlier one in its numbers alone cannot score better.
        pattern = line if _WORD.search(line) else _DIGITS.sub("0", line)
        if pattern in patterns:
            continue
        patterns.add(pattern)
        mark = is_comment(line)
        for separator in SEPARATORS:
            cells = cells_of(line, separator)
            if cells and (points := score(cells)):
                # numpy.savetxt writes the header as a comment, so a comment may be the header. A
                # line that is no comment is preferred.
                named = not has_number(cells)
                rank = (named, points > 1 and not mark, points, -len(cells) if named else -number)
                if best is None or rank > best[0]:
                    best = rank, number, cells, separator
    if best is None:
        return None
    _, number, headings, separator = best
    if has_number(headings):
        return table_from(lines, source, number, number - 1, [""] * len(headings), separator)
    return table_from(lines, source, number, number, headings, separator)


def table_from(
    lines: list[str], source: str, header_line: int, start: int, headings: list[str], separator: str
) -> Table:
    """The table whose rows are `lines[start:]`."""
    body = ["" if is_comment(line) else line for line in lines[start:]]
    body = [_REMARK.sub("", x) if "#" in x or "%" in x or "//" in x else x for x in body]
    separator = _body_separator(body, separator, len(headings))
    end = _footer_start(body, separator, headings)
    rows = _rows(body[:end], start, separator, source)
    table = build_table(source, header_line, headings, rows, separator)
    table = replace(table, preamble=tuple(lines[:start]))
    if end == len(body):
        return table
    note = f"{source}, line {start + end + 1}: the text from {quoted(body[end])} on is not read."
    return replace(table, notes=(note,))


def _footer_start(body: list[str], separator: str, headings: list[str]) -> int:
    """Where the text below the last row begins, or the length of `body` if there is none."""
    first = next((x for line in body if has_number(x := cells_of(line, separator))), None)
    # If each row starts with a label, a footer cannot be told from the rows.
    if first is None or is_word(first[0]) or role_of(headings[0]) == "run":
        return len(body)
    start = len(body)
    for index in reversed(range(max(1, len(body) - HEADER_LINES), len(body))):
        cells = cells_of(body[index], separator)
        if not cells or cells == headings:
            continue
        # A lone quotation mark closes a cell of several lines.
        if not is_word(cells[0]) or body[index].count('"') % 2:
            break
        total = cells[0].casefold().rstrip(":s") in ("total", "sum", "mean", "average")
        if total or not has_number(cells) or not cells_of(body[index - 1], separator):
            start = index
    return start


def build_table(
    source: str,
    header_line: int,
    headings: list[str],
    rows: Iterable[NumberedRow],
    separator: str = "",
) -> Table:
    """Drop blank rows and repeats of the header, and refuse rows whose cells are out of place."""
    if len(headings) > MOST_COLUMNS:
        raise InputError(f"{source} is over the limit of {MOST_COLUMNS} columns.\nDelete the rest.")
    kept = []
    for line, cells in rows:
        if len(cells) != len(headings):
            cells = _trim(cells)
        if not "".join(cells).strip() or [cell.strip() for cell in cells] == headings:
            continue
        short = separator == " " and len(cells) < len(headings) and has_number(cells)
        if short or len(cells) > len(headings):
            remedy = (
                "Fill in the missing value, or delete the row."
                if short
                else "Give each column a heading. Decimal commas need semicolons between columns."
            )
            raise InputError(
                f"{source}, line {line}: {len(cells)} values stand under {len(headings)} "
                f"headings.\n{remedy}"
            )
        kept.append((line, cells))
    return Table(source, header_line, headings, kept, separator)


def _body_separator(body: list[str], separator: str, width: int) -> str:
    """The header's separator, unless the rows were written with another."""
    first = next((line for line in body if re.search(r"\d", line)), "")
    if separator.strip(" ") and separator in first:
        return separator
    for other in SEPARATORS[:-2]:
        cells = _trim(_split(first, other))
        if len(cells) == width > 1 and not any(" " in cell for cell in cells):
            return other
    return " " if len(first.split()) == width or not separator.strip(" ") else separator


def _rows(body: list[str], start: int, separator: str, source: str) -> Iterator[NumberedRow]:
    if separator == " ":
        for number, line in enumerate(body, start + 1):
            plain = not ('"' in line or "(" in line or "[" in line)
            yield number, line.split() if plain else _split(line, " ")
        return
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True, strict=True)
    done = 0
    try:
        for cells in reader:
            yield start + done + 1, cells
            done = reader.line_num
    except csv.Error:
        raise InputError(
            f"{source}, line {start + done + 1}: {quoted(body[done])} cannot be split into "
            "columns.\nClose or remove its quotation marks."
        ) from None


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [inner or plain for inner, plain in _SPACED_CELL.findall(line)]
    if separator == "  ":
        return [cell.strip('"') for cell in re.split(r"\s{2,}", line.strip())]
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _trim(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
