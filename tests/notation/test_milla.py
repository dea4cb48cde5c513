"""The language, and that its rules decide. Figures are those of the MILLA paper."""

import pytest

from scoresync.milla.explaining import explained
from scoresync.milla.facts import Facts
from scoresync.milla.rules import rules_of, style_text
from scoresync.milla.tokens import MillaError
from tests.support.music import marks, musicxml, note

RISE, FALL = "RULEINS Rise STEM RELNOTE UP;", "RULEINS Fall STEM RELNOTE DOWN;"
BOTH = RISE + FALL
PIANO = "<staves>2</staves><clef number='2'><sign>F</sign></clef>"


def stems(source, rules=""):
    return "".join(mark["direction"][0] for mark in marks(source, "stem", rules=rules))


def lengths(source, rules):
    """From the head's centre to the stem's far end."""
    pairs = zip(*(marks(source, kind, rules=rules) for kind in ("notehead", "stem")), strict=True)
    return [
        round(max(head["y"] - stem["top"], stem["bottom"] - head["y"]), 2) for head, stem in pairs
    ]


def slope(source, rules=""):
    first, *_, last = marks(source, "stem", rules=rules)
    edge = "top" if first["direction"] == "up" else "bottom"
    return (first[edge] - last[edge]) / (last["x"] - first["x"])


def beamed(source, rules=""):
    """How many notes each beam joins."""
    xs, beams = [stem["x"] for stem in marks(source, "stem", rules=rules)], {}
    for beam in marks(source, "beam", rules=rules):
        count = sum(beam["left"] <= x <= beam["right"] for x in xs)
        beams[beam["id"]] = max(count, beams.get(beam["id"], 0))
    return list(beams.values())


def holds(term, **facts):
    rules = rules_of((("t", f"{RISE} insIF {term} THEN Rise;"),))
    return rules.winner("STEM", "side", Facts(**facts)).layer == 1


def test_figure_3_stems_of_notes_chords_and_voices():
    rules = f"""{BOTH}
        insIF NOTE [0;VAR] THEN Fall; insIF NOTE [VAR;-1] THEN Rise;
        insIF NOTE INMULTIVOICELOWER THEN Fall; insIF NOTE INMULTIVOICEUPPER THEN Rise;
        insIF NOTE INSINGLELAYER AND INCHORD AND UPESTD-LOWESTD>0 THEN Fall;
        insIF NOTE INSINGLELAYER AND INCHORD AND UPESTD-LOWESTD<0 THEN Rise;"""
    for style in (rules, ""):
        assert stems("[a b c2 {g1,g2} {c1,c2}]", style) == "udddu"
        assert stems("{[c1/2 d], [\\staff<1> a2/2 g]}", style) == "dudu"


def test_figures_4_and_5_stem_lengths():
    rules = """RULEPOS Short STEM RELNOTE LENGTH=2.5; RULEPOS Usual STEM RELNOTE LENGTH=3.5;
        RULEPOS Reach STEM RELNOTE LENGTH=STEMHEIGHT;
        posIF NOTE[0;7] AND NOTE STEMDOWN THEN Usual;
        posIF NOTE[8;VAR] AND NOTE STEMDOWN THEN Reach;
        posif NOTE[1;VAR] AND NOTE INMULTIVOICEUPPER THEN Short"""
    assert lengths("[b b2 c3 g]", rules) == [3.5, 3.5, 4, 6]
    assert lengths("{[e2], [\\staff<1> _]}", rules) == [2.5]


def test_figure_6_a_beams_side_by_its_mean():
    rules = """RULEINS Over BEAM RELNOTE UP; RULEINS Under BEAM RELNOTE DOWN;
        insIF STAFFSPAN=1 AND MEAN<0.0 AND NOTE INSINGLELAYER THEN Over;
        insIF MEAN>=0 THEN Under;"""
    outlier = '[\\meter<"4/4"> f/8 f f a2]'
    assert (stems(outlier, rules), stems(outlier)) == ("uuuu", "dddd")


