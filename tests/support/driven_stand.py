from functools import partial

import pygame

from scoresync.ink.overlay import takes_ink
from scoresync.player import panels
from scoresync.player.inputs import Inputs
from scoresync.player.stand import Stand
from scoresync.scene.nodes import Text
from scoresync.scene.placement import place
from scoresync.scene.track import Instant
from scoresync.stores.ink_replica import InkReplica
from tests.support.virtual import World


class DrivenStand:
    """A stand, its node, and a performer's hands."""

    def __init__(self, *packages, part="", size=(1024, 768), alone=False, role=""):
        self.world, self.size = World(), size
        self.server = None if alone else self.world.server(*packages)
        self.machine = self.world.player(self.server, *(packages[:1] if alone else ()))
        self.ink = InkReplica(
            None,
            lambda: self.machine.session_view.states[-1],
            partial(self.machine.handle, "command"),
        )
        self.stand = Stand(self, self, self.ink, self.machine.name, part, role=role)
        self.inputs = Inputs(self.stand, self.scene, lambda: panels.most_scroll(self.now, None))
        self.wait(1)

    def send(self, address, *args):
        self.machine.send(address, *args)

    def ask(self, ask, done):
        self.machine.handle("ask", ask, done)

    def show_part(self, name):
        self.machine.handle("show_part", name)

    def watch_devices(self, watching):
        self.machine.handle("watch_devices", watching)

    def renderer(self, listing):
        return self.machine.packages.renderer(listing)

    def problem(self, listing):
        return None

    def scene(self):
        moment, renderer = self.now.moment, self.now.renderer
        conditions = moment.conditions.around(moment.position, renderer.scene_seconds)
        return renderer.scene(conditions, self.stand.view)

    def wait(self, seconds=0.15):
        for _ in range(round(seconds / 0.05)):
            self.world.run(0.05)
            self.now = self.stand.update(
                self.machine.session_view, self.machine.local_time, *self.size
            )
        self.stand.takes_ink = bool(self.now.renderer) and takes_ink(self.scene().nodes)

    def key(self, key, unicode=""):
        self.inputs.handle(pygame.Event(pygame.KEYDOWN, key=key, mod=0, unicode=unicode))
        self.wait()

    def touch(self, start, end=None):
        end = end or start
        self.inputs.handle(pygame.Event(pygame.MOUSEBUTTONDOWN, pos=start, button=1))
        self.wait(0.05)
        self.inputs.handle(pygame.Event(pygame.MOUSEMOTION, pos=end, rel=(0, end[1] - start[1])))
        self.inputs.handle(pygame.Event(pygame.MOUSEBUTTONUP, pos=end, button=1))
        self.wait()

    def spot(self, action, share=0.5):
        for leaf in place(self.stand.controls(), Instant(0), hidden=True):
            node, frame = leaf.node, leaf.frame
            if node.action == action:
                return round(frame.x + node.width * share), round(frame.y + node.height / 2)
        raise AssertionError(f"nothing on the screen does {action!r}")

    @property
    def words(self):
        return [
            p.node.text
            for p in place(self.stand.controls(), Instant(0))
            if isinstance(p.node, Text)
        ]

    @property
    def motion(self):
        return self.now.moment.motion
