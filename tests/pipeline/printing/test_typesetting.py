"""A book of two pages, in the HTML that Sphinx writes."""

import io
import re

import pytest
from pypdf import PdfReader

from nvrepro.errors import InputError
from nvrepro.pipeline.jobs.print_book import offer
from nvrepro.pipeline.printing import tools

PARTS = [("", ["index"]), ("First part", ["one"])]
PAGE = """<html><body><aside class="bd-header-announcement">{notice}</aside>
<article><section id="top"><h1>{title}<a class="headerlink" href="#top">#</a></h1>{body}</section>
</article><p class="component-author">By a project</p></body></html>"""
SQUARE = '<svg xmlns="http://www.w3.org/2000/svg" width="540pt" height="540pt"/>'


def equation(formula):
    number = '<span class="eqno">(D3)<a class="headerlink" href="#e">#</a></span>'
    return rf'<div class="math" id="e">{number}\[{formula}\]</div>'


@pytest.fixture
def book(tmp_path):
    (folder := tmp_path / "book").mkdir()
    return folder


@pytest.fixture
def printed(book):
    pytest.importorskip("typst", reason="needs the extra pdf")
    from nvrepro.pipeline.printing.typesetting import typeset

    def pages(body, notice="", parts=PARTS):
        links = '<p>See <a href="one.html">there</a> and <a href="files/a.csv">a file</a>.</p>'
        for name, title, text in (("index", "A title", links), ("one", "A chapter", body)):
            page = PAGE.format(notice=notice, title=title, body=text)
            (book / f"{name}.html").write_text(page, encoding="utf-8")
        pdf = typeset(book, parts, {"data": "simulated", "commit": None}, "A subtitle")
        return PdfReader(io.BytesIO(pdf)).pages

    return pages


def test_the_pages_follow_the_contents_and_keep_their_numbers(printed):
    pages = printed(equation("a = b"), notice="Simulated data.")
    title, contents, body = texts = [page.extract_text() for page in pages]
    assert all("Simulated data." in text and "#" not in text for text in texts)
    assert all(words in title for words in ("A title", "A subtitle", "a project"))
    assert contents.index("A title") < contents.index("First part") < contents.index("A chapter")
    assert body.index("a file") < body.index("First part") and len(pages[2].annotations) == 1
    assert body.count("(D3)") == 1


def test_what_is_too_wide_is_shrunk_to_the_page(printed):
    cells = "".join(f'<td class="text-right"><p>{k}432.1 ± 10.1</p></td>' for k in range(12))
    heads = 12 * '<th class="text-right">kHz</th>'
    page = printed(f"<table><tr>{heads}</tr><tr>{cells}</tr></table>")[-1]
    starts = []
    page.extract_text(visitor_text=lambda text, cm, tm, *_: starts.append(cm[4] + cm[0] * tm[4]))
    assert page.extract_text().count("432.1 ± 10.1") == 12
    assert 450 < max(starts) < page.mediabox.width - 70


def lines(count):
    return "".join(f"<p>Filler {k}.</p>" for k in range(count))


def page_of(words, texts):
    (number,) = [k for k, text in enumerate(texts) if words in text]
    return number


def test_solutions_go_to_the_end_with_links_both_ways(printed):
    exercises = "".join(
        f"""<div class="exercise admonition"><p class="admonition-title">Title</p>
        <p>Question {k}.</p><details><summary>Hint</summary><p>Clue {k}.</p></details>
        <details><summary>Solution</summary><div><p>Working {k}.</p></div></details></div>
        {lines(50)}"""
        for k in (1, 2)
    )
    pages = printed(exercises)
    texts = [page.extract_text() for page in pages]
    reader = pages[0].pdf

    def linked(k):
        """The pages that the links of page k lead to. A link gives its end, or a name for it."""
        ends = [link.get_object()["/Dest"] for link in pages[k].annotations]
        named = reader.named_destinations
        targets = [named[end].page if isinstance(end, str) else end[0] for end in ends]
        return {n for n, page in enumerate(pages) if page.indirect_reference in targets}

    assert "Solutions to the exercises" in texts[1]
    for k in (1, 2):
        asked, solved = page_of(f"Question {k}.", texts), page_of(f"Working {k}.", texts)
        assert page_of(f"Clue {k}.", texts) == asked < solved == len(pages) - 1
        assert re.search(rf"Exercise {k}\. Title\s+Solution on page {solved + 1}\b", texts[asked])
        assert re.search(rf"Solution {k}\. Title\s+Exercise on page {asked + 1}\b", texts[solved])
        assert solved in linked(asked) and asked in linked(solved)


def test_what_is_only_for_a_screen_is_not_printed(printed):
    block = '<div class="screen-only docutils"><p>Try it.</p></div>'
    text = printed(f'{block}<p>Kept.<span class="screen-only"> Drag.</span></p>')[-1].extract_text()
    assert "Kept." in text and "Try it" not in text and "Drag" not in text


