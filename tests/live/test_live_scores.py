"""Live scores in real processes: the official client, the Python API and an installed plugin."""

import json
import logging
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import scoresync
from scoresync.score_types.canvas.interpreter import VERBS
from tests.score_types.canvas.conftest import BLACK, BLUE, GREEN, canvas_content
from tests.support import scores, wire
from tests.support.lan import lone_host
from tests.support.pixels import box_of, where
from tests.support.processes import LOOPBACK, ROOT, SCORESYNC, eventually, need
from tests.support.sockets import TcpPeer, UdpPatch


def snapshot(processes, address, *more, **options):
    path = processes.folder / "snapshot.png"
    processes.run("snapshot", "--connect", address, "-o", path, *more, **options)
    return np.asarray(Image.open(path).convert("RGB")).astype(int)


def test_the_official_client_draws_with_every_v16_verb(processes, tmp_path):
    script = ROOT / "tests" / "live" / "official_canvas.py"
    assert all(f".{name}(" in script.read_text() for name, verb in VERBS.items() if verb.is_v16)
    host = lone_host(processes)
    server = processes.serve(scores.package(tmp_path / "c.dsz", canvas_content()), host=host)
    client = processes.start(*host, sys.executable, "-m", "tests.live.official_canvas", cwd=ROOT)
    assert client.wait(30) == 0, client.output
    assert "The score:" not in server.output
    shown = snapshot(processes, "127.0.0.1", host=host)
    assert tuple(shown[700, 10]) == (250, 250, 200)
    for colour, box, slack in (
        (GREEN, (20, 30, 120, 80), 0),
        (BLUE, (300, 30, 500, 130), 1),
        ((255, 0, 255), (600, 55, 720, 122), 3),
        ((0, 255, 255), (871, 75, 929, 125), 1),
        (BLACK, (100, 272, 900, 429), 2),
        ((128, 64, 0), (100, 595, 900, 605), 0),
    ):
        assert box_of(where(shown, colour, 40)) == pytest.approx(box, abs=slack), colour
    assert where(shown, BLACK)[395:405, 500].all()


def test_pd_draws_through_the_example_abstraction(processes):
    need("pd")
    host, patch = lone_host(processes), processes.folder / "draws.pd"
    patch.write_text(
        "#N canvas 0 0 400 300 12;\n#X obj 0 0 r control;\n#X obj 0 50 scoresync 9000;\n"
        "#X obj 0 90 print heard;\n#X connect 0 0 1 0;\n#X connect 1 0 2 0;\n"
    )
    processes.serve("--canvas", host=host)
    orders = (
        "connect 127.0.0.1 3514",
        "draw canvas addEllipse gone 0 0 0 900 700",
        "draw canvas clear",
        "renderer Create box 0 100 100 300 200",
        "draw box setColour 0 255 0",
        "draw box setText two words",
    )
    pd = processes.start(
        *(*host, "pd", "-nogui", "-nosound", "-nomidi", "-noprefs", "-nrt"),
        *("-path", ROOT / "examples", "-open", patch),
        *("-send", ";".join(f"control {order}" for order in orders)),
    )
    pd.says(r"heard: External Error box.*setText")
    shown = snapshot(processes, "127.0.0.1", host=host)
    assert (box_of(where(shown, GREEN)), where(shown, BLACK).any()) == ((100, 100, 300, 200), False)


def test_a_burst_of_datagrams_arrives_whole_and_in_order(processes):
    server = processes.serve("--canvas")
    address = "/Renderer/Command/canvas/addLayer"
    packets = [wire.packet(address, f"box{n}", 0, n, 0, 9, 9) for n in range(2000)]
    with UdpPatch(server.port) as patch, TcpPeer.ipad(server.port) as ipad:
        ipad.hears("/Server/ConnectionOK")
        for packet in packets:
            patch.socket.sendto(packet, patch.server)
        ipad.hears(address, 2000)
        assert [heard.args[2] for heard in ipad.all(address)] == list(range(2000))


