"""A renderer whose chosen views take for as long as a test likes."""

import threading

from scoresync.pause_points import Stopped, pause_point
from tests.support.on_loop import PATIENCE


class HeldViews:
    """Views at least 2,000 wide wait for `release`. One that `pauses` behaves as the engraver."""

    def __init__(self, renderer, monkeypatch, *, pauses=False):
        self.release, self._pauses = threading.Event(), pauses
        self.begun, self.stopped, self.made = [], [], []
        self._scene = renderer.inner.scene
        monkeypatch.setattr(renderer.inner, "scene", self._held)

    def _held(self, conditions, view):
        if view.width >= 2000:
            self.begun.append(view.width)
            try:
                while not self.release.wait(0.002 if self._pauses else 2 * PATIENCE):
                    pause_point()
            except Stopped:
                self.stopped.append(view.width)
                raise
        self.made.append(view.width)
        return self._scene(conditions, view)
