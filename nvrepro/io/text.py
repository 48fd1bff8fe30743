"""A user's file as bytes and as lines of text, within stated limits."""

import codecs
from pathlib import Path

from nvrepro.errors import InputError

MOST_BYTES = 100_000_000
MOST_LINES = 1_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Digits are the same in all of these. The one letter that matters is the µ of a unit.
_CODE_PAGES = ("cp1252", "cp850", "cp932", "gbk", "cp949", "cp950", "cp1253")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            # A pipe reports no size, so the read is bounded as well.
            size = path.stat().st_size
            content = b"" if size > MOST_BYTES else stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.\nCheck the path and permissions.") from None
    if max(size, len(content)) > MOST_BYTES:
        raise too_large(str(path), f"{MOST_BYTES // 10**6} MB")
    return content


def too_large(source: str, limit: str) -> InputError:
    return InputError(f"{source} is over the limit of {limit}.\nSum its runs, or split the file.")


def decode_lines(content: bytes, source: str) -> list[str]:
    text = _decode(content).replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError(
            f"{source} is not a text table or an xlsx workbook.\nSave it as CSV or xlsx. "
            "For MATLAB averages, name the folder that holds them."
        )
    if text.count("\n") > MOST_LINES:
        raise too_large(source, f"{MOST_LINES:,} lines")
    # Joined files carry byte-order marks in the middle; DOS tools end a file with Ctrl-Z.
    return text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a").split("\n")


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return content.decode("utf-16-be" if even > odd else "utf-16-le", errors="replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        for encoding in _CODE_PAGES:
            head = content[:100_000].decode(encoding, errors="replace")
            if "µs" in head or "μs" in head:
                return content.decode(encoding, errors="replace")
        return content.decode(_CODE_PAGES[0], errors="replace")


def printable(text: str) -> str:
    """The text without control characters, which a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def quoted(text: str) -> str:
    """A piece of a user's file, short and safe enough for a message."""
    return f"'{printable(text[:40])}{'…' * (len(text) > 40)}'"
