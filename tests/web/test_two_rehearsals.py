"""A season's folder, two rehearsals a week apart, and the parts that go home."""

import json
import shutil

import numpy as np
import pypdfium2
import pytest

from scoresync.engraving import engrave
from tests.support.browsers import LAPTOP, line
from tests.support.editing import SLIPWAY
from tests.support.pieces import folder_of_parts
from tests.support.pixels import box_of, where
from tests.support.processes import eventually
from tests.support.second_export import exported_again, musicxml_in, zipped_musicxml
from tests.web.test_editing import FIND, tap

RED = (210, 30, 30)
PLAYERS = {"Ines": "Violin 1", "Bo": "Viola"}


@pytest.fixture(params=["ours", pytest.param("the corpus", marks=pytest.mark.corpus)])
def season(request, tmp_path):
    (folder := tmp_path / "season" / "Encore").mkdir(parents=True)
    if request.param == "ours":
        folder_of_parts(folder.parent / "Quartet 1")
        folder_of_parts(
            folder.parent / "Quartet 2", 2, ("Partitur", "Vl. I", "Vl. II", "Vla", "Vc")
        )
        engrave(SLIPWAY, source := tmp_path / "slipway.musicxml")
    else:
        for quartet in (request.getfixturevalue("corpus").parent / "pdf").glob("quartet-*"):
            shutil.copytree(quartet, folder.parent / quartet.name, copy_function=shutil.copyfile)
        source = next(folder.parent.glob("*mozart*/score.mxl"))
    (folder / "encore.mxl").write_bytes(zipped_musicxml(musicxml_in(source)))
    return folder.parent


def red(page):
    return box_of(where(page.picture, RED, 40))


def shows_ink_from(page, corner):
    x, y = map(round, corner)
    eventually(lambda: where(page.picture, RED, 40)[y - 3 : y + 4, x - 3 : x + 4].any())


def tap_bar(page, button):
    page.touch([(512, 5)])  # wakes the bar
    page.page.tap(button)


def each_piece(console, players):
    """The notation comes last."""
    count = console.until("document.querySelectorAll('#set-list li').length")
    for number in (*range(1, count), 0):
        before = [page.ask("session.score.key") for page in players]
        console.page.click(f"#set-list li:nth-child({number + 1}) button")
        for page, key in zip(players, before, strict=True):
            page.until(f"session.score?.key !== {key!r} && screen.showing?.part > 0")
            page.ready()
        yield number


def join(tab, server, name, part=None):
    page = tab(server.link("player"))
    if part:
        page.page.fill("#name", name)
        page.page.tap(f"#parts button:text-is('{part}')")
    else:
        page.page.tap(f"#names button:text-is('{name}')")
    page.until("screen.showing.part > 0 && document.getElementById('picker').hidden")
    return page


def downloaded(page):
    """Which of its pages have red ink."""
    tap_bar(page, "#part")
    with page.page.expect_download() as download:
        page.page.tap("#download")
    page.page.tap("#close-picker")
    with pypdfium2.PdfDocument(download.value.path().read_bytes()) as pdf:
        sheets = [np.asarray(pdf[n].render().to_pil().convert("RGB")) for n in range(2)[: len(pdf)]]
    return [bool(where(sheet.astype(int), RED, 60).any()) for sheet in sheets]


def test_everything_is_where_it_was_written(processes, tab, season, tmp_path):
    server = processes.serve(season, "--data", tmp_path / "library")
    console, written = tab(server.link("conductor"), LAPTOP), {}
    players = [join(tab, server, *each) for each in PLAYERS.items()]
    for piece in each_piece(console, players):
        for number, page in enumerate(players):
            x, y = 400 + 100 * number, 150 + 60 * piece
            if not piece:
                note = f"p{1 + 2 * number}m9n1"
                tap(page, f"pick {note}")
                tap(page, '"down-bow"]')
                x, y = page.until(FIND.format(f"pick {note}"))
            eventually(lambda page=page: not red(page))
            tap_bar(page, "#ink")
            page.touch(line((x, y), (x + 40, y + 10)))
            page.page.tap("#ink-done")
            written[piece, number] = eventually(lambda page=page: red(page))
    for page in players:
        page.until("document.getElementById('health').textContent === ''")
    edits = ("edit", "history", "--connect")
    eventually(lambda: len(json.loads(processes.run(*edits, server.address))) == 2)
    server.terminate()
    server.wait(20)

    viola = max(season.glob("*/V*la.pdf"))
    viola.rename(viola.with_name("03 Viola (bowed).pdf"))
    encore = season / "Encore" / "encore.mxl"
    encore.write_bytes(zipped_musicxml(exported_again(musicxml_in(encore))))
    server = processes.serve(season, "--data", tmp_path / "library")
    console = tab(server.link("conductor"), LAPTOP)
    players = [join(tab, server, name) for name in PLAYERS]
    for piece in each_piece(console, players):
        for number, page in enumerate(players):
            note = FIND.format(f"pick p{2 + 2 * number}m10n1")
            shows_ink_from(page, written[piece, number][:2] if piece else page.until(note))
            assert downloaded(page) in ([True], [True, False])
    history = json.loads(processes.run(*edits, server.address))
    assert [(row["author"], row["text"]) for row in history] == [
        ("Ines", "add p2m10n1 down-bow"),
        ("Bo", "add p4m10n1 down-bow"),
    ]
    assert "2 editions" in console.page.inner_text("#pieces")
