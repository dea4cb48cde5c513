"""A quartet's rehearsal, with real processes."""

import json

from tests.support.editing import SLIPWAY
from tests.support.processes import eventually


def test_a_rehearsal_outlives_its_server_and_opens_next_season(processes, tmp_path):
    def edit(node, *words, **options):
        output = processes.run("edit", "--connect", node.address, *words, **options)
        return output if options else json.loads(output.splitlines()[-1])

    def layout(node, name):
        edit(node, "export", tmp_path / name)
        return json.loads((tmp_path / name).read_text())

    ensemble, serving = tmp_path / "ensemble.toml", (SLIPWAY, "--data", tmp_path / "archive")
    server = processes.serve(*serving, "--ensemble", ensemble)
    stand = processes.play("--connect", server.address, "--part", "1")
    server.says("is the secondary")
    bowing = edit(server, "--role", "leader", "--part", "1", "add", "p1m1n1", "up-bow")
    refusal = edit(server, "--link", server.link("player"), "--part", "1", "cut", "5-8", status=1)
    assert (bowing["command"], "may not change bars" in refusal) == (1, True)
    ensemble.write_text(ensemble.read_text().replace("protected = false", "protected = true"))
    edit(server, "--role", "conductor", "cut", "5-8")
    kept = edit(server, "insert", "p1m2n1", "C#5/4")["id"]
    eventually(lambda: "has been read" in server.output)
    server.kill()
    stand.says("Taking over")
    assert "protected" in edit(stand, "flush", status=1)
    edit(stand, "undo", "1")
    returned = processes.serve(*serving, "--port", server.port)
    returned.says("Following")
    left = layout(stand, "left.json")
    for process in (returned, stand):
        process.kill()
    assert layout(processes.serve(*serving), "opened.json") == left
    names = {mark.get("figure") or mark["id"] for page in left["pages"] for mark in page["marks"]}
    assert (kept in names, "p1m5n1" in names) == (True, False)
