"""Bytes to lines of text, in the encoding that is marked, named or else likeliest."""

import codecs
import re

from nvrepro.errors import InputError
from nvrepro.io.text import MOST_LINES, too_large

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The code pages that are tried. Digits are the same in all of them. A few labels are too little
# text to choose among more.
_CODE_PAGES = ["cp1252", "cp1251", "cp932", "gb18030", "cp949", "big5hkscs", "euc_jis_2004"]
_CODE_PAGES += ["koi8-r", "cp866", "cp1250", "cp850", "cp1253"]
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}(?:[\x80-\xff][\x40-\x7e]{0,20})+")
_MICROSECOND = re.compile(r"(?<![^\W_])[µμ]s", re.IGNORECASE)


def decode(content: bytes, source: str, encoding: str | None) -> tuple[str, str | None]:
    """The text, and its code page if that had to be guessed."""
    for mark, marked in _MARKS:
        if content.startswith(mark):
            return content.decode(marked, errors="replace"), None
    if encoding is not None and not content.startswith(codecs.BOM_UTF8):
        return _as_named(content, source, encoding), None
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return content.decode("utf-16-be" if even > odd else "utf-16-le", errors="replace"), None
    try:
        return content.decode("utf-8"), None
    except UnicodeDecodeError:
        # A stray byte does not turn UTF-8 into a code page.
        text = content[:1_000_000].decode("utf-8", errors="replace")
        letters = len(text) - len(text.encode("ascii", errors="ignore"))
        page = "utf-8" if letters > 4 * text.count("\ufffd") else _likeliest_page(content)
        # Bytes that the code page lacks become escapes, so that two different labels stay
        # different.
        return content.decode(page, errors="backslashreplace"), page


def split_lines(text: str, source: str) -> list[str]:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError(
            f"{source} is not a text table or an xlsx workbook, nor JSON, npz, HDF5 or MATLAB 5 "
            "or 7.3.\nSave it as one of these."
        )
    if text.count("\n") > MOST_LINES:
        raise too_large(source, f"{MOST_LINES:,} lines")
    # Joined files carry byte-order marks in the middle; DOS tools end a file with Ctrl-Z.
    return text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a").split("\n")


def _as_named(content: bytes, source: str, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{source}, line {line}: this is not {encoding} text.\nCheck --encoding."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"{encoding!r} is no known encoding of text.\nPass --encoding with a name such as "
            "cp1251, shift_jis, gbk, big5 or euc_kr."
        ) from None


def _likeliest_page(content: bytes) -> str:
    """The code page that best suits the words that are not ASCII. One that spells µs wins."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, first.start() - 20) if first else 0
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(content[start : start + 1_000_000])))[:500]
    texts = {page: b" ".join(words).decode(page, errors="replace") for page in _CODE_PAGES}
    pages = [page for page, text in texts.items() if "\ufffd" not in text] or list(texts)
    pages = [page for page in pages if _MICROSECOND.search(texts[page])] or pages
    # A lone sign among ASCII, such as µ or °, is no evidence of a language.
    others = [word for word in words if not re.fullmatch(rb"[A-Za-z]*[\xb0\xb1\xb5][ -~]*", word)]
    if len(pages) == 1 or not others:
        return pages[0]
    import chardet

    found = chardet.detect(
        b" ".join(others),
        include_encodings=pages,
        compat_names=False,
        no_match_encoding=pages[0],
        empty_input_encoding=pages[0],
    )
    return found["encoding"] or pages[0]