@pytest.mark.parametrize(
    ("angle", "notes", "expected"),
    [
        ("=0.0", "c e g a", 0),
        ("=[0.1,0.3]", "c0 e g1 a", 0.3),
        ("=[0.1,0.3]", "a g e c0", -0.3),
        ("=[0.2;0.3]", "e e e f", 0.2),
        ("=[0.0;-0.07]", "c e g a", 0),
        ("=[0.0;-0.07]", "a g e c", -0.07),
        ("<0.1", "c e g a", 0.1),
    ],
)
def test_figure_7_a_slope_is_kept_within_its_range(angle, notes, expected):
    rules = f"RULEPOS S BEAM RELNOTES ANYWHERE ANGLE{angle}; posIF STAFFSPAN=1 THEN S;"
    source = '[\\meter<"4/4"> _/8 \\bm(' + notes + ")]"
    assert slope(source, rules) == pytest.approx(expected, abs=0.02)


def test_a_slope_that_would_leave_a_stem_too_short_gives_way_to_a_level_beam():
    rules = "RULEPOS S BEAM RELNOTE ANYWHERE ANGLE=0.2; posIF ALWAYS THEN S;"
    short = rules + "RULEPOS L STEM RELNOTE LENGTH=1.5; posIF INBEAM THEN L;"
    assert (slope("[c/8 g]", rules) > 0.1, slope("[c/8 g]", short)) == (True, 0)


def test_without_anywhere_a_beam_keeps_out_of_the_staff():
    rules = "RULEPOS S BEAM RELNOTE ANGLE=0; posIF ALWAYS THEN S;"
    assert (
        marks("[c/8 c]", "beam", rules=rules)[0]["bottom"] < -2 < marks("[c/8 c]", "beam")[0]["top"]
    )


def test_figure_10_a_beam_between_two_staves_or_over_both():
    notes = (note(p, 2, f"<voice>1</voice><staff>{s}</staff>") for p, s in (("C3", 2), ("G4", 1)))
    source = musicxml("".join(notes), attributes=PIANO)
    between = """RULEINS B DEFAULT BEAM RELNOTES BEAM12;
        insIF STAFFSPAN>1 AND BEAMDIS<=-15 AND MEAN>=-23 THEN B;"""
    low, high = marks(source, "notehead", rules=between)
    (beam,) = marks(source, "beam", rules=between)
    assert (stems(source, between), high["y"] + 2 < beam["y"] < low["y"] - 2) == ("ud", True)
    assert stems(source, "immIF STAFFSPAN>1 AND MEAN-MHL>=0 THEN BeamUp;") == "uu"


def test_automatic_beaming():
    eighths = '[\\meter<"{}"> ' + "c/8 " * 24 + "]"
    house = {
        meter: beamed(eighths.format(meter))[:3] for meter in ("4/4", "3/4", "6/8", "7/8", "3+2/8")
    }
    assert house == {
        "4/4": [4] * 3,
        "3/4": [2] * 3,
        "6/8": [3] * 3,
        "7/8": [2, 2, 3],
        "3+2/8": [3, 2, 3],
    }
    for phase in ("INS", "POS"):
        rules = (
            f"RULE{phase} N MEASURE RELSTAFF NBEAT=4 BEAMTUPLETS=OFF; {phase}IF TIME=4;4 THEN N;"
        )
        assert beamed(eighths.format("4/4"), rules) == [2] * 12
        assert beamed('[\\meter<"4/4"> c/12 c c c/8 c]', rules) == [2]
    assert beamed('[\\meter<"4/4"> c/12 c c c c c]') == [3, 3]
    assert beamed('[\\meter<"6/8"> c/8 c | c c c c c c]') == [2, 3, 3]


def test_figure_11_a_staccato_beside_its_head_or_outside_the_staff():
    def heights(rules):
        return [round(mark["y"], 1) for mark in marks("[\\stacc(g c2)]", "marker", rules=rules)]

    outside = """RULEINS A STAC RELNOTE OPPOSITETOSTEM; insIF NOTE INSINGLELAYER THEN A;
        RULEPOS B STAC RELNOTE ONSPACE OUTSIDESTAFF DX=0 DY=0; posIF OPPOSITETOSTEM THEN B;"""
    assert (heights(""), heights(outside)) == ([2.5, -1.5], [2.6, -2.6])
    assert heights(outside.replace("DY=0", "DY=1")) == [3.6, -3.6]
    on_stem = heights("RULEINS A STACCATO RELNOTE ONSTEM; insIF ALWAYS THEN A;")
    assert on_stem[0] < -2.5 and on_stem[1] > 3


