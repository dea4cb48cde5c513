"""The backing track, as SDL's disk driver records it."""

import io
import wave

import numpy as np

from tests.support import scores
from tests.support.processes import eventually

RATE = 44100


def staircase(base):
    """A track whose level tells the second: `base`, and 100 more each second."""
    levels = np.repeat(base + 100 * np.arange(60, dtype="<i2"), 2 * RATE)
    stream = io.BytesIO()
    with wave.open(stream, "wb") as track:
        track.setparams((2, 2, RATE, 0, "NONE", ""))
        track.writeframes(levels.tobytes())
    return stream.getvalue()


def test_a_part_hears_its_own_track_from_the_place_in_the_score(processes, tmp_path):
    image = scores.plain(2000, 400)
    files = {
        "score.png": image,
        "p.png": image,
        "all.wav": staircase(100),
        "p.wav": staircase(10_000),
    }
    extra = "<part>p.png</part><audiofile>all.wav</audiofile><audiopart>p.wav</audiopart>"
    package = scores.package(tmp_path / "a.dsz", scores.content(extra, files=files))
    recording = tmp_path / "heard.raw"
    env = {"SDL_AUDIODRIVER": "disk", "SDL_DISKAUDIOFILE": str(recording)}
    stand = processes.play(package, "--part", "1", env=env)

    def heard():
        return np.fromfile(recording, "<i2") if recording.exists() else np.zeros(0)

    eventually(lambda: heard().size)
    for command in (("Seek", "0.205"), ("Play",)):
        processes.run("send", stand.address, "/Control/" + command[0], *command[1:])
    eventually(lambda: heard().any())
    assert heard()[heard() != 0][0] == 12_000
    processes.run("send", stand.address, "/Control/Seek", "0.5")
    eventually(lambda: 15_000 in heard())
    assert 14_000 not in heard()
    processes.run("send", stand.address, "/Control/Pause")
    eventually(lambda: heard()[-1] == 0)


def test_a_track_that_cannot_be_decoded_is_named_and_the_score_plays_on(processes, tmp_path):
    files = {"score.png": scores.plain(2000, 400), "tape.m4a": b"\0\0\0\x20ftypM4A " + bytes(99)}
    package = scores.package(tmp_path / "a.dsz", scores.content(files=files, audiofile="tape.m4a"))
    stand = processes.play(package)
    stand.says("Playing without sound: the audio 'tape.m4a' cannot be decoded")
    processes.run("send", stand.address, "/Control/Play")
    assert stand.shows("playing")
    assert "'tape.m4a' cannot be decoded" in processes.run("check", package, status=1)