def test_the_python_api_draws_uploads_hears_and_follows_a_takeover(processes, caplog):
    server = processes.serve("--canvas", "--parts", "2", "--duration", "100")
    stand = processes.play("--connect", server.address)
    server.says("is the secondary")
    with caplog.at_level(logging.WARNING), scoresync.connect(server.address) as session:
        session.upload("noise", scores.noise(500, 500))
        with pytest.raises(scoresync.ScoresyncError, match="junk: the blob is not an image"):
            session.upload("junk", bytes(20_000))
        with session.bundle():
            session.draw("canvas", "addLayer", "photo", 2, np.int64(100), 100, 1, 1)
            session.draw("photo", "loadImage", "noise", 1)
        session.play()
        assert next(m for m in session.messages(20) if m.address == "/Tick").args[0] > 0
        before = snapshot(processes, stand.address, "--part", "2")
        server.kill()
        next(m for m in session.messages(20) if m.address == "/Server/RegistrationOK")
        session.draw("photo", "setPosition", 200, 100)
        session.draw("photo", "setText", "no")
        eventually(lambda: "photo setText: a layer has no such verb" in caplog.text)
    after = snapshot(processes, stand.address, "--part", "2")
    assert before[100:600, 100:600].std() > 60
    assert (after[100:600, 200:700] == before[100:600, 100:600]).all()


def test_the_example_piece_draws(processes):
    server = processes.serve("--canvas")
    with TcpPeer.ipad(server.port) as ipad:
        ipad.hears("/Server/ConnectionOK")
        processes.start(sys.executable, ROOT / "examples" / "rain.py", server.address)
        assert ipad.hears("/Renderer/Command/drop1/move").tags == "iif"
    assert "The score:" not in server.output


def test_the_example_plugin_is_installed_and_played(processes, tmp_path):
    source = ROOT / "examples" / "pendulums"
    assert len((source / "scoresync_pendulums.py").read_text().splitlines()) < 100
    assert "'Pendulums' cannot be played" in processes.run("check", source / "score", status=1)
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--quiet")
    install = (sys.executable, "-m", "pip", "install", *offline, "--target", tmp_path / "site")
    subprocess.run((*install, source), check=True, capture_output=True)
    env = {"PYTHONPATH": str(tmp_path / "site")}
    server = processes.start(*SCORESYNC, "serve", source / "score", *LOOPBACK, env=env)
    stand = processes.play("--connect", server.address, "--part", "2", env=env)
    with UdpPatch(server.port) as patch:
        for player in (1, 2, 3, 4):
            patch.send("/Renderer/Rest", player)
        patch.send("/Control/Play")
        assert patch.hears("/External/Note").args == [5]
    stand.shows("playing")
    shown = snapshot(processes, server.address, "--part", "5", env=env)
    assert where(shown, (220, 60, 20)).sum() == pytest.approx(1800, rel=0.1)
    assert "failed" not in stand.output
    lacking = ("snapshot", "--connect", server.address, "-o", tmp_path / "none.png")
    assert "'Pendulums' cannot be played" in processes.run(*lacking, status=1)


def test_a_quartet_with_the_servers_rules_and_a_saved_rate_curve(processes, tmp_path):
    (rules := tmp_path / "mine.milla").write_text("insIF ALWAYS THEN StemUp;")
    server = processes.serve(ROOT / "examples" / "slipway.gmn", "--rules", rules)
    stand = processes.play("--connect", server.address, "--part", "cello", "--rules", rules)
    stand.shows("stopped")
    before = snapshot(processes, server.address, "--part", "cello")
    rules.write_text("insIF ALWAYS THEN StemDwn;")
    server.says("read again")
    assert (snapshot(processes, server.address, "--part", "cello") != before).mean() > 0.002
    rules.write_text("insIF ALWAYS THEN Nowhere;")
    stand.says("line 1, column 19: there is no RULEINS Nowhere. The old rules stay")
    (curve := tmp_path / "run.json").write_text('{"version": 1, "rates": [[0, 0.9], [12.5, 1.1]]}')
    processes.run("rates", server.address, "--replay", curve, "--save", tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(curve.read_text())
