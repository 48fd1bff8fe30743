import doctest
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "readout.md"


def test_the_examples_of_the_reference_page():
    outcome = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert outcome.attempted > 0
    assert outcome.failed == 0
