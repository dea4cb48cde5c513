"""The score on the screen: its scene, and its tiles made before they are needed."""

import math
from functools import lru_cache
from typing import NamedTuple

import pygame

from scoresync.paint.pictures import Pictures
from scoresync.paint.raster import RasterPainter
from scoresync.renderers.base import Conditions, Renderer, View
from scoresync.scene.colours import is_dark
from scoresync.scene.nodes import Scene
from scoresync.session.outlook import Outlook

_LOOK_AHEAD_SECONDS = (0.4, 1.0, 2.0)
_PREPARE_INTERVAL = 0.1


class Look(NamedTuple):
    view: View
    dark: bool


class Sheet:
    def __init__(self, renderer: Renderer) -> None:
        self.renderer = renderer
        self.pictures = Pictures(renderer.score.files, strict=False)
        self.painter = RasterPainter(self.pictures)
        self._scene = lru_cache(maxsize=4)(renderer.scene)
        self._look: Look | None = None
        self._prepared_at = -math.inf

    @property
    def dark(self) -> bool:
        return self._look is not None and self._look.dark

    def scene(self, conditions: Conditions) -> Scene:
        assert self._look
        return self._scene(conditions, self._look.view)

    def advance(self, outlook: Outlook, local_time: float, view: View, dark: bool) -> None:
        """A new part or dark mode shows once its tiles are ready. Till then the old one runs."""
        wanted = Look(view, dark and not is_dark(self.renderer.score.background))
        if self._look is None or self._look.view[:2] != view[:2]:
            self._look = wanted
        if self._look != wanted:
            if self._prepare(outlook, wanted, local_time, (0.0, 0.1)):
                self._look = wanted
        elif len(outlook.states) > 1 or local_time - self._prepared_at > _PREPARE_INTERVAL:
            self._prepared_at = local_time
            self._prepare(outlook, wanted, local_time, _LOOK_AHEAD_SECONDS)

    def paint(self, surface: pygame.Surface, conditions: Conditions, position: float) -> None:
        self.painter.paint(surface, self.scene(conditions), position, dark=self.dark)

    def _prepare(
        self, outlook: Outlook, look: Look, local_time: float, ahead: tuple[float, ...]
    ) -> bool:
        listing = outlook.at(local_time).state.listing
        moments = [outlook.at(local_time + seconds) for seconds in ahead]
        return self.painter.prepare(
            (
                (self._scene(moment.state.conditions, look.view), moment.position)
                for moment in moments
                if moment.state.listing == listing
            ),
            dark=look.dark,
        )
