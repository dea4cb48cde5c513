import threading

import pygame

from scoresync.paint.pictures import Pictures
from scoresync.player.score_view import ScoreView
from scoresync.renderer.conditions import View
from tests.score_types.canvas.conftest import BLANK, BLUE
from tests.support import wire
from tests.support.offline_score import command
from tests.support.peers import Patch
from tests.support.pixels import pixels, where
from tests.support.processes import eventually
from tests.support.virtual import ensemble


def test_a_bundle_with_a_slow_image_still_shows_in_one_frame(monkeypatch):
    world, server, _ = ensemble(0, BLANK)
    score_view = ScoreView(server.packages.renderer(server.moment.state.listing), print)
    surface, decoded, piece = pygame.Surface((1024, 768), 0, 32), threading.Event(), Pictures.piece
    monkeypatch.setattr(Pictures, "piece", lambda *a, **k: decoded.wait() and piece(*a, **k))

    def frame():
        score_view.prepare(server.session_view, server.local_time, View(1024, 768, 1), dark=False)
        score_view.follow(server.moment, (1024, 768), server.local_time)
        score_view.paint(surface, server.moment.instant)
        return [bool(where(pixels(surface), colour).any()) for colour in (BLUE, (0, 0, 0))]

    frame()
    orders = (
        "canvas addLayer a 0 0 0 1 1",
        "a loadImage flag.png 1",
        "a addRectangle b 0 0 200 9 9",
    )
    Patch(world, server).send_raw(wire.bundle(None, *(wire.packet(*command(o)) for o in orders)))
    world.run(0.01)
    assert [frame(), frame()] == [[False, False]] * 2
    decoded.set()
    assert eventually(lambda: any(shown := frame()) and shown) == [True, True]
    score_view.painter.close()
