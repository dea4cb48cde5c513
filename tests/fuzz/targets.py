"""Each target changes a sample at random, reads it, and uses what was read.

Input may be refused in words. Any other exception is a fault, even one that a guard would catch.
"""

import tempfile
from contextlib import suppress
from pathlib import Path
from unittest import mock

from scoresync.cli.recordings import rerun_of
from scoresync.errors import ScoresyncError
from scoresync.formats.sources import open_files
from scoresync.protocol import osc
from scoresync.renderer.abilities.timed_events import run_up_to
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.guard import RendererFault
from scoresync.renderer.loading import open_opus
from scoresync.scene.placement import place
from scoresync.scene.track import Instant
from tests.fuzz import samples
from tests.fuzz.mutation import mutated
from tests.notation.test_any_music import exercise
from tests.rig.test_recording import FIRST_FORMAT
from tests.score_types.canvas.conftest import BLANK
from tests.support import augmented, editing, music, scores, wire
from tests.support.offline_score import command
from tests.support.peers import Patch
from tests.support.pixels import picture, screen
from tests.support.virtual import Machine, World

_TYPES = "scroll bigclock cage canvas flashcards pages radar rodinia slideshow talkingboard"


def _guarded():
    """A log is believed, so nothing but the guard stands against a board that is wrong."""
    return mock.patch.object(RendererFault, "__init__", Exception.__init__)


def _text(sound, chance):
    return mutated(chance.choice(sound), chance, sound).decode(errors="replace")


def _engrave(text):
    music.read(text)
    exercise(text)


def _play(content, paints=False):
    for renderer in scores.open_content(content).renderers:
        conditions = Conditions(renderer.duration)
        for at in (0.0, min(abs(renderer.duration) * 0.6 or 3, 20)):
            conditions = run_up_to(renderer, conditions, at)
            near = conditions.around(at, renderer.scene_seconds)
            for part in {0, len(renderer.parts) - 1}:
                place(renderer.scene(near, View(200, 150, part)), Instant(at, at))
        if paints:
            picture(renderer, Instant(at, at), (200, 150), conditions=conditions)


def opus(chance):
    kinds = [samples.package(name) for name in _TYPES.split()]
    content = chance.choice(kinds)
    name = chance.choice([name for name in content if name.endswith(".xml")])
    others = [kind[name] for kind in kinds if name in kind]
    _play({**content, name: mutated(content[name], chance, others)})


def archive(chance):
    with tempfile.TemporaryDirectory() as folder:
        data = bytearray(scores.zipped(samples.package("canvas")))
        for _ in range(chance.randint(1, 4)):
            data[chance.randrange(len(data))] = chance.choice((0, 1, 255, chance.randrange(256)))
        (path := Path(folder, "score.dsz")).write_bytes(data)
        open_opus(open_files(path))


def milla(chance):
    (house,) = samples.rules()
    lines = house.splitlines()
    start = chance.randrange(len(lines))
    excerpt = mutated(b"\n".join(lines[start : start + 8]), chance, [house])
    whole = b"\n".join([*lines[:start], excerpt, *lines[start + 8 :]])
    music.marks(samples.SHORT_PIECE, rules=whole.decode(errors="replace"))


def guido(chance):
    _engrave(_text(samples.guido(), chance))


def musicxml(chance):
    _engrave(_text(samples.musicxml(), chance))


def jmsl(chance):
    _engrave(_text(samples.jmsl(), chance))


def inscore(chance):
    content = samples.package(chance.choice(("cursor", "nested", "signal", "voice")))
    name = chance.choice([name for name in content if name.endswith((".inscore", ".map"))])
    if chance.random() < 0.6:
        content, name = augmented.content(samples.SCRIPT), "piece.inscore"
    _play({**content, name: mutated(content[name], chance, [samples.SCRIPT])}, paints=True)


def cues(chance):
    files = {"music": samples.GUIDO, "cues": mutated(samples.CUES, chance)}
    _play(scores.typed("Notation", None, files, cuefile="cues"))


def recording(chance):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "one.take")).write_bytes(mutated(FIRST_FORMAT.read_bytes(), chance))
        with rerun_of(path) as rerun, _guarded():
            if shot := rerun.at(1.6):
                picture(shot.renderer, shot.instant, (200, 150), 1, conditions=shot.conditions)


def packets(chance):
    """A session in which some of what is sent, by anybody, is changed on the way."""

    def changed(packet):
        if chance.random() > 0.02:
            return packet
        address, args = (sound := osc.decode_message(packet)).address, sound.args
        words = [arg if isinstance(arg, bytes) else str(arg).encode() for arg in args]
        if words and chance.random() < 0.8:
            index, args = chance.randrange(len(args)), list(args)
            word = mutated(words[index], chance)
            with suppress(ScoresyncError, ValueError):
                is_blob = isinstance(args[index], bytes)
                args[index] = word if is_blob else osc.typed_value(word.decode())
                return osc.encode(osc.Message(address, tuple(args)))
        return mutated(packet, chance)

    def write(machine, number, data, plain=Machine.write):
        frames = map(wire.framed, map(changed, wire.split_frames(data)[0]))
        plain(machine, number, b"".join(frames))

    def send_raw(patch, data, plain=Patch.send_raw):
        plain(patch, changed(data))

    world, is_canvas = World(chance.getrandbits(32)), chance.random() < 0.5
    with mock.patch.object(Machine, "write", write), mock.patch.object(Patch, "send_raw", send_raw):
        server = world.server(BLANK if is_canvas else editing.package())
        stands, patch = [world.player(server), world.player(server)], Patch(world, server)
        for text in samples.DRAWING if is_canvas else ():
            patch.send(*command(text))
        patch.send("/Edit/add", "p1m1n1", "fermata")
        patch.send("/Control/Seek", 0.3)
        patch.send("/Control/Play")
        world.run(0.3)
        server.kill()
        world.run(0.3)
    for stand in stands:
        moment = stand.moment
        if is_canvas and moment.state.listing and stand.packages.renderer(moment.state.listing):
            with _guarded():
                screen(stand, size=(200, 150))


TARGETS = (packets, opus, archive, milla, guido, inscore, musicxml, jmsl, cues, recording)


def is_refused(target, chance):
    def unguarded(fault, *_):
        raise AssertionError("a renderer failed")

    with mock.patch.object(RendererFault, "__init__", unguarded):
        try:
            target(chance)
        except ScoresyncError as error:
            assert str(error)
            return True
    return False
