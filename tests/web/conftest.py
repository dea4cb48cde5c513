import itertools
from contextlib import ExitStack

import pytest

from tests.support import scores
from tests.support.browsers import TABLET, Tab, chromium
from tests.support.processes import ROOT
from tests.support.web_node import WebNode

DEMOS = ROOT / "scoresync" / "demos"


@pytest.fixture(scope="module")
def browser():
    """Playwright keeps a loop running in this thread, so it must be gone before an async test."""
    with chromium() as launched:
        yield launched


@pytest.fixture
def tab(browser):
    """Opens a link on a new device. A page that throws fails the test."""
    tabs = []

    def open_tab(link=None, size=TABLET, ratio=1, **query):
        tabs.append(Tab(browser, size, ratio))
        return tabs[-1].open(link, **query).ready() if link else tabs[-1]

    yield open_tab
    for each in tabs:
        each.close()
    assert [fault for each in tabs for fault in each.faults] == []


@pytest.fixture
def start_node(tmp_path, caplog):
    numbers = itertools.count()
    with ExitStack() as cleanup:

        def start(*paths, data=None, **options):
            data = data or tmp_path / f"venue-{next(numbers)}"
            return cleanup.enter_context(WebNode(data, *paths, **options))

        yield start
    assert [record.getMessage() for record in caplog.get_records("call") if record.exc_info] == []


@pytest.fixture
def duet(tmp_path):
    """400 s of white, 10 pixels to the second, with a line at half time."""
    sheet = scores.ruled(4000, 400, [2000])
    files = dict.fromkeys(("score.png", "scoreOboe.png", "scoreTuba.png"), sheet)
    parts = "<part>scoreOboe.png</part><part>scoreTuba.png</part>"
    return scores.package(tmp_path / "duet.dsz", scores.content(parts, files=files, duration=400))


@pytest.fixture
def book(tmp_path):
    pages = {f"p_{n}.png": scores.plain(300, 400, (255, 255, 255 - 20 * n)) for n in (1, 2, 3)}
    content = scores.typed("Pages", None, pages, duration=0, name="Book")
    return scores.package(tmp_path / "book.dsz", content)
