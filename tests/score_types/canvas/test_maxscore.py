"""MaxScore's drawing messages."""

import numpy as np
import pytest

from scoresync.protocol.osc import ProtocolError
from scoresync.scene import smufl
from scoresync.score_types.canvas.maxscore_glyphs import GLYPHS
from tests.score_types.canvas.conftest import BLACK, BLUE, RED
from tests.support.offline_score import typed_value
from tests.support.pixels import box_of, where

NOTE, TWO_NOTES = "0. 0. 0. 0.", "0. 0. 0. 0. 0. 0. 0. 1."
LAYOUT = "scoreLayout 0 0 4 0.5 256 192"
"""A quarter of the canvas each way, so everything is drawn four times its size."""


def tell(canvas, *lines):
    for line in lines:
        canvas.send("/Renderer/MaxScore", *map(typed_value, line.split()))


def ink(canvas, colour=BLACK):
    box = box_of(where(canvas.picture(), colour, 140))
    return box and np.array(box) / 4


@pytest.mark.parametrize(
    ("line", "box"),
    [
        ("staffLine 0. 0. 0. 0.5 20. 51. 181.8 51.", (20, 50.6, 181.8, 51.4)),
        ("StaffLine 0. 0. 0. 0.5 20. 51. 181.8 51. false", (20, 50.6, 181.8, 51.4)),
        (f"LedgerLine {NOTE} 5 0.5 50 81 57 81", (49, 80.6, 59, 81.4)),
        ("barline 0. 0.5 100 51 75 5", (98.5, 51, 101.5, 75)),
        ("RepeatDots 0. 0. 0.5 100 0 51", (100, 58.8, 102.4, 67.2)),
        (f"Stem {NOTE} 0.5 60 40 62 false -1", (59.5, 40, 60.5, 62)),
        (f"Stem {NOTE} 0.5 60 40 -1 false -1", None),
        (f"stem 50 80 0.5 Note {NOTE} STEM_DOWN", (56.5, 58, 57.5, 78)),
        (f"Beam {TWO_NOTES} 0.5 60 40 30 3", (60, 40, 90, 43)),
        (f"Slur {TWO_NOTES} 0.5 60 40 80 0 up", (60, 39, 140, 47)),
        (f"Tie {TWO_NOTES} 0.5 60 40 80 0 down", (60, 47, 140, 55)),
        (f"TieIn {NOTE} 0.5 60 40 down", (40, 47, 60, 53.7)),
        (f"cresc {TWO_NOTES} 0.5 60 100 160 false false", (60, 99.6, 160, 115.4)),
        (f"Gliss {TWO_NOTES} 0.5 60 100 160 80", (60, 79.6, 160, 100.4)),
        (f"TupletBracket {TWO_NOTES} 0.5 60 70 80 90 30 34 up 3", (59.6, 29.6, 90.4, 34)),
        (f"OttavaAltaLine {TWO_NOTES} 0.5 60 30 96", (60, 29.6, 96, 30.4)),
        (f"OttavaBassaHook {TWO_NOTES} 0.5 60 30", (59.6, 24, 60.4, 30)),
        (f"noteheadblack 50 60 0.5 Note {NOTE}", (50, 57, 57, 63)),
        (f"noteheadblack 50 60 1 Note {NOTE}", (50, 54, 64, 66)),
        ("tr 22. 75.96 0.5 Staff 0. 0.", (22, 43.7, 38, 85.7)),
        ("printScoreTitle 0.5 128 20 HH", (108.5, 17.5, 147.5, 35)),
        (f"no_accidental 50 60 0.5 Note {NOTE}", None),
        ("RenderMessage anything at all", None),
    ],
)
def test_each_message_draws_where_the_spec_says(canvas, line, box):
    tell(canvas, LAYOUT, line)
    slack = 2.5 if line.startswith(("Slur", "Tie", "print")) else 0.5
    assert ink(canvas) is None if box is None else ink(canvas) == pytest.approx(box, abs=slack)


def test_every_glyph_keyword_is_in_the_font():
    assert {entry.name for entry in GLYPHS.values()} <= smufl.names()


def test_a_message_may_come_as_one_string_and_with_no_layout(canvas):
    canvas.send("/Renderer/MaxScore", "frgb 0 0 255")
    canvas.send("/Renderer/MaxScore", f"Beam {TWO_NOTES} 0.5 60 40 32 4")
    assert ink(canvas, BLUE) * 4 == pytest.approx((60, 40, 92, 44))


def test_a_page_replaces_the_last_only_when_it_is_whole(canvas):
    for left in (20, 60, 100):
        before = canvas.picture()
        tell(canvas, "startRenderDump", LAYOUT, f"Beam {TWO_NOTES} 0.5 {left} 40 30 3")
        assert (canvas.picture() == before).all()
        tell(canvas, "endRenderDump")
        assert ink(canvas) == pytest.approx((left, 40, left + 30, 43))
    canvas.draw("canvas clear")
    assert canvas.conditions.board.names() == ["values"]


def test_a_highlight_moves_on_with_its_voice(canvas):
    tell(canvas, "startRenderDump", LAYOUT, "endRenderDump", "frgb 255 0 0")
    tell(canvas, f"noteheadblack 50 60 0.5 Note {NOTE}", "noteheadblack 80 60 0.5 Note 0. 0. 0. 1.")
    tell(canvas, "noteheadblack 80 72 0.5 Interval 0. 0. 0. 1.")
    assert ink(canvas, RED) == pytest.approx((80, 57, 87, 75), abs=0.5)


def test_a_cursor_on_the_page_counts_in_its_pixels_and_each_layer_has_its_own(canvas):
    tell(canvas, LAYOUT)
    canvas.draw("maxscore addRectangle now 0 100 50 2 30", "canvas addLayer other 2 0 0 99 99")
    canvas.draw(f"other maxScore Beam {TWO_NOTES} 0.5 0 0 8 8")
    assert ink(canvas) == pytest.approx((100, 50, 102, 80))
    assert tuple(canvas.picture(2)[4, 4]) == BLACK


def test_a_short_message_is_refused_by_name(canvas):
    with pytest.raises(ProtocolError, match=r"maxscore MaxScore: barline: argument 5 \(bottom\)"):
        tell(canvas, "barline 0. 0.5 100 51")
    assert canvas.conditions.board.size == 0
