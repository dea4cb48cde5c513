"""`serve --ensemble`, and the commands on versions, with real processes."""

import json
import os

from tests.support.pieces import guido, tune
from tests.support.processes import LOOPBACK, eventually

FILE = """unlisted = "viewer"
[[groups]]
name = "Violas"
part = "Viola"
stands = ["Ada"]
"""


def piece(folder, title, *parts):
    voices = ((part, " ".join(tune(title + part))) for part in parts)
    return guido(folder / f"{title}.gmn", *voices, title=title)


def test_the_file_holds_for_a_piece_that_lacks_a_part_and_is_never_lost(processes, tmp_path):
    (file := tmp_path / "ensemble.toml").write_text(FILE)
    pieces = piece(tmp_path, "Duo", "Violin", "Viola"), piece(tmp_path, "Solo", "Violin")
    serving = *pieces, "--ensemble", file, "--data", tmp_path / "data"
    server = processes.serve(*serving)

    def edit(*words, **options):
        return processes.run("edit", "--connect", server.address, *words, **options)

    edit("--name", "Ada", "add", "p2m1n1", "up-bow")
    processes.run("send", server.address, "/Server/LoadRequest", "Solo")
    for name, cause in (("Ada", "has none"), ("Stranger", "a viewer may not")):
        assert cause in edit("--name", name, "--part", "1", "add", "p1m1n1", "up-bow", status=1)
    server.says("has no part 'Viola'.*cannot edit this piece")
    (typed := tmp_path / "typed.toml").write_text('unlisted = "leader"\n')
    edit("ensemble", typed)
    eventually(lambda: file.read_text() == typed.read_text())
    assert (tmp_path / "ensemble.toml.bak").read_text() == FILE
    server.terminate()
    server.wait(20)
    file.write_text(FILE)
    os.utime(file, (1e9, 1e9))
    server = processes.serve(*serving, "--score", "Solo")
    server.says("A later change in the console is in .*ensemble-from-console.toml")
    assert (file.read_text(), edit("ensemble")) == (FILE, FILE)
    assert (tmp_path / "ensemble-from-console.toml").read_text() == typed.read_text()


def test_a_part_that_no_piece_has_is_a_mistake(processes, tmp_path):
    (file := tmp_path / "ensemble.toml").write_text(FILE)
    serving = piece(tmp_path, "Solo", "Violin"), "--ensemble", file, *LOOPBACK
    assert "no part 'Viola'" in processes.run("serve", *serving, status=1)


def test_a_version_goes_from_one_server_to_another(processes, tmp_path):
    score, file = piece(tmp_path, "Duo", "Violin", "Viola"), tmp_path / "bowings.version"
    ours, theirs = (("edit", "--connect", processes.serve(score).address) for _ in range(2))
    processes.run(*ours, "add", "p2m1n1", "up-bow")
    processes.run(*ours, "export", file)
    assert "Guest has 1 more change" in processes.run(*theirs, "load", file, "Guest")
    processes.run(*theirs, "merge", "Guest")
    assert [row["text"] for row in json.loads(processes.run(*theirs, "history"))] == [
        "add p2m1n1 up-bow"
    ]
    (copy := tmp_path / "duo.musicxml").write_bytes(score.read_bytes())
    assert "would overwrite the score" in processes.run(*ours, "export", copy, status=1)
    assert copy.read_bytes() == score.read_bytes()
