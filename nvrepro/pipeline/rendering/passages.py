"""A built page as passages: its headings, paragraphs, equations, listings and rows of tables."""

import re
from dataclasses import dataclass
from html.parser import HTMLParser
from itertools import accumulate

_HEADINGS = {"h1", "h2", "h3", "h4", "h5", "h6"}
_PASSAGES = _HEADINGS | {"p", "dt", "tr", "pre", "caption"}
# A link to a heading or a caption goes to the whole of what it names.
_NAMED = {"section", "figure", "table"}
_NEVER_CLOSED = {"br", "col", "hr", "img", "input", "wbr"}
# These tags and classes hold nothing that a reader would search for.
_SKIPPED_TAGS = {"script", "style", "svg"}
_SKIPPED_CLASSES = {"headerlink", "caption-number", "toctree-wrapper", "figure-sources", "backrefs"}


@dataclass
class Passage:
    """The smallest piece of a page that a search can lead to.

    Attributes
    ----------
    kind : str
        "equation", "caption", or else the HTML tag, such as "h2" or "p".
    anchor : str
        The id that a link to the passage names.
    text : str
        The words, with formulas as LaTeX between MathJax's delimiters.
    """

    kind: str
    anchor: str
    text: str = ""


def passages(page: str) -> tuple[list[Passage], str]:
    """Split the article of a page into passages.

    Parameters
    ----------
    page : str
        The HTML of a whole page.

    Returns
    -------
    list of Passage
        In reading order.
    str
        The page, with an id added to each passage that had none.
    """
    start, end = page.index("<article"), page.rindex("</article>")
    reader = _PassageParser(page[start:end])
    for passage in reader.passages:
        passage.text = " ".join(re.sub(r"\\wrap\b", "", passage.text).split())
    pieces, done = [], 0
    for place, anchor in reader.new_ids:
        pieces += [page[done : start + place], f' id="{anchor}"']
        done = start + place
    return [passage for passage in reader.passages if passage.text], "".join(pieces) + page[done:]


@dataclass(frozen=True)
class _Element:
    """An element that is still open, with what it inherits from those around it."""

    tag: str = ""
    #: The id of the nearest section, figure or table.
    named: str = ""
    skipped: bool = False
    passage: Passage | None = None


class _PassageParser(HTMLParser):
    def __init__(self, article: str) -> None:
        super().__init__()
        self.passages: list[Passage] = []
        #: Where in `article` each missing id belongs.
        self.new_ids: list[tuple[int, str]] = []
        self._open = [_Element()]
        self._line_starts = [0, *accumulate(len(line) + 1 for line in article.split("\n"))]
        self.feed(article)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _NEVER_CLOSED:
            return
        parent, attributes = self._open[-1], dict(attrs)
        classes, own_id = set((attributes.get("class") or "").split()), attributes.get("id") or ""
        skipped = parent.skipped or tag in _SKIPPED_TAGS or bool(classes & _SKIPPED_CLASSES)
        kind = "equation" if tag == "div" and "math" in classes else tag.removeprefix("fig")
        passage = parent.passage
        if not (passage or skipped) and (kind in _PASSAGES or kind == "equation"):
            anchor = parent.named if kind in _HEADINGS or kind == "caption" else own_id
            passage = Passage(kind, anchor or own_id or self._add_id())
            self.passages.append(passage)
        elif passage and tag in ("td", "th") and passage.text:
            passage.text += " · "
        self._open.append(
            _Element(tag, own_id if tag in _NAMED else parent.named, skipped, passage)
        )

    def handle_endtag(self, tag: str) -> None:
        if any(element.tag == tag for element in self._open):
            while self._open.pop().tag != tag:
                pass

    def handle_data(self, data: str) -> None:
        element = self._open[-1]
        if element.passage and not element.skipped:
            element.passage.text += data

    def _add_id(self) -> str:
        """Give the tag that is being read an id, after its other attributes."""
        line, column = self.getpos()
        end = self._line_starts[line - 1] + column + len(self.get_starttag_text() or "") - 1
        self.new_ids.append((end, f"passage-{len(self.new_ids) + 1}"))
        return self.new_ids[-1][1]
