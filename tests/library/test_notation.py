"""Ink, marks and edits on staff notation, from one edition to the next."""

from contextlib import closing

import pytest
from msgspec.structs import replace

from scoresync.editing.batch import judge_batch
from scoresync.editing.journal import new_token
from scoresync.editing.requests import EditRequest
from scoresync.protocol.sync import Ask
from scoresync.renderer.abilities.editing import work_of
from scoresync.stores.journal_store import JournalStore
from tests.support.marks import old_mark
from tests.support.pieces import guido, stroke, tune

VIOLIN, VIOLA = tune("violin"), tune("viola")


def duo(path, violin=VIOLIN, viola=VIOLA, *above, **options):
    return guido(path, *above, ("Violin", " ".join(violin)), ("Viola", " ".join(viola)), **options)


def work_and_journal(data, edition):
    work = work_of(data.library.catalogue.open(edition.listing))
    with closing(JournalStore(data.folder)) as journals:
        return work, journals.load(work.key, "").journal


def edit(data, edition, words):
    work, journal = work_and_journal(data, edition)
    ask = Ask(new_token(), tuple(words.split()), "Ada")
    journal, (answer,) = judge_batch(work, journal, [EditRequest(ask, 0.0, "archivist")])
    assert not answer.error
    with closing(JournalStore(data.folder)) as journals:
        journals.save(journal, "")
    return answer.id


def bowings(data, edition):
    work, journal = work_and_journal(data, edition)
    bars = work.edited_score(journal.archive.version).score.bars
    figures = (figure for bar in bars for cell in bar.cells for figure in cell.figures)
    return [(figure.id, marker.name) for figure in figures for marker in figure.markers]


@pytest.fixture
def first(data, tmp_path):
    return data.add(duo(tmp_path / "air.gmn"))


def test_work_follows_the_music_past_a_new_bar_and_a_flute_on_top(data, first, tmp_path):
    edit(data, first, "add p2m10n1 up-bow")
    made = edit(data, first, "insert p2m12n1 c/8")
    on_print, on_edit, old = data.write(
        first, stroke("p2m10n2", 2), stroke(made, 2), old_mark("C", 11 / 16)
    )
    longer = ([*part[:3], "c1/1", *part[3:]] for part in (VIOLIN, VIOLA))
    flute = ("Flute", " ".join(tune("flute", 17)))
    second = data.add(duo(tmp_path / "new name.gmn", *longer, flute, title="Air in G"))
    marks = data.marks(second)
    assert (bowings(data, second), data.unplaced(second)) == ([("p3m11n1", "up-bow")], [])
    assert marks[on_print.id] == replace(on_print, part=3, paper="p3m11n2")
    assert marks[on_edit.id] == replace(on_edit, part=3)
    assert marks[old.id].paper.startswith("bar m13 1 0")
    assert "3 marks and 2 edits" in data.news


def test_what_lay_on_a_lost_bar_is_listed_and_is_still_in_the_old_edition(data, first, tmp_path):
    edit(data, first, "add p2m5n1 down-bow")
    data.write(first, stroke("p1m5n3", 1))
    second = data.add(duo(tmp_path / "air.gmn", *(p[:4] + p[5:] for p in (VIOLIN, VIOLA))))
    assert (bowings(data, second), data.marks(second)) == ([], {})
    assert sorted(each.where for each in data.unplaced(second)) == ["Viola, bar 5", "Violin, bar 5"]
    edit(data, second, "add p1m7n1 up-bow")
    back = data.librarian.use_edition(first.key)
    assert bowings(data, back) == [("p2m5n1", "down-bow"), ("p1m8n1", "up-bow")]
    assert len(data.marks(back)) == 1


def test_other_music_of_the_same_title_and_file_name_gets_nothing(data, first, tmp_path):
    edit(data, first, "add p2m5n1 down-bow")
    data.write(first, stroke("p1m5n3", 1))
    other = data.add(duo(tmp_path / "air.gmn", tune("x"), tune("y")))
    assert (bowings(data, other), data.marks(other), data.titles) == ([], {}, ["Air", "Air"])


def test_new_names_keep_the_work_and_outlast_the_file(data, first, tmp_path):
    (mark,) = data.write(first, stroke("p2m1n1", 2))
    edit(data, first, "add p2m5n1 down-bow")
    named = data.librarian.rename(first.piece, "Encore <1>", "J. Doe", ["", "Solo", "Viola"])
    assert (named.listing.identity[:2], named.parts[1]) == (("Encore <1>", "J. Doe"), "Solo")
    assert (data.marks(named), len(bowings(data, named))) == ({mark.id: mark}, 1)
    assert data.add(tmp_path / "air.gmn") == named
    later = data.add(duo(tmp_path / "air.gmn", VIOLIN, VIOLA, ("Flute", " ".join(tune(1)))))
    assert (later.parts, data.titles) == (("Full score", "Flute", "Solo", "Viola"), ["Encore <1>"])
    assert data.marks(later)[mark.id].paper == "p3m1n1"
    with pytest.raises(Exception, match="both be called"):
        data.librarian.rename(first.piece, "", "", ["", "Viola", "", ""])


def test_a_saved_version_gets_back_what_an_edition_in_between_had_no_place_for(
    data, first, tmp_path
):
    for words in ("add p2m5n1 up-bow", "add p2m9n1 down-bow", "save Bowings", "open Bowings"):
        edit(data, first, words)
    data.add(duo(tmp_path / "air.gmn", *(p[:4] + p[5:] for p in (VIOLIN, VIOLA))))
    third = data.add(duo(tmp_path / "air.gmn", title="Air, restored"))
    assert (bowings(data, third), data.unplaced(third)) == (bowings(data, first), [])
