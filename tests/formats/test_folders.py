"""A folder of parts is one piece, a folder of those is a season, and no page goes in silence."""

import pytest
from PIL import Image

from scoresync.formats.findings import ScoreError
from scoresync.formats.folders import pieces_in
from scoresync.formats.sources import Description, open_files
from scoresync.renderer.abilities.pages import pages_of_parts
from scoresync.renderer.loading import open_opus
from tests.support import scores
from tests.support.pieces import guido

PAGE = Image.new("L", (60, 84), 255)
PDF, PNG = scores.pdf(PAGE), scores.image_bytes(PAGE)
STRAYS = {".DS_Store": b"\0", "._Viola.pdf": b"\0\5", "Thumbs.db": b"\0", "notes.txt": b"Tuesday"}


@pytest.fixture
def folder(tmp_path):
    def make(*names, title="Quartet", **others):
        files = {name: PDF if name.lower().endswith(".pdf") else PNG for name in names}
        for name, data in (files | others).items():
            (path := tmp_path / title / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
        return tmp_path / title

    return make


def opened(path):
    """Its scores, and all that is said of it."""
    opus = open_opus(files := open_files(path, Description()))
    opus.verify_images()
    return opus.renderers, " ".join((*opus.findings.problems, *files.findings.remarks))


def page_counts(renderer):
    return list(map(len, pages_of_parts(renderer)))


@pytest.mark.parametrize(
    ("names", "parts"),
    [
        ("Cello|score|Viola|Violin_1|Violin_2", "Violin 1|Violin 2|Viola|Cello"),
        ("K155 - Vc|K155 - Partitur|K155 - Vl. II|K155 - Vl. I", "Vl. I|Vl. II|Vc"),
        ("FS|Cb|V2|V1|Oboe 1-2|Invoice 2024|Programme notes", "Oboe 1-2|V1|V2|Cb"),
        ("Score mvt 1|Score mvt 2|Viola mvt 1|Viola mvt 2|Cello p1|Cello p2", "Viola|Cello"),
        ("Parts/Horn|Parts/Oboe|Parts/Flute|Full Score", "Flute|Oboe|Horn"),
    ],
)
def test_the_score_is_known_by_its_name_and_the_parts_go_in_score_order(folder, names, parts):
    path = folder(*(f"{name}.pdf" for name in names.split("|")), **STRAYS)
    (piece,), _ = opened(path)
    assert (piece.score.identity.name, piece.parts) == (
        "Quartet",
        ("Full score", *parts.split("|")),
    )
    assert pieces_in(path).paths == [path]


def test_a_season_has_a_piece_in_each_folder_and_says_what_it_leaves_out(folder):
    names = [f"{piece}/{part}.pdf" for piece in ("No 10", "No 2") for part in ("Viola", "Violin")]
    season = folder(*names, **{"Draft.sib": b"\0"})
    guido(season / "air.gmn", ("Violin", "c d"))
    paths, left_out = pieces_in(season)
    assert [path.name for path in paths] == ["air.gmn", "No 2", "No 10"]
    assert "in Sibelius, choose File > Export" in " ".join(left_out)


@pytest.mark.parametrize(
    ("names", "said"),
    [
        ("p_01.png p_02.png p_10.png", "skip"),
        ("p-1.png p-2.png p-3.png", ""),
        ("page1.jfif page2.PNG page3.jpg", ""),
        ("p1.png p2(again).png p3.png", ""),
        ("IMG_2041.png IMG_2042.png IMG_2045.png", "skip"),
    ],
)
def test_numbered_pictures_are_pages(folder, names, said):
    (piece,), words = opened(folder(*names.split()))
    assert (page_counts(piece), said in words, bool(words)) == ([3], True, bool(said))


def test_a_tiff_keeps_all_its_pages_and_a_photograph_opens(folder):
    from pillow_heif import from_pillow

    tiff = scores.image_bytes(PAGE, "TIFF", save_all=True, append_images=[PAGE] * 3)
    path = folder(**{"Viola.tif": tiff})
    assert page_counts(opened(path / "Viola.tif")[0][0]) == [4]
    from_pillow(PAGE.convert("RGB")).save(path / "Violin.HEIC")
    (piece,), _ = opened(path)
    assert dict(zip(piece.parts, page_counts(piece), strict=True)) == {"Violin": 1, "Viola": 4}


def test_each_movement_in_a_zip_is_a_score(tmp_path):
    (path := tmp_path / "Suite.zip").write_bytes(
        scores.zipped({"2 Adagio.pdf": PDF, "1 Allegro.pdf": PDF, "__MACOSX/._x.pdf": b"\0"})
    )
    assert [each.score.identity.name for each in opened(path)[0]] == ["1 Allegro", "2 Adagio"]


def test_movements_in_roman_numerals_keep_their_order(folder):
    names = ["IV Finale", "V Coda", "IX Encore"]
    pieces, _ = opened(folder(*(f"{name}.pdf" for name in names)))
    assert [each.score.identity.name for each in pieces] == names


def test_a_damaged_part_is_named_and_costs_only_itself(folder):
    (piece,), words = opened(folder("Score.pdf", "Violin.pdf", **{"Viola.pdf": PDF[:40]}))
    assert (piece.parts, "Viola is left out" in words) == (("Full score", "Violin"), True)


@pytest.mark.parametrize(
    ("name", "program"), [("a.mscz", "MuseScore"), ("a.SIB", "Sibelius"), ("a.dorico", "Dorico")]
)
def test_a_program_s_own_file_is_told_how_to_export(folder, name, program):
    path = folder(**{name: scores.zipped({"a": b"b"})})
    for given in (path, path / name):
        with pytest.raises(ScoreError, match=f"in {program}, choose File > Export"):
            opened(given)
