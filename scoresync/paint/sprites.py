"""The sprites of shapes and small images, each drawn once for each quarter of a pixel."""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import pygame
from msgspec.structs import replace

from scoresync.paint.cache import Cache
from scoresync.paint.stencils import Area, Printer, Stencil, SurfacePool, size_class
from scoresync.paint.tiles import Sprite
from scoresync.scene.colours import night
from scoresync.scene.frame import Frame
from scoresync.scene.nodes import Bounds, Node, Shape, Text
from scoresync.scene.placement import Placed
from scoresync.scene.shapes import reach_of

Blit = tuple[pygame.Surface, tuple[int, int]]

_CELL = 384
_SMALL_AREA = 200 * 200
_BUDGET_BYTES = 64 * 2**20
_LOOK_BYTES = 4096
_MOST_NODES, _MOST_STENCILS = 10_000, 1024
_FAINT = 16
"""A phase is 4 times the quarters across plus the quarters down, and this more if translucent."""

_N = TypeVar("_N", bound=Node)
_Phases = dict[int, list[Sprite]]


def bare(node: _N) -> _N:
    """The node's looks, apart from where it is and who it is."""
    return replace(node, id="", x=0.0, y=0.0, opacity=1.0, action="")


class _Look:
    """All leaves that differ only in their place share one. A large one is drawn in cells."""

    def __init__(self, key: tuple[Node, Frame], printer: Printer, born: int) -> None:
        node, frame = self.key = key
        self.printer, self.rotation, self.scale = printer, frame.rotation, frame.scale
        self.born = self.used = born
        self.is_fleeting = False
        self.size = _LOOK_BYTES + len(getattr(node, "data", ""))
        left, top, right, bottom = frame.bounds(reach_of(node))
        self.area = (math.floor(left), math.floor(top), math.ceil(right) + 1, math.ceil(bottom) + 1)
        self.cells: dict[Area, _Phases] = {}
        self.phases: _Phases | None = None
        """Those of a small one, which is a single cell."""
        if (right - left + 2) * (bottom - top + 2) <= _SMALL_AREA:
            self.phases = {}

    def areas(self, x: int, y: int, window: Bounds) -> Iterator[Area]:
        left, top, right, bottom = self.area
        first_x, first_y = max(int(window[0]) - x - left, 0), max(int(window[1]) - y - top, 0)
        last_x, last_y = min(right, int(window[2]) + 1 - x), min(bottom, int(window[3]) + 1 - y)
        for across in range(left + first_x - first_x % _CELL, last_x, _CELL):
            for down in range(top + first_y - first_y % _CELL, last_y, _CELL):
                yield across, down, min(across + _CELL, right), min(down + _CELL, bottom)


