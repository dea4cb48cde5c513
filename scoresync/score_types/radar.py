"""The Radar type: a line that sweeps round an image."""

from scoresync.formats.opus import Score
from scoresync.renderer.abilities.musical_time import Stretches
from scoresync.renderer.base import Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.layout import ORANGE, above_controls, fit_box, image_in, screen_factor
from scoresync.renderer.opus_checks import need_duration, need_image, picture_of
from scoresync.scene.nodes import Group, Rectangle, Scene
from scoresync.scene.track import Track

_LINE_WIDTH = 4


class RadarRenderer(Renderer, Stretches):
    stretches = True

    def __init__(self, score: Score) -> None:
        super().__init__(score)
        need_image(score)
        need_duration(score)
        prefs = score.prefs
        self._pictures = [picture_of(score, image) for image in score.images]
        self._start = prefs.number("startangle", 0)
        self._end = self._start + 360 * prefs.number("rotations", 1)
        self._colour = prefs.colour("sweeprgb", ORANGE)
        self._comes_back = prefs.flag("bidirectional", False)
        self.images += score.images

    def scene(self, conditions: Conditions, view: View) -> Scene:
        picture, area = self._pictures[view.part], above_controls(view)
        left, top, right, bottom = box = fit_box(picture, area)
        width, reach = _LINE_WIDTH * screen_factor(view), max(right - left, bottom - top) / 2
        duration = conditions.duration
        keys = (
            ((duration / 2, self._end), (duration, self._start))
            if self._comes_back
            else ((duration, self._end),)
        )
        line = Rectangle(x=-width / 2, y=-reach, width=width, height=reach, colour=self._colour)
        sweep = Group(
            id="sweep",
            x=(left + right) / 2,
            y=(top + bottom) / 2,
            rotation=Track(((0.0, self._start), *keys)),
            children=(line,),
        )
        background = self.score.background
        nodes = (image_in(picture, area, background, "dial"), Group(clip=box, children=(sweep,)))
        return Scene(view.width, view.height, background, nodes)
