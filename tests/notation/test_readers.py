"""MusicXML, JMSL and Guido, into the graph and out again."""

import codecs
from fractions import Fraction as F

import pytest
from msgspec.structs import replace

from scoresync.errors import ScoresyncError
from scoresync.formats.notation_files import read_notation
from scoresync.notation.musicxml.writer import write_musicxml
from scoresync.notation.settings import Clef, Key, Meter, Pitch
from scoresync.notation.transposing import at_concert_pitch
from tests.support import music, scores
from tests.support.music import musicxml, note, read
from tests.support.processes import ROOT

CHORD = "<chord/>"
TITLED = musicxml(note("C4"), head="<work><work-title>Rêverie für Oboe</work-title></work>")


def figures(score, part=0):
    return [figure for bar in score.bars for figure in bar.cells[part].figures]


def tune(score, part=0):
    return [([head.pitch.midi for head in f.heads], f.duration) for f in figures(score, part)]


def spans(score):
    return [span for bar in score.bars for cell in bar.cells for span in cell.spans]


def test_a_chord_has_one_voice_and_heads_on_two_staves():
    low, high = (
        note("C3", extra="<staff>2</staff>"),
        note("E4", 4, "<staff>1</staff>", before=CHORD),
    )
    (chord,) = figures(read(musicxml(low + high, attributes="<staves>2</staves>")))
    assert [(head.pitch, head.staff) for head in chord.heads] == [(Pitch(21), 1), (Pitch(30), 0)]


def test_times_are_exact_across_a_change_of_divisions():
    third = "<attributes><divisions>3</divisions></attributes>" + note("D4", 1, kind="eighth") * 3
    found = figures(read(musicxml(note("C4") + third + note("E4", 3, kind="quarter"))))
    assert [f.offset for f in found] == [0, F(1, 4), F(1, 3), F(5, 12), F(1, 2)]


def test_ids_are_unique_and_outlast_a_change_elsewhere_and_a_round_trip():
    score = read(ROOT / "examples" / "slipway.gmn")
    cells = [cell for bar in score.bars for cell in bar.cells]
    notes = [figure for cell in cells for figure in cell.figures]
    nodes = [
        *score.bars,
        *notes,
        *spans(score),
        *(n for f in notes for n in (*f.heads, *f.markers)),
    ]
    nodes += [node for cell in cells for node in (*cell.changes, *cell.directions)]
    assert len({node.id for node in nodes}) == len(nodes)
    again = read_notation(write_musicxml(score))
    assert [f.id for f in figures(again, 2)] == [f.id for f in figures(score, 2)]
    short, long = (read(musicxml(note("C4") * count, note("G4"))) for count in (1, 3))
    assert figures(short)[-1].id == figures(long)[-1].id == "p1m2n1"


@pytest.mark.parametrize(
    "saved",
    [
        TITLED.encode(),
        codecs.BOM_UTF8 + TITLED.replace("><", ">\r\n<").encode(),
        TITLED.encode("utf-16"),
        TITLED.encode("utf-16-be"),
        TITLED.encode("cp1252"),
        b'\n<?xml version="1.0" encoding="ISO-8859-1"?>' + TITLED.encode("latin-1"),
        b'<?xml version="1.0" encoding="macintosh"?>' + TITLED.encode("mac-roman"),
        TITLED.replace("<score-partwise>", '<score-partwise xmlns="urn:m">').encode(),
        TITLED.replace("Rê", "\x01Re\u0302").encode(),
        scores.zipped({"__MACOSX/._a.xml": b"junk", "folder/a.XML": TITLED.encode()}),
        scores.zipped(
            {
                "first.xml": b"<other/>",
                "META-INF/container.xml": b'<rootfile full-path="b.dat"/>',
                "b.dat": TITLED.encode(),
            }
        ),
    ],
    ids=range(11),
)
def test_however_it_was_saved(saved):
    assert read_notation(saved) == read(TITLED)


def test_a_timewise_score():
    bar = (
        '<measure><part id="P"><attributes><divisions>4</divisions></attributes>{}</part></measure>'
    )
    body = bar.format(note("C4")) + bar.format(note("D4", 8))
    assert tune(read(f"<score-timewise>{body}</score-timewise>")) == [
        ([60], F(1, 4)),
        ([62], F(1, 2)),
    ]


