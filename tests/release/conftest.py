import pytest

from tests.release.releases import COMMITS, checked_out


@pytest.fixture(scope="session", params=COMMITS)
def version(request):
    return request.param


@pytest.fixture(scope="session")
def release(version, tmp_path_factory):
    return checked_out(version, tmp_path_factory.mktemp("release"))
