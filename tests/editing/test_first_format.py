"""Edits stored by the first release, one of each kind. `journal-1.sql` must never change."""

import sqlite3
from contextlib import closing
from pathlib import Path

from scoresync.editing.typed_notes import figure_text
from scoresync.editing.work import Work
from scoresync.formats.notation_files import read_notation
from scoresync.stores.journal_store import JournalStore

MUSIC = b'{[\\meter<"2/4"> c/4 d e/8 f g a b/4 c2 d e f g], [\\meter<"2/4"> c/2 d e f g]}'


def outline(score):
    def marks(figure):
        return "".join(f"+{marker.name}" for marker in figure.markers)

    def cell_text(cell):
        figures = (figure_text(figure) + marks(figure) for figure in cell.figures)
        return " ".join((*figures, *(each.kind for each in (*cell.spans, *cell.directions))))

    return [" | ".join(map(cell_text, bar.cells)) for bar in score.bars]


def test_every_kind_of_edit_opens(tmp_path):
    with closing(sqlite3.connect(tmp_path / "journal-1.sqlite3")) as database:
        database.executescript(Path(__file__).with_name("journal-1.sql").read_text("utf-8"))
    work = Work(read_notation(MUSIC), MUSIC)
    with closing(JournalStore(tmp_path)) as store:
        stored = store.load(work.key, "")
    archive = stored.journal.archive
    assert (stored.unmerged_records, stored.remark) == ((), "")
    assert (list(archive.versions), archive.open, archive.mode) == (
        ["neutral", "working", "copy", "bows", "tour"],
        "working",
        "execution",
    )
    assert len(archive.versions["working"].pending) == 1
    for name, expected in {
        "working": [
            "E4/8 F4/8 G4/8 A4/8 slur dynamic | D4,F4/2",
            "C4/8 C#5/8 D4/4+up-bow | C4/2 words",
            "Bb4/4 | E4/2",
            "r/1 | r/1",
            "G5/4 A5/4 | A4/2 dynamic",
        ],
        "bows": [
            "C4/4 D4/4+up-bow | C4/2",
            "E4/8 F4/8 G4/8 A4/8 | D4/2",
            "B4/4 C5/4 | E4/2",
            "D5/4 E5/4 | F4/2",
            "F5/4 G5/4 | G4/2",
        ],
        "tour": [
            "E4/8 F4/8 G4/8 A4/8 slur dynamic | D4,F4/2+staccato",
            "C4/8 C#5/8 D4/4+up-bow | C4/2 words",
            "Bb4/4 | E4/2",
            "r/1 | r/1",
            "G5/4 A5/4 | A4/2",
        ],
    }.items():
        assert outline(work.edited_score(archive.versions[name]).score) == expected
