"""A slave that is cut where its map and its master's have boundaries, and stretched to fit."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from scoresync.inscore.graphics import maps
from scoresync.inscore.graphics.bodies import Body
from scoresync.inscore.graphics.date_tracks import SHARES_DOWN
from scoresync.inscore.graphics.graphs import Strip
from scoresync.inscore.graphics.stretching import stretched
from scoresync.inscore.model.mapping import Interval, Mapping, Pair, Segment
from scoresync.inscore.model.objects import Link, ScoreObject
from scoresync.inscore.model.score_state import ScoreState
from scoresync.scene.nodes import Bounds, Group, Node

MAX_PIECES = 2000
_OVERHANG = 1e4


class SyncedObject(NamedTuple):
    """`nodes` are all that is drawn in its box, but for a graph's bands."""

    address: str
    item: ScoreObject
    body: Body
    nodes: tuple[Node, ...] = ()
    bands: Callable[[Sequence[Strip]], list[Node]] | None = None

    def whole(self) -> tuple[Node, ...]:
        strip = Strip((0, 1), (0, self.body.width), 0, self.body.height)
        return (*self.bands([strip]), *self.nodes) if self.bands else self.nodes


class _Piece(NamedTuple):
    """Each in shares of its box."""

    source: Bounds
    target: Bounds


@lru_cache(maxsize=128)
def _pieces(slave: Mapping, master: Mapping, date: Fraction, merges: bool) -> tuple[_Piece, ...]:
    own, pairs = slave.shifted(date), list[Pair]()
    if merges:
        for pair in own.pairs:
            pairs += _joined(Mapping([pair]).then(master.inverse).pairs)
    else:
        pairs += own.then(master.inverse).pairs
    pieces = (_Piece(_bounds(source), _bounds(target)) for source, target in pairs[:MAX_PIECES])
    return tuple(
        p for p in pieces if all(box[0] < box[2] for box in p) and p.source[1] < p.source[3]
    )


def _joined(pairs: Sequence[Pair]) -> list[Pair]:
    joined: list[Pair] = []
    for pair in pairs:
        if joined and all(
            a[0].end == b[0].start and a[1] == b[1] for a, b in zip(joined[-1], pair, strict=True)
        ):
            first, second = (
                (Interval(a[0].start, b[0].end), b[1])
                for a, b in zip(joined.pop(), pair, strict=True)
            )
            pair = first, second
        joined.append(pair)
    return joined


def _bounds(box: Segment) -> Bounds:
    (left, right), (top, bottom) = box
    return float(left), float(top), float(right), float(bottom)


def cut_up(state: ScoreState, slave: SyncedObject, master: SyncedObject, link: Link) -> list[Node]:
    pieces, boxes, strips = _plan(
        maps.map_of(state, slave.address, link.slave_map),
        maps.map_of(state, master.address, link.master_map),
        slave.item.date,
        link,
        (master.body.width, master.body.height),
        None if "v" in link.stretch else slave.body.height * slave.item.scale,
        is_graph=slave.bands is not None,
    )
    nodes = slave.bands(strips) if slave.bands else []
    if any(not isinstance(node, Group) or node.children for node in slave.nodes):
        nodes += _slices(_Held(slave.nodes), slave.body.width, slave.body.height, pieces, boxes)
    return nodes


@lru_cache(maxsize=128)
def _plan(
    slave: Mapping,
    master: Mapping,
    date: tuple[int, int],
    link: Link,
    size: tuple[float, float],
    own_height: float | None,
    *,
    is_graph: bool,
) -> tuple[tuple[_Piece, ...], tuple[Bounds, ...], list[Strip]]:
    """A live signal asks for this in every frame."""
    pieces = _pieces(slave, master, Fraction(*date), link.stretch[0] == "H")
    boxes = _targets(pieces, *size, own_height, link.place)
    return pieces, boxes, _strips(pieces, boxes) if is_graph else []


def _targets(
    pieces: tuple[_Piece, ...], width: float, height: float, own: float | None, place: str
) -> tuple[Bounds, ...]:
    """In the master's pixels. `own` is the slave's height, unless that is stretched too."""
    boxes, share = [], SHARES_DOWN[place]
    for source, (left, top, right, bottom) in pieces:
        tall = (bottom - top) * height if own is None else own * (source[3] - source[1])
        y = (top + (bottom - top) * share) * height - (1 - share) * tall
        boxes.append((left * width, y, right * width, y + tall))
    return tuple(boxes)


def _strips(pieces: tuple[_Piece, ...], boxes: tuple[Bounds, ...]) -> list[Strip]:
    """Pieces that follow each other along a line make one band, with no seams."""
    strips: list[Strip] = []
    for (source, _), (left, top, right, bottom) in zip(pieces, boxes, strict=True):
        start = Strip((source[0],), (left,), top, bottom)
        if (
            strips
            and strips[-1]._replace(shares=strips[-1].shares[-1:], xs=strips[-1].xs[-1:]) == start
        ):
            start = strips.pop()
        strips.append(start._replace(shares=(*start.shares, source[2]), xs=(*start.xs, right)))
    return strips


class _Held:
    """Nodes as a cache's key, by their identity: hashing a whole score would cost too much."""

    def __init__(self, nodes: tuple[Node, ...]) -> None:
        self.nodes, self._ids = nodes, tuple(map(id, nodes))

    def __hash__(self) -> int:
        return hash(self._ids)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Held) and self._ids == other._ids


@lru_cache(maxsize=32)
def _slices(
    held: _Held, width: float, height: float, pieces: tuple[_Piece, ...], boxes: tuple[Bounds, ...]
) -> list[Node]:
    nodes: list[Node] = []
    for (shares, _), (left, top, right, bottom) in zip(pieces, boxes, strict=True):
        source = shares[0] * width, shares[1] * height, shares[2] * width, shares[3] * height
        if not (width and right > left):
            continue
        across = (right - left) / (source[2] - source[0])
        down = (bottom - top) / (source[3] - source[1]) if height else 1.0
        # It is cut only where it is mapped short of its edge: pens and children may overhang.
        spare = [_OVERHANG * (share in (0, 1)) for share in shares]
        window = (
            source[0] - spare[0],
            source[1] - spare[1],
            source[2] + spare[2],
            source[3] + spare[3],
        )
        clip = left - spare[0], top - spare[1], right + spare[2], bottom + spare[3]
        children = stretched(held.nodes, across, down, window)
        moved = Group(x=left - source[0] * across, y=top - source[1] * down, children=children)
        nodes.append(Group(clip=clip, children=(moved,)))
    return nodes
