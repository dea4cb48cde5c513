"""Augmented scores, with no network round them."""

import shlex

from scoresync.protocol.itl import ERROR
from scoresync.protocol.score_port import WRAPPED
from scoresync.renderer.abilities.timed_events import run_up_to
from tests.support import scores
from tests.support.offline_score import OfflineScore, typed_value
from tests.support.pixels import box_of, where

RED, BLUE, GREEN = (255, 0, 0), (0, 0, 255), (0, 255, 0)
SIZE = (800, 800)
"""So that a pixel is a nominal one, with (400, 400) in the centre."""


def content(script, **files):
    """In a script, `~` is short for /ITL/scene/."""
    files = {"piece.inscore": script, **files}
    encoded = {
        name: data.replace("~", "/ITL/scene/").encode() if isinstance(data, str) else data
        for name, data in files.items()
    }
    return scores.content(files=encoded, type="Augmented", duration=None, filename="piece.inscore")


def package(script, **files):
    return scores.zipped(content(script, **files))


class Viewer(OfflineScore):
    def __init__(self, script="", *, is_faulty=False, **files):
        opus = scores.open_content(content(script, **files))
        super().__init__(opus.renderers[0])
        self.problems = opus.findings.problems
        assert is_faulty or not self.problems

    def say(self, text):
        """Gives what comes back, as tuples."""
        address, *words = shlex.split(text, posix=False)
        args = (word.strip("'") if word[0] == "'" else typed_value(word) for word in words)
        args = (
            a.replace("~", "/ITL/scene/") if isinstance(a, str) and a[0] == "~" else a for a in args
        )
        desk = self.send(WRAPPED, address.replace("~", "/ITL/scene/"), *args)
        return [(each.address, *each.args) for _, _, each in desk.datagrams]

    def do(self, *texts):
        for text in texts:
            assert self.say(text) == []

    def get(self, name, attribute):
        (reply,) = self.say(f"~{name} get {attribute}")
        assert reply[1] == attribute, reply
        return reply[2] if len(reply) == 3 else reply[2:]

    def error(self, text):
        (reply,) = self.say(text)
        assert reply[0] == ERROR
        return reply[1]

    def wait_until(self, seconds):
        self.conditions = run_up_to(self.renderer, self.conditions, seconds)
        self.position = self.live = seconds

    def picture(self, part=0, size=SIZE, **options):
        return super().picture(part, size=size, **options)

    def box(self, colour=RED, **options):
        return box_of(where(self.picture(**options), colour, 40))

    def centre(self, colour=RED):
        box = self.box(colour)
        return box and ((box[0] + box[2]) / 2, (box[1] + box[3]) / 2)
