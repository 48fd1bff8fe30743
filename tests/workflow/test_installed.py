"""The wheel, the lock and the conda file. tests/fresh-install tries real environments."""

import subprocess
import sys
import tomllib
import zipfile

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.builds import ROOT, environment

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


@pytest.mark.parametrize("python", ["3.11.7", "3.12.1", "3.13.0"])
def test_the_lock_pins_every_requirement(python):
    platform = {"python_full_version": python, "python_version": python.rpartition(".")[0]}
    lock = [Requirement(line) for line in (ROOT / "requirements.lock").read_text().splitlines()]
    assert all(not pin.url and [s.operator for s in pin.specifier] == ["=="] for pin in lock)
    pins = {
        canonicalize_name(pin.name): next(iter(pin.specifier)).version
        for pin in lock
        if not pin.marker or pin.marker.evaluate(platform)
    }
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier


def test_the_conda_file_installs_the_lock_on_a_supported_python():
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python.startswith(f"python{PROJECT['requires-python']},")
    assert pip == {"pip": ["--requirement requirements.lock", "--editable ."]}


@pytest.fixture(scope="module")
def reproduced(tmp_path_factory):
    """A quick build by `nvrepro reproduce` from an unpacked wheel, with a home of its own."""
    top = tmp_path_factory.mktemp("with spaces")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", top]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(top.glob("*.whl"))) as wheel:
        wheel.extractall(top / "site packages")
    for name in ("home", "work"):
        (top / name).mkdir()
    installed = set((top / "site packages").rglob("*"))
    variables = environment(PYTHONPATH=str(top / "site packages"), HOME=str(top / "home"))
    run = subprocess.run(
        [sys.executable, "-B", "-m", "nvrepro", "reproduce", "my paper", "--cores", "2", "--quick"],
        cwd=top / "work",
        env={name: value for name, value in variables.items() if not name.startswith("XDG_")},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr[-6000:]
    assert "site packages/nvrepro/project/Snakefile" in run.stderr + run.stdout
    return top, installed


@pytest.mark.workflow
@pytest.mark.xdist_group("built")
def test_the_wheel_builds_the_same_tables_as_the_checkout(reproduced, built):
    results = reproduced[0] / "work/my paper/results"
    assert (results / "book/index.html").exists()
    for name in ("scorecard", "tables/qhl_fits", "tables/risk", "tables/calibration"):
        assert (results / f"{name}.csv").read_text(encoding="utf-8") == built.text(f"{name}.csv")


@pytest.mark.workflow
@pytest.mark.xdist_group("built")
def test_it_writes_only_under_its_folder_and_the_cache(reproduced):
    top, installed = reproduced
    assert set((top / "site packages").rglob("*")) == installed
    assert [path.name for path in (top / "work").iterdir()] == ["my paper"]
    assert [path.name for path in (top / "home").iterdir()] in ([".cache"], ["Library"])
