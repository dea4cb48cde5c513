from fractions import Fraction

import pytest

from scoresync.formats.notation_files import read_notation
from scoresync.notation.musicxml.writer import write_musicxml
from scoresync.notation.playing import tempo_map, unfolded
from scoresync.notation.settings import Clef, Key, Meter
from tests.support.editing import Library

SCALE = r'[\key<"D"> \meter<"4/4"> d1/4 e \i<"p"> f#/8 g a b | \sl(a/4 g f# e) | _/1]'
FORM = r"""[\meter<"4/4"> \tempo<"", "1/4=60"> c/1 \repeatBegin d \clef<"bass"> \key<"F">
    \tempo<"", "1/4=120"> \meter<"3/4"> \sl(e0/2. f0 g0) a0 \repeatEnd b0 \endBar]"""


@pytest.mark.parametrize(
    ("command", "notes"),
    [
        ("insert p1m1n1 C#5/8.", "D4/4 C#5/8. E4/4"),
        ("insert p1m1n1 c", "D4/4 C#4/4 E4/4"),
        ("insert p1m1n1 B\u266d3,F4/2", "D4/4 Bb3,F4/2 E4/4"),
        ("insert 1 r/8:3", "r/8:3 D4/4 E4/4"),
        ("delete p1m1n1", "E4/4 F#4/8"),
        ("chord p1m1n1 f", "D4,F#4/4 E4/4"),
        ("pitch p1m1n2 up", "D4/4 F#4/4"),
        ("pitch p1m1n1 r", "r/4 E4/4"),
        ("add p1m1n1 flat", "Db4/4 E4/4"),
        ("duration p1m1n1 dot", "D4/4. E4/4"),
        ("transpose p1m1n1 -m3", "B3/4 E4/4"),
        ("transpose 1-2 7", "A4/4 B4/4 C#5/8"),
    ],
)
def test_notes(command, notes):
    library = Library(SCALE)
    library.do(command)
    assert library.notes().startswith(notes)
    library.do("undo")
    assert library.score == library.work.neutral


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("", "no command ''"),
        ("insert p1m1n1", "write: insert AFTER_ID NOTE"),
        ("insert nothing C4", "no symbol 'nothing'"),
        ("insert p1m1n1 H4", "'H4' is no pitch"),
        ("insert p1m1n1 C4/5", "'5' is no duration"),
        ("add p1m1n1 sparkle", "no symbol 'sparkle'"),
        ("add p1m3n1 staccato", "is a rest"),
        ("add p1m1n1 tie", "same pitch"),
        ("add p1m1n1 text " + "x" * 301, "300"),
        ("delete p1m1n1 accent", "has no 'accent'"),
        ("addh slur p1m1n1 p1m1n1", "two different notes"),
        ("beam p1m1n1 p1m1n3", "an eighth or shorter"),
        ("beam p1m1n3 p1m2n1", "one bar"),
        ("transpose all P3", "no interval"),
        ("cut 1-3", "one bar must stay"),
        ("cut 9", "no bar '9'"),
        ("move 1-2 2", "one of themselves"),
        ("insert-bars 1 \u00b2", "from 1 to 200"),
        ("undo", "nothing to undo"),
        ("undo 7", "no command '7'"),
        ("open spring", "no version 'spring'"),
        ("mode loud", "editing and execution"),
    ],
)
def test_a_refusal_names_its_cause(command, cause):
    assert cause in Library(SCALE).refusal(command)


def test_a_misfit_is_flagged_and_marks_keep_to_their_notes():
    library = Library(SCALE)
    library.do("add p1m1n4 sfz")
    assert library.do("insert p1m1n1 c/8").remark == "bar 1 is overfull by 1/8"
    assert [(d.text, d.offset * 8) for d in library.cell().directions] == [("p", 5), ("sfz", 6)]
    assert library.score.bars[0].length == Fraction(9, 8)
    assert library.do("delete p1m1n1").remark == "bar 1 is underfull by 1/8"
    assert library.score.bars[0].length == 1
    assert library.do("duration p1m1n2 4.").remark == ""


