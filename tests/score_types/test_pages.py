import io

import numpy as np
import pypdfium2
import pytest
from PIL import Image, ImageDraw

from scoresync.formats.findings import ScoreError
from scoresync.protocol.osc import ProtocolError
from tests.support import scores
from tests.support.offline_score import OfflineScore
from tests.support.peers import Patch
from tests.support.pixels import box_of, screen, where
from tests.support.virtual import ensemble

SIZE = (600, 852)
"""Shows a page of 600 x 800 just as it is."""
INKS = ((200, 0, 0), (0, 150, 0), (120, 0, 120))
ORANGE = (255, 128, 0)


def page(number, systems=(100, 330, 560)):
    """A title, and systems of two staves, 140 high, from x = 60 to 540."""
    image = Image.new("RGB", (600, 800), "white")
    draw = ImageDraw.Draw(image)
    draw.rectangle((250, 30, 350, 45), INKS[number])
    for top in systems:
        draw.rectangle((60, top, 62, top + 139), INKS[number])
        for y in (*range(top, top + 41, 10), *range(top + 98, top + 139, 10)):
            draw.rectangle((60, y, 539, y + 1), INKS[number])
    return image


PDF = {"part.pdf": scores.pdf(*map(page, range(3)), quality=98)}
IMAGES = {f"page_{n + 1}.png": scores.image_bytes(page(n)) for n in range(3)}


def pages(prefs=None, files=IMAGES, duration=0, **fields):
    return OfflineScore(scores.open_typed("Pages", prefs, files, duration=duration, **fields))


def inks(image):
    """Which page each of the three systems on the screen belongs to."""
    spots = [image[top + 70, 61] for top in (100, 330, 560)]
    return [
        next((n + 1 for n, ink in enumerate(INKS) if abs(spot - ink).max() < 75), None)
        for spot in spots
    ]


def timed(*entries):
    def times(entry):
        if isinstance(entry, tuple):
            return "".join(f"<system>{times(seconds)}</system>" for seconds in entry)
        return f"<duration>{entry}</duration>"

    return "".join(f"<page>{times(entry)}</page>" for entry in entries)


@pytest.mark.parametrize("files", [IMAGES, PDF], ids=["images", "pdf"])
@pytest.mark.parametrize(
    ("position", "shown", "cursor"),
    [
        (5, [1, 1, 1], (150, 0, 800)),
        (22, [2, 2, 2], (300, 90, 250)),
        (25, [2, 2, 2], (120, 320, 480)),
        (35, [3, None, 2], (240, 550, 710)),
        (60, [3, 3, 3], (540, 550, 710)),
    ],
)
def test_a_cursor_crosses_each_page_or_system_in_its_time(files, position, shown, cursor):
    book = pages(timed("0:20", (4, 8, 8), (5, 5, 10)), files)
    book.position, (x, top, bottom) = position, cursor
    image = book.picture(size=SIZE)
    left, first, right, last = box_of(where(image, ORANGE, 60))
    assert book.renderer.duration == 60
    assert ((left + right) / 2, first, last) == pytest.approx((x, top, bottom), abs=2.5)
    assert inks(image) == shown


def test_pages_share_a_plain_duration_and_stretch_with_a_new_one():
    book = pages(duration=30)
    assert [(at, cue.args) for at, cue in book.renderer.cues(book.conditions, 0, 30)] == [
        (10 * n, (0, n + 1)) for n in range(3)
    ]
    stretched = pages(timed(1, 2, 1), duration=100)
    assert [at for at, _ in stretched.renderer.cues(stretched.conditions, 0, 100)] == [0, 25, 75]
    with pytest.raises(ProtocolError, match="turn by the clock"):
        book.send("/Renderer/Turn", 1)


def test_a_part_has_its_own_pages_times_and_boxes():
    box = "<box>10, 50, 60%, 75</box><duration>60</duration>"
    prefs = f"{timed(20, 20, 20)}<part><number>1</number><page><system>{box}</system></page></part>"
    files = {**IMAGES, "horn.png": scores.image_bytes(page(2))}
    book = pages(prefs, files, part="horn.png")
    book.position = 30
    assert box_of(where(book.picture(1, size=SIZE), ORANGE, 60)) == pytest.approx(
        (208, 400, 212, 600), abs=1
    )


