"""An object by itself: its box and what is drawn in it, in nominal pixels from the top left."""

from dataclasses import dataclass
from functools import lru_cache

from scoresync.inscore.graphics import effects, engraved_pages, pens, shapes, text_layout
from scoresync.inscore.graphics.pens import Point
from scoresync.inscore.model.objects import (
    APPLICATION,
    SCORES,
    SHAPES,
    TEXTS,
    UNIT,
    Look,
    parent_of,
)
from scoresync.inscore.model.score_state import ScoreState
from scoresync.scene import outlines
from scoresync.scene.nodes import BLACK, Group, Image, Node


@dataclass(frozen=True, eq=False)
class Body:
    width: float
    height: float
    node: Group
    weight: int
    """How many leaves it has."""
    edge: tuple[Point, ...]
    """The way round it, for `syncFrame`."""


def body_of(state: ScoreState, look: Look, unit: float) -> Body:
    """`unit` is the pixels in one unit of its parent. A graph's bands are no part of it."""
    if look.kind in SCORES:
        return _body(look, unit, engraved_pages.engraving_of(state, look))
    if look.kind == "img" and state.is_blob(look.file):
        blob = state.conditions.blob(look.file)
        return _body(look, unit, blob and (blob.digest, blob.data))
    return _body(look, unit, (look.file, b""))


def unit_of(state: ScoreState, address: str) -> float:
    parent = parent_of(address)
    is_top = APPLICATION in (parent, parent_of(parent))
    return UNIT if is_top else min(size_of(state, parent)) / 2 or 1.0


def size_of(state: ScoreState, address: str) -> tuple[float, float]:
    body = body_of(state, state.item(address).look, unit_of(state, address))
    return body.width, body.height


@lru_cache(maxsize=64)
def _body(
    look: Look, unit: float, content: engraved_pages.Engraving | tuple[str, bytes] | None
) -> Body:
    nodes: list[Node] = []
    if look.kind in SHAPES:
        width, height, outline = shapes.outline_of(look, unit)
        nodes = shapes.nodes_of(look, width, height, outline)
    else:
        width, height, nodes = _boxed(look, unit, content)
        outline = outlines.rounded_box(width, height, 0, 0)
        nodes += pens.stroked(outline, look) if look.kind != "graph" else ()
    if look.kind == "ellipse":
        edge = shapes.arc(width, height, 180, -360)
    else:
        way = outlines.rounded_box(width, height, 0, 0) if look.kind == "rect" else outline
        edge = [point for line in pens.lines_of(way) for point in line]
    node = effects.with_effect(Group(children=tuple(nodes)), look, width, height)
    return Body(width, height, node, effects.weight_of(node), tuple(edge))


def _boxed(
    look: Look, unit: float, content: engraved_pages.Engraving | tuple[str, bytes] | None
) -> tuple[float, float, list[Node]]:
    opacity, colour = look.colour[3] / 255, look.colour[:3]
    if look.kind in TEXTS:
        width, height, rows = text_layout.written(look)
        return width, height, [run for row in rows for run in row.runs if run.text.strip()]
    if isinstance(content, engraved_pages.Engraving):
        space = engraved_pages.SPACE * _fit(
            look, unit, content.width * engraved_pages.SPACE, content.height * engraved_pages.SPACE
        )
        drawn = content.drawn(space)
        inked = drawn if colour == BLACK else effects.recoloured(drawn, lambda _: colour)
        return (
            content.width * space,
            content.height * space,
            [Group(opacity=opacity, children=(inked,))],
        )
    if look.kind == "img":
        width, height = (side * _fit(look, unit, *look.pixels) for side in look.pixels)
        if not (content and width and height):
            return width, height, []
        name, data = content
        return (
            width,
            height,
            [Image(width=width, height=height, files=(name,), data=data, opacity=opacity)],
        )
    usual = 1.0 if look.kind == "graph" else 2.0
    width, height = (unit * (usual if side is None else side) for side in (look.width, look.height))
    return width, height, []


def _fit(look: Look, unit: float, width: float, height: float) -> float:
    if look.width is not None:
        return look.width * unit / width
    return 1.0 if look.height is None else look.height * unit / height
