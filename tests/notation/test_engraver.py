"""What is drawn, and where."""

import math
from itertools import combinations, pairwise

import numpy as np
import pytest

from scoresync.engrave import breaking
from scoresync.engrave.pages import pages_of
from scoresync.engrave.spacing import Rubber, force_for
from scoresync.engrave.style import parameters_of
from tests.support import music
from tests.support.music import layout_of, marks, musicxml, note
from tests.support.processes import ROOT

FOUR = '\\meter<"4/4"> '


def suite(prefix):
    return next(path for path in music.SUITE if path.name.startswith(prefix + "-"))


def touch(one, other, margin=0.03):
    across = min(one["right"], other["right"]) - max(one["left"], other["left"])
    return min(across, min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])) > margin


def gaps(source, **style):
    return np.diff([head["left"] for head in marks(source, "notehead", **style)])


def test_the_test_suite_has_its_heads_and_nothing_overlaps():
    surveys = {path: music.survey(layout_of(path)) for path in music.SUITE}
    assert [
        path.name for path, found in surveys.items() if found[0] != music.heads_in_file(path)
    ] == []
    # That one has slash heads a third apart, which are two spaces high.
    assert [path.name[:3] for path, found in surveys.items() if found[1]] == ["22c"]


@pytest.mark.parametrize(
    "name", ["bach/bwv66.6.mxl", "mozart/k458/movement2.mxl", "schumann_clara/opus17/movement3.xml"]
)
def test_real_music_has_its_heads_within_the_page_and_nothing_overlaps(name):
    path = music.MUSIC21 / "corpus" / name
    layout = layout_of(path)
    assert music.survey(layout)[:2] == (music.heads_in_file(path), [])
    for page in pages_of(layout):
        boxes = np.array([mark["box"] for mark in music.marks_of(page)])
        assert (
            boxes.min() > 0 and boxes[:, 2].max() < page.width and boxes[:, 3].max() < page.height
        )


def test_space_grows_with_the_logarithm_of_duration_and_the_weight_can_be_replaced():
    source = "[g/16 g/8 g/4 g/2 g]"
    free = gaps("[\\stemsOff " + source[1:]) - 1.18
    assert free / free[1] == pytest.approx([math.log2(1 + n) for n in (0.5, 1, 2, 4)], abs=0.01)
    assert np.ptp(gaps(source, weight=lambda duration: 1.0)) < 0.01
    linear = gaps(source, parameters=parameters_of('weight = "linear"')) - 1.18
    assert linear[3] / linear[2] == pytest.approx(2, abs=0.01)


def test_a_rubber_that_would_be_too_short_keeps_its_least_and_the_rest_share():
    rubbers = [Rubber(1, 1, 5), Rubber(1, 1, 0), Rubber(1, 3, 0)]
    assert [rubber.length(force_for(rubbers, 15)) for rubber in rubbers] == [5, 3, 7]


def test_one_line_fitting_serves_beams_tuplets_and_hairpins_and_can_be_replaced():
    def heights(**style):
        sloping = parameters_of("hairpin_slope = 0.2")
        found = marks("[\\cresc(g0/8 b d1/6 f a)]", parameters=sloping, **style)
        kinds = ("beam", "tuplet-bracket", "crescendo")
        return np.array([next(m["height"] for m in found if m["kind"] == kind) for kind in kinds])

    level = heights(fit=lambda points: 0.0)
    assert level == pytest.approx([0.5, 0.73, 1.28], abs=0.01)
    assert (heights(fit=lambda points: -0.1) != level).all()


@pytest.mark.parametrize("seed", range(5))
def test_line_breaks_are_the_best_of_all_there_are(seed):
    naturals = np.random.default_rng(seed).uniform(8, 30, 13)
    widths = [breaking.Widths(0.6 * n, n, 0.5 * n, 5, 0) for n in naturals]

    def cost(edges):
        sums = (naturals[first:end].sum() for first, end in pairwise(edges))
        return sum(breaking.badness(0.6 * n, n, 0.5 * n, 70) for n in sums)

    every = ((0, *cuts, 13) for count in range(7) for cuts in combinations(range(1, 13), count))
    chosen = [0, *(end for _, end in breaking.line_breaks(13, widths.__getitem__, lambda _: 75))]
    assert cost(chosen) == pytest.approx(min(map(cost, every)))


def test_the_first_page_needs_only_the_start_of_a_long_piece():
    layout = layout_of(f"[{FOUR}{'c d e f ' * 900}]")
    next(pages_of(layout))
    assert len(layout.measures._made) < 200


def test_accidentals_follow_the_key_the_bar_and_ties():
    source = f'[\\key<"G"> {FOUR} f# f f f2 \\tie(c#1*1/1 c#/4) c# \\alter<0.5>(d) f#]'
    shown = [mark["figure"] for mark in marks(source, "accidental")]
    assert shown == ["p1m1n2", "p1m1n4", "p1m2n1", "p1m3n2", "p1m3n3"]


def test_seconds_dots_and_a_stack_of_accidentals_keep_apart():
    found = marks("[{c#/4., d#, e&, f#, a&, b&} {c2/1, d, e}]", "notehead", "accidental", "dot")
    assert [sum(mark["kind"] == kind for mark in found) for kind in ("notehead", "dot")] >= [9, 5]
    assert not any(touch(*pair) for pair in combinations(found, 2))
    assert all(
        dot["y"] % 1 == pytest.approx(0.5, abs=0.01) for dot in found if dot["kind"] == "dot"
    )


