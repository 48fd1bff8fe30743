"""Fixtures for material that is not in the repository. Tests skip where it is absent."""

import json
import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["NVREPRO_OFFLINE"] = "1"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def folder(variable, content):
    if not os.environ.get(variable):
        pytest.skip(f"set {variable} to the folder with {content}")
    return Path(os.environ[variable]).resolve()


@pytest.fixture(scope="session")
def measured_data():
    return folder("NVREPRO_DATA", "the paper's rabi_data/ and ramsey_data/")


@pytest.fixture(scope="session")
def other_labs():
    return folder("NVREPRO_OTHER_LABS", "other labs' count files")


@pytest.fixture(scope="session")
def theory_reference():
    return json.loads((folder("NVREPRO_REFERENCE", "theory.json") / "theory.json").read_text())


@pytest.fixture(scope="session")
def hamiltonian_reference():
    path = folder("NVREPRO_REFERENCE", "hamiltonian.json") / "hamiltonian.json"
    return json.loads(path.read_text())
