"""What each verb puts on the screen."""

import numpy as np
import pytest

from scoresync.renderer.abilities.parts import part_number
from scoresync.scene import smufl
from tests.score_types.canvas.conftest import BLACK, BLUE, GREEN, RED, canvas_content
from tests.support import scores
from tests.support.offline_score import OfflineScore
from tests.support.pixels import box_of, where

BOX = ("canvas addLayer box 0 100 200 50 40", "box setColour 255 0 0")


def seen(canvas, colour=RED, tolerance=8, **view):
    return box_of(where(canvas.picture(**view), colour, tolerance))


def ink(canvas):
    return seen(canvas, BLACK, 128)


@pytest.mark.parametrize(
    ("size", "box"),
    [
        ((1024, 768), (100, 200, 150, 240)),
        ((2400, 1536), (376, 400, 476, 480)),
        ((768, 1024), (100, 200, 150, 240)),
        ((384, 600), (50, 144, 75, 164)),
    ],
)
def test_the_canvas_is_scaled_and_centred_and_turns_with_the_screen(canvas, size, box):
    canvas.draw(*BOX)
    assert seen(canvas, size=size) == box


@pytest.mark.parametrize(
    ("commands", "live", "box"),
    [
        (["box setPosition 10 20"], 0, (10, 20, 60, 60)),
        (["box setSize 300 10"], 0, (100, 200, 400, 210)),
        (["box move 300 400 4"], 1, (150, 250, 200, 290)),
        (["box move 300 400 4"], 9, (300, 400, 350, 440)),
        (["box move 300 400 0"], 0, (300, 400, 350, 440)),
        (["box travel 300 200 2 300 600 4"], 3, (300, 300, 350, 340)),
        (["box loop 300 200 2"], 20.5, (150, 200, 200, 240)),
        (["box bounce 300 200 2"], 22.5, (250, 200, 300, 240)),
        (["box setRotation 90"], 0, (105, 195, 145, 245)),
        (["box setPivot 0 0", "box rotate 180 4"], 2, (60, 200, 100, 250)),
        (["box setPivot 0 0", "box spin -45"], 10, (100, 150, 140, 200)),
        (["box setScale 2"], 0, (75, 180, 175, 260)),
        (["box setPivot 0 0", "box scale 5 2"], 1, (100, 200, 250, 320)),
        (["box setScale 0"], 0, None),
        (["box remove"], 0, None),
        (["canvas clear"], 0, None),
    ],
)
def test_placing_and_moving(canvas, commands, live, box):
    canvas.draw(*BOX, *commands)
    canvas.live = live
    assert seen(canvas) == box


@pytest.mark.parametrize(("then", "left"), [("box move 0 200 1", 100), ("box halt", 200)])
def test_a_new_movement_takes_over_from_where_the_object_is(canvas, then, left):
    canvas.draw(*BOX, "box move 300 200 2")
    canvas.live = 1
    canvas.draw(then)
    canvas.live = 1.5
    assert seen(canvas)[0] == left


def test_opacity_fades_and_reaches_the_children(canvas):
    canvas.draw(*BOX, "box addLayer child 0 100 0 9 9", "child setColour 0 0 0", "box fade 0 4")
    canvas.live = 1
    shown = canvas.picture()
    assert [*shown[220, 120], shown[204, 204, 0]] == pytest.approx([255, 64, 64, 64], abs=2)
    canvas.draw("box setOpacity 7")
    assert tuple(canvas.picture()[220, 120]) == RED


def test_colours_wrap_and_the_canvas_keeps_its_own_when_cleared(canvas):
    canvas.draw("canvas setColour 256 -1 512", "canvas clear", *BOX, "box setColour 255 0 0 128")
    shown = canvas.picture(size=(1200, 768))
    assert tuple(shown[0, 0]) == GREEN
    assert shown[220, 200] == pytest.approx([128, 127, 0], abs=2)


