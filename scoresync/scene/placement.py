"""Where a scene's nodes are at one instant: all that a painter needs to know of time."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from msgspec import Struct

from scoresync.scene.frame import Frame, overlap
from scoresync.scene.nodes import Bounds, Box, Group, Node, Scene, Spot
from scoresync.scene.shapes import reach_of
from scoresync.scene.track import Animated, Instant, Track

_LEAST_SCALE = 1e-6
_SPARE_MEMORIES = 4096


class Clip(NamedTuple):
    window: Bounds
    """The part of the screen that may be painted."""
    slants: tuple[tuple[tuple[float, float], ...], ...] = ()
    """The corners of each turned rectangle that narrows it further."""


class Placed(Struct, eq=False):
    node: Node
    frame: Frame
    opacity: float
    clip: Clip
    roams: bool
    """Whether it can move up or down, and not only along its own x."""
    glide: list[Any] | None = None
    """While it moves or fades by itself on the live clock: one list, for a painter's notes."""
    kept: Any = None
    """For a painter's notes: a leaf that has not changed comes back as the same object."""


class _Setting(NamedTuple):
    frame: Frame
    opacity: float
    clip: Clip
    roams: bool


class _Glide(NamedTuple):
    """A leaf that runs straight on the live clock, which is how most things on a canvas move."""

    node: Node
    start: float
    end: float
    values: tuple[float, ...]
    """x, y and opacity at `start`, each followed by its change in a second."""
    reach: Bounds
    track: Track
    notes: list[Any]


class Placer:
    """Remembers whatever does not move, so that a frame costs only what does.

    With `hidden`, transparent leaves are placed too.
    """

    def __init__(self, *, hidden: bool = False) -> None:
        self._hidden = hidden
        self._settled: dict[int, tuple[Node, _Setting, list[Placed]]] = {}
        self._glides: dict[int, _Glide] = {}
        self._tracks: list[Track] = []
        self._scene: Scene | None = None
        self._instant = self._rests_until = Instant(0.0)
        self._leaves: list[Placed] = []

    def place(self, scene: Scene, instant: Instant) -> list[Placed]:
        """The leaves that can be seen, bottom first: the very same list if nothing has changed."""
        then, until = self._instant, self._rests_until
        is_still = then.position <= instant.position < until.position
        if scene is self._scene and (
            instant == then or (is_still and then.live <= instant.live < until.live)
        ):
            return self._leaves
        if len(self._settled) + len(self._glides) > 3 * len(self._leaves) + _SPARE_MEMORIES:
            self._settled.clear()
            self._glides.clear()
        self._scene, self._instant, self._tracks = None, instant, []
        leaves: list[Placed] = []
        screen = _Setting(Frame(), 1.0, Clip((0, 0, scene.width, scene.height)), False)
        self._walk(scene.nodes, screen, leaves, remember=True)
        self._scene, self._rests_until = scene, self._next_movement()
        if leaves != self._leaves:
            self._leaves = leaves
        return self._leaves

    def _walk(
        self, nodes: Sequence[Node], setting: _Setting, leaves: list[Placed], remember: bool
    ) -> None:
        parent, inherited, clip, parent_roams = setting
        (left, top, right, bottom), settled, tracks = clip.window, self._settled, self._tracks
        glides, live = {} if parent.rotation else self._glides, self._instant.live
        origin_x, origin_y, scale = parent.x, parent.y, parent.scale
        for node in nodes:
            if (glide := glides.get(id(node))) and glide.start <= live < glide.end:
                _, since, _, (x, dx, y, dy, opacity, fade), (x0, y0, x1, y1), track, notes = glide
                tracks.append(track)
                seconds = live - since
                x, y = origin_x + (x + dx * seconds) * scale, origin_y + (y + dy * seconds) * scale
                opacity = inherited * (opacity + fade * seconds)
                if (
                    left - x1 * scale < x < right - x0 * scale
                    and top - y1 * scale < y < bottom - y0 * scale
                    and opacity > 0
                ):
                    roams = parent_roams or type(node.y) is Track
                    leaves.append(
                        Placed(node, Frame(x, y, 0.0, scale), opacity, clip, roams, notes)
                    )
                continue
            if remember and (memory := settled.get(id(node))) and memory[1] == setting:
                leaves += memory[2]
                continue
            first_leaf, first_track = len(leaves), len(tracks)
            self._visit(node, setting, leaves, remember)
            if len(tracks) == first_track:
                if remember:
                    settled[id(node)] = (node, setting, leaves[first_leaf:])
            elif not isinstance(node, Group) and (glide := self._glide_of(node)):
                glides[id(node)] = glide

    def _visit(self, node: Node, setting: _Setting, leaves: list[Placed], remember: bool) -> None:
        (parent, inherited, clip, roams), first_track = setting, len(self._tracks)
        opacity = inherited * min(self._value(node.opacity), 1)
        if (opacity <= 0 or type(node) is Spot) and not self._hidden:
            return
        x, y = self._value(node.x), self._value(node.y)
        x, y = parent.to_screen(x, y) if x or y else (parent.x, parent.y)
        frame, roams = Frame(x, y, parent.rotation, parent.scale), roams or type(node.y) is Track
        if not isinstance(node, Group):
            (left, top, right, bottom), window = frame.bounds(reach_of(node)), clip.window
            if left < window[2] and top < window[3] and right > window[0] and bottom > window[1]:
                leaves.append(Placed(node, frame, opacity, clip, roams))
        elif inside := self._inside(node, _Setting(frame, opacity, clip, roams)):
            children = self._shown(node)
            self._walk(children, inside, leaves, remember and self._rest(first_track))

    def _glide_of(self, node: Node) -> _Glide | None:
        live, seconds, values, moving = self._instant.live, math.inf, list[float](), None
        for value in (node.x, node.y, node.opacity):
            if not isinstance(value, Track):
                values += (value, 0.0)
                continue
            if not value.live:
                return None
            straight, change = value.course(live)
            seconds, moving = min(seconds, straight), value if change else moving
            values += (value.at(live), change)
        if moving is None or max(values[4], values[4] + values[5] * seconds) > 1.001:
            return None
        return _Glide(node, live, live + seconds, tuple(values), reach_of(node), moving, [])

    def _inside(self, group: Group, setting: _Setting) -> _Setting | None:
        """The setting of its children, or None if none can be seen."""
        frame, opacity, clip, roams = setting
        rotation, scale = group.rotation, group.scale
        if rotation or scale != 1:
            rotation, scale = self._value(rotation), frame.scale * self._value(scale)
            if not scale > _LEAST_SCALE:
                return None
            frame = Frame(frame.x, frame.y, (frame.rotation + rotation) % 360, scale)
        if group.extent and not overlap(frame.bounds(group.extent), clip.window):
            return None
        if group.clip:
            window = overlap(frame.bounds(group.clip), clip.window)
            if window is None:
                return None
            slant = (tuple(frame.corners(group.clip)),) if frame.rotation % 90 else ()
            clip = Clip(window, clip.slants + slant)
        return _Setting(frame, opacity, clip, roams)

    def _shown(self, group: Group) -> Sequence[Node]:
        if (only := group.only) is None:
            return group.children
        index = math.floor(self._value(only))
        return group.children[index : index + 1] if index >= 0 else ()

    def _value(self, track: Animated) -> float:
        if not isinstance(track, Track):
            return track
        time = self._instant.live if track.live else self._instant.position
        # The live clock never goes back, so a movement on it that has ended is over for good.
        if not track.live or time < track.keys[-1][0] or track.period or track.source:
            self._tracks.append(track)
        return track.at(time)

    def _rest(self, first: int) -> bool:
        """Whether the tracks met since the `first` are all at rest."""
        for track in self._tracks[first:]:
            time = self._instant.live if track.live else self._instant.position
            if track.rests_until(time) <= time:
                return False
        return True

    def _next_movement(self) -> Instant:
        (position, live), until = self._instant, [math.inf, math.inf]
        for track in self._tracks:
            time = live if track.live else position
            end = track.rests_until(time)
            if end <= time:
                # Nothing more can be learnt of the live clock; but a score may well be stopped.
                if track.live:
                    return self._instant
                end = math.nextafter(time, math.inf)
            until[track.live] = min(until[track.live], end)
        return Instant(*until)


