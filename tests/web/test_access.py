"""Who may do what, and the limits, as the gateway itself checks them."""

import http.client
import json
import socket
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from scoresync.scene.actions import sends
from scoresync.web import routes, uploads
from tests.support.processes import eventually
from tests.support.web_node import Caller, socket_address

STROKE = {"id": "abcdefgh", "tool": "pen", "paper": "strip", "size": 900, "steps": [9, 9, 99, 99]}


def fetch(link, path, method="GET", body=None, **headers):
    parts = urlsplit(link)
    connection = http.client.HTTPConnection(parts.netloc, timeout=20)
    connection.request(method, f"{path}{'&' if '?' in path else '?'}{parts.query}", body, headers)
    response = connection.getresponse()
    return response.status, response.read()


def test_each_role_has_its_commands(start_node, book):
    place = start_node(book)
    viewer, player, conductor = (Caller(place.link(r)) for r in ("viewer", "player", "conductor"))
    forged = Caller(place.link() + "x")
    assert [forged.hears("welcome")[field] for field in ("role", "badKey")] == ["viewer", True]
    turn = player.hears("scene")["scene"]["turns"][1]
    for kind, fields in (
        ("command", {"address": "/Control/Play"}),
        ("act", {"action": turn}),
        ("write", {"score": place.score_key, "number": 1, "marks": [STROKE]}),
        ("watch", {}),
    ):
        assert "only watches" in viewer.refusal(kind, **fields)
    assert "conductor" in player.refusal("command", address="/Control/Reset")
    assert "does not offer" in player.refusal("act", action=sends("/Control/Reset"))
    assert "cannot send" in conductor.refusal("command", address="/Server/AddScores")
    assert "no duration" in conductor.refusal("command", address="/Control/Seek", args=[0.5])
    assert (place.state.board.size, place.state.take, place.marks) == (0, 0, [])
    keys = [caller.hears("welcome")["key"] for caller in (viewer, player, conductor)]
    assert len(set(keys)) == 3
    assert [fetch(place.link(r), "/invitation")[0] for r in ("player", "conductor")] == [403, 200]


def test_a_player_changes_no_ink_but_their_own_and_their_parts(start_node, duet):
    place = start_node(duet)
    oboe, tuba = (Caller(place.link(), name, name) for name in ("Oboe", "Tuba"))

    def parcel(**fields):
        return {"score": place.score_key, "number": 1, "marks": [{**STROKE, **fields}]}

    oboe.hears("scene"), tuba.hears("scene")
    oboe.send("write", **parcel(layer="personal", owner="Tuba", part=1))
    assert eventually(lambda: place.marks)[0].owner == "Oboe"
    for fields in (
        {"tool": "erased"},
        {"layer": "personal"},
        {"id": "ijklmnop", "layer": "everyone"},
        {"id": "ijklmnop", "layer": "part", "part": 1},
        {"id": "ijklmnop", "layer": "part", "part": 2, "tool": "landmark"},
    ):
        assert "their own part" in tuba.refusal("write", **parcel(**fields))
    assert [(mark.owner, mark.revision) for mark in place.marks] == [("Oboe", 1)]


def test_host_and_origin(start_node, duet):
    place = start_node(duet)
    link, port = place.link("viewer"), place.node.config.web_port
    for host, status in (("stage.local", 200), ("[::1]", 200), ("score.example.com", 403)):
        assert fetch(link, "/", Host=f"{host}:{port}")[0] == status
    for origin in ("http://example.com", f"http://example.com:{port}", "null", "http://[", ""):
        with pytest.raises(InvalidStatus, match="403"):
            Caller(place.link("conductor"), additional_headers={"Origin": origin})
    assert fetch(place.link("conductor"), "/scores", "POST", Origin="http://example.com")[0] == 403
    assert Caller(link, origin=link.rstrip("/")).hears("welcome")["role"] == "viewer"


def test_only_the_pages_files_and_the_scenes_images_are_served(start_node, duet):
    place = start_node(duet)
    link = place.link("viewer")
    key = json.dumps(Caller(link).hears("scene")).partition('"key": "')[2][:20]
    assert fetch(link, f"/tile/{key}/light/4000/400/7/0")[1].startswith(b"\x89PNG")
    for path in (
        f"/tile/{key}/light/4000/400/8/0",
        f"/tile/{key}/light/0/0/0/0",
        f"/tile/{key}/light/99999999/400/0/0",
        "/tile/opus.xml/light/40/40/0/0",
        "/../routes.py",
    ):
        assert fetch(link, path)[0] == 404
    for size in ("1/1", "8000000/1", "1/200000", "8000000/200000"):
        assert fetch(link, f"/tile/{key}/dark/{size}/0/0")[0] == 200


def test_a_bad_request_is_named_and_the_line_stays_open(start_node, duet):
    place = start_node(duet)
    caller = Caller(place.link("conductor"))
    for kind, fields, cause in (
        ("nonsense", {}, "nonsense"),
        ("show", {"name": "", "width": 10**6, "height": 99}, "width"),
        ("command", {"address": "/Control/Seek", "args": [[1]]}, "args"),
        ("command", {"address": "/Control/Seek", "args": [10**30]}, "/Control/Seek"),
        ("command", {"address": "/Control/Seek", "args": [1e300]}, "/Control/Seek"),
        ("command", {"address": "/Control/\0"}, "address"),
        ("write", {"score": "other", "number": 1, "marks": []}, "this server lacks"),
        ("write", {"score": "", "number": 1, "marks": [{**STROKE, "steps": [1]}]}, "point"),
    ):
        assert cause in caller.refusal(kind, **fields)
    caller.send("command", address="/Control/Play")
    eventually(lambda: place.moment.motion == "playing")


def test_limits_of_size_rate_and_number(start_node, duet, monkeypatch):
    monkeypatch.setattr(routes, "MAX_BROWSERS", 2)
    monkeypatch.setattr(uploads, "MAX_UPLOAD_BYTES", 2**20)
    place = start_node(duet)
    wordy, hasty = Caller(place.link()), Caller(place.link())
    with pytest.raises(InvalidStatus, match="503"):
        Caller(place.link())
    wordy.send("act", action="x" * 70_000)
    hasty.socket.socket.sendall(b'\x81\x98\0\0\0\0{"type":"ping","sent":1}' * 5000)
    eventually(lambda: not (wordy.is_open or hasty.is_open))
    status, words = fetch(place.link("conductor"), "/scores", "POST", bytes(2**20 + 1))
    assert (status, b"at most 1 MiB" in words) == (400, True)


def test_a_page_that_reads_nothing_delays_nobody_and_then_catches_up(start_node):
    place = start_node(canvas_parts=1)
    narrow = socket.socket()
    narrow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    narrow.connect(("127.0.0.1", place.node.config.web_port))
    with connect(socket_address(place.link()), sock=narrow, max_queue=1, max_size=None) as slow:
        slow.send(json.dumps({"type": "show", "name": "Slow", "width": 999, "height": 699}))
        quick = Caller(place.link())
        for count in range(1, 41):
            for n in range(20):
                place.draw(f"p{n} remove") if count > 1 else None
                data = "M0 0" + f"L{count} {n}" * 500
                place.send("/Renderer/Command/canvas/addPath", f"p{n}", 0, 0, 0, data)
            eventually(lambda end=f"L{count} 19": end in str(quick.all("scene")[-1:]))
        scenes = 0
        while "L40 19" not in (data := slow.recv(20)):
            scenes += data.startswith('{"type":"scene"')
        assert scenes < 30
