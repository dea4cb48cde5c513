"""Real processes on loopback."""

import json
import os
import signal
import socket
import sys
import time
from urllib.parse import urlsplit

import numpy as np
import pytest
from PIL import Image

from tests.live.test_concert import JUMP, assert_as_one
from tests.support import scores, wire
from tests.support.lan import lone_host
from tests.support.processes import LOOPBACK, ROOT, SCORESYNC, eventually, need, unavailable
from tests.support.sockets import TcpPeer, UdpPatch


def ensemble(processes, study, count):
    server = processes.serve(study)
    stands = []
    for number in range(count):
        stands.append(processes.play("--connect", server.address, "--name", f"stand{number}"))
        server.says(f"stand{number} joined")
    return server, stands


def test_failover_down_to_the_last_stand_and_the_server_restarted(processes, study):
    server, stands = ensemble(processes, study, 2)
    with UdpPatch(server.port) as patch:
        patch.send("/Control/Play")
        patch.hears("/Tick")
        server.kill()
        assert patch.hears("/External/NewServer").args == ["127.0.0.1", stands[0].port]
        stands[0].says("stand1 is the secondary")
        patch.hears("/Server/RegistrationOK", 2)
        stands[0].kill()
        assert patch.hears("/External/NewServer", 2).args == ["127.0.0.1", stands[1].port]
        again = processes.serve(study, "--port", server.port)
        again.says("Following stand1")
        patch.hears("/Tick", len(patch.all("/Tick")) + 1)
    assert_as_one(stands)


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs SIGSTOP")
def test_a_frozen_server_is_replaced_and_follows_when_it_thaws(processes, study):
    server, stands = ensemble(processes, study, 2)
    with UdpPatch(server.port) as patch:
        patch.send("/Control/Play")
        patch.hears("/Tick")
        server.send_signal(signal.SIGSTOP)
        patch.hears("/External/NewServer")
        server.send_signal(signal.SIGCONT)
        server.says("Following stand0")
        assert_as_one(stands)
        processes.run("send", server.address, "/Control/Pause", "0.5")
        assert [stand.shows("paused")["position"] for stand in stands] == [200, 200]


def test_bad_packets_and_a_stalled_reader_disturb_nobody(processes, study):
    server, (stand,) = ensemble(processes, study, 1)
    port = server.port
    with UdpPatch(port) as patch, TcpPeer.ipad(port) as good, TcpPeer.ipad(port, "rude") as rude:
        patch.send("/Control/Play")
        stand.shows("playing")
        endless = b"#bundle\0" + bytes(8) + b"\xff\xff\xff\xfc"
        for junk in (b"", endless, b"/Control/Seek\0\0\0,f\0\0\0", b"/\xff\0\0", os.urandom(999)):
            patch.socket.sendto(junk, patch.server)
            rude.socket.sendall(wire.framed(junk))
        with TcpPeer.ipad(port, "stalled", reads=False):
            server.says("stalled joined")
            for count in range(1, 41):
                rude.send("/Renderer/Bulk", bytes(500_000))
                good.hears("/Renderer/Bulk", count)
            server.says("stalled left: it stopped reading")
        rude.socket.sendall(b"GET / HTTP/1.1\r\n\r\n")
        server.says("rude left: a frame of")
        good.hears("/Tick", len(good.all("/Tick")) + 1)
        assert patch.all("/External/Error")
    assert_as_one([stand])
    assert "Lost" not in stand.output


def test_a_future_time_tag_is_honoured(processes, study):
    server, (stand,) = ensemble(processes, study, 1)
    with UdpPatch(server.port) as patch:
        due = time.time() + 1.5
        patch.socket.sendto(wire.bundle(due, wire.packet("/Control/Play")), patch.server)
        patch.send("/Master/GetStatus")
        assert patch.hears("/Status").args[4] == 0
        stand.shows("playing")
    assert np.median(stand.starts()) == pytest.approx(due, abs=JUMP)


def test_ipv6_and_names(processes, study):
    if not socket.has_dualstack_ipv6():
        unavailable("this machine has no IPv6")
    six, four = processes.serve(study, "--host", "::1"), processes.serve(study)
    stand = processes.play("--connect", f"[::1]:{six.port}", "--host", "::1")
    six.says("is the secondary")
    assert "Study" in processes.run("status", f"localhost:{four.port}")
    with UdpPatch(six.port, "::1") as patch:
        processes.run("send", f"[::1]:{six.port}", "/Control/Play")
        stand.shows("playing")
        six.terminate()
        patch.hears("/Server/Bye!")
        assert patch.hears("/External/NewServer").args == ["::1", stand.port]
    assert six.wait(10) == 0


def test_play_joins_an_ipad_and_leaves_if_the_score_differs(processes, study):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(20)
        stand = processes.play(study, "--connect", f"127.0.0.1:{listener.getsockname()[1]}")
        with TcpPeer(listener.accept()[0]) as ipad:
            ipad.send("/Server/ProtocolVersion", wire.version())
            assert ipad.hears("/Server/RegisterDevice").args[2].startswith("scoresync ")
            ipad.send("/Server/ConnectionOK")
            ipad.hears("/Master/GetStatus")
            ipad.send("/Status", "Study", "Anon", "ScrollScore", "0", 2, 0.25, 400.0)
            assert stand.shows("paused")["position"] == 100
            ipad.send("/Score/Load", "Unknown", "Anon", "ScrollScore", "0")
            assert stand.wait(20) == 1
    assert "'Unknown'" in stand.output


