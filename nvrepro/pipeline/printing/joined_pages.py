"""The book's pages as one plain HTML document, less all that works only on a screen.

An element with `data-call="f"` is set by the function `f` of style.typ, which gets `data-arguments`
and then the content. Numbers are taken from the HTML as text, so the two forms cannot disagree.
"""

import copy
import json
import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, SoupStrainer, Tag
from bs4.element import PageElement

from nvrepro.errors import InputError

_SCREEN_ONLY = (
    ".headerlink, .caption-number, .toctree-wrapper, .pdf-link, .backrefs, .figure-sources details,"
    " .sd-summary-state-marker, .notebook-link, .screen-only, script, style"
)
# The name of the last chapter, which only the PDF has. No page's name starts with an underscore.
_SOLUTIONS = "_solutions"
# What a paragraph can introduce.
_DISPLAYS = (
    "div.math, ul, ol, dl, table, .pst-scrollable-table-container, [class*=highlight-], .cell"
)
# The characters in a line of print, and the lines in a page.
_LINE, _PAGE = 100, 50
# The width on a screen of a notebook's plot that fills a line of print.
_COLUMN_PIXELS = 780


def joined(
    book: Path, parts: Sequence[tuple[str, Sequence[str]]], folder: Path
) -> tuple[str, dict[str, str]]:
    """The document, whose pictures are put into `folder`, and the words for its title page."""
    articles = {name: _article(book / f"{name}.html") for _, names in parts for name in names}
    for article in articles.values():
        _figure_sources(article)
        for element in article.select(_SCREEN_ONLY):
            element.extract()
    _link(articles)
    if solutions := _solutions(articles):
        articles[_SOLUTIONS] = _new("article", _new("h1", "Solutions to the exercises"), *solutions)
    captions = {names[0]: caption for caption, names in parts}
    html = []
    for name, article in articles.items():
        _lead_ins(article)
        _pictures(article, book, folder, name)
        _equations(article)
        _tables(article)
        _blocks(article)
        html.append(str(_call("chapter", article, captions.get(name, ""))))
    page = BeautifulSoup((book / f"{parts[0][1][0]}.html").read_bytes(), "html.parser")
    words = {
        "title": "article h1",
        "author": ".component-author",
        "notice": ".bd-header-announcement",
    }
    for link in page.select(".headerlink"):
        link.extract()
    front = {
        key: " ".join(" ".join(e.get_text() for e in page.select(selector)[:1]).split())
        for key, selector in words.items()
    }
    return "\n".join(html), front | {"author": front["author"].removeprefix("By ")}


def _article(path: Path) -> Tag:
    text = path.read_text(encoding="utf-8") if path.is_file() else ""
    if "</article>" not in text:
        raise InputError(f"{path} is missing or damaged. Delete {path.parent} and run again.")
    return BeautifulSoup(text, "html.parser", parse_only=SoupStrainer("article")).select("article")[
        0
    ]


def _new(name: str, *children: PageElement | str, **attributes: str) -> Tag:
    element = Tag(name=name, attrs={f"data-{key}": value for key, value in attributes.items()})
    element.extend(children)
    return element


def _call(function: str, element: Tag, *arguments: object) -> Tag:
    """Make `element` a call of a function of the style, on its content."""
    listed = ", ".join(json.dumps(argument, ensure_ascii=False) for argument in arguments)
    element.name, element.attrs = "div", {"data-call": function, "data-arguments": listed}
    return element


def _figure_sources(article: Tag) -> None:
    """Keep only the command under each figure, and drop the links to files."""
    for line in article.select(".figure-sources > p"):
        line.replace_with(_new("p", "Rebuild: ", *line.select("code")[:1]))


def _name_figure(link: Tag, figure: Tag) -> None:
    """Give a link such as "the diagram" its figure's number, since paper cannot be clicked."""
    words, title = link.get_text(), figure.select_one("figcaption strong")
    if title and not re.search(r"\d", words):
        name = title.get_text().rstrip(".")
        link.string = name if words.lower() == "the figure" else f"{words} ({name})"


