"""`engrave` and `milla`, and rule files on disk."""

import io
import json
import os
import shutil

import numpy as np
import pypdfium2
import pytest
import resvg_py
from PIL import Image
from typer.testing import CliRunner

from scoresync.cli.main import app
from scoresync.engraving import engrave
from scoresync.errors import ScoresyncError
from scoresync.formats.rule_files import read_rules
from scoresync.formats.rule_watch import RuleWatch
from scoresync.formats.sources import open_files
from scoresync.renderer.loading import open_opus
from scoresync.scene.fonts import Style, font_path
from tests.support import music, scores
from tests.support.pixels import picture
from tests.support.processes import ROOT

SLIPWAY = ROOT / "examples" / "slipway.gmn"


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


@pytest.fixture
def write(tmp_path):
    def made(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return made


def test_svg_pdf_and_png_show_the_same_pages(tmp_path):
    files = {
        kind: engrave(SLIPWAY, tmp_path / f"out.{kind}").files for kind in ("svg", "pdf", "png")
    }
    document = pypdfium2.PdfDocument(files["pdf"][0])
    assert [path.name for path in files["png"]] == ["out.png", "out-2.png"]
    assert (len(document), round(document[0].get_width())) == (2, 595)
    assert not any(isinstance(each, pypdfium2.PdfImage) for each in document[0].get_objects())
    drawn = resvg_py.svg_to_bytes(svg_string=files["svg"][0].read_text(), width=1400, dpi=96)
    pictures = (
        Image.open(io.BytesIO(bytes(drawn))),
        document[0].render(2).to_pil(),
        Image.open(files["png"][0]),
    )
    small = [
        np.asarray(each.convert("L").resize((140, 198), Image.Resampling.BOX)).ravel()
        for each in pictures
    ]
    assert np.corrcoef(small).min() > 0.95


def test_the_layout_as_json(tmp_path):
    run("engrave", SLIPWAY, "--part", "viola", "-o", tmp_path / "viola.json")
    (page,) = json.loads((tmp_path / "viola.json").read_text())["pages"]
    first = {mark["kind"]: mark for mark in reversed(page["marks"])}
    assert (first["notehead"]["figure"], first["notehead"]["part"]) == ("p3m9n1", 3)
    assert (first["stem"]["direction"] in ("up", "down"), first["marker"]["name"]) == (
        True,
        "staccato",
    )
    left, top, right, bottom = first["notehead"]["box"]
    assert (right - left, bottom - top, page["width"]) == pytest.approx((1.18, 1, 120), abs=0.01)


def test_one_part_as_musicxml(tmp_path):
    engrave(SLIPWAY, tmp_path / "cello.musicxml", part=4)
    score = music.read(tmp_path / "cello.musicxml")
    assert ([part.name for part in score.parts], score.bars[8].signs[0].text) == (["Cello"], "A")


def test_a_scrolling_package_has_each_note_at_the_playhead_in_its_time(write, tmp_path):
    source = write(
        "a.gmn", r'{[\meter<"2/4"> \tempo<"", "1/4=60"> a2/4 _ a/8 _ _/4 \repeatEnd _/2], [_/2]}'
    )
    engrave(source, tmp_path / "a.dsz")
    opus = open_opus(open_files(tmp_path / "a.dsz"))
    (renderer,) = opus.renderers
    assert (renderer.score.identity.type, len(renderer.parts), opus.findings.notes) == (
        "ScrollScore",
        3,
        [],
    )

    def has_high_head(at):
        dark = picture(renderer, at, part=1, playhead=False)[..., 0] < 90
        top_line = np.flatnonzero(dark[:, 240:300].all(axis=1))[0]
        return bool(dark[top_line - 13 : top_line - 7, 254:258].all())

    assert [at for at in range(9) if has_high_head(float(at))] == [0, 2, 4, 6]


def test_score_sprites(write, tmp_path):
    source = write("a.gmn", r'[\key<-1> \meter<"3/4"> \i<"p"> \sl(e/8 f#) \stacc(b/4.) _/8]')
    engrave(source, tmp_path / "a.sprites")
    lines = [line.split() for line in (tmp_path / "a.sprites").read_text().splitlines()]
    assert ({line[0] for line in lines}, lines[-1]) == ({"1"}, ["1", "end"])
    assert [line[3:5] + line[6:7] for line in lines if line[1] == "note"] == [
        ["E4", "99", "q"],
        ["F4", "4", "q"],
        ["B4", "0", "q."],
    ]
    counts = {line[1]: len(line) - 2 for line in lines}
    assert (
        counts.items()
        >= {
            "slur": 8,
            "beam": 6,
            "stem": 5,
            "mark": 4,
            "rest": 3,
            "keysig": 3,
            "timesig": 3,
        }.items()
    )
    assert next(line for line in lines if line[1] == "stem")[5] == "67"


def test_milla_check_and_explain(write):
    rules = write(
        "mine.milla", "RULEINS Rise STEM RELNOTE UP;\r\ninsIF NOTE1_2 THEN Rise;".encode("utf-16")
    )
    assert "no faults" in run(
        "milla", "check", rules, write("m.milla", run("milla", "style", "house"))
    )
    output = run("milla", "explain", SLIPWAY, "p1m1n2.h", "--rules", rules)
    for words in (
        "D5 of 1/2, in Violin 1, bar 1",
        "verified: NOTE1_2",
        "failed  :",
        "Applied Rule: Rise",
    ):
        assert words in output


def test_a_symbol_from_a_font_beside_the_rules_or_a_warning(write, tmp_path):
    rules = write("r.milla", 'DEFGROUP "signs"; DEFSYM "star" GROUP="signs" CODE=42;')
    source = write("a.gmn", '[\\symbol<"star">(c)]')
    assert "character stands in" in engrave(source, tmp_path / "a.json", rules=[rules]).warnings[0]
    shutil.copy(font_path(Style()), tmp_path / "signs.ttf")
    assert engrave(source, tmp_path / "a.json", rules=[rules]).warnings == []
    marks = json.loads((tmp_path / "a.json").read_text())["pages"][0]["marks"]
    assert ["text" in mark for mark in marks if mark.get("name") == "star"] == [False]


def test_rules_are_read_again_on_a_save_and_a_bad_save_leaves_the_old(write):
    path = write("r.milla", "insIF ALWAYS THEN StemUp;")
    watch, clock = RuleWatch((path,)), iter(range(1, 99))

    def save(text):
        path.write_text(text)
        os.utime(path, (now := next(clock), now))
        return "".join(filter(None, (watch.review(next(clock)) for _ in range(3))))

    assert "read again" in save("insIF ALWAYS THEN StemDwn;")
    good = read_rules((path,))
    assert "r.milla, line 2, column 7: expected a condition" in save("\ninsIF WRONG THEN StemUp;")
    assert watch.sources == good


@pytest.mark.parametrize(
    ("output", "options", "cause"),
    [
        ("a.doc", {}, "must end in one of"),
        ("none/a.pdf", {}, "no folder"),
        ("a.xml", {}, "the score itself"),
        ("a.pdf", {"part": "tuba"}, "no part 'tuba'; it has 0 Full score, 1 Oboe"),
        ("a.pdf", {"rules": ["gothic"]}, "house and modern"),
        ("a.pdf", {"parameters": "stem = 9"}, "`stem`"),
        ("a.pdf", {"parameters": "stems = 1"}, "unknown field `stems`"),
        ("a.pdf", {"parameters": "stem ="}, "line 1|end of document"),
    ],
)
def test_a_refusal_leaves_an_older_file_as_it_was(write, tmp_path, output, options, cause):
    source, older = write("a.xml", music.musicxml(music.note("C4"))), write("a.pdf", "older")
    if "parameters" in options:
        options = {"parameters": write("p.toml", options["parameters"])}
    with pytest.raises(ScoresyncError, match=cause):
        engrave(source, tmp_path / output, **options)
    assert older.read_text() == "older"


@pytest.mark.parametrize("name", ["a.mxl", "a.zip", "A.XML", "attachment"])
def test_notation_is_a_score_whatever_it_is_called(write, name):
    data = music.musicxml(music.note("C4", 16)).encode()
    path = write(name, scores.zipped({"s.xml": data}) if name[0:2] == "a." else data)
    assert "1 Oboe" in run("check", path)
