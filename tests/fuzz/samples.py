"""Sound input of each kind, to start from."""

import zipfile
from functools import cache

from scoresync.milla.rules import style_text
from tests.notation.test_any_music import SMALL
from tests.notation.test_readers import JMSL
from tests.support import scores
from tests.support.processes import ROOT

SHORT_PIECE = r"{[\sl(\stacc(c/8 {a2,b}) \trill(e/16) \tie(f f)) \cresc(g/4 a) c/12 d e]}"
GUIDO = rb"""{[\title<"T"> \clef<"f"> \key<-3> \meter<"3/8"> \tempo<"Lento", "1/4=60">
\repeatBegin \i<"ff"> \sl(c#1/8 {e&,g} \grace(a/16) b*3/16.) \volta<"1.">(\trem<"//">(c/4.))
\repeatEnd \oct<1>(\tuplet<"3">(c/12 d e)) \mark<"A"> \lyrics<"a-b c_">(f g a) \daCapo],
[\staff<1> \stemsUp \alter<0.5> \fingering<"2">(c) _/2 empty
\slurBegin:1 d \slurEnd:1 \bar \fine]}"""
SCRIPT = rb"""n = 3; /ITL/scene/a set rect 0.5 0.25;
/ITL/scene/s set gmn "[c d e f g]"; /ITL/scene/t set txt "Hi"; /ITL/scene/l set layer;
/ITL/scene/l/e set ellipse 0.1 0.2; /ITL/scene/p set polygon 0 0 0.5 0.1 0.2 0.4;
/ITL/scene/c set curve 0 0 0.1 0.3 0.4 0.2 0.5 0; /ITL/scene/r set arc 0.5 0.5 10 90;
/ITL/scene/line set line xy 0.3 0.4; /ITL/scene/line arrows triangle disk;
/ITL/scene/a x ($n * 0.1 + 1 / 4 % 2); /ITL/scene/a y ($n > 2 ? @max(0.1 0.2) : 0);
/ITL/scene/a color 255 0 0 128; /ITL/scene/* scale 0.8; /ITL/scene/[a-c] penWidth 2;
/ITL/scene/{t,p} angle 30; /ITL/scene/t fontSize 20; /ITL/scene/a dhue 10;
/ITL/scene/a effect blur 4; /ITL/scene/a date 1 4; /ITL/scene/a duration 1 8;
/ITL/scene/a tempo 60; /ITL/scene/a clock; /ITL/scene/a ddate 1 16;
/ITL/scene/p map "([0, 10[ [0, 10[) ([0/4, 2/4[)"; /ITL/scene/sync a s hv syncTop;
/ITL/scene/sync t p syncFrame; /ITL/scene/a alias "/mine" x;
/ITL/scene/signal/y size 20; /ITL/scene/signal/y 0.1 -0.5 0.9;
/ITL/scene/signal/g set y 0.1 0. 1. 0. 1.; /ITL/scene/g set graph g;
/ITL/scene/a watch timeEnter 1 2 3 4 (/ITL/scene/a date 0 1, /ITL/scene/t set txt $date);
/ITL/scene/a watch mouseDown (localhost:9000/hit $x $y); /ITL/scene/a get; /ITL/scene/r del;"""
CUES = b'0:01.5 /light/scene 4 0.5 "two words"\nbar 2 /go\nmark A localhost:9000/stop 1\n'
DRAWING = (
    "canvas addLayer a 0 10 20 300 200",
    "a addText t 0 5 5 24",
    "t setText word",
    "canvas addStave s 0 0 300 500 60 2",
    "s setClef treble 20",
    "s addNote C#5 100 8",
    "canvas addGlyph g 0 50 50 36",
    "g setGlyph noteQuarterUp",
    "canvas addEllipse e 0 9 9 99 99",
    "e move 600 400 3",
    "e fade 0.5 1",
    "a setColour 9 99 199 255",
    "canvas addLine l 0 1 2 300 400 3",
)


def rules():
    return [style_text("house").encode()]


def guido():
    return [GUIDO]


@cache
def musicxml():
    return [path.read_bytes() for path in SMALL]


def jmsl():
    return [JMSL.encode()]


@cache
def package(name):
    if name == "scroll":
        return scores.content(prefs=scores.palindrome(), startoffset=100, readoffset=50)
    with zipfile.ZipFile(ROOT / "scoresync" / "demos" / f"{name}.dsz") as archive:
        return {entry: archive.read(entry) for entry in archive.namelist()}