@pytest.mark.parametrize(
    ("upper", "lower", "apart"),
    [
        ("c2", "c2", False),
        ("c2", "c2/2", True),
        ("c2", "b", True),
        ("c2", "a", False),
        ("c#2", "c2", True),
    ],
)
def test_two_voices_share_a_head_or_step_aside(upper, lower, apart):
    one, other = marks(f"{{[\\stemsUp {upper}], [\\staff<1> \\stemsDown {lower}]}}", "notehead")
    assert (other["left"] - one["left"] > 1.1) == apart


def test_a_rest_moves_out_of_the_other_voices_way():
    found = marks("{[_/4 a2/8 _], [\\staff<1> e2/4 g1/8 c2]}", "rest", "notehead", "stem")
    assert not any(touch(*pair) for pair in combinations(found, 2) if "rest" in str(pair))


def test_ledger_lines_and_clefs():
    found = marks('[c3 \\clef<"f"> c1 \\clef<"alto"> c1 \\clef<"g-8"> c1]', "notehead", "ledger")
    assert [round(m["y"], 1) for m in found if m["kind"] == "notehead"] == [-4, -3, 0, -0.5]
    assert sorted(round(m["y"]) for m in found if m["kind"] == "ledger") == [-4, -3, -3]


def test_a_slur_clears_the_notes_under_it():
    found = marks("[\\sl(c2 a2 c3 c2)]", "slur", "notehead")
    assert min(found, key=lambda mark: mark["top"])["kind"] == "slur"


def test_ties_slurs_and_hairpins_go_on_across_systems():
    source = f"[{FOUR} \\cresc(\\sl(\\tie({'c2/1 ' * 40})))]"
    systems = len(marks(source, "clef"))
    counts = [len(marks(source, kind)) for kind in ("slur", "crescendo", "tie")]
    assert (systems > 1, counts) == (True, [systems, systems, 39 + systems - 1])


def test_a_part_gathers_its_rests_and_has_the_scores_marks():
    source = ROOT / "examples" / "slipway.gmn"
    viola = marks(source, "multi-rest", "rehearsal", "tempo", part=2)
    assert [mark["kind"] for mark in viola].count("multi-rest") == 1
    assert {"Allegretto", "A", "B", "C"} <= {mark.get("text") for mark in viola}
    assert not marks(source, "multi-rest")


def test_a_key_change_at_a_line_break_is_announced_on_the_line_before():
    bars = "".join(f"\\key<{1 + n % 2}> c/8 d e f g a b c2 c1/1 | " for n in range(12))
    found = marks(f"[{bars}]", "key", "barline", "staff-line")
    top = [mark for mark in found if mark["bottom"] < 3]
    last_barline = max(mark["right"] for mark in top if mark["kind"] == "barline")
    assert max(mark["left"] for mark in top if mark["kind"] == "key") > last_barline


def test_long_syllables_and_dynamics_get_room_and_keep_their_order_outwards():
    sung = "<lyric><syllabic>begin</syllabic><text>strength</text></lyric>"
    loud = "<direction><direction-type><dynamics><fff/></dynamics></direction-type></direction>"
    found = marks(
        musicxml((loud + note("A3", 1, sung)) * 8), "lyric", "dynamic", "notehead", "beam"
    )
    assert not any(touch(*pair) for pair in combinations(found, 2))
    assert len({round(mark["bottom"], 2) for mark in found if mark["kind"] == "lyric"}) == 1


@pytest.mark.parametrize(
    ("file", "kinds"),
    [
        ("23e", {"tremolo", "tuplet"}),
        ("24a", {"slash", "flag"}),
        ("31a", {"rehearsal", "segno", "coda", "words", "dynamic", "crescendo", "ottava", "pedal"}),
        ("32d", {"arpeggio"}),
        ("33a", {"tuplet-bracket", "trill-line", "glissando", "diminuendo", "line"}),
        ("41c", {"bracket", "name", "system-line"}),
        ("43a", {"brace"}),
        ("45b", {"ending", "ending-number", "repeat-dot"}),
        ("61b", {"lyric", "hyphen", "extender"}),
        ("71a", {"chord"}),
        ("74a", {"figures"}),
        ("13a", {"key", "bar-number"}),
    ],
)
def test_each_kind_of_mark_is_drawn(file, kinds):
    assert kinds <= {mark["kind"] for mark in marks(suite(file))}


def test_tablature_has_frets_on_strings_and_percussion_one_line():
    frets = marks(suite("71e"), "notehead", part=0)
    assert {round(fret["y"] / 0.75) % 2 for fret in frets} == {1}
    assert all(fret["text"].isdigit() for fret in frets)
    assert len(marks(suite("73a"), "staff-line", part=2)) == 1


def test_a_bar_too_wide_for_the_line_is_made_smaller_and_not_crowded():
    layout = layout_of("[" + "c#/16 d& " * 60 + "]")
    (placed,) = [each for each in next(pages_of(layout)).systems if each.system.slots]
    assert (placed.system.scale < 0.5, music.survey(layout)[:2]) == (True, (120, []))
