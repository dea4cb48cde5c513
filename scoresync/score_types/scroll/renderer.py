"""Puts a ScrollScore's strip, modules and playhead together."""

from bisect import bisect_right

from msgspec.structs import replace

from scoresync.formats.opus import Score
from scoresync.musical_time.musical_map import Landmark
from scoresync.protocol.decibel import whole_second
from scoresync.protocol.osc import Message
from scoresync.renderer.abilities.duration import LimitsDuration
from scoresync.renderer.abilities.ipads import CatchesUp
from scoresync.renderer.abilities.musical_time import DrawsMarks, Stretches, map_without_bars
from scoresync.renderer.abilities.preface import HasPreface
from scoresync.renderer.base import Event, Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.renderer.mark_flags import flag_height, mark_flag
from scoresync.renderer.opus_checks import need_duration, need_image
from scoresync.scene.nodes import Ellipse, Group, Image, Node, Scene
from scoresync.scene.track import Track, shown_between
from scoresync.score_types.scroll import fade, fragments
from scoresync.score_types.scroll.geometry import Geometry
from scoresync.score_types.scroll.layered import Layer
from scoresync.score_types.scroll.playhead import Playhead
from scoresync.score_types.scroll.strips import read_strips

_MODULES = ("TiledScroller", "OverlayScroller", "FadeScroller", "LayeredScroller")
_RED = (255, 0, 0)
_Fragments = tuple[fragments.Fragment, ...]
_Spots = tuple[fade.Spot, ...]