def test_later_siblings_lie_on_top_until_they_are_reordered(canvas):
    canvas.draw(*BOX, "canvas addLayer lid 0 100 200 50 40", "lid setColour 0 0 255")
    tops = []
    for order in ("lid setZ 0", "box toFront", "box toBack", "lid setZ -5"):
        canvas.draw(order)
        tops.append(tuple(canvas.picture()[220, 120]))
    assert tops == [BLUE, RED, BLUE, RED]


def test_removing_takes_the_descendants_and_frees_their_names(canvas):
    canvas.draw(*BOX, "box addLayer a 0 0 0 9 9", "a addStave b 0 0 0 90 40 1", "b setClef bass 9")
    canvas.draw("b addNote C3 50 4", "box remove")
    assert canvas.conditions.board.names() == ["values"]
    canvas.draw("canvas addStave b 0 0 0 90 40 0")
    assert ink(canvas) is None


def test_parts(canvas):
    for part in range(3):
        canvas.draw(f"canvas addRectangle r{part} {part} {part * 100} 0 9 9")
    canvas.draw("r2 addRectangle forced 1 100 0 9 9")
    shown = [canvas.picture(part)[4, 4::100, 0][:4].tolist() for part in range(3)]
    assert shown == [[0, 0, 0, 0], [0, 0, 255, 255], [0, 255, 0, 0]]
    with_score = scores.open_content(canvas_content("<createscore>yes</createscore>")).renderers[0]
    assert (part_number(canvas.renderer, ""), part_number(with_score, "")) == (1, 0)


@pytest.mark.parametrize(
    ("prefs", "box"), [("", None), ("<clearonreset>no</clearonreset>", (100, 200, 150, 240))]
)
def test_reset(prefs, box):
    canvas = OfflineScore(scores.open_content(canvas_content(prefs)).renderers[0])
    canvas.draw(*BOX)
    canvas.event("Reset")
    assert seen(canvas) == box


def test_an_image_is_stretched_or_gives_its_size(canvas):
    canvas.draw("canvas addLayer box 0 100 200 100 50", "box loadImage flag.png")
    assert seen(canvas, BLUE, 100) == (150, 200, 200, 250)
    canvas.draw("box loadImage FLAG.png 1")
    assert seen(canvas, BLUE, 100) == (300, 200, 500, 300)
    canvas.draw("box loadImage art/green.png 1")
    assert seen(canvas, GREEN) == (100, 200, 130, 220)
    canvas.draw("box clearImage")
    assert seen(canvas, GREEN) is None


def test_a_scroller_clips_runs_rests_at_its_limits_and_carries_its_children(canvas):
    canvas.draw("canvas addScroller s 0 100 50 300 9 9 40", "s loadImage flag.png 1")
    canvas.draw("s addRectangle rider 0 250 90 10 50", "rider setColour 0 255 0")
    assert (seen(canvas, BLUE), seen(canvas, GREEN)) == ((300, 50, 400, 150), (350, 140, 360, 150))
    canvas.live = 5
    canvas.draw("s start")
    edges = []
    for canvas.live, order in (
        (7, "s stop"),
        (9, "s start"),
        (99, "s setScrollerSpeed -100"),
        (101, "s setScrollerPosition 150"),
        (101.5, "s setScrollerWidth 500"),
        (101.5, "s stop"),
    ):
        edges.append((seen(canvas, BLUE, 100) or [None])[0])
        canvas.draw(order)
    assert edges == [220, 220, None, 100, 200, 250]


def test_a_turned_scroller_clips_along_its_own_edges(canvas):
    canvas.draw("canvas addScroller s 0 300 300 200 100 900 0", "s setColour 255 0 0")
    canvas.draw("s setScrollerPosition 300", "s setRotation 30")
    assert where(canvas.picture(), RED).sum() == pytest.approx(20_000, rel=0.03)


