import pytest
from PIL import Image

from tests.support import scores
from tests.support.offline_score import OfflineScore

RED, GREEN, BLUE, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)
IDENTITY = ("Study", "Anon", "Canvas", "0")


def _flag():
    image = Image.new("RGB", (400, 100), RED)
    image.paste(BLUE, (200, 0, 400, 100))
    return scores.image_bytes(image)


def canvas_content(prefs="<parts>2</parts>", **fields):
    files = {"flag.png": _flag(), "art/green.png": scores.plain(30, 20, GREEN)}
    return scores.typed("Canvas", prefs, files, **{"filename": None, "duration": 0, **fields})


BLANK = scores.zipped(canvas_content())
TIMED = scores.zipped(canvas_content(duration=100))


@pytest.fixture
def canvas():
    return OfflineScore(scores.open_content(canvas_content()).renderers[0])