def test_figure_12_the_priority_rule_orders_markers_and_slurs():
    def outwards(rules):
        found = marks("[\\sl(\\stacc(\\accent(\\ten(a2 a))))]", "marker", "slur", rules=rules)
        order = sorted(found, key=lambda mark: -mark["bottom"])
        return list(dict.fromkeys(mark.get("name", "slur") for mark in order))

    assert outwards("") == ["staccato", "tenuto", "slur", "accent"]
    assert outwards("RULEPRI ACCENT, TENUTO, ..., SLUR STAC;") == [
        "accent",
        "tenuto",
        "slur",
        "staccato",
    ]


def test_figure_13_symbols_of_ones_own():
    rules = """DEFGROUP "faces"; DEFSYM "smile" GROUP="faces" FONT="mine.fon" CODE=36;
        RULEINS f0 DEFAULT "faces" RELNOTE OPPOSITETOSTEM;
        RULEINS f1 ALTERNATIVE "faces" RELNOTE ONSTEM;
        insIF NOTE INSINGLELAYER THEN f1; insIF NOTE [0;VAR] THEN f0;
        RULEPOS f2 "faces" RELNOTE ONSPACE OUTSIDESTAFF DX=0 DY=0; posIF ONSTEM THEN f2;
        RULEPRI "smile" STACCATO;"""
    low, high = marks('[\\symbol<"smile">(e e2)]', "marker", rules=rules)
    assert (low["text"], low["name"], low["y"] < -2, high["y"] < -2) == ("$", "smile", True, True)
    both = marks('[\\stacc(\\symbol<"smile">(a2))]', "marker", rules=rules)
    assert max(both, key=lambda mark: mark["y"])["name"] == "smile"


def test_figures_14_to_16_heads_and_where_stems_start():
    rules = """RULEPOS Slash HEAD RELNOTA CODE=172; posIF HEAD CLASSIC AND NOTE MINIMA THEN Slash;
        RULEPOS Top STEMSTART RELNOTA DX=0 DY=1; posIF HEAD CLASSIC AND NOTE STEMUP THEN Top;"""
    quarter, half = marks("[g/4 g/2]", "notehead", rules=rules)
    stem = marks("[g/4]", "stem", rules=rules)[0]
    head = marks("[g/4]", "notehead", rules=rules)[0]
    assert (quarter["height"], half["height"]) == pytest.approx((1, 2), abs=0.05)
    assert (stem["x"], stem["bottom"]) == pytest.approx((head["x"], head["top"]), abs=0.01)


def test_most_terms_win_then_default_and_then_the_last():
    one, two = "insIF NOTE1_4 THEN {};", "insIF NOTE1_4 AND INSINGLELAYER THEN {};"
    default = RISE.replace("STEM", "DEFAULT STEM") + FALL
    assert stems("[c]", BOTH + one.format("Rise") + one.format("Fall")) == "d"
    assert stems("[c]", default + one.format("Rise") + one.format("Fall")) == "u"
    assert stems("[c]", default + two.format("Fall") + one.format("Rise")) == "d"


def test_the_users_rules_beat_the_file_which_beats_the_house_style():
    source = musicxml(note("C4", extra="<stem>down</stem>") + note("C4") + note("C6"))
    assert stems(source) == "dud"
    assert stems(source, "insIF NOTE [VAR;0] THEN StemUp;") == "uud"
    assert stems(source, "insIF FREE THEN StemUp;") == "duu"
    assert lengths("[g]", "RULEPOS Stem3_5 STEM RELNOTE LENGTH=5;") == [5]


def test_the_contrasting_style():
    source, modern = '[\\meter<"4/4"> \\stacc(c/8 d e f) b/2]', style_text("modern")
    assert (beamed(source), beamed(source, modern)) == ([4], [2, 2])
    assert (stems(source)[-1], stems(source, modern)[-1], slope("[c/8 g]", modern)) == ("d", "u", 0)
    assert all(mark["y"] < -2 for mark in marks(source, "marker", rules=modern))


