"""A pixel here is a nominal one: a unit is 400 of them, and the centre is (400, 400)."""

import re

import numpy as np
import pytest
from pytest import approx

from scoresync.formats.sources import open_files
from scoresync.paint.raster import MOVING_PHASES
from scoresync.renderer.loading import open_opus
from tests.support import scores
from tests.support.augmented import BLUE, GREEN, RED, Viewer
from tests.support.pixels import alike, box_of, picture, where
from tests.support.processes import ROOT

EXAMPLES = {path.name: path.read_bytes() for path in (ROOT / "examples" / "augmented").iterdir()}
PAIR = "~m set rect 1 0.5; ~m color blue; ~s set rect 0.1 0.1; ~s color red;"
TWO_LINES = "~m map '([-1.,1.[ [-1.,0.[) ([0/1,1/1[) ([-1.,0.[ [0.,1.[) ([1/1,2/1[)';"


def near(*values):
    return approx(values, abs=1.5)


@pytest.mark.parametrize(
    ("script", "box"),
    [
        ("~a set rect 1 0.5; ~a x 0.5; ~a xorigin 1; ~a yorigin -1", (200, 400, 600, 600)),
        ("~a set ellipse 1 0.5; ~a angle 90; ~a scale 0.5", (350, 300, 450, 500)),
        ("~a set polygon 5 5 6 5 6 5.5; ~a penColor red; ~a penWidth 1", (200, 300, 600, 500)),
        ("~a set line wa 1 90; ~a penWidth 10", (395, 200, 405, 600)),
        (
            "~a set arc 1 1 0 90; ~a close 1; ~a brushStyle solid; ~a penWidth 0",
            (400, 200, 600, 400),
        ),
        ("~a set curve 0 0 0 1 1 1 1 0", (200, 250, 600, 550)),
        ("~a set img i.png; ~a width 1", (200, 300, 600, 500)),
        ("~p set rect 1 0.5; ~p/a set rect 1 1; ~p/a x 1; ~p/a color red", (450, 350, 550, 450)),
        ("~a set rect 0.5 0.5; /ITL/scene scale 2", (200, 200, 600, 600)),
        ("~a set rect 1 1; ~b set rect 1 2; ~b x 0.5", (200, 200, 400, 600)),
        ("~a set rect 1 1; ~b set rect 1 2; ~b x 0.5; ~b z -1", (200, 200, 600, 600)),
        ("~b set rect 1 1; ~b effect shadow 20 0 255 0 0 255 0", (600, 200, 620, 600)),
    ],
)
def test_space(script, box):
    viewer = Viewer(f"{script}; ~[a] color red", **{"i.png": scores.plain(40, 20, RED)})
    assert viewer.box() == approx(box, abs=3)


def test_pens_brushes_and_markup():
    def share(more):
        viewer = Viewer(f"~a set rect 1 1; ~a color red; ~a penColor red; {more}")
        return (255 - viewer.picture()[..., 1]).sum() / 255 / 400**2

    assert share("~a brushStyle dense4") == approx(0.5, abs=0.01)
    assert share("~a brushStyle hor") == approx(1 / 8, abs=0.01)
    assert share("~a brushStyle none; ~a penWidth 4; ~a penStyle dot") == approx(
        0.04 / 3, abs=0.001
    )
    viewer = Viewer("""~a set html '<p>a<br><b style="font-size:90px;color:blue">&lt;H</b></p>'""")
    assert viewer.box(BLUE)[3] - viewer.box(BLUE)[1] == approx(59, abs=3)


@pytest.mark.parametrize(
    ("more", "box"),
    [
        ("~sync s m; ~s date 1 4", (280, 380, 320, 420)),
        ("~sync s m syncTop; ~s xorigin -1", (200, 260, 240, 300)),
        ("~sync s m syncBottom; ~s dy 0.5; ~s dy 0.1", (180, 510, 220, 550)),
        ("~sync s m v; ~s date 1 2", (380, 300, 420, 500)),
        ("~sync s m h; ~s date 1 4; ~s duration 1 2", (300, 380, 500, 420)),
        ("~sync s m hv; ~s date 3 4", (500, 300, 600, 500)),
        ("~sync s m; ~m date 1; ~s date 3 2", (380, 380, 420, 420)),
        ("~sync s m absolute; ~m date 1; ~s date 1 2", (380, 380, 420, 420)),
        ("~sync s m; ~m scale 2; ~m angle 90; ~s x 9; ~s date 1 4", (360, 160, 440, 240)),
        ("~sync s m syncFrame; ~s date 5 12", (580, 380, 620, 420)),
        ("~sync s m; ~m date 1 2", (180, 380, 220, 420)),
        ("~sync s m; ~m date 3 4; ~s z 1", (170, 380, 210, 420)),
        ("~sync s m; ~s z -1", (180, 380, 200, 420)),
        (f"{TWO_LINES} ~sync s m v; ~s date 3 2", (280, 400, 320, 500)),
        (f"{TWO_LINES} ~sync s m h; ~s date 3 4; ~s duration 1 2", (200, 330, 600, 470)),
        ("~o set rect 1 0.5; ~o y 0.7; ~sync s [mo]; ~s date 1 2", (380, 380, 420, 700)),
        ("~o set rect 0.5 0.2; ~o date 1 2; ~sync o m; ~sync s o; ~s date 1", (380, 380, 420, 420)),
        ("~sync s m; ~sync s m del; ~s x 0.5", (580, 380, 620, 420)),
    ],
)
def test_sync_modes(more, box):
    assert Viewer(f"{PAIR} {more}").box() == near(*box)


