import pytest

from support import ROOT
from support.web import served


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One `synth serve` for the tests that leave it running."""
    with served(tmp_path_factory.mktemp("temporary")) as process:
        yield process


@pytest.fixture
def antenna():
    return ROOT / "measurements" / "ifa" / "stub_0mm.s1p"
