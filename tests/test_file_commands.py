import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import pytest
from PIL import Image

from scoresync.cli.main import main
from tests.support import scores
from tests.support.pieces import folder_of_parts
from tests.support.processes import ROOT


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    scores.package(tmp_path / "study.dsz", scores.content())
    (tmp_path / "long.png").write_bytes(scores.ruled(30_000, 100, [15_300]))

    def run(words):
        """The exit status, or the error that goes with a status of 1; and all that was printed."""
        monkeypatch.setattr(sys, "argv", ["scoresync", *words.split()])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("check gone.dsz", "gone.dsz: there is no such file"),
        ("check long.png", "add --duration"),
        ("check study.dsz --score Other", "no score 'Other', only 'Study'"),
        ("render study.dsz -o a.gif", "must end in .png or .svg"),
        ("render study.dsz -o gone/a.png", "a.png: No such file"),
        ("render study.dsz -o a.png --part 3", "no part '3'; it has 0 Full score"),
        ("render study.dsz -o a.png --size big", "write WIDTHxHEIGHT"),
        ("render study.dsz -o a.png --at soon", "--at: 'soon' is not a time"),
        ("pack long.png -o a.zip --duration 9", "must end in .dsz"),
        ("pack long.png gone.png -o a.dsz --duration 9", "no such file as gone.png"),
        ("send a:b /Control/Play", "the port must be a number"),
        ("demo nonesuch", "only estuary"),
    ],
)
def test_errors_name_their_cause(run, words, cause):
    assert cause in run(words)[0]


def test_check_passes_only_what_plays_as_written(run, tmp_path):
    assert run("check study.dsz")[0] == 0
    assert run(f"check {ROOT / 'scoresync/demos/estuary.dsz'}")[0] == 0
    scores.package(tmp_path / "short.dsz", scores.content("<part>oboe.png</part>"))
    status, output = run("check short.dsz")
    assert (status, "'oboe.png', which is missing" in output) == (1, True)


def test_pack_cuts_a_long_image_into_tiles_that_show_the_same(run):
    assert run("pack long.png --duration 5:00 --name A&B --composer Roe,Ada -o a.dsz")[0] == 0
    with zipfile.ZipFile("a.dsz") as archive:
        assert {Image.open(archive.open(f"long_{n}.png")).width for n in range(1, 9)} == {3750}
        assert ElementTree.fromstring(archive.read("opus.xml")).findtext("*/duration") == "300"
    assert "A&B by Ada Roe" in run("check a.dsz")[1]
    run("render a.dsz --at 150 -o packed.png")
    run("render long.png --duration 300 --at 150 -o bare.png")
    assert Image.open("packed.png").tobytes() == Image.open("bare.png").tobytes()
    assert Image.open("bare.png").getpixel((450, 358)) == (0, 0, 0)


def test_pack_tidies_a_package_for_the_ipad(run, tmp_path):
    opus = scores.opus(name=" Study ", duration="3:20", filename="Score.PNG", instructions="")
    untidy = {"x/opus.xml": opus.encode("utf-16"), "x/score.png": scores.plain(900, 90)}
    scores.package(tmp_path / "untidy.dsz", untidy)
    status, output = run("check untidy.dsz")
    assert (status, output.count("note:")) == (0, 4)
    run("pack untidy.dsz -o tidy.dsz")
    assert "note:" not in run("check tidy.dsz")[1]
    with zipfile.ZipFile("tidy.dsz") as archive:
        assert sorted(archive.namelist()) == ["Score.PNG", "opus.xml"]
        assert b"<instructions" not in archive.read("opus.xml")


def test_the_wheel_holds_the_demo_and_runs_away_from_the_checkout(tmp_path):
    build = (sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path)
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    program = "import scoresync.cli.main as m; print(m.__file__); m.main()"
    command = (sys.executable, "-c", program, "check", "scoresync/demos/estuary.dsz")
    output = subprocess.run(
        command, cwd=tmp_path, check=True, capture_output=True, text=True
    ).stdout
    assert str(tmp_path) in output
    assert "1 Flute, 2 Clarinet, 3 Cello, 4 Percussion" in output


def _three_pages(path):
    shades = [Image.new("RGB", (300, 400), (shade, shade, shade)) for shade in (50, 120, 190)]
    path.write_bytes(scores.pdf(*shades))
    for number, image in enumerate(shades):
        image.save(path.with_name(f"scan{number}.png"))


