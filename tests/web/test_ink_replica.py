"""Ink between real nodes and their disks."""

import json
import sqlite3
from contextlib import closing

import pytest

from scoresync.errors import ScoresyncError
from scoresync.ink import limits
from scoresync.ink.marks import MAX_INK_BYTES, TABLE, Mark
from scoresync.session.log.ink_tables import open_edition
from scoresync.stores.ink_store import InkStore
from scoresync.stores.link_secret import link_secret
from tests.support.processes import eventually


def stroke(letter, points=2):
    return Mark(letter.rjust(8, "0"), tool="pen", paper="strip", size=9, steps=(999,) * 2 * points)


def write(place, *marks):
    place.node.ink.put(place.state.listing, marks)


def letters(place):
    held = place.state.ink.table(TABLE, Mark).values()
    return "".join(sorted(mark.id[-1] for mark in held if mark.tool != "erased"))


def test_a_stand_that_was_away_brings_its_new_marks_and_revives_no_erased_one(
    start_node, duet, tmp_path
):
    server, home = start_node(duet), tmp_path / "laptop"
    with start_node(follows=server, data=home) as laptop:
        write(laptop, stroke("a"), stroke("b"))
        eventually(lambda: letters(server) == "ab")
    write(server, Mark(stroke("a").id), stroke("c"))
    with start_node(duet, data=home) as alone:
        write(alone, stroke("d"))
    back = start_node(follows=server, data=home)
    eventually(lambda: letters(server) == letters(back) == "bcd")


def test_each_score_of_a_set_list_keeps_its_own(start_node, duet, book):
    server = start_node(duet, book)
    write(server, stroke("a"))
    eventually(lambda: letters(server) == "a")
    server.send("/Server/LoadRequest", "Book")
    eventually(lambda: server.state.listing.identity.name == "Book")
    assert letters(server) == ""
    server.send("/Server/LoadRequest", "Study")
    eventually(lambda: letters(server) == "a")


def test_a_full_score_refuses_more_and_erasing_makes_room(start_node, duet, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LIVE_MARKS", 3)
    server = start_node(duet)
    write(server, *map(stroke, "abc"))
    with pytest.raises(ScoresyncError, match="erase some"):
        write(server, stroke("d"))
    write(server, Mark(stroke("a").id))
    write(server, stroke("d"))
    eventually(lambda: letters(server) == "bcd")


def test_much_ink_reaches_every_stand_and_outlives_its_server(start_node, duet, tmp_path):
    def ids(place):
        return {mark.id for mark in place.marks}

    marks = [stroke(str(number), 40) for number in range(8000)]
    with start_node(duet) as server:
        heir = start_node(follows=server, data=tmp_path / "heir")
        for start in range(0, len(marks), 1000):
            write((server, heir)[start % 2000 > 0], *marks[start : start + 1000])
        eventually(lambda: len(ids(server)) == len(ids(heir)) == 8000, 60)
        write(heir, *(Mark(mark.id) for mark in marks[:3000]))
        eventually(lambda: len(ids(server)) == 5000, 60)
        late = start_node(follows=server)
        eventually(lambda: ids(late) == ids(server), 60)
        assert server.state.ink.size < MAX_INK_BYTES
    write(late, stroke("last"))
    wanted = {mark.id for mark in (*marks[3000:], stroke("last"))}
    eventually(lambda: ids(heir) == ids(late) == wanted, 60)
    heir.node.ink.flush()
    stored = InkStore(tmp_path / "heir").load(open_edition(heir.state))
    assert {mark.id for mark in stored if mark.tool != "erased"} == wanted


def test_a_damaged_store_is_reported_and_left_and_the_ink_still_shows(
    start_node, duet, tmp_path, caplog
):
    (file := tmp_path / "ink-1.sqlite3").write_bytes(b"not a database" * 99)
    server = start_node(duet, data=tmp_path)
    write(server, stroke("a"))
    eventually(lambda: letters(server) == "a")
    assert "ink cannot be kept" in caplog.text
    assert file.read_bytes() == b"not a database" * 99


def test_format_1_of_the_stores_opens(tmp_path):
    row = {"id": "0000000a", "revision": 3, "tool": "text", "layer": "part", "owner": "Al"}
    row |= {"part": 2, "paper": "strip", "colour": [1, 2, 3], "size": 9.5, "steps": [4, 5]}
    with closing(sqlite3.connect(tmp_path / "ink-1.sqlite3")) as database, database:
        database.execute("CREATE TABLE marks (score, id, revision, json, PRIMARY KEY (score, id))")
        for name, data in (("0000000a", json.dumps(row | {"text": "rit."})), ("torn", "{")):
            database.execute("INSERT INTO marks VALUES ('s', ?, 3, ?)", (name, data.encode()))
    expected = Mark("0000000a", 3, "text", "part", "Al", 2, "strip", (1, 2, 3), 9.5, (4, 5), "rit.")
    assert InkStore(tmp_path).load("s") == [expected]
    (tmp_path / "link-secret-1").write_text("ab" * 16 + "\r\n")
    assert link_secret(tmp_path) == "ab" * 16
