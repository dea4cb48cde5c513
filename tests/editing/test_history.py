import random

from hypothesis import given, settings
from hypothesis import strategies as st

from scoresync.engrave.layout import Layout
from scoresync.engrave.listing import to_json
from scoresync.engrave.measures import Setter
from scoresync.engrave.pages import pages_of
from scoresync.engrave.style import style_of
from scoresync.formats.notation_files import read_notation
from scoresync.milla.rules import rules_of
from scoresync.notation.musicxml.writer import write_musicxml
from tests.support import music
from tests.support.editing import Library, any_change, replayed
from tests.support.music import musicxml, note

DUET = r"""{[\meter<"3/4"> \sl(c/8 d e/4 \tie(f | f)) \i<"p"> g/12 a b {c/4,e} |
    \key<"D"> _/2. | \cresc(d/4 e f)],
    [\clef<"bass"> c0/2. \repeatBegin _ \grace(d0/8) e0/2. \repeatEnd g0]}"""
SOURCES = (DUET, *(p for p in music.SUITE if p.name[:3] in ("03b", "23a", "33d", "43d", "45b")))


def test_an_insertion_that_is_anchored_afresh_keeps_its_place():
    library = Library(DUET)
    first = library.do("insert p1m1n1 G4").id
    library.do("insert p1m1n1 A4")
    library.do(f"insert {first} B4")
    library.do("undo 1")
    assert library.notes().startswith("C4/8 A4/8 B4/8 D4/8")


def test_undoing_new_bars_takes_their_notes_and_keeps_the_bars_after_them():
    library = Library(DUET)
    first = library.do("insert-bars 1").id
    second = library.do(f"insert-bars {first}").id
    library.do(f"insert {first} c part=1")
    library.do("undo 1")
    assert library.numbers() == [2]
    assert [bar.id for bar in library.score.bars[:3]] == ["m1", second, "m2"]


def test_a_filter_makes_a_version_without_what_would_conflict():
    library = Library()
    made = library.do("insert p1m1n1 c", author="Ines").id
    for name in ("p1m2n1", made, "p4m9n1"):
        library.do(f"add {name} up-bow", author="Olek")
    library.do("cut 3-4")
    assert library.numbers("author=olek", "part=Violin 1") == [2, 3]
    assert library.numbers("bar=2-3") == [2, 5]
    library.do("filter Bowings family=bowings")
    assert library.numbers() == [1, 2, 3, 4, 5]
    library.do("open bowings")
    assert (library.numbers(), library.version.base) == ([2, 4], "neutral")


def test_versions_form_a_tree_and_none_changes_another():
    library = Library()
    library.do("insert p1m1n1 c", "leader", 1)
    assert "1 pending" in library.refusal("derive Tour")
    library.do("validate all")
    library.do("derive Tour")
    library.do("delete p1m1n2")
    tour = library.score
    assert (library.version.base, library.numbers()) == ("working", [2])
    assert "this version's base" in library.refusal("undo 1")
    library.do("open working")
    library.do("undo 1")
    library.do("open neutral")
    assert library.score == library.work.neutral
    assert "never changed" in library.refusal("delete p1m1n1")
    library.do("open Tour")
    assert library.score == tour
    assert "already" in library.refusal("save TOUR")


def test_a_flush_keeps_what_is_pending_and_is_refused_for_a_protected_score():
    library = Library()
    library.do("add p1m1n1 accent")
    library.do("insert p1m1n1 c", "leader", 1)
    before = library.score
    library.do("flush")
    assert (library.numbers(), library.score) == ([2], before)
    assert "flushed" in library.refusal("undo 1")
    rights = "<identification><rights>\u00a9 2020 A Publisher</rights></identification>"
    assert "protected" in Library(musicxml(note("C4"), head=rights)).refusal("flush")


@settings(max_examples=settings().max_examples // 4)
@given(st.sampled_from(SOURCES), st.integers(0, 2**32))
def test_after_any_edits_undos_and_filters_the_saved_list_replays_to_the_same_score(source, seed):
    library, chance, style = Library(source), random.Random(seed), style_of(rules_of(()))
    parts, layout = tuple(range(len(library.score.parts))), None
    for step in range(chance.randint(1, 40)):
        number = str(chance.choice(library.numbers() or [1]))
        criterion = chance.choice(
            ("family=notes", "family=bars,bowings", "bar=1-2", "status=valid")
        )
        managing = (
            *[["undo", number]] * 4,
            ["invalidate", number],
            ["validate", number],
            ["filter", f"v{step}", criterion],
            ["derive", f"v{step}"],
            ["open", chance.choice(list(library.journal.archive.versions))],
            ["flush"],
        )
        is_change = chance.random() < 0.75
        library.ask(
            any_change(chance, library.score, 4, 0.2) if is_change else chance.choice(managing)
        )
        layout = Layout(
            Setter(library.score, style, layout and layout.setter), parts, earlier=layout
        )
        assert layout.measures[0]
    score, version = library.score, library.version
    assert replayed(library.work.neutral, library.journal) == score
    for token, command in version.commands.items():
        assert set(command.decision.needs) <= version.commands.keys()
        assert token in version.pending or version.pending.isdisjoint(command.decision.needs)
    assert to_json(pages_of(layout)) == to_json(pages_of(Layout(Setter(score, style), parts)))
    assert len(read_notation(write_musicxml(score)).bars) == len(score.bars)