def _link(articles: dict[str, Tag]) -> None:
    """Point links at places in the one document. A link to a file becomes its text."""
    places = {
        (name, anchor): element
        for name, article in articles.items()
        for anchor, element in [("", article), *((e["id"], e) for e in article.select("[id]"))]
    }
    labels: dict[tuple[str, str], str] = {}
    for name, article in articles.items():
        for link in article.select("a"):
            url = urlsplit(str(link.get("href", "")))
            place = url.path.removesuffix(".html") or name, unquote(url.fragment)
            if url.scheme:
                link.attrs = {"href": link["href"]}
            elif place in places:
                link.attrs = {"href": "#" + labels.setdefault(place, f"place-{len(labels)}")}
                if places[place].name == "figure":
                    _name_figure(link, places[place])
            else:
                link.unwrap()
    for place, label in labels.items():
        element = places[place]
        # Inside the first line of text, so that a page break cannot part the two.
        if element.name == "span" and element.parent and element.parent.name == "section":
            element = element.parent
        first = element.select_one("h1, h2, h3, h4, h5, h6, caption, p")
        if first and element.name != "figure":
            first.append(_new("span", anchor=label))
        else:
            element.insert(0, _new("span", anchor=label))
    for element in places.values():
        element.attrs.pop("id", None)


def _solutions(articles: dict[str, Tag]) -> list[Tag]:
    """Take the solutions out of the exercises, and return them under their chapters' titles.

    An exercise and its solution each get a link that gives the page of the other.
    """
    moved = []
    for name, article in articles.items():
        solutions = []
        for number, exercise in enumerate(article.select(".admonition.exercise"), start=1):
            for fold in exercise.select(":scope > details"):
                summary = fold.select("summary")[0]
                if summary.get_text().strip() != "Solution":
                    continue
                summary.extract()
                key, title = f"{name}-{number}", exercise.select(".admonition-title")[0]
                heading = _new("div", f"Solution {number}. ", *_words(title))
                _call("paired-title", heading, f"solution-{key}", f"exercise-{key}", "Exercise")
                title["data-key"] = key
                solutions.append(_call("solution", _new("div", heading, *fold.extract().contents)))
        if solutions:
            moved += [_new("h2", *_words(article.select("h1")[0])), *solutions]
    return moved


def _words(title: Tag) -> list[PageElement]:
    """A copy of a title's content, without the anchors that links point to."""
    twin = copy.copy(title)
    for anchor in twin.select("[data-anchor]"):
        anchor.extract()
    return list(twin.contents)


def _lead_ins(article: Tag) -> None:
    """Keep a paragraph on the page of the display that it introduces."""
    for display in article.select(_DISPLAYS):
        before = display.find_previous_sibling()
        if before and before.name == "p" and "admonition-title" not in str(before.get("class")):
            text = before.get_text().strip()
            # A short one stays with the display even after a full stop.
            if len(text) < 2 * _LINE or not text.endswith("."):
                before.wrap(_call("lead-in", _new("div")))
    # So does a command, with what it prints.
    for command in article.select(".highlight-bash:has(+ .highlight-text)"):
        command.wrap(_call("with-next", _new("div")))


def _pictures(article: Tag, book: Path, folder: Path, page: str) -> None:
    for number, drawing in enumerate(article.select("div > svg")):
        (folder / f"{page}-{number}.svg").write_text(str(drawing), encoding="utf-8")
        drawing.clear()
        _call("drawing", drawing, f"{page}-{number}.svg")
    for graph in article.select(".rule-graph"):
        _call("panels", graph)
    for image in article.select("img"):
        path = book / unquote(str(image["src"]))
        vector = book / "files" / "figures" / f"{path.stem}.pdf"
        if not (path := vector if vector.is_file() else path).is_file():
            raise InputError(f"{path} is missing. Delete {book} and run again.")
        shutil.copyfile(path, folder / path.name)
        alt = image.get("alt", "")
        if image.find_parent(class_="cell_output"):
            pixels = re.search(r"width: (\d+)px", str(image.get("style")))
            share = min(1, int(pixels[1]) / _COLUMN_PIXELS) if pixels else 1
            image.replace_with(_call("plot", _new("div"), path.name, alt, share))
        else:
            image.replace_with(_call("picture", _new("div"), path.name, alt))
    for figure in article.select("figure"):
        for caption in figure.select("figcaption"):
            _call("legend", caption)
        sources = figure.find_next_sibling()
        if sources and "figure-sources" in sources.get_attribute_list("class"):
            figure.append(_call("sources", sources))
    for figure, side in [(figure, _side(figure, article)) for figure in article.select("figure")]:
        _call("plate", figure, side)


