"""Nothing is lost: real nodes and journal files, on a virtual network."""

import sqlite3
from contextlib import closing
from functools import partial

import pytest

from scoresync.errors import ScoresyncError
from scoresync.protocol.sync import Ask
from scoresync.stores.journal_store import FILE, JournalStore
from tests.support.editing import Library, Orchestra, replayed
from tests.support.peers import Patch


def texts(journal):
    return [" ".join(command.record.words) for command in journal.archive.version.listed()]


def got(patch, address):
    return [tuple(heard.args) for heard in patch.all(address)]


@pytest.fixture
def quartet(tmp_path):
    return Orchestra(tmp_path, 3)


def test_an_answer_waits_for_the_disk_and_the_secondary(quartet):
    server, secondary, _, last = quartet.machines
    secondary.freeze()
    token = quartet.ask(last, "add p1m1n1 up-bow")
    quartet.world.run(0.4)
    assert (token in quartet.answers, len(last.session_view.journal.records)) == (False, 1)
    secondary.thaw()
    quartet.world.run_until(lambda: token in quartet.answers)
    for machine in (server, secondary):
        stored = JournalStore(quartet.folder / machine.name).load(quartet.work.key, "")
        assert texts(stored.journal) == ["add p1m1n1 up-bow"]


def test_the_history_outlives_a_takeover_and_then_every_machine(quartet):
    server, secondary, _, last = quartet.machines
    for words in ("add p1m1n1 up-bow", "cut 5-8", "add p1m2n1 accent"):
        quartet.do(last, words)
    server.kill()
    assert quartet.do(last, "undo 1").command == 1
    left, duration = quartet.score_of(last), last.latest.timeline.duration
    assert duration < last.latest.listing.duration - 9
    for machine in quartet.alive:
        machine.kill()
    again = quartet.restart(server)
    quartet.world.run(1)
    quartet.restart(secondary)
    assert texts(quartet.settle()) == ["cut 5-8", "add p1m2n1 accent"]
    assert quartet.score_of(again) == left
    assert again.latest.timeline.duration == pytest.approx(duration)


def test_edits_made_while_cut_off_come_back_once(quartet):
    server, _, _, last = quartet.machines
    quartet.world.cut(last)
    early = quartet.ask(last, "insert p1m1n1 c")
    quartet.world.run(6)
    quartet.do(last, f"add e{early} accent")
    quartet.do(last, "add p1m2n1 accent")
    quartet.do(server, "delete p1m2n1")
    quartet.world.heal()
    assert texts(quartet.settle()) == ["delete p1m2n1", "insert p1m1n1 c", f"add e{early} accent"]
    assert "p1m2n1 has been deleted" in last.session_view.notice.text
    assert (
        JournalStore(quartet.folder / last.name)
        .load(quartet.work.key, "")
        .unmerged_records[-1]
        .record.words[1]
        != "p1m2n1"
    )


def test_a_role_that_is_only_claimed_is_not_believed_from_afar_nor_after_a_split(quartet):
    last, answers = quartet.machines[-1], []
    last.handle("ask", Ask("a" * 10, ("cut", "5"), "desk", "1", "conductor"), answers.append)
    quartet.world.run(1)
    assert "believed only on the server's own machine" in answers[0].error
    quartet.world.cut(last)
    quartet.world.run(6)
    last.handle("ask", Ask("b" * 10, ("cut", "5"), "desk", "1", "conductor"), answers.append)
    quartet.world.run(1)
    quartet.world.heal()
    assert quartet.settle().archive.version.pending == {"b" * 10}


def test_a_cut_keeps_the_place_of_music_that_is_playing(quartet):
    server, last = quartet.machines[0], quartet.machines[-1]
    patch = Patch(quartet.world, server)
    server.send("/Renderer/GoTo", 20)
    server.send("/Control/Play")
    quartet.world.run(0.5)
    quartet.do(last, "cut 5-8")
    quartet.world.run(5)
    assert [args[0] for args in got(patch, "/External/Bar")] == [20, 21, 22]


def test_a_patch_edits_and_hears_the_id_or_the_error(quartet):
    patch = Patch(quartet.world, quartet.machines[0])
    patch.send("/Edit/Show", 1.0, "cello")
    patch.send("/Edit/INS", "p1m1n1", "C#5/4")
    patch.send("/Edit/Flush")
    quartet.world.run(1)
    ((number, name, remark),) = got(patch, "/External/Edited")
    assert (number, remark) == (1, "bar 1 is overfull by 1/4")
    assert quartet.score_of(quartet.machines[2]).bars[0].cells[0].figures[1].id == name
    assert got(patch, "/External/Figure")[0][:3] == ("1", 4, "p4m1n1")
    assert "for the archivist" in got(patch, "/External/Error")[0][0]


def test_a_full_disk_refuses_the_edit_and_changes_nothing(quartet):
    server, last = quartet.machines[0], quartet.machines[-1]
    quartet.do(last, "add p1m1n1 accent")
    database = server.journal_disk.save.__self__._store._database
    database.execute("PRAGMA max_page_count = 1")
    long = partial(quartet.do, last, ["add", "p1m1n1", "text", "x" * 290])
    answers = [long() for _ in range(4)]
    refused = [answer.error for answer in answers if answer.error]
    assert "disk is full; nothing has changed" in refused[0]
    assert len(quartet.settle().records) == 5 - len(refused)


@pytest.mark.parametrize("seed", range(3))
def test_stands_converge_through_kills_and_splits(tmp_path, seed):
    orchestra = Orchestra(tmp_path, 5, seed)
    journal = orchestra.storm(20, faults=4, splits=True)
    assert len(journal.records) > 150
    assert orchestra.lost_and_doubled(journal) == (0, 0)
    assert orchestra.score_of(orchestra.alive[-1]) == replayed(orchestra.work.neutral, journal)


def saved(folder):
    library = Library()
    for bar in (1, 2, 3):
        library.do(f"add p1m{bar}n1 accent")
    with closing(JournalStore(folder)) as store:
        store.save(library.journal, "Slipway")
    return library.journal


def test_a_damaged_record_costs_only_itself(tmp_path):
    journal = saved(tmp_path)
    with closing(sqlite3.connect(tmp_path / FILE)) as database, database:
        database.execute("UPDATE records SET json = 'x' WHERE rowid = 2")
    stored = JournalStore(tmp_path).load(journal.work, "Slipway")
    assert [unmerged.record.words[1] for unmerged in stored.unmerged_records] == [
        "p1m1n1",
        "p1m3n1",
    ]
    assert "1 edits" in stored.remark


def test_another_file_of_that_title_and_a_ruined_journal_are_reported(tmp_path):
    saved(tmp_path)
    with closing(JournalStore(tmp_path)) as store:
        assert "another file" in store.load("other", "Slipway").remark
    (tmp_path / FILE).write_bytes(b"not a database" * 100)
    with pytest.raises(ScoresyncError, match="not a database"):
        JournalStore(tmp_path).load("other", "")


def test_an_undo_made_in_both_halves_of_a_split_takes_one_command_and_refuses_nobody(quartet):
    server, last = quartet.machines[0], quartet.machines[-1]
    for words in ("add p1m1n1 up-bow", "add p1m2n1 accent"):
        quartet.do(server, words)
    quartet.world.cut(last)
    quartet.world.run(6)
    assert not quartet.do(last, "undo").error and not quartet.do(server, "undo").error
    quartet.world.heal()
    assert texts(journal := quartet.settle()) == ["add p1m1n1 up-bow"]
    assert quartet.lost_and_doubled(journal) == (0, 0)