class Sprites:
    """`patience` is how long a frame may spend on finer phases of what has been drawn once."""

    def __init__(self, stamp: Callable[[Placed], Printer], patience: float, dark: bool) -> None:
        self._stamp, self._patience, self.dark = stamp, patience, dark
        self._surfaces = SurfacePool()
        self._stencils = Cache[Stencil](_MOST_STENCILS, lambda _: 1)
        self._looks: dict[tuple[Node, Frame], _Look] = {}
        self._known: dict[int, tuple[Node, _Look]] = {}
        self._bytes = self._frame = 0
        self._time_left = patience
        self.made_do = False
        """Whether this frame has used a phase that is up to a pixel out, for want of time."""

    def begin_frame(self) -> None:
        if self._bytes > _BUDGET_BYTES:
            self._sweep()
        elif len(self._known) > _MOST_NODES:
            self._known.clear()
        self._frame, self._time_left, self.made_do = self._frame + 1, self._patience, False

    def allow(self, seconds: float) -> None:
        """More patience for this frame."""
        self._time_left += seconds

    def blits(self, leaf: Placed, swarm_notes: list[Any] | None = None) -> list[Blit]:
        """The sprites of a translucent leaf are its own, and the caller may set their alpha.

        With `swarm_notes` it lies on whole pixels, and they are given its scale, whether it is
        solid, its one sprite and that sprite's offset.
        """
        node, frame = leaf.node, leaf.frame
        known = self._known.get(id(node))
        look = known[1] if known else None
        if look is None or look.scale != frame.scale or look.rotation != frame.rotation:
            look = self._look(leaf, look)
        look.used = self._frame
        x, y = round(frame.x * 4), round(frame.y * 4)
        if swarm_notes is not None:
            x, y = (x + 2) & ~3, (y + 2) & ~3
        if not leaf.roams and type(node) is Text:
            y = (y + 2) & ~3  # letters are crisper with their baseline between two pixels
        phase = (x & 3) * 4 + (y & 3) + (leaf.opacity < 1) * _FAINT
        x, y, phases = x >> 2, y >> 2, look.phases
        if phases is None:
            return [
                (surface, (x + left, y + top))
                for area in look.areas(x, y, leaf.clip.window)
                for surface, (left, top) in self._cell(
                    look, area, look.cells.setdefault(area, {}), phase
                )
            ]
        sprites = phases.get(phase) or self._cell(look, look.area, phases, phase)
        blits = [(surface, (x + left, y + top)) for surface, (left, top) in sprites]
        if phase in phases:
            leaf.kept = blits
            if swarm_notes is not None and len(sprites) == 1:
                swarm_notes[:] = (
                    frame.scale,
                    leaf.opacity >= 1,
                    sprites[0].surface,
                    *sprites[0].offset,
                )
        return blits

    def _look(self, leaf: Placed, former: _Look | None) -> _Look:
        # What turns or grows has a new look in every frame, and no use for the last.
        is_fleeting = former is not None and former.used == former.born
        if former and is_fleeting and self._looks.get(former.key) is former:
            self._bytes -= self._looks.pop(former.key).size
        node, scale = former.key[0] if former else bare(leaf.node), leaf.frame.scale
        key = (node, Frame(0.0, 0.0, leaf.frame.rotation, scale))
        look = self._looks.get(key)
        if look is None:
            printer = self._stencil(node, scale) if isinstance(node, Shape) else self._stamp(leaf)
            look = self._looks[key] = _Look(key, printer, self._frame)
            look.is_fleeting, self._bytes = is_fleeting, self._bytes + look.size
        self._known[id(leaf.node)] = (leaf.node, look)
        return look

    def _stencil(self, node: Shape, scale: float) -> Stencil:
        size, colour = size_class(scale), night(node.colour) if self.dark else node.colour
        return self._stencils.get((node, size), lambda: Stencil(node, size, colour, self._surfaces))

    def _cell(self, look: _Look, area: Area, phases: _Phases, phase: int) -> list[Sprite]:
        if phase in phases:
            return phases[phase]
        is_crowded = self._bytes > 0.8 * _BUDGET_BYTES and self._patience < math.inf
        if self._time_left <= 0 or is_crowded:
            for other in _NEAREST[phase]:
                if other in phases:
                    self.made_do |= not is_crowded
                    return phases[other]
        started = time.perf_counter()
        across, down = divmod(phase % _FAINT, 4)
        sprites = look.printer.print(Frame(across / 4, down / 4, look.rotation, look.scale), area)
        if phase < _FAINT and not look.is_fleeting:
            # Run-length coded, a blit skips what is clear and only copies what is solid.
            for sprite in sprites:
                sprite.surface.set_alpha(255, pygame.RLEACCEL)
        self._time_left -= time.perf_counter() - started
        if self._bytes < 2 * _BUDGET_BYTES:
            size = 256 + sum(sprite.size_in_bytes for sprite in sprites)
            phases[phase], look.size, self._bytes = sprites, look.size + size, self._bytes + size
        return sprites

    def _sweep(self) -> None:
        """Keeps the small looks of the last frame, unless even they are too many."""
        self._known.clear()
        self._looks = {
            key: look
            for key, look in self._looks.items()
            if look.used == self._frame and look.phases is not None
        }
        self._bytes = sum(look.size for look in self._looks.values())
        if self._bytes > 0.9 * _BUDGET_BYTES:
            self._looks, self._bytes = {}, 0


def _by_distance(phase: int) -> list[int]:
    first = phase - phase % _FAINT
    return sorted(
        range(first, first + _FAINT),
        key=lambda other: abs(other // 4 - phase // 4) + abs(other % 4 - phase % 4),
    )


_NEAREST = [_by_distance(phase) for phase in range(2 * _FAINT)]
