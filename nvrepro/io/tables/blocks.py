"""A table found by its rows of numbers, whatever its headings say and whether or not it has any."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from nvrepro.io.axes import AXES
from nvrepro.io.headings import axis_of, role_of
from nvrepro.io.tables.table import (
    HEADER_LINES,
    SEPARATORS,
    cells_of,
    has_number,
    is_comment,
    is_number,
    is_word,
    numeric_cells,
)
from nvrepro.io.units import unit_of, words

# A number, a date or a time of day.
_VALUE = re.compile(r"[-+−]?[.,]?\d[\d.,:/ TZeE+-]*([AP]M)?")
# A cell that was meant as a number, such as #DIV/0! or ~1500.
_BAD_NUMBER = re.compile(r"^#|[\s~<>]\d[\d.,]*$")
# This many lines of one shape are a table, and not settings that happen to look alike.
_ENOUGH_ROWS = 10
#: A block is looked for in this many lines at the start of a file.
SEARCHED_LINES = HEADER_LINES + _ENOUGH_ROWS

#: A line's separator, and which of its cells hold numbers.
RowShape = tuple[str, tuple[bool, ...]]


@dataclass(frozen=True)
class Block:
    header_line: int
    #: The number of lines before the first row.
    start: int
    #: Empty texts, if there is no header.
    headings: list[str]
    separator: str


def find_block(lines: Sequence[str], separators: Sequence[str] = SEPARATORS) -> Block | None:
    """The first rows of numbers that are alike, with the header above them."""
    if (first := _first_row(lines, separators)) is None:
        return None
    start, (separator, numeric) = first
    # A row with a gap in it is to be reported, and not passed over as a title.
    for above in reversed(range(start)):
        if _is_broken_row(lines[above], separator, numeric):
            start = above
        elif lines[above].strip() and not is_comment(lines[above]):
            break
    if len(numeric) > 2 and _is_numbering(cells_of(lines[start], separator)):
        start += 1
    number, headings = _header(lines, start, separator, len(numeric))
    if any(map(role_of, headings)):
        # Below a header that names a column, the rows start at the first line that has a number.
        below = (i for i in range(number, start) if not is_comment(lines[i]))
        start = next((i for i in below if has_number(cells_of(lines[i], separator))), start)
    if number > HEADER_LINES or start > HEADER_LINES + 1:
        return None
    return Block(number, start, headings, separator)


def _first_row(lines: Sequence[str], separators: Sequence[str]) -> tuple[int, RowShape] | None:
    places: dict[RowShape, list[int]] = {}
    for index, line in enumerate(lines[:SEARCHED_LINES]):
        if shape := _shape(line, separators):
            places.setdefault(shape, []).append(index)
            if len(places[shape]) == _ENOUGH_ROWS and len(shape[1]) > 1:
                return places[shape][0], shape
    if not places:
        return None
    commonest = max(places, key=lambda shape: (len(places[shape]), all(shape[1]), len(shape[1])))
    return places[commonest][0], commonest


def _shape(line: str, separators: Sequence[str]) -> RowShape | None:
    """The shape of a line that has two numbers or more, or is one number. Else None."""
    if is_comment(line):
        return None
    mixed = []
    for separator in separators:
        cells = cells_of(line, separator)
        if sum(map(is_number, cells)) > 1:
            if all(map(is_number, cells)):
                return separator, numeric_cells(cells)
            mixed.append((separator, numeric_cells(cells)))
    if mixed:
        return mixed[0]
    return (separators[0], (True,)) if is_number(line.rstrip(",;")) else None


def _is_broken_row(line: str, separator: str, numeric: Sequence[bool]) -> bool:
    cells = cells_of(line, separator)
    if is_comment(line) or not has_number(cells):
        return False
    # A setting starts with its name, where a row would start with a number.
    if numeric[0] and is_word(cells[0]) and not _BAD_NUMBER.search(cells[0]):
        return False
    if len(cells) > 1 and all(map(is_number, cells[:2])):
        return True
    # Empty cells at the end of the line have been trimmed.
    trimmed = len(cells) < len(numeric) <= line.count(separator) + 1 and separator.strip(" ") != ""
    return len(cells) == len(numeric) or trimmed


def _is_numbering(cells: list[str]) -> bool:
    """pandas heads nameless columns 0, 1, 2 and so on, and its index with nothing."""
    numbers = cells if cells[0] else cells[1:]
    return numbers == [str(number) for number in range(len(numbers))]


def _header(lines: Sequence[str], start: int, separator: str, width: int) -> tuple[int, list[str]]:
    """The nearest line above the rows that has a heading for each column, joined to its units."""
    above = [(number, line) for number, line in enumerate(lines[:start], 1) if line.strip()]
    headers: list[tuple[bool, int, list[str]]] = []
    for number, line in reversed(above):
        cells = _headings(line, separator, width)
        # A comment is a header only just above the rows, or just above their units.
        over_units = len(headers) == 1 and any(map(_is_unit, headers[0][2]))
        if cells and (not is_comment(line) or number == above[-2 if over_units else -1][0]):
            headers.append((is_comment(line) and not any(map(role_of, cells)), number, cells))
    if not headers:
        return start + 1, [""] * width
    (_, number, cells), *earlier = sorted(headers, key=lambda header: header[0])
    if earlier and any(map(_is_unit, cells)):
        _, number, names = earlier[0]
        cells = [f"{name} ({unit})" for name, unit in zip(names, cells, strict=False)]
    return number, cells


def _headings(line: str, separator: str, width: int) -> list[str] | None:
    # A header may be written with another separator than the rows, but not with both.
    has_separator = separator.strip(" ") != "" and separator in line
    for mark in (separator,) if has_separator else (separator, *SEPARATORS):
        cells = cells_of(line, mark)
        # LabVIEW heads one more column, which is mostly empty.
        if len(cells) != width and cells[width:] != ["Comment"]:
            continue
        values = [cell for cell in cells if _VALUE.fullmatch(cell)]
        if not values:
            return cells
        # Runs may be headed by their numbers, but "Delay:, 10" and "Time, 9:30" are settings.
        if axis_of(cells[0]) and all(map(is_number, values)) and not re.search("[:=]", cells[0]):
            return cells
    units = cells_of(line, separator)
    if len(units) < width and any(map(_is_unit, units)) and not has_number(units):
        return units + [""] * (width - len(units))
    return None


def _is_unit(cell: str) -> bool:
    return cell == "-" or (
        len(words(cell)) <= 2 and not role_of(cell) and any(unit_of(cell, axis) for axis in AXES)
    )