def _side(figure: Tag, article: Tag) -> str:
    """Where on a page a figure may float to, and still be in its box and its chapter."""
    if figure.find_parent(class_="admonition") or figure.find_parent("details"):
        return "nowhere"
    before, after = 0, 0
    passed = False
    for element in article.select("figure, p:not(figure p, table p), pre, tr, div.math"):
        passed = passed or element is figure
        if passed:
            after += _lines(element)
        else:
            before += _lines(element)
    if after < _PAGE / 3:
        return "nowhere"
    # In the upper half of the chapter's first page, it would rise above the title.
    return "bottom" if before < _PAGE / 2 else "either"


def _lines(element: Tag) -> int:
    """Roughly how many lines of print an element takes. A figure, which may move, takes none."""
    text = element.get_text()
    lines = {"p": len(text) // _LINE + 1, "pre": text.count("\n"), "tr": 1, "figure": 0}
    return lines.get(element.name, 3)


def _equations(article: Tag) -> None:
    for equation in article.select("div.math"):
        number = "".join(e.extract().get_text() for e in equation.select(".eqno"))
        for text in equation.find_all(string=True):
            # Sphinx adds `split` to every equation that has a line break, even one inside a
            # matrix. \wrap breaks a line only on a phone.
            text.replace_with(re.sub(r"\\(?:begin|end)\{split\}|\\wrap\b", "", str(text)))
        _call("equation", equation, number)


def _tables(article: Tag) -> None:
    for table in article.select("table"):
        rows = [row.select("th, td") for row in table.select("tr")]
        sides = "".join(
            "r" if "text-right" in cell.get_attribute_list("class") else "l" for cell in rows[0]
        )
        # A row with an empty first cell continues the block of rows above it.
        blocks = "".join("b" if row[0].get_text().strip() else "-" for row in rows[1:])
        cells = [
            _call("cell", cell, max(cell.get_text().split(), key=len, default=""))
            for row in rows
            for cell in row
        ]
        captions = [_call("legend", caption) for caption in table.select("caption")]
        sheet = _call("sheet", _new("div", *cells), sides, blocks)
        noted = "checks" in table.get_attribute_list("class")
        whole = _new("div", *captions, sheet)
        table.replace_with(_call("tabular", whole, len(rows), noted, bool(captions)))


def _blocks(article: Tag) -> None:
    for fold in article.select("details"):
        for title in fold.select("summary"):
            _call("title-line", title)
        _call("folded", fold)
    for number, exercise in enumerate(article.select(".admonition.exercise"), start=1):
        for title in exercise.select(":scope > .admonition-title"):
            title.insert(0, f"Exercise {number}. ")
            if key := title.get("data-key"):
                _call("paired-title", title, f"exercise-{key}", f"solution-{key}", "Solution")
            else:
                _call("title-line", title)
        _call("exercise", exercise)
    for notes in article.select(".check-sources"):
        _call("table-notes", notes)
    for output in article.select(".cell_output .output"):
        output.replace_with(_call("output", _new("div"), output.get_text().strip("\n")))
    for box in article.select(".admonition"):
        for title in box.select(".admonition-title"):
            _call("title-line", title)
        _call("admonition", box)
    for entry in article.select(".citation"):
        _call("reference", entry, "".join(e.extract().get_text() for e in entry.select(".label")))
    for listing in article.select("div[class*=highlight-]"):
        language = re.findall(r"highlight-(\w+)", " ".join(listing.get_attribute_list("class")))[0]
        code = _new("code", listing.get_text().strip("\n"))
        code["class"] = language
        listing.replace_with(_new("pre", code))
    for code in article.select("code:not(pre code)"):
        code.attrs, code.string = {}, code.get_text()
    for section in article.select("section"):
        section.unwrap()