def test_a_new_bowing_finger_or_dynamic_takes_the_place_of_the_old():
    library = Library(SCALE)
    for symbol in ("up-bow", "2", "BOWDOWN", "fingering 3", "staccato", "ff"):
        library.do(f"add p1m1n3 {symbol}")
    markers = library.cell().figures[2].markers
    assert [m.text or m.name for m in markers] == ["down-bow", "3", "staccato"]
    assert [direction.text for direction in library.cell().directions] == ["ff"]
    assert "already" in library.refusal("add p1m1n3 staccato")
    library.do("DELF p1m1n3 staccato")
    library.do(f"delete {markers[0].id}")
    library.do("delete p1m1n3 ff")
    assert [m.text for m in library.cell().figures[2].markers] == ["3"]
    assert [direction.text for direction in library.cell().directions] == ["p"]


def test_a_slur_outlives_its_end_note_and_a_hairpin_follows_its_own():
    library = Library(SCALE)
    hairpin = library.do("addh crescendo p1m2n2 p1m1n2").id
    library.do("delete p1m2n4")
    library.do("insert 2 c/8")
    (slur,), (wedge,) = library.cell(2).spans, library.cell(1).spans
    assert (slur.start.figure, slur.end.figure, slur.end.offset * 8) == ("p1m2n1", "p1m2n3", 5)
    assert (wedge.start.offset * 8, wedge.end.bar, wedge.end.offset * 8) == (2, "m2", 5)
    library.do(f"DELH {hairpin}")
    assert library.cell(1).spans == ()


def test_a_tie_holds_only_between_equal_notes_but_a_printed_loose_one_stays():
    library = Library(r'[\meter<"2/4"> c/4 d | d \tie(e | f) g]')

    def ties():
        heads = (f.heads[0] for bar in library.score.bars for f in bar.cells[0].figures)
        return [(head.is_tied, head.ties_on) for head in heads]

    printed = ties()
    library.do("add p1m1n2 tie")
    assert ties() == [printed[0], (False, True), (True, False), *printed[3:]]
    library.do("pitch p1m2n1 up")
    assert ties() == printed


def test_beams_and_a_bar_rest_that_gives_way():
    library = Library(SCALE)
    library.do("beam p1m1n4 p1m1n5")
    assert [bool(figure.joins) for figure in library.cell().figures[2:5]] == [False, True, False]
    note = library.do("insert p1m3n1 d/1").id
    assert library.notes(3) == "D4/1"
    library.do(f"delete {note}")
    assert library.cell(3).figures[0].fills_bar


def test_a_cut_carries_clef_key_meter_tempo_repeat_and_slur_over_the_join():
    library = Library(FORM)
    library.do("cut 2-3")
    bars = library.score.bars
    assert [bars[n].label for n in unfolded(bars)] == ["1", "4", "5", "6", "4", "5", "6", "7"]
    assert {c.to for c in bars[1].cells[0].changes} == {
        Clef("F", 4),
        Key(-1, "major"),
        Meter.of(3, 4),
    }
    assert tempo_map(library.score)[1].end == 4 + 1.5
    library.do("undo")
    library.do("cut 5 7")
    (slur,), last = library.cell(3).spans, library.score.bars[-1]
    assert (slur.end.figure, last.times, last.barline) == ("p1m4n1", 2, "light-heavy")
    assert "has been cut (command 2, by archivist)" in library.refusal("add p1m5n1 accent")


def test_bars_are_inserted_and_moved_in_all_parts_and_export():
    library = Library()
    new = library.do("insert-bars 2 2").id
    library.do(f"insert {new} g/1 part=viola")
    library.do("move 4-5 start")
    score = library.score
    assert [bar.label for bar in score.bars[:7]] == ["4", "5", "1", "2", "2a", "2b", "3"]
    assert [library.notes(5, part)[0] for part in (1, 2, 3, 4)] == ["r", "r", "G", "r"]
    assert any(c.to == Clef("C", 3) for c in library.cell(1, 3).changes)
    again = read_notation(write_musicxml(score))
    assert [(b.label, b.length) for b in again.bars] == [(b.label, b.length) for b in score.bars]


def test_transposing_the_whole_piece_moves_its_key():
    library = Library(SCALE)
    library.do("transpose all -M2")
    assert library.notes().startswith("C4/4 D4/4 E4/8")
    assert Key(0, "major") in [change.to for change in library.cell().changes]