class ScrollRenderer(Renderer, CatchesUp, DrawsMarks, HasPreface, LimitsDuration, Stretches):
    draws_marks = True

    def __init__(self, score: Score) -> None:
        super().__init__(score)
        settings, prefs = score.settings, score.prefs
        need_image(score)
        need_duration(score)
        module = prefs.section("scrollermodule")
        name = module.text("name", None if len(module.element) else _MODULES[0])
        if name not in _MODULES:
            raise module.error("scrollermodule", f"{name!r} is not one of {', '.join(_MODULES)}")
        count = int(module.number("tiles", prefs.section("tiled").number("tiles", 1)))
        self._layer = Layer.read(module) if name == "LayeredScroller" else None
        self._strips = read_strips(score, count, one_width=name != "FadeScroller")
        self._fade = fade.Fade.read(module, self._strips[0]) if name == "FadeScroller" else None
        self._width = self._fade.width if self._fade else count * self._strips[0][0].width
        self._start = int(settings.number("startoffset", 0))
        if self._start >= self._width:
            raise settings.error(
                "startoffset", f"is {self._start}, but the score is {self._width} pixels wide"
            )
        self._read_offset = int(settings.number("readoffset", 150))
        self._vertical = prefs.keyword("vertical", ("up", "down", "no"), "").replace("no", "")
        self._playhead = Playhead.read(prefs.section("playhead"))
        self._palindrome = fragments.Palindrome.read(prefs, self._start, self._width)
        if self._palindrome:
            self.duration = self._palindrome.evened(score.duration)
            if self.duration <= self._palindrome.middle:
                raise prefs.error("middleduration", "must be shorter than the score's <duration>")
        self.stretches = not (self._palindrome or self._layer)
        extras = (self._playhead.image, self._layer.image if self._layer else None)
        self.images += [tile.file for strip in (*self._strips, extras) for tile in strip if tile]

    def fit_duration(self, wanted: float) -> float:
        if self._palindrome:
            return self._palindrome.evened(max(wanted, 3 * self._palindrome.middle))
        return wanted

    def earliest(self, conditions: Conditions) -> float:
        return -max(self._start, 0) / self._pace(conditions)

    def opening(self, conditions: Conditions, view: View) -> float:
        """The left edge of the image at the left edge of the screen, if that is in the preface."""
        geometry = Geometry(view, self._vertical, self._read_offset)
        column = geometry.playhead / geometry.scale(self._strips[view.part][0].height)
        position = whole_second((column - self._start) / self._pace(conditions))
        return max(min(position, 0.0), self.earliest(conditions))

    def scene(self, conditions: Conditions, view: View) -> Scene:
        geometry = Geometry(view, self._vertical, self._read_offset)
        strip = self._strips[view.part]
        height = strip[0].height
        scale = geometry.scale(height)
        earliest, duration = self.earliest(conditions), conditions.duration
        dots: list[Node] = []
        if self._palindrome:
            middle = self._fragments(self._palindrome, conditions, view.device)
            columns = self._palindrome.columns(middle, duration, earliest)
            dots.append(_dot(geometry, self._palindrome.dot(middle, duration)))
        else:
            columns = Track(((earliest, min(self._start, 0)), (duration, self._width)))
        left = columns.mapped(-scale, geometry.playhead)
        if self._fade:
            music = self._fade.nodes(self._spots(self._fade, conditions), strip, scale, left)
        else:
            music = [
                Image(
                    id="music",
                    width=self._width * scale,
                    height=height * scale,
                    files=tuple(tile.file for tile in strip),
                    backdrop=self.score.background,
                    paper="strip",
                )
            ]
        if self._layer:
            music += self._layer.nodes(conditions.chance("layer", view.device), duration, scale)
        if conditions.marks:
            marks = map_without_bars(self, conditions).added_landmarks
            music += (_flag(mark, columns, geometry, height) for mark in marks)
        nodes: list[Node] = [
            Group(id="strip", x=left, y=geometry.top(height), children=tuple(music))
        ]
        if view.playhead:
            nodes.append(self._playhead.node(geometry))
        return Scene(
            view.width, view.height, self.score.background, (geometry.turned(tuple(nodes)), *dots)
        )

    def catch_up_request(self) -> Message | None:
        if self._palindrome and self._palindrome.shared:
            return Message(fragments.REQUEST)
        return Message(fade.REQUEST) if self._fade else None

    def receive(self, incoming: Message, desk: Desk) -> None:
        """Another master's random choices stand in for those of the seed."""
        shared = self._palindrome if self._palindrome and self._palindrome.shared else None
        request = self.catch_up_request()
        if request and incoming.address == request.address:
            desk.answer(*self._choices(desk.conditions, new=False))
        elif incoming.address == fragments.ADDRESS and shared:
            given = shared.parse(incoming)
            if incoming.args[0] == "New" or not desk.conditions.value("fragments", _Fragments, ()):
                desk.set("fragments", given)
        elif incoming.address == fade.ADDRESS and self._fade:
            desk.set("spots", self._fade.parse(incoming))

    def changed(self, event: Event, desk: Desk) -> None:
        if event in ("Load", "SetDuration"):
            desk.clear()
            desk.tell_ipads(*self._choices(desk.conditions, new=True))

    def _choices(self, conditions: Conditions, *, new: bool) -> list[Message]:
        if self._palindrome and self._palindrome.shared:
            middle = self._fragments(self._palindrome, conditions, "")
            return [self._palindrome.message(middle, conditions.duration, new=new)]
        return [self._fade.message(self._spots(self._fade, conditions))] if self._fade else []

    def _pace(self, conditions: Conditions) -> float:
        """Columns a second."""
        duration = conditions.duration
        seconds = self._palindrome.outer(duration) if self._palindrome else duration
        return (self._width - self._start) / max(seconds, 0.001)

    def _fragments(
        self, palindrome: fragments.Palindrome, conditions: Conditions, device: str
    ) -> list[fragments.Fragment]:
        if given := conditions.value("fragments", _Fragments, ()):
            return list(given)
        # A new duration draws new fragments.
        purpose = f"fragments for {conditions.duration:.0f}"
        chance = conditions.chance(purpose, "" if palindrome.shared else device)
        return palindrome.draw(chance, conditions.duration)

    def _spots(self, module: fade.Fade, conditions: Conditions) -> list[fade.Spot]:
        return list(conditions.value("spots", _Spots, ())) or module.draw(
            conditions.chance("fade", "")
        )


def _flag(mark: Landmark, columns: Track, geometry: Geometry, image_height: int) -> Node:
    """A palindrome passes one column several times, so the flag shows only on its own pass."""
    scale, size = geometry.scale(image_height), flag_height(geometry.view)
    top = max(-size, -geometry.top(image_height))
    x, pole = columns.at(mark.position) * scale, image_height * scale - top - size
    times = [at for at, _ in columns.keys]
    times[0], times[-1] = times[0] - 1, max(times[-1], mark.position) + 1
    after = bisect_right(times, mark.position)
    flag = mark_flag(mark.name, x, top, size, pole, is_over_music=top > -size)
    return replace(flag, opacity=shown_between(times[after - 1], times[after]))


def _dot(geometry: Geometry, opacity: Track) -> Node:
    size = 28 * geometry.factor
    return Ellipse(
        id="middle section",
        x=geometry.view.width - 1.7 * size,
        y=0.7 * size,
        width=size,
        height=size,
        colour=_RED,
        opacity=opacity,
    )
