import json
import random
import shutil
import sqlite3
import zipfile
from contextlib import closing

import pytest

from scoresync.errors import ScoresyncError
from scoresync.ink.marks import Mark
from scoresync.stores import journal_store
from scoresync.stores.backup_file import MANIFEST, Backup
from scoresync.stores.ink_store import InkStore
from scoresync.stores.journal_store import JournalStore
from scoresync.stores.link_secret import link_secret
from scoresync.stores.package_store import PackageStore
from scoresync.stores.restoring import restore
from tests.support import scores
from tests.support.editing import Library


def stroke(name, revision=1):
    return Mark(name * 8, revision, "pen", paper="strip", steps=(1, 2, 3, 4))


def save(folder, library):
    with closing(JournalStore(folder)) as store:
        store.save(library.journal, "Slipway")


def stored(folder, library):
    with closing(JournalStore(folder)) as store:
        return store.load(library.work.key, "Slipway")


def backed_up(folder):
    path = folder.with_suffix(".backup")
    path.write_bytes(b"".join(Backup(folder).chunks()))
    return path


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def library():
    library = Library()
    library.do("add p1m1n1 accent")
    return library


@pytest.fixture
def data(tmp_path, library):
    folder = tmp_path / "data"
    PackageStore(folder).add(lambda stream: stream.write(b"a package"))
    InkStore(folder).save("score", [stroke("a"), stroke("b")])
    save(folder, library)
    link_secret(folder)
    (folder / "session-1").mkdir()
    (folder / "session-1" / "session.json").write_text("{}")
    return folder


def test_everything_comes_back_on_another_machine_and_only_once(data, library, tmp_path):
    backup, other = backed_up(data), tmp_path / "other"
    words = restore(backup, other)
    assert words.startswith("Restored 1 score file, 2 marks, 1 edit, the secret")
    assert set(InkStore(other).load("score")) == {stroke("a"), stroke("b")}
    assert stored(other, library).journal.tip == library.journal.tip
    assert PackageStore(other).digests() == PackageStore(data).digests()
    assert link_secret(other) == link_secret(data)
    assert (other / "session-1" / "session.json").read_text() == "{}"
    assert "nothing that is not here" in restore(backup, other)


def test_an_old_backup_neither_revives_nor_loses(data, library):
    backup = backed_up(data)
    InkStore(data).save("score", [Mark("a" * 8, 2), stroke("c")])
    library.do("undo")
    save(data, library)
    (data / "session-1" / "session.json").write_text("newer")
    assert "nothing that is not here" in restore(backup, data)
    live = {mark for mark in InkStore(data).load("score") if mark.tool != "erased"}
    assert live == {stroke("b"), stroke("c")}
    after = stored(data, library)
    assert (after.journal.tip, after.unmerged_records) == (library.journal.tip, ())
    assert (data / "session-1" / "session.json").read_text() == "newer"


@pytest.mark.parametrize("has_forked", [False, True])
def test_later_edits_continue_the_journal_or_are_offered(data, library, tmp_path, has_forked):
    other, common = shutil.copytree(data, tmp_path / "other"), library.journal
    library.do("add p1m2n1 up-bow")
    save(other, library)
    if has_forked:
        library.journal = common
        library.do("add p1m3n1 down-bow")
        save(data, library)
    assert restore(backed_up(other), data) == "Restored 1 edit."
    after = stored(data, library)
    assert after.journal.tip == library.journal.tip
    assert [each.record.words[2] for each in after.unmerged_records] == ["up-bow"] * has_forked


def test_a_database_of_any_name_is_copied_with_what_is_only_in_its_log(data, tmp_path):
    with closing(sqlite3.connect(data / "later-7.sqlite3")) as live:
        live.executescript("PRAGMA journal_mode=WAL; CREATE TABLE t (n); INSERT INTO t VALUES (5)")
        live.execute("INSERT INTO t VALUES (6)")  # never committed
        backup = backed_up(data)
    assert "later-7.sqlite3" in restore(backup, tmp_path / "other")
    with closing(sqlite3.connect(tmp_path / "other" / "later-7.sqlite3")) as copy:
        assert copy.execute("SELECT n FROM t").fetchall() == [(5,)]
    assert "cannot merge it: later-7.sqlite3" in restore(backup, tmp_path / "other")


def test_what_was_damaged_before_costs_only_itself_and_is_named(data, tmp_path):
    (data / journal_store.FILE).write_bytes(b"not a database" * 100)
    next(data.glob("store-1/*.dsz")).write_bytes(b"rotten")
    words = restore(backed_up(data), tmp_path / "other")
    assert words.startswith("Restored 2 marks")
    assert "damaged before the backup was made: journal-1.sqlite3, store-1/" in words


def test_a_ruined_journal_is_set_aside_for_the_backups(data, library):
    backup = backed_up(data)
    (data / journal_store.FILE).write_bytes(ruin := b"not a database" * 100)
    assert "is damaged, and is kept as" in restore(backup, data)
    assert stored(data, library).journal.tip == library.journal.tip
    assert ruin in contents(data).values()


def forged(files, version=1):
    manifest = json.dumps({"version": version, "release": "9", "files": list(files)})
    return scores.zipped({**files, MANIFEST: manifest}, zipfile.ZIP_STORED)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda whole: whole[:-40], "cut short"),
        (lambda whole: whole.replace(b"a package", b"a pockage"), "damaged"),
        (lambda _: b"", "not a scoresync backup"),
        (lambda _: scores.zipped(scores.content()), "not a scoresync backup"),
        (lambda _: forged({}, version=2), "version 2"),
        (lambda _: forged({"ink-1.sqlite3": b"words" * 99}), "ink-1.sqlite3 cannot be read"),
        (lambda _: forged({"../out-1": b""}), "no place"),
        (lambda _: forged({"store-1/../../out-1": b""}), "no place"),
        (lambda _: forged({"store-1\\..\\..\\out-1": b""}), "no place"),
    ],
)
def test_a_bad_file_is_refused_and_changes_nothing(data, tmp_path, spoil, words):
    backup, other = backed_up(data), tmp_path / "other"
    other.mkdir()
    backup.write_bytes(spoil(backup.read_bytes()))
    before = contents(tmp_path)
    with pytest.raises(ScoresyncError, match=f"{words}.*Nothing was changed"):
        restore(backup, other)
    assert contents(tmp_path) == before


def test_a_changed_byte_is_refused_or_does_no_harm(data, tmp_path):
    backup, chance, other = backed_up(data), random.Random(1), tmp_path / "other"
    whole, expected = backup.read_bytes(), restore(backup, tmp_path / "first")
    for _ in range(60):
        changed = bytearray(whole)
        changed[chance.randrange(-700, 100)] ^= 1 << chance.randrange(8)
        backup.write_bytes(changed)
        try:
            assert restore(backup, other) == expected
        except ScoresyncError:
            assert not contents(other)
        shutil.rmtree(other)


def test_the_commands_spare_every_file_but_an_older_backup(data, tmp_path, processes):
    (data / "diary.txt").write_text("private")
    output, score = tmp_path / "season.backup", scores.package(tmp_path / "a.dsz", scores.content())
    output.write_bytes(forged({}))
    assert "diary.txt" in processes.run("backup", "-o", output, "--data", data)
    assert b"private" not in output.read_bytes()
    assert "2 marks" in processes.run("restore", output)
    assert "not a backup" in processes.run("backup", "-o", score, "--data", data, status=1)
    ours = data / "people-1.sqlite3"
    assert "part of the data" in processes.run("backup", "-o", ours, "--data", data, status=1)
