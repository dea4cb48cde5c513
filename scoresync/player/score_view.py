"""The score on the screen: its scene, and its images made before they are needed."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from functools import lru_cache, partial
from typing import NamedTuple, TypeVar

import pygame

from scoresync.errors import ScoresyncError
from scoresync.ink.ink_set import SeenInk
from scoresync.ink.overlay import inked_for, takes_ink
from scoresync.paint.pictures import Pictures
from scoresync.paint.raster import RasterPainter
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.guard import attempt
from scoresync.renderer.hosted import HostedRenderer
from scoresync.scene.colours import is_dark
from scoresync.scene.nodes import Bounds, Scene
from scoresync.scene.track import Instant
from scoresync.session.session_view import Moment, SessionView

# Seconds ahead at which tiles are made ready, and how often.
_SOON, _LATER, _INTERVAL = (0.0, 0.4), (1.0, 2.0), 0.1
_MOST_WAIT_FOR_IMAGES = 1.0
_INK_STEP_SECONDS, _INK_AHEAD_SECONDS = 0.5, 1.5

_T = TypeVar("_T")


class Look(NamedTuple):
    view: View
    dark: bool


class _Coming(NamedTuple):
    scene: Scene
    images: Future[None]
    until: float


class ScoreView:
    """What is new shows once its images are ready, all in one frame. Till then the old runs on.

    A renderer that fails is reported, and its last good scene stays.
    """

    def __init__(self, renderer: HostedRenderer, report: Callable[[str], None]) -> None:
        self.renderer, self._report = renderer, report
        self.pictures = Pictures(renderer.score.files, strict=False)
        self.painter = RasterPainter(self.pictures)
        self.scene: Scene | None = None
        """What is on the screen."""
        self.takes_ink = False
        self._inked: tuple[Scene, SeenInk | None, Scene] | None = None
        self._scene_for = lru_cache(maxsize=4)(self._draw_up)
        self._look: Look | None = None
        self._coming: _Coming | None = None
        self._prepared_at = -math.inf
        self._fault = ""

    @property
    def dark(self) -> bool:
        is_wanted = self._look is not None and self._look.dark
        return is_wanted and not (self.scene and is_dark(self.scene.background))

    def follow(
        self, moment: Moment, size: tuple[int, int], local_time: float, marks: SeenInk | None = None
    ) -> None:
        """Chooses the scene for this frame. A new size cannot wait."""
        if self._look is None:
            return
        if coming := self._coming:
            if not coming.images.done() and local_time < coming.until:
                return
            self.scene, self._coming = coming.scene, None
            return
        wanted = self._scene_at(moment, self._look.view._replace(width=size[0], height=size[1]))
        if marks:
            near = marks.ink.around(moment.position, _INK_STEP_SECONDS, _INK_AHEAD_SECONDS)
            marks = SeenInk(near, marks.reader)
        wanted = wanted and self._guarded(partial(self._with_ink, wanted, marks))
        if wanted is None or wanted is self.scene:
            return
        fetch = partial(self.painter.fetch, wanted, moment.instant, self.dark)
        images = self._guarded(lambda: [fetch()])
        if images and images[0] and self.scene and (self.scene.width, self.scene.height) == size:
            self._coming = _Coming(wanted, images[0], local_time + _MOST_WAIT_FOR_IMAGES)
        elif images:
            self.scene = wanted

    def paint(self, surface: pygame.Surface, instant: Instant) -> None:
        if scene := self.scene:
            self._guarded(lambda: self.painter.paint(surface, scene, instant, dark=self.dark))

    def repaint(self, surface: pygame.Surface, instant: Instant) -> list[Bounds]:
        """Only what has changed since the last painting. Says where."""
        scene = self.scene
        return (
            scene and self._guarded(lambda: self.painter.repaint(surface, scene, instant))
        ) or []

    def prepare(self, session_view: SessionView, local_time: float, view: View, dark: bool) -> None:
        """Best called just after a frame, so that the work falls between frames."""
        wanted = Look(view, dark)
        if not (self.renderer.images or session_view.blobs.held):
            self._look = wanted
            return
        jumps = session_view.states[0].timeline is not session_view.states[-1].timeline
        if self._look != wanted or jumps or local_time > self._prepared_at + _INTERVAL:
            self._prepared_at = local_time
            soon, later = (
                self._moments(session_view, view, local_time, a) for a in (_SOON, _LATER)
            )
            dark = dark and not (soon and is_dark(soon[0][0].background))
            if self._guarded(lambda: self.painter.prepare(soon, later, dark)) is not False:
                self._look = wanted

    def _with_ink(self, plain: Scene, marks: SeenInk | None) -> Scene:
        last = self._inked
        if last is None or last[0] is not plain:
            self.takes_ink = takes_ink(plain.nodes)
        if last is None or last[0] is not plain or last[1] != marks:
            scene = inked_for(plain, marks.ink, marks.reader) if marks and self.takes_ink else plain
            if last and last[0] is plain and scene == last[2]:
                scene = last[2]  # as when the new mark is somebody else's
            last = self._inked = plain, marks, scene
        return last[2]

    def _moments(
        self, session_view: SessionView, view: View, local_time: float, ahead: tuple[float, ...]
    ) -> list[tuple[Scene, Instant]]:
        """The scene is a function of time, so this foresees a jump as well as a steady scroll."""
        listing = session_view.at(local_time).state.listing
        return [
            (scene, moment.instant)
            for moment in (session_view.at(local_time + seconds) for seconds in ahead)
            if moment.state.listing == listing and (scene := self._scene_at(moment, view))
        ]

    def _scene_at(self, moment: Moment, view: View) -> Scene | None:
        conditions = moment.conditions.around(moment.position, self.renderer.scene_seconds)
        return self._scene_for(conditions, view)

    def _draw_up(self, conditions: Conditions, view: View) -> Scene | None:
        return self._guarded(lambda: self.renderer.scene(conditions, view))

    def _guarded(self, work: Callable[[], _T]) -> _T | None:
        try:
            return attempt(self.renderer.score.identity.type, work)
        except ScoresyncError as error:
            if str(error) != self._fault:
                self._fault = str(error)
                self._report(self._fault)
            return None