def place(scene: Scene, instant: Instant, *, hidden: bool = False) -> list[Placed]:
    return Placer(hidden=hidden).place(scene, instant)


class Hit(NamedTuple):
    node: Box
    frame: Frame

    @property
    def centre(self) -> tuple[float, float]:
        return self.frame.to_screen(self.node.width / 2, self.node.height / 2)

    def height_at(self, x: float, y: float) -> float:
        """Of a point on the screen: 0 at the box's foot, and 1 at its top."""
        return min(max(1 - self.frame.from_screen(x, y)[1] / self.node.height, 0.0), 1.0)


def hit(scene: Scene, instant: Instant, x: float, y: float) -> Hit | None:
    """The topmost box with an action under a point."""
    hits = [
        Hit(leaf.node, leaf.frame)
        for leaf in reversed(place(scene, instant, hidden=True))
        if leaf.node.action and isinstance(leaf.node, Box) and _is_under(leaf, leaf.node, x, y)
    ]
    if not (hits and isinstance(hits[0].node, Spot)):
        return next(iter(hits), None)
    spots = (each for each in hits if isinstance(each.node, Spot))
    return min(spots, key=lambda each: math.dist(each.centre, (x, y)))


def _is_under(leaf: Placed, box: Box, x: float, y: float) -> bool:
    (left, top, right, bottom), (across, down) = leaf.clip.window, leaf.frame.from_screen(x, y)
    is_there = (
        left <= x < right and top <= y < bottom and (leaf.opacity > 0 or type(box) is not Spot)
    )
    return is_there and 0 <= across < box.width and 0 <= down < box.height
