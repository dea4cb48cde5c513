"""Whole performances, between hosts in network namespaces."""

import signal
import sys
import time

import numpy as np
import pytest

from tests.support.lan import Lan, lone_host
from tests.support.processes import ROOT, SCORESYNC, eventually, need

# Far wider than the benchmarks' figures: these tests must pass on a busy machine.
JUMP = 0.02

PD_PLAYS_ONCE_REGISTERED = r"""#N canvas 0 0 400 300 12;
#X obj 10 10 r control;
#X obj 10 50 scoresync 9000;
#X obj 10 90 print heard;
#X obj 100 90 route Server;
#X obj 100 120 route RegistrationOK;
#X obj 100 150 spigot 1;
#X msg 100 180 play;
#X msg 200 180 0;
#X connect 0 0 1 0;
#X connect 1 0 2 0;
#X connect 1 0 3 0;
#X connect 3 0 4 0;
#X connect 4 0 5 0;
#X connect 5 0 6 0;
#X connect 5 0 7 0;
#X connect 7 0 5 1;
#X connect 6 0 1 0;
"""


def start_pd(processes, host, server):
    need("pd")
    patch = processes.folder / "concert.pd"
    patch.write_text(PD_PLAYS_ONCE_REGISTERED)
    return processes.start(
        *(*host, "pd", "-nogui", "-nosound", "-nomidi", "-noprefs", "-nrt"),
        *("-path", ROOT / "examples", "-open", patch, "-send", f"control connect {server} 3514"),
    )


def assert_as_one(stands):
    assert np.ptp(np.concatenate([stand.starts() for stand in stands])) < JUMP
    for stand in stands:
        frames = stand.frames()
        first = next(n for n, frame in enumerate(frames) if frame["state"] == "playing")
        assert {frame["state"] for frame in frames[first:]} == {"playing"}
        assert np.diff([frame["position"] for frame in frames[first:]]).min() > 0


@pytest.mark.corpus
@pytest.mark.parametrize("released", [0, 2], ids=["the secondary is released", "another is"])
def test_juanita_survives_the_loss_of_its_server(processes, corpus, release, released):
    lan = Lan(processes)
    desk, *hosts = (lan.host() for _ in range(4))
    server = processes.serve(corpus / "juanita.dsz", host=desk)
    parts = ("Viola 1", "Cello 2", "Piano")
    stands = []
    for n, (part, host) in enumerate(zip(parts, hosts, strict=True)):
        flags, env = ("--part", part, "--name", f"at-{host.address}"), release.env
        stands.append(processes.play(*flags, host=host, env=env if n == released else {}))
        server.says("is the secondary", 40)
    eventually(
        lambda: {d["part"] for d in processes.devices(desk.address, desk)} == {"", *parts}, 40
    )
    secondary = server.says(r"at-(\S+) is the secondary")[1]

    pd = start_pd(processes, desk, "127.0.0.1")
    pd.says(r"(?s)(heard: Tick.*){2}")
    server.kill()

    pd.says(rf"(?s)heard: External NewServer {secondary} 3514.*RegistrationOK(.*heard: Tick){{2}}")
    assert_as_one(stands)
    assert f"{secondary}:3514" in processes.run("discover", host=desk)
    roles = [device["role"] for device in processes.devices(secondary, desk)]
    assert sorted(roles) == ["device", "external", "primary", "secondary"]


def test_an_unplugged_server_is_replaced_and_follows_on_its_return(processes, study):
    lan = Lan(processes)
    desk, *hosts = (lan.host() for _ in range(3))
    server = processes.serve(study, host=desk)
    stands = [processes.play(host=host) for host in hosts]
    server.says(r"(?s)joined.*joined")
    processes.run("send", "localhost", "/Control/Play", host=desk)
    for stand in stands:
        stand.shows("playing")

    lan.unplug(desk)
    eventually(lambda: any("Taking over" in stand.output for stand in stands))
    server.says("stopped answering")
    lan.plug(desk)

    server.says("Following")
    assert_as_one(stands)
    assert len(processes.devices(desk.address, desk)) == 3


def test_a_public_address_is_turned_away(processes, study):
    lan = Lan(processes)
    desk, stranger = lan.host(), lan.host("198.51.100.7")
    server = processes.serve(study, "--no-discovery", host=desk)
    assert "cannot join" in processes.run("status", desk.address, host=stranger, status=1)
    server.says("198.51.100.7: refused: only loopback, private and link-local")


def test_the_official_client_discovers_drives_and_follows(processes, study):
    host = lone_host(processes)
    server = processes.serve(study, "--name", "desk", host=host)
    processes.play("--name", "stand", host=host)
    server.says("stand is the secondary")

    client = processes.start(
        *host, sys.executable, "-u", "-m", "tests.live.official_client", cwd=ROOT
    )
    client.says("ready for the takeover")
    server.kill()

    assert client.wait(30) == 0, client.output
    for line in (
        "'Study', '127.0.0.1', 3514]]",
        "'scoreVersion': '0', 'playerState': 0, 'location': 0.0, 'duration': 400.0",
        "'deviceName': 'desk (Server)'",
        "loaded",
        "paused 0.25",
        "'deviceName': 'stand (Server)'",
    ):
        assert line in client.output


def test_the_name_is_one_label_on_the_wire_and_a_clash_is_numbered(processes, study):
    host = lone_host(processes)
    sniffer = processes.start(*host, sys.executable, "-u", "-m", "tests.live.mdns_labels", cwd=ROOT)
    sniffer.says("listening")
    processes.serve(study, "--name", "Zoë v1.2", host=host)
    for service in ("_tcp", "_udp"):
        sniffer.says(rf"Study\.Zoë v1\.2\|_decibel\|{service}\|local")
    second = processes.serve(study, "--name", "Zoë v1.2", host=host)
    sniffer.says(r"Study\.Zoë v1\.2\(1\)\|_decibel\|_udp\|local")
    assert "(3514 is taken)" in second.output
    assert "Study|" not in sniffer.output
    listed = processes.run("discover", host=host)
    assert "127.0.0.1:3514" in listed
    assert second.address in listed


def test_the_demo_keeps_serving_without_a_display(processes):
    host = lone_host(processes)
    headless = {"SDL_VIDEODRIVER": None, "DISPLAY": None, "WAYLAND_DISPLAY": None}
    demo = processes.start(*host, *SCORESYNC, "demo", env=headless)
    demo.says("no display")
    assert '"Estuary"' in processes.run("send", "localhost", "/Master/GetStatus", host=host)
    assert "no display" in processes.run("play", host=host, env=headless, status=1)


def test_the_demo_plays_on_two_screens(processes):
    host = lone_host(processes)
    demo = processes.start(*host, *SCORESYNC, "demo")
    try:
        demo.says("lists the keys")
        time.sleep(3.2)
        report = processes.run("status", host=host)
    finally:
        demo.send_signal(signal.SIGTERM)
        assert demo.wait(20) == 0
    assert all(word in report for word in ("playing", "Full score", "Clarinet"))
