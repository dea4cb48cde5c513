"""The commands round a performance, as real processes."""

import signal
import socket
import sys

from tests.support.lan import lone_host
from tests.support.processes import ROOT, SCORESYNC, eventually

LINK_PEER = """
import asyncio, sys, aalink
async def main():
    link = aalink.Link(120)
    link.quantum, link.start_stop_sync_enabled, link.enabled = 4, True, True
    while not link.num_peers: await asyncio.sleep(0.05)
    await asyncio.sleep(1)
    link.tempo, link.playing = 208, True
    await asyncio.sleep(60)
asyncio.run(main())
"""


def test_link_starts_a_piece_that_midi_follows_and_a_recording_keeps(processes, tmp_path):
    host, take = lone_host(processes), tmp_path / "night.take"
    server = processes.serve(ROOT / "examples/slipway.gmn", "--no-discovery", host=host)
    recorder = processes.start(*host, *SCORESYNC, "record", "-o", take)
    midi = processes.start(
        *host, *SCORESYNC, "midi", env={"MIDO_BACKEND": "tests.live.fake_midi"}, cwd=ROOT
    )
    link = processes.start(*host, *SCORESYNC, "link", "--follow")
    for process, words in (
        (recorder, "Recording"),
        (midi, "Paper synth"),
        (link, "Following Link"),
    ):
        process.says(words)
    processes.start(*host, sys.executable, "-c", LINK_PEER)
    eventually(lambda: midi.output.partition("start")[2].count("clock") > 100)
    times = [float(line.split()[0]) for line in midi.output.splitlines() if line.endswith(" clock")]
    assert abs(60 * 96 / 24 / (times[96] - times[0]) - 208) < 12
    assert "quarter_frame" in midi.output
    recorder.send_signal(signal.SIGTERM)
    assert recorder.wait(10) == 0
    for process in (server, midi, link):
        process.kill()
    replay = processes.start(*host, *SCORESYNC, "replay", take, "--wait", "0", "--no-discovery")
    replay.says("Listening")
    processes.start(*host, *SCORESYNC, "monitor").says("/External/Bar 2")


def test_the_doctor_names_a_closed_port_a_missing_key_and_a_sound_session(processes, study):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert "is closed" in processes.run(
            "doctor", f"127.0.0.1:{closed.getsockname()[1]}", status=1
        )
    server = processes.serve(study, "--key", "open sesame")
    assert "has a key: give it with --key" in processes.run("doctor", server.address, status=1)
    report = processes.run("doctor", server.address, env={"SCORESYNC_KEY": "open sesame"})
    assert all(
        words in report for words in ("The key is right", "The delay is", "the clock is good")
    )
