"""What goes wrong in real runs, and what the user is then told."""

import json
import os
import shutil
import signal

import pytest

from tests.servers import archive, serving

pytestmark = pytest.mark.workflow


@pytest.mark.xdist_group("built")
def test_a_killed_build_resumes_and_one_core_gives_the_same_numbers(built, checkout):
    first = checkout.start("table1", cores=1)
    try:
        finished = (line for line in first.stdout if "steps (" in line)
        for _ in range(3):
            next(finished)
        assert "Another build is running" in checkout.run("table1", fails=True)
        assert first.poll() is None
    finally:
        os.killpg(first.pid, signal.SIGKILL)
        first.communicate()
    assert not (checkout.folder / "results/tables/qhl_fits.csv").exists()
    checkout.run("table1", cores=1)
    assert checkout.text("tables/qhl_fits.csv") == built.text("tables/qhl_fits.csv")


def test_one_figure_needs_only_its_own_stages(checkout):
    expected = {"counts", "normalised", "wlsf", "smc_paper", "posterior", "fig08"}
    assert checkout.planned("fig08") == expected


def test_a_deleted_result_is_rebuilt_and_a_damaged_one_is_named(checkout):
    checkout.run("fig12")
    picture = checkout.folder / "results/figures/fig12_raw_data.png"
    result = checkout.folder / "results/computed/normalised.npz"
    original = picture.read_bytes()

    result.write_bytes(result.read_bytes()[:1000])
    output = checkout.run("fig12", fails=True)
    assert output.index("normalised.npz is damaged") < output.index("Error in rule")

    result.unlink()
    checkout.run("fig12")
    assert picture.read_bytes() == original


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("posterior={particels: 5}", "posterior.particels. Did you mean posterior.particles?"),
        ("posterior={particles: 2}", "posterior.particles is wrong"),
        ("data=measured", "demands measured data"),
    ],
)
def test_a_bad_config_is_named_before_any_work(checkout, setting, message):
    assert message in checkout.run("--config", setting, fails=True)
    assert not (checkout.folder / "results").exists()


def test_a_wrong_data_folder_stops_the_run(checkout):
    assert "no such place" in checkout.run(fails=True, NVREPRO_DATA="no such place")


def test_a_missing_truncated_or_altered_file_stops_the_run(checkout, measured_data):
    for name in ("rabi_data", "ramsey_data"):
        (checkout.folder / "raw_data" / name).mkdir()
        for path in (measured_data / name).iterdir():
            shutil.copyfile(path, checkout.folder / "raw_data" / name / path.name)
    victim = checkout.folder / "raw_data/ramsey_data/Avg123.mat"
    content = victim.read_bytes()
    for damaged in (content[:200], b"X" + content[1:], None):
        victim.unlink()
        if damaged:
            victim.write_bytes(damaged)
        assert "ramsey_data/Avg123.mat" in checkout.run(fails=True)
    assert not (checkout.folder / "results").exists()
    assert "SIMULATED" in checkout.run("-n", "counts", "--config", "data=simulated")


def test_a_download_is_used_and_then_kept(checkout, measured_data):
    files = {
        f"top/data/{path.relative_to(measured_data)}": path.read_bytes()
        for path in measured_data.glob("*/*.mat")
    }
    with serving(archive(files)) as url:
        options = ("provenance", "--config", f"download={{url: '{url}', folder: data}}")
        checkout.run(*options, NVREPRO_OFFLINE="0")
    assert json.loads(checkout.text("provenance.json"))["data"] == "measured"
    assert "Nothing to be done" in checkout.run(*options)
