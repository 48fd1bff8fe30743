import pytest

from tests.builds import Checkout


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path / "a checkout")


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The whole quick build on two cores, with no data and no network."""
    build = Checkout(tmp_path_factory.mktemp("built"))
    build.console = build.run()
    return build