def test_a_slave_off_the_map_is_hidden_and_cycles_are_refused():
    viewer = Viewer(f"{PAIR} ~sync s m; ~s date 1")
    assert viewer.box() is None
    assert "cycle" in viewer.error("~sync m s")
    assert viewer.say("~sync get") == [("/ITL/scene/sync", "s", "m", "syncOver", "relative")]
    assert "segment 2" in Viewer("~i set img i.png", **{"i.png": scores.plain(9, 9)}).error(
        "~i map '([0,9[ [0,9[) ([0:0:0,0:4:0[) ([0,10[ [0,9[) ([0:4:0,0:8:0[)'"
    )


@pytest.mark.parametrize(("mode", "middle"), [("h", 300), ("H", 400)])
def test_capital_h_stretches_evenly(mode, middle):
    uneven = "~m map '([-1.,-0.5[ [-1.,1.[) ([0/1,1/2[) ([-0.5,1.[ [-1.,1.[) ([1/2,1/1[)';"
    half = "~s/k set rect 1 2; ~s/k x 0.5; ~s/k color lime;"
    assert Viewer(f"{PAIR} {uneven} {half} ~sync s m {mode}").box(GREEN)[::2] == near(middle, 600)


@pytest.mark.parametrize("mode", ["", "v", "syncFrame", "h"])
@pytest.mark.parametrize("mover", ["s", "m"])
def test_a_tempo_puts_things_where_dates_would(mode, mover):
    script = f"{PAIR} {TWO_LINES} ~sync s m {mode};"
    moving = Viewer(f"{script} ~{mover} tempo 60")
    for seconds in (1, 3, 5, 9):
        moving.wait_until(seconds)
        assert alike(
            moving.picture(), Viewer(f"{script} ~{mover} date {seconds} 4").picture(), 1e-4
        )


def test_a_cursor_follows_a_scores_notes_through_its_repeat():
    viewer = Viewer(
        r"""~m set gmn '[\meter<"2/4"> c d | e f \repeatEnd g/2]';"""
        "~s set rect 0.02 0.02; ~s color red; ~sync s m;"
    )
    xs = [viewer.do(f"~s date {n} 4") or viewer.centre()[0] for n in range(9)]
    assert xs[:4] == xs[4:8] == sorted(set(xs[:4]))
    assert (xs[8] > xs[3], viewer.get("m", "duration")) == (True, (5, 2))


def test_each_staff_has_its_map():
    viewer = Viewer("~m set gmn '{[c/2 d], [e/1]}'; ~s set rect 0.02 0.02; ~s color red;")
    boxes = [
        viewer.do("~sync s", f"~m map {name}", f"~sync s m:{name} v") or viewer.box()
        for name in ("staff1", "voice2", "system", "page")
    ]
    assert boxes[0][3] - boxes[0][1] == approx(68, abs=2)
    assert boxes[2][1::2] == boxes[3][1::2] == (boxes[0][1], boxes[1][3])


@pytest.mark.parametrize("options", [{}, {"phases": MOVING_PHASES}])
def test_a_graph_has_its_oldest_frame_on_the_left_and_up_is_up(options):
    viewer = Viewer(
        "~signal/y size 100; ~signal/y default -0.5; ~signal/g set y 0.2 0.667 1. 1. 1.;"
        "~g set graph g"
    )
    viewer.do("~signal/y" + " 0.5" * 25)
    green = where(viewer.picture(**options), GREEN, 40)
    assert box_of(green[:, :290]) == near(200, 280, 290, 320)
    assert box_of(green[:, 310:]) == near(0, 480, 290, 520)


def test_the_papers_cursor_as_its_listing_has_it_with_no_semicolons():
    listing = "~i set img 'shore.png'\n~i mapf 'shore.map'\n~c set rect 0.02 0.217176\n~c z 0.5\n"
    viewer = Viewer(listing + "~c color 255 0 0 255\n~sync c i v\n~c date 123 4\n", **EXAMPLES)
    x = 27 + (780 - 27) * 123 / 225
    assert viewer.box() == near(x - 4, 95 + 15, x + 4, 95 + 193)


def test_the_papers_nested_sync():
    viewer = Viewer("/ITL load nested.inscore", **EXAMPLES)
    places = []
    for seconds in (0, 4, 8):
        viewer.wait_until(seconds)
        words, ball = viewer.box((40, 50, 200)), viewer.box((250, 50, 0))
        places.append(((words[0] + words[2]) / 2, ball[0] - words[0]))
        assert ball[3] <= words[1] < words[3] < 305
    assert [x for x, _ in places] == approx([150, 225, 300], abs=6)
    assert places[0][1] < places[1][1] < places[2][1]


def test_the_papers_signal_spans_just_its_bars():
    viewer = Viewer(
        "/ITL load signal.inscore; ~c set rect 0.005 0.1; ~c color blue; ~sync c tune", **EXAMPLES
    )
    viewer.do("~signal/t" + " 0.3" * 200)
    edges = [viewer.do(f"~c date {n} 4") or viewer.centre(BLUE)[0] for n in (3, 9)]
    assert viewer.box()[::2] == near(*edges)


@pytest.mark.corpus
def test_real_scripts_load_and_draw(corpus):
    skipped, drawn = set(), 0
    for path in (corpus.parent / "inscore").rglob("*.inscore"):
        if re.search(rb"/\*\s+del|load sample1", path.read_bytes()):
            opus = open_opus(open_files(path))
            skipped |= {
                problem.split(" is not")[0].split()[-1] for problem in opus.findings.problems
            }
            drawn += np.ptp(picture(opus.renderers[0], 0, (400, 400))) > 60
    assert (drawn, skipped) == (28, {"browse", "(level", "edit", "\\dispDur"})
