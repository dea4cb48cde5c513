"""Cues, MIDI and Link, in virtual time."""

import math

import mido
import pytest

from scoresync.rig import ableton
from scoresync.rig.beat_position import BeatPosition, beat_position_of
from scoresync.rig.midi import MidiClock, TimeCode
from tests.support import scores
from tests.support.peers import Patch
from tests.support.virtual import ensemble
from tests.support.web_node import WebNode

TUNE = (
    r'[\meter<"2/4"> \tempo<"1/4=120", "1/4=120"> c d | \mark<"B"> e f \repeatEnd'
    + " g a" * 40
    + "]"
)


def cued(cues, **fields):
    files = {"score.png": scores.plain(9, 9), "tune": TUNE.encode(), "cues": cues.encode()}
    return scores.content("<cuefile>cues</cuefile>", files=files, **fields)


def heard(content, *commands, seconds=5, dies=None):
    world, server, (stand,) = ensemble(1, scores.zipped(content))
    patch = Patch(world, server)
    for command in (*commands, ("/Control/Play",)):
        patch.send(*command)
        world.run(0.1)
    started = world.now - stand.position
    if dies:
        world.at(started + dies, server.kill)
    world.run(seconds)
    return [
        (round(h.time - started, 2), h.address, *h.args) for h in patch.heard if h.address.islower()
    ]


def test_cues_come_at_their_times_once_and_stretch_with_the_piece():
    content = cued('# lights\n0 /a\n0:01,5\t/b 1 0.5 "two words" "3" # why\n4 /end', duration=4)
    expected = [(0, "/a"), (1.5, "/b", 1, 0.5, "two words", "3"), (4, "/end")]
    assert heard(content) == heard(content, dies=0.7) == expected
    assert [cue[0] for cue in heard(content, ("/Control/SetDuration", 2))] == [0, 0.75, 2]


def test_cues_on_bars_follow_repeats_and_the_conductor():
    content = cued("mark b /m\nbar 3 /n", type="Notation", filename="tune")
    assert heard(content, ("/Renderer/Rate", 2.0)) == [(0.5, "/m"), (1.5, "/m"), (2, "/n")]


def test_a_bad_cue_is_named_and_costs_only_itself():
    opus = scores.open_content(cued('soon /a\n1 /b "x\nbar 3 /c\n999 /d\nnothing\n1 /e'))
    assert [problem.split(":")[0] for problem in opus.findings.problems] == [
        f"cues, line {n}" for n in (1, 2, 5, 3, 4)
    ]


def played(source, start, seconds):
    sent, position = [], start
    while position < start + seconds:
        messages, wait = source.due(BeatPosition(True, position, 2 * position, 120))
        sent += [(position, mido.Message.from_bytes(each)) for each in messages]
        position += wait + 1e-9
    return sent


def test_midi_clock_starts_runs_and_takes_up_after_a_jump():
    clock = MidiClock()
    (_, first), *clocks = played(clock, 0, 0.99)
    assert (first.type, [round(48 * at) for at, _ in clocks]) == ("start", list(range(48)))
    stop, place, resume, beat = played(clock, 10.1, 1)[:4]
    assert (stop[1].type, place[1].pos, resume[1].type) == ("stop", 81, "continue")
    assert beat[0] == pytest.approx(81 / 8)
    assert clock.due(BeatPosition(False, 11, 22, 120)) == ([b"\xfc"], math.inf)


def test_time_code_locates_and_then_spells_the_time():
    (_, full), *quarters = played(TimeCode(25), 3723.5, 0.14)
    assert full.data == (0x7F, 0x7F, 1, 1, 0x21, 2, 3, 12)
    assert quarters[0][0] == pytest.approx(3723.52)
    assert [(m.frame_type, m.frame_value) for _, m in quarters[:8]] == list(
        enumerate((13, 0, 3, 0, 2, 0, 1, 2))
    )


class Peer:
    quantum, playing = 4, False

    def __init__(self, world, tempo):
        self._world, self._tempo, self._from = world, tempo, (0.0, 0.3)

    @property
    def beat(self):
        return self._from[1] + (self._world.now - self._from[0]) * self._tempo / 60

    def force_beat(self, beat):
        self._from = self._world.now, beat

    @property
    def tempo(self):
        return self._tempo

    @tempo.setter
    def tempo(self, tempo):
        self.force_beat(self.beat)
        self._tempo = tempo


@pytest.mark.parametrize("leads", [False, True])
def test_link_and_the_score_keep_one_beat_through_a_change_of_tempo(leads):
    world, server, (stand,) = ensemble(1, scores.zipped(cued("", type="Notation", filename="tune")))
    peer = Peer(world, 100)
    follower = ableton.LinkFollower(peer, lambda given: stand.send(given.address, *given.args))

    def run(seconds):
        for _ in range(100 * seconds):
            world.run(0.01)
            pulse = beat_position_of(
                stand.moment, stand.packages.renderer(stand.latest.listing), 60
            )
            ableton.lead(peer, pulse) if leads else follower.follow(pulse, stand.moment, 0.002)
        return pulse

    if leads:
        server.send("/Control/Play")
    peer.playing = not leads
    run(5)
    if leads:
        server.send("/Renderer/Rate", 0.9)
    peer.tempo = peer.tempo if leads else 108
    pulse = run(10)
    assert (pulse.tempo, peer.tempo, peer.playing) == (
        pytest.approx(108, abs=0.3),
        pytest.approx(108, abs=0.1),
        True,
    )
    assert (peer.beat - pulse.beat + 2) % 4 == pytest.approx(2, abs=0.01)


def test_a_cue_that_would_be_barred_is_named_when_the_score_is_opened(tmp_path, capsys):
    (score := tmp_path / "piece.gmn").write_text("[c d e f]")
    score.with_suffix(".cues").write_text("1 lights:8000/go\n1 127.0.0.1:8000/go")
    with WebNode(tmp_path / "data", score):
        (warning,) = capsys.readouterr().err.splitlines()
    assert warning.endswith("its cues for lights are not sent without --send-to lights")
