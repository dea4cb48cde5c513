"""Versions that are renamed, deleted, merged, and passed to another library as a file."""

import gzip
import json
import random

import pytest

from scoresync.editing.batch import judge_batch
from scoresync.editing.journal import UnmergedRecord
from scoresync.editing.typed_notes import figure_text
from scoresync.errors import ScoresyncError
from scoresync.formats.version_file import loading, version_file
from tests.support.editing import Library, any_change, replayed
from tests.support.pieces import guido, tune

VIOLIN, VIOLA = tune("violin"), tune("viola")


@pytest.fixture
def duo(tmp_path):
    def library(violin=VIOLIN, viola=VIOLA, *above):
        voices = *above, ("Violin", " ".join(violin)), ("Viola", " ".join(viola))
        return Library(guido(tmp_path / "duo.gmn", *voices))

    return library


def names(library):
    return list(library.journal.archive.versions)


def signs(library):
    figures = (f for bar in library.score.bars for cell in bar.cells for f in cell.figures)
    return [(figure.id, marker.name) for figure in figures for marker in figure.markers]


def heard(library):
    """The music without its ids."""
    return [
        (
            [(figure_text(f), f.joins, [m.name for m in f.markers]) for f in cell.figures],
            sorted(each.text for each in cell.directions),
            sorted(each.kind for each in cell.spans),
        )
        for bar in library.score.bars
        for cell in bar.cells
    ]


def saved(library):
    return version_file(library.work, library.journal.archive, library.version)


def load(library, data, name=""):
    new = loading(data, library.work, library.journal.archive, name)
    library.do(new.words)
    library.do(["open", new.name])
    return new


def test_a_version_is_renamed_and_deleted_and_its_kin_stay(duo):
    library = duo()
    for words in ("add p1m1n1 up-bow", "derive Tour", "add p1m2n1 accent", "save Spare"):
        library.do(words)
    library.do("rename-version tour 'Tour 2027'")
    library.do("rename-version working Parts")
    assert (names(library), library.version.name, library.version.base) == (
        ["neutral", "Parts", "Tour 2027", "Spare"],
        "Tour 2027",
        "Parts",
    )
    library.do("delete-version Parts")
    assert (library.version.base, len(signs(library))) == ("neutral", 2)
    for words, cause in (
        ("delete-version Tour 2027", "open another version first"),
        ("delete-version neutral", "cannot be deleted"),
        ("rename-version neutral Plain", "keeps its name"),
        ("rename-version Spare 'tour 2027'", "already"),
        ("merge Tour 2027", "is the open version"),
        ("merge part=1", "write: merge NAME"),
        ("load Guest", "loaded in the console"),
    ):
        assert cause in library.refusal(words)
    assert "for the archivist" in library.refusal("delete-version Spare", "conductor")
    assert replayed(library.work.neutral, library.journal) == library.score


def test_a_merge_brings_what_is_new_and_lists_where_the_two_differ(duo):
    library = duo()
    for words in ("add p1m1n1 up-bow", "save Guest", "add p1m2n1 up-bow", "open Guest"):
        library.do(words)
    made = library.do("insert p2m3n1 c/8").id
    for words in (f"add {made} accent", "add p1m2n1 down-bow", "add p1m4n1 down-bow"):
        library.do(words)
    library.do("open working")
    assert library.do("merge Guest part=Violin").remark == (
        "working has 1 more change. Left out: down-bow in Violin, bar 2 (working has its own there)"
    )
    assert library.do("merge Guest").remark.startswith("working has 2 more changes.")
    assert [name for _, name in signs(library)] == ["up-bow", "up-bow", "accent", "down-bow"]
    assert library.do("merge Guest").remark.startswith("working has 0 more changes.")
    library.do("undo")
    assert len(signs(library)) == 3
    library.do("open Guest")
    assert len(signs(library)) == 4


def test_bowings_pass_to_an_orchestra_that_has_another_edition(duo):
    ours = duo()
    ours.do("add p2m10n1 up-bow", "leader", 2, author="Ines")
    ours.do("add p2m11n1 pp", "player", 2)
    ours.do("add p1m5n1 down-bow")
    shorter = (part[:4] + part[5:] for part in (VIOLIN, VIOLA))
    theirs = duo(*shorter, ("Flute", " ".join(tune("flute", 15))))
    new = load(theirs, saved(ours))
    assert (new.name, signs(theirs)) == ("working (2)", [("p3m9n1", "up-bow")])
    rows = [(row["author"], row["status"]) for row in theirs.history()]
    assert rows == [("Ines", "valid"), ("player", "pending")]
    assert [each.where for each in new.unplaced] == ["Violin, bar 5"]
    with pytest.raises(ScoresyncError, match="other music"):
        load(duo(tune("x"), tune("y")), saved(ours))


def test_a_protected_score_stays_out_of_the_file(duo):
    ours = duo()
    ours.do(["ensemble", "protected = true"])
    ours.do("add p2m10n1 up-bow")
    assert not json.loads(gzip.decompress(saved(ours)))["notation"]
    load(same := duo(), saved(ours), "Theirs")
    assert signs(same) == signs(ours)
    with pytest.raises(ScoresyncError, match="protected"):
        load(duo(VIOLIN[1:], VIOLA[1:]), saved(ours))


@pytest.mark.parametrize("seed", (0, 1, 10, 25, 49))
def test_any_history_is_the_same_music_in_another_library(seed):
    ours, theirs, chance = Library(), Library(), random.Random(seed)
    for _ in range(150):
        is_undo = chance.random() < 0.1 and ours.numbers()
        undo = ["undo", str(chance.choice(ours.numbers() or [0]))]
        ours.ask(undo if is_undo else any_change(chance, ours.score, bars=6))
    assert not load(theirs, saved(ours)).unplaced
    assert heard(theirs) == heard(ours)


def test_a_load_in_one_half_of_a_split_survives_the_healing(duo):
    ours, half, other = duo(), duo(), duo()
    ours.do(f"add {ours.do('insert p2m3n1 c/8').id} accent")
    load(half, saved(ours), "Guest")
    offered = [UnmergedRecord("other", data, record) for _, data, record in half.journal.records]
    other.journal, answers = judge_batch(other.work, other.journal, offered)
    assert ([answer.error for answer in answers], heard(other)) == ([""] * 4, heard(ours))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: b"%PDF-1.4", "not a version"),
        (lambda data: data[:-30], "cut short"),
        (lambda data: data[:40] + bytes(20) + data[60:], "damaged|not a version"),
        (lambda data: gzip.compress(b"[" * 9000), "not a version"),
        (lambda data: gzip.compress(b'{"scoresync_version_file": 2}'), "a later scoresync"),
    ],
)
def test_a_bad_file_is_refused(duo, spoil, cause):
    with pytest.raises(ScoresyncError, match=cause):
        load(duo(), spoil(saved(duo())))