def test_what_cannot_be_kept_is_listed_with_its_bar():
    bent = note("C4", extra="<notations><technical><bend/></technical></notations>")
    loose = note("C4", extra='<notations><slur type="start"/></notations>')
    score = read(musicxml("<print/>" + loose, bent + bent + "<future/>"))
    assert score.losses == ("<bend> (2 times, first in bar 2)", "<future> (in bar 2)")
    assert score.unused == ("page layout", "a slur that has no end (in bar 1)")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (musicxml(note("C4"), note("H4")), "Oboe, bar 2: a step must be a letter"),
        (musicxml(note("C4").replace(">4</dur", ">x</dur")), "<duration> must be a number"),
        (musicxml(note("C4", 10**8, kind="whole")), "its length in whole notes"),
        (musicxml(note("C4") + note("E4", before=CHORD) * 64), "notes in a chord"),
        (musicxml(note("C4", extra="<staff>9</staff>")), "staff must be from 1 to 8"),
        (musicxml(note("C4")).replace(">4</div", ">0</div"), "<divisions> must be above 0"),
        (musicxml(note("C4"))[:-9], "not well-formed"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><score-partwise/>', "entities"),
        ("<html/>", "neither MusicXML nor JMSL"),
        ("<score-partwise/>", "no music"),
        ("", "no music"),
        ("[c d\n  e q]", "line 2, column 5: expected a note"),
        ("[c \\slur(d e]", "line 1, column 13"),
        ("[c/0]", "divided by 0"),
        ("[c d (* e]", "never closed"),
        ('[\\meter<"3"> c]', "like 3/4"),
        ("[" + "\\sl(" * 40 + "c" + ")" * 40 + "]", "limit of 32"),
        ('[\\meter<"1/1024"> c*99]', "number of bars"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(ScoresyncError, match=cause):
        read(text)


def test_a_zip_that_would_unpack_too_large():
    with pytest.raises(ScoresyncError, match="limit of 1 MiB"):
        read_notation(scores.zipped({"a.xml": bytes(2**21)}), most_bytes=2**20)


def test_guido_carries_octave_and_duration_over_but_no_accidental():
    assert tune(read("[c d#2/8. d h&0*3/8 _ {c1/4, e, g} % done\n]")) == [
        *(([60], F(1, 4)), ([75], F(3, 16)), ([74], F(3, 16)), ([58], F(3, 8))),
        *(([], F(3, 8)), ([60, 64, 67], F(1, 4))),
    ]


def test_guido_ties_a_note_over_a_bar_line_and_finds_tuplets():
    score = read('[\\meter<"2/4"> c/4 d/2 e/12 f g]')
    assert [(f.heads[0].ties_on, f.heads[0].is_tied) for f in figures(score)[1:3]] == [
        (1, 0),
        (0, 1),
    ]
    assert [(span.kind, span.text, span.start.offset) for span in spans(score)] == [
        ("tuplet", "3", F(1, 4))
    ]


def test_guido_tags():
    score = read(
        r'{[\clef<"f"> \key<"f#"> \meter<"C/"> \slurBegin \stacc(c d) \slurEnd \i<"p", dy=2hs> '
        r"\tieBegin e e \tieEnd \repeatEnd \wobble(f) empty], [\staff<1> g/1], [a]}"
    )
    cell = score.bars[0].cells[0]
    assert {change.to for change in cell.changes} == {
        Clef("F", 4),
        Key(3, "minor"),
        Meter.of(2, 2, "cut"),
    }
    assert (len(score.parts), {f.voice for f in cell.figures}, score.bars[0].times) == (
        2,
        {1, 2},
        2,
    )
    assert [(d.text, d.offset) for d in cell.directions] == [("p", F(1, 2))]
    assert ([span.kind for span in cell.spans], score.losses) == (["slur"], ("\\wobble",))


JMSL = """<jmslscoredoc><score NAME="A\x01B"><measure TIMESIG="3 4" TEMPO="90." REPEATEND="true">
<staff INDEX="0" CLEF="3" KEYSIGTYPE="1" KEYSIGNUMACC="1"><track INDEX="0">
<note NOTEDUR="3" TUPLET="3" DURATION="0.33333" PITCH="58." ACCPREF="1"
  SLUROUT="true" BEAMEDOUT="true"/>
<note NOTEDUR="3" TUPLET="3" DURATION="0.33333" PITCH="60.5" ACCINFO="8" MARK="0_5_17"/>
<note NOTEDUR="3" TUPLET="3" DURATION="0.33333" PITCH="0"/>
<note NOTEDUR="1" PITCH="61" ACCINFO="2" DYN="6" WEDGE="cresc"><interval PITCH="65"/>
<gracenote NOTEDUR="3" PITCH="62" MARK="19"/></note>
</track></staff></measure></score></jmslscoredoc>"""


@pytest.mark.parametrize(
    "data", [JMSL.encode(), scores.zipped({"any.XML": JMSL.encode()})], ids="pz"
)
def test_jmsl_plain_and_zipped_with_a_byte_that_xml_forbids(data):
    score = read_notation(data)
    flat, quarter_sharp, rest, grace, chord = figures(score)
    assert [f.heads[0].pitch for f in (flat, quarter_sharp, chord)] == [
        (27, -1),
        (28, 0.5),
        (29, -1),
    ]
    assert (rest.heads, rest.duration, chord.offset, grace.grace) == (
        (),
        F(1, 12),
        F(1, 4),
        "slashed",
    )
    assert ([m.name for m in quarter_sharp.markers], quarter_sharp.tremolo) == (
        ["accent", "staccato"],
        2,
    )
    assert {span.kind for span in spans(score)} == {"slur", "crescendo", "tuplet"}
    assert (score.title, score.bars[0].signs[0].pace, score.bars[0].times) == ("A B", 90, 2)


@pytest.mark.corpus
def test_real_jmsl_files_keep_every_head(corpus):
    for path in (corpus.parent / "jmsl").iterdir():
        text = path.read_text("latin-1")
        notes = [line for line in text.splitlines() if line.startswith(("<note ", "<interval "))]
        heads = [
            head
            for bar in read(path).bars
            for c in bar.cells
            for f in c.figures
            for head in f.heads
        ]
        assert len(heads) == sum(' PITCH="0.0"' not in line for line in notes)


def test_a_clarinet_part_is_written_a_tone_above_its_sound():
    transpose = "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose>"
    written = read(musicxml(note("F#4"), attributes="<key><fifths>2</fifths></key>" + transpose))
    sounding = at_concert_pitch(written)
    keys = [c.to for c in sounding.bars[0].cells[0].changes if isinstance(c.to, Key)]
    assert (figures(sounding)[0].heads[0].pitch, keys[-1].fifths) == (Pitch.of("E", 4), 0)
    for_part = f"<for-part>{transpose.replace('transpose', 'part-transpose')}</for-part>"
    concert = musicxml(
        note("E4"), attributes=for_part, head="<defaults><concert-score/></defaults>"
    )
    assert tune(read(concert)) == tune(written)


def test_the_test_suite_comes_back_from_our_own_musicxml():
    def essence(score):
        def bare(figure):
            heads = tuple(replace(head, id="") for head in figure.heads)
            names = [marker.name for marker in figure.markers]
            return figure.voice, figure.offset, figure.duration, heads, names, len(figure.lyrics)

        cells = [cell for bar in score.bars for cell in bar.cells]
        notes = [sorted(map(bare, cell.figures), key=lambda each: each[:2]) for cell in cells]
        lines = sorted((span.kind, span.start.offset, span.end.offset) for span in spans(score))
        return notes, lines, [(bar.length, bar.times, bar.opens_repeat) for bar in score.bars]

    scores_read = {path.name: read(path) for path in music.SUITE}
    again = {name: read_notation(write_musicxml(score)) for name, score in scores_read.items()}
    assert [name for name in again if essence(again[name]) != essence(scores_read[name])] == []


def test_music21_reads_the_same_pitches_and_rhythms_after_a_round_trip(tmp_path):
    for name in ("bach/bwv69.6.xml", "schumann_robert/dichterliebe_no2.xml"):
        path = music.MUSIC21 / "corpus" / name
        (copy := tmp_path / "copy.musicxml").write_bytes(write_musicxml(read(path)))
        assert music.as_music21_reads(copy) == music.as_music21_reads(path)


def test_notes_that_go_back_in_time_without_naming_a_voice_are_all_drawn():
    back = "<backup><duration>8</duration></backup>"
    text = music.musicxml(back.join(music.note(p) + music.note(p) for p in ("C5", "E4", "A3")))
    assert [figure.voice for figure in figures(music.read(text))] == [1, 2, 3] * 2
    assert len(music.marks(text, "notehead")) == 6
