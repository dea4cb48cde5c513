"""The score on the screen: its scene, and its tiles made before they are needed."""

import math
from functools import lru_cache
from typing import NamedTuple

from scoresync.paint.pictures import Pictures
from scoresync.paint.raster import RasterPainter
from scoresync.renderers.base import Conditions, Renderer, View
from scoresync.scene.colours import is_dark
from scoresync.scene.nodes import Scene
from scoresync.session.outlook import Outlook

# Seconds ahead at which tiles are made ready, and how often.
_SOON, _LATER, _INTERVAL = (0.0, 0.4), (1.0, 2.0), 0.1


class Look(NamedTuple):
    view: View
    dark: bool


class Sheet:
    """A new part, or dark mode, shows once its tiles are ready. Till then the old look runs on."""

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

    def scene(self, conditions: Conditions, width: int, height: int) -> Scene | None:
        """None until the first tiles are ready. A new size cannot wait."""
        if self._look is None:
            return None
        return self._scene(conditions, self._look.view._replace(width=width, height=height))

    def prepare(self, outlook: Outlook, local_time: float, view: View, dark: bool) -> None:
        """Best called just after a frame, so that the work falls between frames."""
        wanted = Look(view, dark and not is_dark(self.renderer.score.background))
        is_changing = self._look != wanted or len(outlook.states) > 1
        if is_changing or local_time > self._prepared_at + _INTERVAL:
            self._prepared_at = local_time
            soon, later = (self._moments(outlook, view, local_time, a) for a in (_SOON, _LATER))
            if self.painter.prepare(soon, later, wanted.dark):
                self._look = wanted

    def _moments(
        self, outlook: Outlook, view: View, local_time: float, ahead: tuple[float, ...]
    ) -> list[tuple[Scene, float]]:
        """The scene is a function of time, so this foresees a jump as well as a steady scroll."""
        listing = outlook.at(local_time).state.listing
        return [
            (self._scene(moment.state.conditions, view), moment.position)
            for moment in (outlook.at(local_time + seconds) for seconds in ahead)
            if moment.state.listing == listing
        ]
