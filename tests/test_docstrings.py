"""`help()` explains every public name, and its examples print what they say."""

import dataclasses
import doctest
import inspect
import re
import tomllib
from importlib import import_module

import pytest

from tests.released.surface import DOCUMENTED

PUBLIC = {
    name: getattr(import_module(module), name)
    for module, names in DOCUMENTED.items()
    for name in names.split()
}
each_name = pytest.mark.parametrize("name", PUBLIC)


def section(thing, title):
    """The text under one heading of a docstring in NumPy's format, or "" if it has none."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing) or "", flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True)).get(title, "")


def explained(thing, title):
    """The names in that section that have an indented description below them."""
    headings = re.findall(r"^(\S.*)\n {4}\S", section(thing, title), re.MULTILINE)
    return {name.strip(" *") for line in headings for name in line.split(":")[0].split(",")}


def arguments(function):
    names = inspect.signature(function).parameters
    return {name for name in names if name != "self" and not name.startswith("_")}


def assert_explains_call(function):
    assert explained(function, "Parameters") == arguments(function), function
    if inspect.signature(function).return_annotation is not None:
        assert explained(function, "Returns"), function


@each_name
def test_every_argument_field_and_result_is_explained(name):
    thing = PUBLIC[name]
    if not inspect.isclass(thing):
        assert_explains_call(thing)
        return
    described = explained(thing, "Parameters") | explained(thing, "Attributes")
    if not issubclass(thing, Exception):
        assert arguments(thing) <= described
    if dataclasses.is_dataclass(thing):
        assert {f.name for f in dataclasses.fields(thing) if f.name[0] != "_"} <= described
    for member_name, member in inspect.getmembers(thing):
        if member_name.startswith("_") or member_name in described:
            continue
        if isinstance(member, property):
            assert member.__doc__, member_name
        elif getattr(member, "__module__", None) and member.__module__.startswith("nvrepro"):
            assert member.__doc__, member_name
            # One line is enough for a method that takes nothing.
            if arguments(member):
                assert_explains_call(member)


def assert_prints_what_it_says(text, name):
    test = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert outcome.attempted > 0
    assert outcome.failed == 0, "".join(report)


@each_name
def test_the_example_prints_what_it_says(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_prints_what_it_says(section(PUBLIC[name], "Examples"), name)


@pytest.mark.parametrize("name", ["api", "physics", "readout"])
def test_the_pages_on_python_print_what_they_say(name, pytestconfig, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (pytestconfig.rootpath / f"docs/{name}.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```pycon\n(.*?)```", page, re.DOTALL)
    assert_prints_what_it_says("\n".join(blocks), name)


def test_the_manual_names_every_public_name(pytestconfig):
    pages = (pytestconfig.rootpath / f"docs/{page}.md" for page in ("api", "physics", "readout"))
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    assert [name for name in PUBLIC if not re.search(rf"`{name}\b", text)] == []


def test_ruff_checks_the_docstrings_of_just_the_public_modules(pytestconfig):
    settings = tomllib.loads((pytestconfig.rootpath / "pyproject.toml").read_text(encoding="utf-8"))
    ignores = settings["tool"]["ruff"]["lint"]["per-file-ignores"]
    (pattern,) = (pattern for pattern, rules in ignores.items() if rules == ["D"])
    paths = pattern.removeprefix("!nvrepro/{").removesuffix("}.py").split(",")
    checked = {f"nvrepro.{path.replace('/', '.')}" for path in paths}
    assert checked == {thing.__module__ for thing in PUBLIC.values()}
