"""A patch that was written for INScore, against real processes on its usual ports."""

import sys

import numpy as np
from PIL import Image

from tests.support.augmented import RED
from tests.support.lan import lone_host
from tests.support.pixels import box_of, where
from tests.support.processes import ROOT, eventually

PATCH = """
import socket, sys, time
from pythonosc.osc_message import OscMessage
from pythonosc.udp_client import SimpleUDPClient
replies, errors = (socket.socket(type=socket.SOCK_DGRAM) for _ in range(2))
replies.bind(("127.0.0.1", 7001)); errors.bind(("127.0.0.1", 7002))
viewer = SimpleUDPClient("127.0.0.1", 7000)
viewer.send_message("/ITL", "hello")
print(OscMessage(replies.recv(999)).params)
viewer.send_message("/ITL", "quit")
print(errors.recv(999))
viewer.send_message("/ITL/scene/cursor", ["color", 255, 0, 0])
viewer.send_message("/ITL/scene/cursor", ["ddate", 123, 8])
viewer.send_message("/ITL/scene/cursor", ["get", "date"])
print(OscMessage(replies.recv(999)).params)
"""


def test_a_patch_drives_every_stand_before_and_after_a_takeover(processes, tmp_path):
    def run_patch():
        patch = processes.start(*host, sys.executable, "-c", PATCH)
        assert patch.wait(20) == 0, patch.output
        return patch.output

    host = lone_host(processes)
    server = processes.serve(ROOT / "examples/augmented/cursor.inscore", host=host)
    stand = processes.play("--connect", "localhost", host=host)
    server.says("is the secondary")
    heard = run_patch()
    assert "['127.0.0.1', 7000, 7001, 7002]" in heard
    assert "error:" in heard
    eventually(lambda: all(each["has_score"] for each in processes.devices("localhost", host)[:2]))
    server.kill()
    stand.says("Taking /ITL messages on UDP port 7000")
    assert "['date', 123, 4]" in run_patch()
    shot = ("--size", "800x800", "-o", tmp_path / "late.png")
    processes.run("snapshot", "--connect", f"localhost:{stand.port}", *shot, host=host)
    seen = box_of(where(np.asarray(Image.open(tmp_path / "late.png").convert("RGB"), int), RED))
    assert abs((seen[0] + seen[2]) / 2 - (27 + 753 * 123 / 225)) <= 1
