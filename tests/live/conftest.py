import pytest

from tests.support import scores


@pytest.fixture
def study(tmp_path):
    files = {"score.png": scores.ruled(4000, 400, [2000]), "scoreOboe.png": scores.plain(4000, 200)}
    content = scores.content("<part>scoreOboe.png</part>", files=files, duration=400)
    return scores.package(tmp_path / "study.dsz", content)