def test_no_figure_floats_into_a_table_with_a_caption(printed, book):
    (book / "tall.svg").write_text(SQUARE)
    figure = '<figure><img src="tall.svg"><figcaption><p>Picture.</p></figcaption></figure>'
    rows = "".join(f"<tr><td>Row {k}.</td></tr>" for k in range(80))
    table = f"<table><caption>Table 1.</caption><tr><th>a</th></tr>{rows}</table>"
    texts = [page.extract_text() for page in printed(f"<p>{700 * 'ab '}</p>{figure}{table}")]
    assert page_of("Picture.", texts) <= page_of("Row 0.", texts) < page_of("Row 79.", texts)


def test_no_page_break_parts_a_lead_in_or_a_block_of_rows(printed):
    # Enough of each, of uneven lengths, that breaks would fall inside some.
    pairs = "".join(
        f"{lines(k % 3)}<p>Lead {k}:</p><ul><li>Item {k}.</li></ul>{lines(1)}" for k in range(100)
    )
    rows = "".join(
        f"<tr><td>{'' if row else 'block'}</td><td>({k}, {row})</td></tr>"
        for k in range(40)
        for row in range(5)
    )
    table = f"<table><tr><th>a</th><th>b</th></tr>{rows}</table>"
    texts = [page.extract_text() for page in printed(pairs + table)]
    assert all(page_of(f"Lead {k}:", texts) == page_of(f"Item {k}.", texts) for k in range(100))
    assert all(page_of(f"({k}, 0)", texts) == page_of(f"({k}, 4)", texts) for k in range(40))
    assert all("A chapter" in text for text in texts[3:])


def test_the_text_runs_on_past_a_figure_that_must_wait(printed, book):
    (book / "tall.svg").write_text(SQUARE)
    figure = '<figure><img src="tall.svg"><figcaption><p>Caption.</p></figcaption></figure>'
    before, after = (f"<p>{word}. {700 * 'ab '}</p>" for word in ("Before", "After"))
    texts = [page.extract_text() for page in printed(before + figure + after)]
    assert page_of("Before.", texts) == page_of("After.", texts) < page_of("Caption.", texts)


def test_a_link_to_a_figure_gives_its_number_and_the_figure_keeps_its_command(printed, book):
    (book / "square.svg").write_text(SQUARE)
    links = "".join(
        f'<p>See <a href="#f">{words}</a>.</p>' for words in ("the cycle", "the figure", "N3")
    )
    figure = """<figure id="f"><img src="square.svg"><figcaption><p><strong>Figure N3.</strong></p>
    </figcaption></figure><div class="figure-sources"><p><code>snakemake f</code></p></div>"""
    text = "".join(page.extract_text() for page in printed(links + figure))
    assert re.findall(r"See (.*N3.*)\.", text) == ["the cycle (Figure N3)", "Figure N3", "N3"]
    assert "Rebuild: snakemake f" in text


def test_a_short_exercise_stays_on_one_page(printed):
    exercises = "".join(
        f"""{lines(k % 4)}<div class="exercise admonition"><p class="admonition-title">Title</p>
        <p>Question {k}.</p>{lines(3)}<p>Answer {k}.</p></div>"""
        for k in range(30)
    )
    texts = [page.extract_text() for page in printed(exercises)]
    assert all(
        page_of(f"Question {k}.", texts) == page_of(f"Answer {k}.", texts) for k in range(30)
    )


def test_a_break_that_is_meant_for_a_phone_is_not_printed(printed):
    wrapped, plain = (
        printed(equation(rf"\begin{{aligned}} a &= b {wrap} + c \end{{aligned}}"))[-1]
        for wrap in (r"\wrap", "")
    )
    assert wrapped.get_contents().get_data() == plain.get_contents().get_data()


def test_a_formula_that_cannot_be_set_is_named(printed):
    with pytest.raises(InputError, match="nosuchmacro"):
        printed(equation(r"\nosuchmacro{x}"))


def test_a_missing_page_is_named(printed):
    with pytest.raises(InputError, match=r"two\.html is missing"):
        printed("", parts=[*PARTS, ("Second part", ["two"])])


def test_a_missing_extra_is_named_with_its_remedy(monkeypatch):
    monkeypatch.setattr(tools, "find_spec", lambda module: module != "typst")
    with pytest.raises(InputError, match=r"make pdf.*pip install typst`"):
        tools.require_tools()


def test_the_link_is_added_once_and_leaves_the_book_current(book):
    page, pdf = book / "index.html", book.parent / "paper.pdf"
    page.write_text(PAGE.format(notice="", title="A title", body=""))
    written = page.stat().st_mtime_ns
    for content in (b"old", b"new"):
        pdf.write_bytes(content)
        offer(pdf, page)
    assert page.read_text().count('href="paper.pdf"') == 1
    assert ((book / "paper.pdf").read_bytes(), page.stat().st_mtime_ns) == (b"new", written)
