import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.release.releases import COMMITS, checked_out
from tests.support.processes import Processes

os.environ["SDL_VIDEODRIVER"] = os.environ["SDL_AUDIODRIVER"] = "dummy"

# CI repeats the same examples, so that it never fails by chance. `--hypothesis-profile hunt` digs.
_SHARED = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("steady", max_examples=200, derandomize=True, **_SHARED)
settings.register_profile("hunt", max_examples=10_000, derandomize=False, **_SHARED)
settings.load_profile("steady")


@pytest.fixture
def corpus(request):
    assert request.node.get_closest_marker("corpus"), "a test that reads the corpus says so"
    folder = Path(__file__).resolve().parents[2] / "shared" / "corpus" / "decibel"
    if not folder.is_dir():
        pytest.skip("the corpus of other people's scores is not beside this checkout")
    return folder


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture(scope="session", params=COMMITS)
def version(request):
    return request.param


@pytest.fixture(scope="session")
def release(version, tmp_path_factory):
    return checked_out(version, tmp_path_factory.mktemp("release"))
