"""The sprites of shapes and small images, each drawn once for each quarter of a pixel."""

import math
import time
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import TypeVar

import pygame
from msgspec.structs import replace
from PIL import Image

from scoresync.paint.stencils import Stencil
from scoresync.paint.tiles import Sprite, to_surface
from scoresync.scene import nodes
from scoresync.scene.colours import night
from scoresync.scene.frame import Frame
from scoresync.scene.nodes import Node, Shape, Text
from scoresync.scene.placement import Placed
from scoresync.scene.shapes import reach_of

Blit = tuple[pygame.Surface, tuple[int, int]]
Stamp = tuple[Image.Image, tuple[int, int]]
"""A small image at the screen's scale, and where its corner lies from the node's own."""

_PHASES = 4
_CELL = 384
_SMALL_AREA = 160 * 160
_BUDGET_BYTES = 64 * 2**20
_LOOK_BYTES = 8192
_MOST_NODES = 20_000

_N = TypeVar("_N", bound=Node)
_Phase = tuple[int, int]
_Area = tuple[int, int, int, int]
_Print = Callable[[tuple[float, float], _Area], list[Sprite]]


def bare(node: _N) -> _N:
    """The node's looks, apart from where it is and who it is."""
    return replace(node, id="", x=0.0, y=0.0, opacity=1.0, action="")


class _Look:
    """All leaves that differ only in their place share one. A large one is drawn in cells."""

    __slots__ = ("area", "cells", "is_small", "print", "rotation", "scale", "used")

    def __init__(self, node: Node, frame: Frame) -> None:
        self.rotation, self.scale, self.used = frame.rotation, frame.scale, 0
        left, top, right, bottom = frame.bounds(reach_of(node))
        self.area = (math.floor(left), math.floor(top), math.ceil(right) + 1, math.ceil(bottom) + 1)
        self.is_small = (right - left + 2) * (bottom - top + 2) <= _SMALL_AREA
        self.cells: dict[_Area, dict[_Phase, list[Sprite]]] = {}
        self.print: _Print

    def areas(self, x: int, y: int, window: nodes.Bounds) -> Iterator[_Area]:
        left, top, right, bottom = self.area
        first_x, first_y = max(int(window[0]) - x - left, 0), max(int(window[1]) - y - top, 0)
        last_x, last_y = min(right, int(window[2]) + 1 - x), min(bottom, int(window[3]) + 1 - y)
        for across in range(left + first_x - first_x % _CELL, last_x, _CELL):
            for down in range(top + first_y - first_y % _CELL, last_y, _CELL):
                yield across, down, min(across + _CELL, right), min(down + _CELL, bottom)


class Sprites:
    """`patience` is how long a frame may spend on finer phases of what has been drawn once."""

    def __init__(self, stamp: Callable[[Placed], Stamp], patience: float, dark: bool) -> None:
        self._stamp, self._patience, self.dark = stamp, patience, dark
        self._looks: dict[Hashable, _Look] = {}
        self._known: dict[int, tuple[Node, _Look]] = {}
        self._bytes = self._frame = 0
        self._time_left = patience
        self.made_do = False
        """Whether this frame has used a phase that is up to a pixel out."""

    def begin_frame(self) -> None:
        if self._bytes > _BUDGET_BYTES:
            self._sweep()
        elif len(self._known) > _MOST_NODES:
            self._known.clear()
        self._frame, self._time_left, self.made_do = self._frame + 1, self._patience, False

    def blits(self, leaf: Placed) -> list[Blit]:
        node, frame = leaf.node, leaf.frame
        known = self._known.get(id(node))
        look = known[1] if known else None
        if look is None or look.scale != frame.scale or look.rotation != frame.rotation:
            look = self._look(leaf)
        look.used = self._frame
        x, across = divmod(round(frame.x * _PHASES), _PHASES)
        y, down = divmod(round(frame.y * _PHASES), _PHASES)
        if down and not leaf.roams and type(node) is Text:
            y, down = round(frame.y), 0  # letters are crisper with their baseline between pixels
        blits, is_exact = [], True
        for area in (look.area,) if look.is_small else look.areas(x, y, leaf.clip.window):
            phases = look.cells.setdefault(area, {})
            sprites = phases.get((across, down))
            if sprites is None:
                sprites = self._make(look, area, phases, (across, down))
                is_exact = (across, down) in phases
            for surface, (left, top) in sprites:
                blits.append((surface, (x + left, y + top)))
        if look.is_small and is_exact:
            leaf.kept = blits
        return blits

    def _look(self, leaf: Placed) -> _Look:
        node, frame = leaf.node, Frame(0.0, 0.0, leaf.frame.rotation, leaf.frame.scale)
        key = (bare(node), frame)
        look = self._looks.get(key)
        if look is None:
            look = _Look(node, frame)
            if isinstance(node, Shape):
                stencil = Stencil(node, frame, night(node.colour) if self.dark else node.colour)
                look.print = partial(stencil.print, banded=not look.is_small)
            else:
                stamp = self._stamp(leaf)
                look.print, look.is_small = partial(_shifted, stamp), True
                self._bytes += 4 * stamp[0].width * stamp[0].height
            self._looks[key] = look
            self._bytes += _LOOK_BYTES + len(getattr(node, "data", ""))
        self._known[id(node)] = (node, look)
        return look

    def _make(
        self, look: _Look, area: _Area, phases: dict[_Phase, list[Sprite]], phase: _Phase
    ) -> list[Sprite]:
        is_crowded = self._bytes > 0.8 * _BUDGET_BYTES and self._patience < math.inf
        if phases and (self._time_left <= 0 or is_crowded):
            self.made_do |= not is_crowded
            return phases[min(phases, key=lambda p: abs(p[0] - phase[0]) + abs(p[1] - phase[1]))]
        started = time.perf_counter()
        sprites = look.print((phase[0] / _PHASES, phase[1] / _PHASES), area)
        self._time_left -= time.perf_counter() - started
        if self._bytes < 2 * _BUDGET_BYTES:
            phases[phase] = sprites
            self._bytes += _size(sprites)
        return sprites

    def _sweep(self) -> None:
        """Keeps the small looks of the last frame, unless even they are too many."""
        self._known.clear()
        self._looks = {
            key: look
            for key, look in self._looks.items()
            if look.used == self._frame and look.is_small
        }
        self._bytes = sum(
            _LOOK_BYTES + sum(map(_size, phases.values()))
            for look in self._looks.values()
            for phases in look.cells.values()
        )
        if self._bytes > 0.9 * _BUDGET_BYTES:
            self._looks, self._bytes = {}, 0


def _size(sprites: list[Sprite]) -> int:
    return 256 + sum(sprite.size_in_bytes for sprite in sprites)


def _shifted(stamp: Stamp, shift: tuple[float, float], area: _Area) -> list[Sprite]:
    image, corner = stamp
    if any(shift):
        matrix = (1, 0, -shift[0], 0, 1, -shift[1])
        image = image.transform(
            image.size, Image.Transform.AFFINE, matrix, Image.Resampling.BICUBIC
        )
    return [Sprite(to_surface(image), corner)]
