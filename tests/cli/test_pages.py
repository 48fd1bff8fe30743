"""The examples of the README, the tutorial and the manual, run in order in an empty folder."""

import re
import shlex

import numpy as np
import pytest
import yaml

import nvrepro
from nvrepro.cli.main import build_parser, main
from nvrepro.lab.fit.functions import PARTICLES
from tests.significance import assert_usually

DECIMAL = r"\d+\.\d+"


@pytest.fixture
def page(pytestconfig):
    return lambda name: (pytestconfig.rootpath / name).read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    "name",
    [
        "book/tutorial.md",
        "docs/commands.md",
        "docs/field.md",
        "docs/formats.md",
        "docs/api.md",
        "docs/design.md",
        "docs/tracking.md",
    ],
)
def test_examples_run(page, name, tmp_path, monkeypatch, capsys):
    def runs_as_told(index):
        (folder := tmp_path / str(index)).mkdir()
        monkeypatch.chdir(folder)
        text = page(name).replace("default_rng()", f"default_rng({index})")
        blocks = re.findall(r"```(bash|python)\n(.*?)```", text, re.DOTALL)
        assert blocks
        names, warns_as_told = {"__name__": "__main__"}, []
        for language, code in blocks:
            if language == "python":
                exec(code, names)
                warns_as_told.append(not ("result" in names and names["result"].warnings))
            else:
                for program, *arguments in map(shlex.split, code.splitlines()):
                    assert program == "nvrepro" and main(arguments) == 0
            has_warned = "Warning" in capsys.readouterr().out
            warns_as_told.append(has_warned == ("time_offset=0" in code or "nvrepro law" in code))
        return {"warns as told": all(warns_as_told)}

    if "default_rng()" in page(name):
        # About one simulated measurement in a hundred gets a false warning.
        assert_usually(runs_as_told, sound=0.97, unsound=0.2)
    else:
        assert all(runs_as_told(0).values())


def block(text, language):
    (code,) = re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    return code


def assert_same_fit(shown, printed):
    """The same words, and numbers within the sampler's own noise.

    Another processor rounds differently, and may then draw other samples. From 1,000 draws each,
    two means differ by 0.045 sd, two sds by 3% and two ends of an interval by 0.12 sd. The limits
    are about five times those.
    """
    assert re.sub(DECIMAL, "#", shown).split() == re.sub(DECIMAL, "#", printed).split()
    cell = rf"({DECIMAL}) ± ({DECIMAL})(?: \w+ +({DECIMAL}) to ({DECIMAL}))?"
    cells = [
        np.array([[float(x or "nan") for x in found] for found in re.findall(cell, text)])
        for text in (shown, printed)
    ]
    assert np.isfinite(cells[0]).sum() == len(re.findall(DECIMAL, shown)) > 0
    sds = cells[1][:, [1]]
    gaps = np.nan_to_num(np.abs(cells[0] - cells[1]) / sds)
    assert np.all(gaps < [0.25, 0.2, 0.6, 0.6]), printed


def test_the_readme_shows_what_its_fit_prints(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    readme = page("README.md")
    for program, *arguments in map(shlex.split, block(readme, "bash").splitlines()):
        capsys.readouterr()
        assert program == "nvrepro" and main(arguments) == 0
    assert_same_fit(block(readme, "text"), capsys.readouterr().out)
    assert (tmp_path / "odmr.png").read_bytes().startswith(b"\x89PNG")

    code, names = block(readme, "python"), {}
    exec(code, names)
    (shown,) = re.findall(rf"# about ({DECIMAL})", code)
    sd = names["result"].derived["field"].sd
    assert float(capsys.readouterr().out) == pytest.approx(float(shown), abs=sd / 2)


@pytest.mark.parametrize(
    "name", ["checks", "commands", "design", "field", "formats", "method", "models"]
)
def test_a_page_opens_with_what_its_command_prints(page, name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    nvrepro.write_example("demo")
    blocks = re.findall(r"```\w+\n(.*?)```", page(f"docs/{name}.md"), re.DOTALL)
    is_console = blocks[0].startswith("$ ")
    commands, shown = blocks[0][2:].split("\n", 1) if is_console else blocks[:2]
    for program, *arguments in map(shlex.split, commands.splitlines()):
        capsys.readouterr()
        assert program == "nvrepro" and main(arguments) == 0
    printed = capsys.readouterr().out

    def words(text):
        return " ".join(re.sub(DECIMAL, "#", text).split())

    # The page leaves out lines at each "…".
    assert [part for part in shown.split("…") if words(part) not in words(printed)] == []
    for row, mean in re.findall(r"^(\w+) +([\d.]+) ± ", shown, re.MULTILINE):
        ((now, sd),) = re.findall(rf"^{row} +([\d.]+) ± ([\d.]+)", printed, re.MULTILINE)
        assert float(mean) == pytest.approx(float(now), abs=0.3 * float(sd)), row


def test_links_lead_to_files_and_headings_that_exist(pytestconfig):
    root = pytestconfig.rootpath
    for path in (root / "README.md", *root.glob("docs/*.md")):
        text = path.read_text(encoding="utf-8")
        links = re.findall(r'(?:\]\(|src=")(?!https:)([^)"#]*)#?([^)"]*)', text)
        for name, anchor in links:
            target = path.parent / (name or path.name)
            assert target.exists(), f"{path.name} links to {name}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
                assert anchor in anchors, f"{path.name} links to {name}#{anchor}"


def test_the_two_sample_tables_are_the_same_counts(page, tmp_path):
    found = []
    for table in re.findall(r"```text\n(.*?)```", page("docs/formats.md"), re.DOTALL):
        (tmp_path / "table").write_text(table, encoding="utf-8")
        counts = nvrepro.read_counts(tmp_path / "table")
        found.append([counts.time_us, counts.bright, counts.dark, counts.signal])
    np.testing.assert_array_equal(*found)


def test_every_public_name_and_option_is_documented(page):
    for name in nvrepro.__all__:
        assert getattr(nvrepro, name).__doc__ and f"`{name}" in page("docs/api.md")
    pages = ("commands", "field", "models", "formats", "arrays", "design")
    text = "".join(page(f"docs/{name}.md") for name in pages)
    parsers = [build_parser()]
    for parser in parsers:
        for action in parser._actions:
            parsers += action.choices.values() if isinstance(action.choices, dict) else []
            assert all(flag in text for flag in set(action.option_strings) - {"-h", "--help"})


def test_the_tutorial_stage_does_what_the_commands_do(page, pytestconfig):
    files = (pytestconfig.rootpath / "workflow").rglob("*config.yaml")
    (config,) = filter(None, (yaml.safe_load(file.read_text()).get("tutorial") for file in files))
    assert config["particles"] == PARTICLES
    for option in (
        f"--precision {config['precision']:g} ",
        f"--overhead-us {config['overhead']:g}\n",
    ):
        assert option in page("book/tutorial.md")
