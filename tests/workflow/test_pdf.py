"""The target `pdf`, and the PDF of the build that NVREPRO_RESULTS names against its HTML."""

import os
import re
from html import unescape
from pathlib import Path

import pytest
from pypdf import PdfReader

from nvrepro.pipeline.rendering.contents import pages
from tests.builds import ROOT

pytestmark = pytest.mark.xdist_group("pdf")


@pytest.fixture(scope="module")
def results():
    folder = os.environ.get("NVREPRO_RESULTS")
    if not (folder and Path(folder, "paper.pdf").exists()):
        pytest.skip("set NVREPRO_RESULTS to the results of `make pdf`")
    return Path(folder)


@pytest.fixture(scope="module")
def html(results):
    texts = ((results / f"book/{name}.html").read_text("utf-8") for name in pages(ROOT / "book"))
    return "".join(re.search(r"(?s)<article.*</article>", text)[0] for text in texts)


@pytest.fixture(scope="module")
def html_as_printed(html):
    """With the solutions at the end, and without what is only for a screen."""
    from bs4 import BeautifulSoup

    book = BeautifulSoup(html, "html.parser")
    for element in book.select(".screen-only"):
        element.extract()
    book.extend(book.select(".exercise > details"))
    return str(book)


@pytest.fixture(scope="module")
def printed(results):
    return [page.extract_text() for page in PdfReader(results / "paper.pdf").pages]


def squeezed(text):
    """Without markup, and without the spaces and hyphens that line breaks add or take."""
    return re.sub(r"[\s#\u00ad-]", "", unescape(re.sub(r"</?[a-z][^<>]*>", "", text)))


def assert_in_order(pieces, printed, *, least):
    text, at = squeezed("".join(printed)), 0
    assert len(pieces) >= least
    for piece in map(squeezed, pieces):
        at = text.find(piece, at)
        assert at >= 0, piece
        at += len(piece)


def test_every_chapter_is_in_the_contents_and_the_text(html, printed):
    titles = re.findall(r"<h1>(.*?)</h1>", html)
    assert_in_order(titles, printed[1:2], least=30)
    assert_in_order(titles, printed[2:], least=30)


@pytest.mark.parametrize(
    ("pattern", "least"),
    [
        pytest.param(r'class="eqno">(\(.*?\))', 55, id="equations"),
        # Apart, since a figure may float past a table.
        pytest.param(r"<strong>(Figure \w+\.)</strong>", 20, id="figures"),
        pytest.param(r"<strong>(Table \w+\.)</strong>", 1, id="tables"),
        pytest.param(r"<h\d>([QST]\d+\.)", 20, id="errata"),
        pytest.param(r">(doi:[^<]+)<", 15, id="references"),
        pytest.param(r"<td[^>]*><p>([−\d.e ±%]+)</p></td>", 1000, id="numbers in tables"),
    ],
)
def test_the_pdf_has_the_numbers_of_the_html(html_as_printed, printed, pattern, least):
    assert_in_order(re.findall(pattern, html_as_printed), printed[2:], least=least)


def test_every_exercise_is_printed_with_its_number_in_its_chapter(html, printed):
    counts = [page.count('class="exercise admonition"') for page in html.split("<article")]
    numbers = re.findall(r"^Exercise (\d+)\. ", "\n".join(printed), re.MULTILINE)
    assert numbers == [str(k + 1) for count in counts for k in range(count)]


def test_each_solution_is_at_the_end_and_gives_the_page_of_its_exercise(html, printed):
    def titles(kind, other):
        pattern = rf"(?sm)^{kind} (\d+\. .*?){other} on page (\d+)"
        return [
            (squeezed(title), own_page, int(other_page))
            for own_page, text in enumerate(printed, start=1)
            for title, other_page in re.findall(pattern, text)
        ]

    exercises, solutions = titles("Exercise", "Solution"), titles("Solution", "Exercise")
    assert len(exercises) == html.count(">Solution</span>") >= 30
    assert [(title, asked, solved) for title, solved, asked in solutions] == exercises
    assert max(asked for _, asked, _ in exercises) < min(solved for *_, solved in exercises)


def test_no_printed_text_addresses_a_slider(html, printed):
    text = " ".join(" ".join(printed).split())
    assert "Try it" in html
    assert re.findall(r".{0,40}(?:Try it|[Ss]lider|arrow keys).{0,40}", text) == []


def test_no_figure_interrupts_table_1(printed):
    (first,) = [k for k, text in enumerate(printed) if re.search(r"(?m)^Table 1\. ", text)]
    last = next(k for k in range(first, len(printed)) if "qhl_fits.csv" in printed[k])
    assert not re.findall(r"(?m)^Figure \w+\. .*", "\n".join(printed[first + 1 : last + 1]))


def test_no_markup_and_no_second_number_is_printed(printed):
    markup = r".*(?:\\(?:frac|tag|begin|alpha)|Fig\. \d|Table 1 Table|[\ue000\ue001\ufffd]).*"
    assert re.findall(markup, "\n".join(printed)) == []


def test_the_book_links_to_the_same_pdf(results, html):
    assert html.count('href="paper.pdf"') == 1
    assert (results / "book/paper.pdf").read_bytes() == (results / "paper.pdf").read_bytes()


def test_a_missing_extra_stops_the_build_before_any_work(checkout, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['typst'] = None")
    console = checkout.run("--dry-run", "pdf", fails=True, PYTHONPATH=str(tmp_path))
    assert re.search("missing: .*typst", console) and "Building DAG" not in console