@pytest.mark.parametrize(
    "preparation",
    [
        "pack part.pdf part.pdf --times 10,0:30,20 -o piece.dsz",
        "pack scan0.png scan1.png scan2.png --times 10;30;20 -o piece.dsz",
        "pack scan0.png scan1.png scan2.png --pages --duration 75 -o piece.dsz",
    ],
)
def test_pages_are_packed_from_a_pdf_or_from_images(run, tmp_path, preparation):
    _three_pages(tmp_path / "part.pdf")
    for words in (preparation, "check piece.dsz", "render piece.dsz --at 39 -o now.png"):
        assert run(words)[0] == 0, words
    assert Image.open("now.png").getpixel((400, 300))[0] == pytest.approx(120, abs=2)


def test_a_bare_pdf_whatever_its_name(run, tmp_path):
    _three_pages(tmp_path / "part")
    assert "Pages, no clock" in run("check part")[1]
    assert "Pages, 1:00" in run("check part --times 10,20,30")[1]
    assert "times for 2 pages" in run("check part --times 10,20")[0]
    assert "--times: 'soon' is not a time" in run("check part --times soon")[0]
    assert "for bare PDFs" in run("check study.dsz --times 10")[0]


def test_a_picture_of_notation_has_its_title_and_none_of_the_stand_s_buttons(run, tmp_path):
    (tmp_path / "air.gmn").write_text("[c d e f]")
    assert not run("render air.gmn -o air.png")[0]
    with Image.open(tmp_path / "air.png") as picture:
        header = picture.convert("L").crop((0, 0, 1024, 38))
    assert header.crop((0, 0, 400, 38)).getextrema()[0] < 150
    assert header.crop((400, 0, 1024, 38)).getextrema() == (255, 255)


@pytest.mark.parametrize(
    "words",
    [
        "render long.png --duration 9 -o long.png",
        "render long.png --duration 9 -o parts/../long.png",
        "pack study.dsz -o study.dsz",
        "export parts -o parts/Viola.pdf",
        "export parts/Viola.pdf -o parts/Viola.pdf",
        "snapshot long.png --connect 127.0.0.1:9 -o long.png",
        "rates 127.0.0.1:9 --replay long.png --save long.png",
        "play study.dsz --trace study.dsz --no-discovery",
    ],
)
def test_no_command_destroys_its_input(run, tmp_path, words):
    folder_of_parts(tmp_path / "parts", parts=("Violin", "Viola"))
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert "would overwrite" in run(words)[0]
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_packing_pdfs_as_a_shell_lists_them_puts_the_score_first(run, tmp_path):
    folder_of_parts(tmp_path)
    run("pack Cello.pdf Score.pdf Viola.pdf -o quartet.dsz")
    assert "0 Full score, 1 Viola, 2 Cello" in run("check quartet.dsz")[1]


def test_a_folder_is_packed_and_a_season_is_checked_piece_by_piece(run, tmp_path):
    for name in ("One", "Two"):
        folder_of_parts(tmp_path / "season" / name, name, ("Score", "Viola"))
    assert not run("pack season/One -o season/Three.dsz --name Three")[0]
    status, said = run("check season")
    assert (status or 0, said.count("0 Full score, 1 Viola")) == (0, 3)
    assert "several pieces" in run("export season -o a.pdf")[0]


def test_engrave_takes_a_folder_and_tells_how_to_export(run, tmp_path):
    (tmp_path / "Air").mkdir()
    (tmp_path / "a.gmn").write_text("[c d e f]")
    (tmp_path / "a.mscz").write_bytes(scores.zipped({"a.mscx": b"<museScore/>"}))
    assert not run("engrave a.gmn -o Air/air.musicxml")[0]
    assert "Wrote air.pdf" in run("engrave Air -o air.pdf")[1]
    assert "the score itself" in run("engrave Air -o Air/air.musicxml")[0]
    assert "in MuseScore, choose File > Export" in run("engrave a.mscz -o a.pdf")[0]


def test_render_says_which_of_several_pieces_it_draws(run, tmp_path):
    for name in ("One", "Two"):
        folder_of_parts(tmp_path / "season" / name, name, ("Score", "Viola"))
    assert "this is 'One'; --score" in run("render season -o a.png")[1]
