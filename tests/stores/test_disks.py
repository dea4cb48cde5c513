"""The data folder after a kill or a closed terminal, and on a disk that cannot be written."""

import os
import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing

import pytest

from scoresync.stores.journal_store import FILE, JournalStore
from tests.support import scores
from tests.support.editing import SLIPWAY, Library
from tests.support.processes import LOOPBACK, ROOT, SCORESYNC, eventually, need, unavailable
from tests.support.web_node import Caller


def edits_in_a_copy(folder, library, names=(FILE,)):
    (copy := folder / "copy").mkdir()
    for name in names:
        shutil.copy(folder / name, copy)
    with closing(JournalStore(copy)) as store:
        count = len(store.load(library.work.key, "").journal.records)
    shutil.rmtree(copy)
    return count


def as_the_release_does(folder):
    database = sqlite3.connect(folder / FILE)
    database.executescript("PRAGMA journal_mode = WAL; SELECT * FROM sqlite_master")
    return closing(database)


@pytest.mark.parametrize("is_shared_with_release", [False, True])
def test_a_plain_copy_has_every_edit_that_has_been_saved(tmp_path, is_shared_with_release):
    library = Library()
    with closing(JournalStore(tmp_path)) as store, as_the_release_does(tmp_path) as other:
        if not is_shared_with_release:
            other.close()
        for bar in (1, 2, 3):
            library.do(f"add p1m{bar}n1 accent")
            store.save(library.journal, "")
            assert edits_in_a_copy(tmp_path, library) == bar


def test_the_log_that_a_killed_release_left_is_taken_into_the_file(tmp_path):
    library, left = Library(), tmp_path / "left"
    library.do("add p1m1n1 accent")
    left.mkdir()
    with closing(JournalStore(tmp_path)) as store:
        store.save(library.journal, "")
    with as_the_release_does(left) as logged, closing(sqlite3.connect(tmp_path / FILE)) as source:
        logged.executescript("\n".join(source.iterdump()))
        (killed := tmp_path / "killed").mkdir()
        for name in (FILE, f"{FILE}-wal"):
            shutil.copy(left / name, killed)
    assert edits_in_a_copy(killed, library) == 0
    with closing(JournalStore(killed)) as store:
        assert store.load(library.work.key, "").journal.tip == library.journal.tip
        assert edits_in_a_copy(killed, library) == 1


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="Windows has no such signal")
def test_closing_the_terminal_stops_a_server_in_good_order(processes):
    terminal, line = os.openpty()
    command = (*SCORESYNC, "serve", *LOOPBACK, SLIPWAY, "--data", processes.folder / "data")
    # As a terminal starts it, whatever started these tests.
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    with subprocess.Popen(command, stdin=line, stdout=line, stderr=line) as server:
        signal.signal(signal.SIGHUP, before)
        os.close(line)
        try:
            said = b""
            while b"To stop serving" not in said:
                said += os.read(terminal, 4096)
            os.close(terminal)
            server.send_signal(signal.SIGHUP)
            assert server.wait(20) == 0
        finally:
            server.kill()


@pytest.fixture
def small_disk(processes):
    """Its folder, and the start of a command that sees it."""
    need("unshare", "nsenter")
    if subprocess.run(["unshare", "-m", "true"], capture_output=True).returncode:
        unavailable("a mount namespace cannot be made here")
    (folder := processes.folder / "disk").mkdir()
    script = 'mount -t tmpfs -o size=1m none "$0" && echo ready && exec cat'
    holder = processes.start("unshare", "-m", "sh", "-c", script, folder, stdin=subprocess.PIPE)
    holder.says("ready")
    return folder, ("nsenter", "-t", str(holder.pid), "-m", f"--wd={ROOT}")


@pytest.mark.parametrize("fault", ["No space left", "Read-only"])
def test_a_stored_score_is_served_with_its_edits_from_a_disk_that_takes_nothing(
    processes, small_disk, fault
):
    folder, inside = small_disk
    server = processes.serve(SLIPWAY, "--data", first := processes.folder / "first")
    processes.run("edit", "--connect", server.address, "add", "p1m1n1", "up-bow")
    server.terminate()
    server.wait(20)
    with as_the_release_does(first):
        pass
    subprocess.run([*inside, "cp", "-r", f"{first}/.", folder], check=True)
    fill = ("cp", "/dev/zero", folder / ".ballast")
    lock = ("mount", "-o", "remount,ro", folder)
    subprocess.run([*inside, *(lock if fault == "Read-only" else fill)], capture_output=True)

    server = processes.serve(*LOOPBACK, SLIPWAY, "--data", folder, host=inside)
    server.says(f"Nothing can be written in .*{fault}")
    assert "up-bow" in processes.run("edit", "--connect", server.address, "history")
    other = scores.package(processes.folder / "other.dsz", scores.content())
    refusal = processes.run("serve", *LOOPBACK, other, "--data", folder, host=inside, status=1)
    assert f"not yet stored in {folder}, and cannot be: {fault}" in refusal


def test_ink_on_a_full_disk_is_not_called_kept_until_it_is(processes, small_disk):
    folder, inside = small_disk
    server = processes.serve(*LOOPBACK, SLIPWAY, "--data", folder, host=inside)
    stand, console = Caller(server.link("player"), part="1"), Caller(server.link("conductor"))
    stand.hears("scene")
    subprocess.run([*inside, "cp", "/dev/zero", folder / ".ballast"], capture_output=True)
    mark = {"id": "a" * 12, "paper": "p1m1n1", "tool": "pen", "layer": "part", "part": 1}
    mark |= {"colour": [1, 2, 3], "size": 9000, "steps": [0, 0, 9000, 90]}
    stand.send("write", score=stand.hears("programme")["score"]["key"], number=1, marks=[mark])
    for page in (stand, console):
        assert "Ink is not being saved" in page.hears("disk")["trouble"]
    subprocess.run([*inside, "rm", folder / ".ballast"], check=True)
    eventually(lambda: not stand.all("disk")[-1]["trouble"])
    server.kill()
    again = processes.serve(*LOOPBACK, SLIPWAY, "--data", folder, host=inside)
    stand = Caller(again.link("player"), part="1")
    eventually(lambda: "[1, 2, 3]" in str(stand.all("scene")))