@pytest.mark.parametrize(
    ("prefs", "files", "cause"),
    [
        (timed(1, 2), IMAGES, "times for 2 pages, but 'page_1.png' has 3"),
        (timed(1, 0, 1), PDF, "must be above 0, on page 2"),
        ("<page><duration>9</duration><box>1,2,3</box></page>" * 3, PDF, "left,top,right,bottom"),
        (None, {"part.pdf": PDF["part.pdf"][:900]}, "the PDF 'part.pdf' is damaged"),
    ],
)
def test_refusals(prefs, files, cause):
    with pytest.raises(ScoreError, match=cause):
        pages(prefs, files)


def test_a_pdf_page_that_is_stored_sideways_stands_upright():
    document, saved = (
        pypdfium2.PdfDocument(scores.pdf(page(0).rotate(90, expand=True))),
        io.BytesIO(),
    )
    document[0].set_rotation(90)
    document.save(saved)
    assert inks(pages(files={"scan.pdf": saved.getvalue()}).picture(size=SIZE)) == [1, 1, 1]


def test_systems_that_cannot_be_found_are_reported():
    opus = scores.open_content(scores.typed("Pages", timed((1,) * 5, 1, 1), IMAGES))
    assert "page 1 has times for 5 systems, but 3 were found" in opus.findings.problems[0]


@pytest.mark.parametrize("files", [IMAGES, PDF], ids=["images", "pdf"])
def test_a_half_turn_cuts_between_systems_and_never_through_one(files):
    book, seen = pages(files=files), []
    for turns in (-1, 1, 1, 1, 5, -1):
        book.send("/Renderer/Turn", turns)
        image = book.picture(size=SIZE)
        seen.append(inks(image))
        for top in (100, 330, 560):
            assert np.ptp(image[top + 45 : top + 95, 61], axis=0).max() < 60
    halves = ([[2, 2, 1], [2, 1, 1]], [[3, 3, 2], [3, 2, 2]])
    assert [seen[0], seen[2], seen[4]] == [[1] * 3, [2] * 3, [3] * 3]
    assert (seen[1] in halves[0], seen[3] in halves[1], seen[5]) == (True, True, seen[3])


@pytest.mark.parametrize(
    ("prefs", "sent", "place"),
    [
        ("<halfturns>no</halfturns>", [("Turn", 1)], 2),
        (None, [("NextPage",)], 2),
        (None, [("Turn", 1), ("NextPage",)], 2),
        (None, [("DisplayPage", 2.5), ("PreviousPage",)], 2),
        (None, [("DisplayPage", 3), ("PreviousPage", 0)], 2),
    ],
)
def test_whole_turns(prefs, sent, place):
    book = pages(prefs)
    told = [book.send(f"/Renderer/{name}", *args) for name, *args in sent][-1].for_externals
    assert ([m.args for m in told], inks(book.picture(size=SIZE))) == ([(0, place)], [place] * 3)


def test_a_part_turns_for_all_who_read_it_and_survives_a_takeover():
    files = {**IMAGES, **PDF}
    world, server, (stand,) = ensemble(
        1, scores.zipped(scores.typed("Pages", None, files, duration=0, part="part.pdf"))
    )
    patch = Patch(world, server)
    stand.send("/Renderer/Turn", 2, 1)
    world.run(0.1)
    server.kill()
    world.run(1)
    patch.send("/Renderer/NextPage")
    patch.send("/Renderer/DisplayPage", 4)
    late = world.player(stand)
    world.run(1)
    assert [inks(screen(late, part, SIZE))[0] for part in (0, 1)] == [2, 3]
    assert [heard.args for heard in patch.all("/External/Page")] == [[1, 2], [0, 2], [1, 3]]
    assert patch.errors == ["/Renderer/DisplayPage: the page must be from 1 to 3"]
    patch.send("/Control/Reset")
    world.run(0.1)
    assert inks(screen(late, 1, SIZE))[0] == 1
