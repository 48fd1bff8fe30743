"""Tables for people and for spreadsheets, and the check that an output may be written."""

import io
import os
import re
import sys
import textwrap
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from nvrepro.errors import Caveat, InputError
from nvrepro.io.atomic import atomic_path
from nvrepro.io.text import printable

PLOT_SUFFIXES = (".png", ".pdf", ".svg")


def check_output(path: Path, inputs: Iterable[Path], suffixes: Collection[str] = ()) -> None:
    """Refuse, before any work, a path that is an input under any name or cannot be written."""
    try:
        for source in inputs:
            # In a folder of averages, the inputs are the .mat files and notes.txt.
            files = [source]
            if source.is_dir():
                files = [*source.glob("*.[mM][aA][tT]"), source / "notes.txt"]
                files.append(source / ".." / "notes.txt")
            if path.exists() and any(file.exists() and file.samefile(path) for file in files):
                raise InputError(f"{path} is an input, which would be lost.\nChoose another name.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device.\nName an ordinary file.")
        if not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
            raise InputError(
                f"{path} cannot be written: {path.parent} is missing or read-only.\n"
                "Create that folder, or choose another."
            )
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.\nChoose another name.") from None
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path} has no known format.\nEnd its name in {' or '.join(suffixes)}.")


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """`atomic_path`, with a failure put in the user's terms."""
    try:
        with atomic_path(path) as scratch:
            yield scratch
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"{path} was not written: {reason}. Choose another place.") from None


@contextmanager
def writing_from_memory(path: Path) -> Iterator[io.BytesIO]:
    """A buffer that becomes the file at `path`.

    The libraries that write HDF5 and PDF crash on a full disk, so they write to memory first.
    """
    buffer = io.BytesIO()
    yield buffer
    with writing(path) as scratch:
        scratch.write_bytes(buffer.getvalue())


def print_result(text: str) -> None:
    """Write `text` to standard output at once, with a failure put in the user's terms."""
    if sys.stdout is None:
        if text:
            raise InputError("The result was not printed: standard output is closed.")
        return
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # Python flushes once more on exit, and would report the failure again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise InputError(f"The result was not printed: {error.strerror}.") from None


def complain(message: str) -> None:
    """Print to standard error. A file's name in the message cannot command the terminal."""
    print("nvrepro:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet shows and does not run as a formula."""
    text = printable(text).strip()
    is_number = re.fullmatch(r"[-+]\d+(\.\d*)?([eE][-+]?\d+)?", text)
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) and not is_number else text


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """The `rows` as CSV. None is an empty cell.

    In many countries a spreadsheet splits a line at semicolons, and would run the text after one as
    a formula. So a cell with a semicolon is quoted too, which Python's own writer cannot do.
    """
    return "".join(",".join(map(_csv_cell, row)) + "\n" for row in rows)


def _csv_cell(value: object) -> str:
    text = "" if value is None else str(value)
    if isinstance(value, str) and any(mark in text for mark in ',;"\t\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text


def for_people(text: str) -> str:
    """Units as they are printed. Files and JSON keep the ASCII `us`."""
    return re.sub(r"\bu([sT])\b", r"µ\1", text).replace("sqrt(Hz)", "√Hz")


def listed(items: Sequence[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)


def aligned(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pattern = "  ".join(f"{{:{'>' if i in right else '<'}{w}}}" for i, w in enumerate(widths))
    return "\n".join(pattern.format(*row).rstrip() for row in rows)


def paragraphs(notes: Iterable[str], warnings: Iterable[Caveat]) -> list[str]:
    texts = [f"Note: {note}" for note in notes]
    for warning in warnings:
        weight = "serious" if warning.serious else "not serious"
        texts.append(f"Warning ({warning.code}), {weight}: {warning.message}")
    return [
        textwrap.fill(printable(text), 80, break_long_words=False, break_on_hyphens=False)
        for text in texts
    ]