def test_text(canvas):
    canvas.draw("canvas addText t 0 100 200 100", "t setText H")
    left, top, right, bottom = ink(canvas)
    assert (100 < left < 112, 215 < top < 230, bottom) == (True, True, 292)
    canvas.send("/Renderer/Command/t/setText", "H\nH")
    assert ink(canvas) == (left, top, right, bottom + 115)
    canvas.draw("t setFontSize 50", "t setFont Courier-Bold", "t setText HH 1984 H")
    assert ink(canvas)[2] == pytest.approx(100 + 9 * 30, abs=2)


@pytest.mark.parametrize("font", ["Helvetica", "Georgia-BoldItalic", "Courier-Oblique"])
def test_every_face_has_greek_cyrillic_and_accidentals(canvas, font):
    canvas.draw("canvas addText t 0 100 200", f"t setFont {font}")
    shown = set()
    for letter in "\u03a9\u0416\u266d\u4e2d":
        canvas.draw(f"t setText {letter}")
        shown.add(canvas.picture().tobytes())
    assert len(shown) == 4


def test_a_glyph_is_anchored_at_the_middle_of_its_width_on_the_baseline(canvas):
    canvas.draw("canvas addGlyph g 0 300 400", "g setGlyph noteheadBlack", "g setGlyphSize 400")
    assert ink(canvas) == pytest.approx((241, 350, 359, 450), abs=1)


def test_every_glyph_of_the_font_draws(canvas):
    names = sorted(smufl.names() - {"noteheadNull"})
    assert len(names) > 880
    for n, name in enumerate(names):
        canvas.draw(f"canvas addGlyph g{n} 0 {n % 32 * 32 + 16} {n // 32 * 24 + 16} 20")
        canvas.draw(f"g{n} setGlyph {name}")
    blank = [name for name in names if not smufl.symbol(name).outline]
    assert all(name.startswith(("space", "staffPos")) for name in blank), blank
    assert (canvas.picture()[..., 0] < 128).sum() > 20 * len(names)


@pytest.mark.parametrize("value", ["Half", "Quarter", "8th", "16th", "32nd"])
def test_notes_with_stems_down_hang_from_the_left_of_the_head(canvas, value):
    canvas.draw("canvas addGlyph g 0 300 200 200", f"g setGlyph note{value}Down")
    left, top, _, bottom = ink(canvas)
    assert (left, top, bottom > 350) == (pytest.approx(270, abs=2), pytest.approx(175, abs=2), True)
    assert where(canvas.picture(), BLACK, 128)[215:350, left + 2].all()


STAVE = ("canvas addStave s 0 100 300 800 80 2", "s setColour 0 0 255", "s setClef treble 0")


def test_a_stave_has_five_lines_in_its_colour(canvas):
    canvas.draw(*STAVE, "s setLineWidth 4", "s setSize 400 160")
    (rows,) = where(canvas.picture(), BLUE)[:, 450].nonzero()
    assert rows.tolist() == [y + n for y in range(300, 461, 40) for n in (-2, -1, 0, 1)]


@pytest.mark.parametrize(
    ("clef", "pitch", "y", "ledgers"),
    [
        ("treble", "F5", 300, []),
        ("treble", "c4", 400, [400]),
        ("treble", "D6", 250, [260, 280]),
        ("alto", "C4", 340, []),
        ("bass", "G2", 380, []),
        ("bass", "A1", 440, [400, 420, 440]),
    ],
)
def test_a_note_follows_the_nearest_clef_on_its_left(canvas, clef, pitch, y, ledgers):
    canvas.draw(*STAVE, "s setClef bass 600", f"s addNotehead {pitch} 400", f"s setClef {clef} 200")
    black = where(canvas.picture(), BLACK, 100)
    assert np.flatnonzero(black[:, 500]).mean() == pytest.approx(y, abs=1) or ledgers
    assert black[y - 6 : y + 6, 500].all()
    assert np.flatnonzero(black[:, 480])[1::2].tolist() == ledgers