def test_a_set_list_snapshot_and_monitor(processes, study, tmp_path):
    image = tmp_path / "long.png"
    image.write_bytes(scores.ruled(3000, 300, [1500]))
    server = processes.serve(image, study, "--duration", "5:00")
    monitor = processes.start(*SCORESYNC, "monitor", server.address)
    monitor.says('/Status "long" "Unknown" "ScrollScore" "0" 0 0 300')
    assert "no score Third" in processes.run(
        "send", server.address, "/Server/LoadRequest", "Third", status=1
    )
    processes.run("send", server.address, "/Server/LoadRequest", "Study")
    for location in ("-0.5", "0.45"):
        processes.run("send", server.address, "/Control/Seek", location)
    monitor.says(r"(?s)/Score/Load.*LoadComplete.*/Control/Seek 0.45")

    live, still = tmp_path / "live.png", tmp_path / "still.png"
    processes.run("snapshot", "--connect", server.address, "-o", live)
    processes.run("render", study, "--at", "3:00", "-o", still)
    assert Image.open(live).tobytes() == Image.open(still).tobytes()
    assert Image.open(live).getpixel((350, 350)) == (0, 0, 0)


def test_a_port_that_was_asked_for_and_a_server_that_is_not_there(processes, study, tmp_path):
    server = processes.serve(study)
    flags = ("--host", "127.0.0.1", "--no-discovery", "--port", server.port)
    assert "already in use" in processes.run("serve", study, *flags, status=1)
    flags = (*LOOPBACK, "--web-port", urlsplit(server.link("viewer")).port)
    assert "already in use" in processes.run("serve", study, *flags, status=1)
    server.kill()
    server.wait()
    assert "connection refused" in processes.run("status", server.address, status=1)
    assert "no answer" in processes.run("send", server.address, "/Control/Play", status=1)


def test_the_python_example_conducts_to_the_end(processes, study):
    server = processes.serve(study, "--duration", "2")
    script = processes.start(sys.executable, ROOT / "examples/conduct.py", "127.0.0.1", server.port)
    assert script.wait(20) == 0
    assert script.output.splitlines()[-3:] == ["/Control/Play", "/Tick 0.5", "/Tick 1.0"]


def test_every_message_of_the_pd_example(processes, study):
    """Pd listens on all addresses, so it gets a namespace of its own."""
    need("pd")
    host = lone_host(processes)
    server = processes.serve(study, "--no-discovery", host=host)
    script = "connect 127.0.0.1 3514, countin, reset, play, seek 0.5, pause, load Study"
    driver = processes.folder / "driver.pd"
    driver.write_text(
        "#N canvas 0 0 400 300 12;\n#X obj 10 10 r control;\n#X obj 10 50 scoresync 9000;\n"
        "#X obj 10 90 print heard;\n#X connect 0 0 1 0;\n#X connect 1 0 2 0;\n"
    )
    pd = processes.start(
        *(*host, "pd", "-nogui", "-nosound", "-nomidi", "-noprefs", "-nrt"),
        *("-path", ROOT / "examples", "-open", driver, "-send", f"control {script}"),
    )
    pd.says(r"(?s)Reset.*Play.*Seek 0.5.*Pause 0.5.*Score Load Study.*LoadComplete")
    assert "Error" not in pd.output
    assert "ignored" not in server.output


def test_the_max_example_is_wired_to_what_exists():
    patcher = json.loads((ROOT / "examples/scoresync.maxpat").read_text())["patcher"]
    boxes = {entry["box"]["id"]: entry["box"] for entry in patcher["boxes"]}
    for line in (entry["patchline"] for entry in patcher["lines"]):
        assert line["source"][1] < boxes[line["source"][0]]["numoutlets"]
        assert line["destination"][1] < boxes[line["destination"][0]]["numinlets"]
    assert any(wire.version() in box.get("text", "") for box in boxes.values())


def test_a_real_window_answers_keys_and_swipes(processes, study):
    need("Xvfb", "xdotool")
    xvfb = processes.start(
        "Xvfb", "-displayfd", "1", "-screen", "0", "800x600x24", "-nolisten", "tcp"
    )
    env = {"DISPLAY": ":" + xvfb.says(r"(?m)^(\d+)$")[1], "SDL_VIDEODRIVER": "x11"}
    try:
        stand = processes.play(study, "--size", "800x600", env=env)
        stand.shows("stopped")

        def xdotool(words):
            assert processes.start("xdotool", *words.split(), env=env).wait(20) == 0

        xdotool("mousemove 400 400 sleep 0.3 key space")
        stand.shows("playing")
        xdotool("mousedown 1 mousemove 400 300 mousemove 400 200 mouseup 1")
        eventually(lambda: processes.devices(stand.address)[0]["part"] == "Oboe")
        xdotool("key f sleep 0.5 key f sleep 0.5 key space")
        stand.shows("paused")
        xdotool("key ctrl+q")
        assert stand.wait(20) == 0
    finally:
        xvfb.terminate()
        xvfb.wait()
