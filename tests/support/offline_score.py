"""A renderer and its board, without a network round them."""

from contextlib import suppress

from msgspec.structs import replace

from scoresync.protocol.osc import message
from scoresync.renderer.abilities.parts import first_part
from scoresync.renderer.conditions import Blobs, Conditions
from scoresync.renderer.desk import Desk, PrimaryInfo
from scoresync.scene.track import Instant
from tests.support.pixels import picture


def command(text):
    name, verb, *args = text.split()
    return f"/Renderer/Command/{name}/{verb}", *map(typed_value, args)


def typed_value(word):
    for kind in (int, float):
        with suppress(ValueError):
            return kind(word)
    return word


class OfflineScore:
    def __init__(self, renderer, seed=0):
        self.renderer, self.conditions = renderer, Conditions(renderer.duration, seed)
        self.position, self.live, self.motion = 0.0, 0.0, "stopped"
        self.has_ipads = True

    def send(self, address, *args, sender="patch"):
        return self._at_desk(self.renderer.receive, message(address, *args), sender)

    def draw(self, *commands):
        """Each is `object verb argument...`, as it would be typed for `scoresync send`."""
        return [self.send(*command(text)) for text in commands][-1]

    def event(self, name, sender="session"):
        return self._at_desk(self.renderer.changed, name, sender)

    def picture(self, part=None, **options):
        part = first_part(self.renderer) if part is None else part
        instant = Instant(self.position, self.live)
        return picture(self.renderer, instant, part=part, conditions=self.conditions, **options)

    def _at_desk(self, method, what, sender):
        desk = Desk(self.conditions, Instant(self.position, self.live), self.motion, sender)
        desk.primary = PrimaryInfo(has_ipads=self.has_ipads)
        method(what, desk)
        blobs = Blobs({**self.conditions.blobs.held, **desk.new_blobs})
        self.conditions = replace(desk.conditions, blobs=blobs)
        self.position = desk.now.position
        return desk
