import pytest

from nvrepro.errors import InputError
from nvrepro.paper.book import chapters, numbers
from nvrepro.paper.claim import Claim, Correction


@pytest.mark.parametrize("value", ["r.absent", "r.absent | fixed(2)", "r.undefined | sig(2)"])
def test_a_missing_value_names_its_line(tmp_path, value):
    (tmp_path / "page.md").write_text(f"# Title\n$x = << {value} >>$\n")
    jinja = chapters.environment(tmp_path)
    jinja.globals["r"] = {"undefined": float("nan")}
    with pytest.raises(InputError, match=r"page\.md, line 2"):
        chapters.render(jinja, "page.md")


def test_numbers_are_rounded_as_written():
    assert [numbers.sig(x, 2) for x in (0.0996, 1234, -0.001549, 0)] == [
        "0.10",
        "1200",
        "−0.0015",
        "0.0",
    ]
    assert numbers.fixed(-0.004, 2) == "0.00"
    assert numbers.sci(9.96e-5) == r"1.0\times10^{-4}"
    assert numbers.khz(1.43214) == "1432.1"


@pytest.mark.parametrize(
    ("ours", "second_route", "verdict"),
    [
        (1.05, None, "reproduced"),
        (2.0, None, "failed"),
        (2.0, 2.01, "corrected"),
        (2.0, 3.0, "failed"),
        (float("nan"), float("nan"), "failed"),
    ],
)
def test_verdicts(ours, second_route, verdict):
    fix = second_route and Correction("S1", second_route, 0.1, "a second route")
    assert Claim("id", "text", 1.0, ours, 0.1, fix).verdict == verdict