@pytest.mark.parametrize(("pitch", "stem_is_up"), [("A4", True), ("B4", False), ("bb4", False)])
def test_stems_and_accidentals(canvas, pitch, stem_is_up):
    canvas.draw(*STAVE, f"s addNote {pitch} 400 4")
    left, top, _, bottom = box_of(where(canvas.picture(), BLACK, 100)[:, 300:])
    assert (top < 295, bottom > 395) == (stem_is_up, not stem_is_up)
    assert left + 300 == pytest.approx(459 if pitch == "bb4" else 488, abs=1.5)


def test_removing_notes_and_clefs(canvas):
    canvas.draw(*STAVE, "s addRectangle child 0 700 200 9 9")
    bare = canvas.picture()
    canvas.draw("s addNote C#4 300 8", "s setClef alto 200", "s removeNote C#4 300")
    canvas.draw("s removeClef 200")
    assert (canvas.picture() == bare).all()
    canvas.draw("s addNotehead G4 300 0", "s clear")
    assert ink(canvas) == (800, 500, 809, 509)


def test_a_line_has_flat_ends(canvas):
    canvas.draw("canvas addLine l 0 0 0 9 9 2", "l setStartPoint 100 50", "l setEndPoint 700 50")
    canvas.draw("l setWidth 10")
    assert ink(canvas) == (100, 45, 700, 55)


@pytest.mark.parametrize(
    ("commands", "box", "area"),
    [
        (["canvas addRectangle s 0 100 100 300 50"], (100, 100, 400, 150), 15_000),
        (["canvas addEllipse s 0 100 100 600 200"], (100, 100, 700, 300), 94_248),
        (
            ["canvas addPolygon s 0 100 100 300 100 300 200", "s setPosition 0 0"],
            (0, 0, 200, 100),
            10_000,
        ),
        (
            ["canvas addPolygon s 0 0 0 9 0 9 9", "s setPoints 0 0 50 0 50 20 0 20"],
            (0, 0, 50, 20),
            1000,
        ),
        (["canvas addCurve s 0 100 100 200 100 300 100 400 100 6"], (100, 97, 400, 103), 1800),
        (
            ["canvas addPath s 0 100 100 M0 0 h9 v9", "s setPath M0 0 h40 v10 h-40 z"],
            (100, 100, 140, 110),
            400,
        ),
        (
            ["canvas addRectangle s 0 100 100 50 50", "s setColour 0 0 0 0", "s setOutline 4"],
            (98, 98, 152, 152),
            800,
        ),
        (["canvas addCursor s 0 10 10 40 80 diamond", "s setColour 0 0 0"], (10, 10, 50, 90), 1600),
        (
            ["canvas addCursor s 0 10 10 40 80", "s setShape M0 0 L5 0 L5 5", "s setColour 0 0 0"],
            (10, 10, 50, 90),
            1600,
        ),
    ],
)
def test_shapes_have_their_true_size_and_weight(canvas, commands, box, area):
    canvas.draw(*commands)
    assert seen(canvas, BLACK, 250) == pytest.approx(box, abs=1)
    assert (1 - canvas.picture()[..., 0] / 255).sum() == pytest.approx(area, rel=0.01)


@pytest.mark.parametrize(
    ("corners", "box"),
    [((26, 161, 176, 311), (26, 161, 176, 311)), ((24, 70, 949, 60), (24, 70, 973, 130))],
)
def test_the_papers_create_takes_two_corners_or_a_size(canvas, corners, box):
    canvas.send("/Renderer/Create", "clef", 0, *corners)
    canvas.send("/Renderer/LoadImage", "clef", "art/green.png", 0)
    assert seen(canvas, GREEN, 130) == pytest.approx(box, abs=1)
    canvas.send("/Renderer/SetPosition", "clef", 0, 0)
    assert seen(canvas, GREEN, 130)[:2] == (0, 0)
    canvas.send("/Renderer/Remove", "clef")
    assert seen(canvas, GREEN) is None
