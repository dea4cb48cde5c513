import pytest

from tests.support.pieces import DataFolder


@pytest.fixture
def data(tmp_path):
    return DataFolder(tmp_path / "data")