@pytest.mark.parametrize(
    ("term", "facts"),
    [
        ("NOTE [1, 3]", {"height": 3}),
        ("NOTES INMULTIVOICE", {"layer": "lower"}),
        ("UPESTD \u2013 LOWESTD >= 2", {"spread": 2}),
        ("NUMUP-NUMD>0", {"balance": 1}),
        *((f"NOTE1_{n}", {"value": 1 / n}) for n in (2, 8, 16, 32, 64, 128)),
        ("NOTE2", {"value": 2}),
        ("NOTA SEMIBREVE", {"value": 1}),
        ("NOTE FUSA", {"value": 1 / 128}),
        ("STAFFLINES<5.0", {"staff_lines": 1}),
        ("ONSTAFFNUMBER==1", {"staff_number": 1}),
        ("NOTE HEAD=X_HEAD", {"head": "X_HEAD"}),
        ("NOTEHEAD==NOTE BREVE", {"value": 2}),
        ("NOTEWITH PUNTOALLUNGATO", {"markers": ("PUNTOALLUNGATO",)}),
        ("DELTA=-4", {"spread": -20, "count": 4}),
        ("MEAN-MHL>1.5", {"mean": 3, "middle": 1}),
        ("MHL<=-1", {"middle": -1}),
        ("NOTE FIRSTLOWER", {"is_first_lowest": True}),
        ("NOTE FIRSTUPPER", {"is_first_highest": True}),
        ("NOTE BELOW", {"side": "below"}),
        ("ONSTEM", {"side": "above", "stem": "up"}),
        ("TEN PRECEED STAC", {"markers": ("TENUTO", "STACCATO")}),
        ("TIME = 6;8", {"meter": (6, 8)}),
    ],
)
def test_each_token_holds_only_where_it_should(term, facts):
    assert (holds(term, **facts), holds(term)) == (True, False)


def test_every_marker_of_the_paper_can_be_ruled_and_ranked():
    names = """STACCATO SFORZATO ACCENT MARTELLATO TENUTO MARTDOLCE PUNTOALLUNGATO MORDENT TURN
        TRILL WITHMUTE WITHOUTMUTE HARM FINGER TASTIERA PONTICELLO PUNTA TALLONE BOWUP BOWDOWN
        ARCO PIZZICATO STRING"""
    text = "".join(f"RULEINS r{n} {n} STAFF BELOW; insIF ALWAYS THEN r{n};" for n in names.split())
    rules = rules_of((("t", f"{text} RULEPRI {names} SLUR OCTAVE;"),))
    assert {rules.action(name, "side", Facts()).side for name in names.split()} == {"below"}
    assert [rules.rank(name) for name in names.split()] == list(range(23))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "\n  insIF NOTE INCHORDS THEN StemUp;",
            "line 2, column 14: expected a condition.*is it INCHORD",
        ),
        ("\r\n\r\ninsIF INCHORD THEN Nowhere;", "line 3, column 20: there is no RULEINS Nowhere"),
        ("posIF INCHORD THEN StemUp;", "no RULEPOS StemUp"),
        ("RULEINS A STEM RELNOTE LENGTH=3;", "column 24: expected UP or DOWN"),
        ("RULEPOS A STEM RELNOTE LENGTH=99;", "column 31: expected a number from 0 to 20"),
        ("RULEINS A HEAD RELNOTE CODE=216;", "write RULEPOS"),
        ("RULEPOS A HEAD RELNOTE CODE=7;", "no glyph of the code 7"),
        ('RULEPRI STACCATO "smile";', 'column 18: there is no DEFSYM or DEFGROUP "smile"'),
        ('DEFSYM "a" GROUP="b" CODE=1;', 'no DEFGROUP "b"'),
        ('DEFGROUP "open', "column 10: this is never closed"),
        ("insIF INCHORD", "not the end of the file"),
        ("RULEINS;\nposIF;", "(?s)line 1.*line 2"),
        (" " * 50_000, "limit of 48000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_has_its_line_column_and_cause(text, message):
    with pytest.raises(MillaError, match=message):
        rules_of((("mine.milla", text),))


def test_figure_22_each_term_is_verified_or_failed():
    rules = rules_of((("mine", "posIF STAFFSPAN==1 AND MEAN - MHL > 1.5 THEN Beam0;"),))
    lines = [line.strip() for line in explained(rules, "BEAM", "slope", Facts(rise=9))]
    assert lines[1:4] == [
        "Checking Rule: Beam0 (mine, line 1)",
        "verified: STAFFSPAN==1",
        "failed  : MEAN-MHL>1.5",
    ]
    assert lines[-1].startswith("Applied Rule: BeamWide")
