"""One scene of an augmented score, as a picture."""

from collections import defaultdict
from functools import lru_cache, partial
from typing import NamedTuple

from scoresync.inscore.graphics import bodies, graphs, maps, syncing
from scoresync.inscore.graphics.bodies import Body
from scoresync.inscore.graphics.cutting import SyncedObject
from scoresync.inscore.language.calls import sendable
from scoresync.inscore.model.mapping import Mapping
from scoresync.inscore.model.objects import UNIT, Link, Log, ScoreObject, Watches, scene_of
from scoresync.inscore.model.score_state import ScoreState
from scoresync.inscore.verbs.watching import OF_KEYS, OF_POINTER
from scoresync.protocol.osc import ProtocolError
from scoresync.renderer.board import Table
from scoresync.renderer.conditions import BLOBS, BlobName, View
from scoresync.scene.actions import RELEASED, points, sends
from scoresync.scene.fonts import shortened
from scoresync.scene.nodes import Colour, Group, Node, Rectangle, Scene, Text

POINTER, KEY = "/Renderer/Pointer", "/Renderer/Key"
MAX_LEAVES, MAX_LEVELS = 200_000, 16
_TINTS: tuple[Colour, ...] = ((230, 70, 60), (50, 110, 230))
_LEAST_TOUCH = 8.0

_Layer = tuple[tuple[float, int], Node]
"""After its z and its age."""


class Kept(NamedTuple):
    """What was drawn of an object the last time, and from what."""

    item: ScoreObject
    setting: object
    body: Body
    nodes: tuple[Node, ...]
    group: Group | None


class _Drawn(NamedTuple):
    party: SyncedObject
    weight: int


class Drawing:
    """What has not changed since `before` comes out as the very same nodes, which painters keep."""

    def __init__(self, state: ScoreState, before: dict[str, Kept]) -> None:
        self._state, self._before = state, before
        self._files = (state.conditions.blobs, state.conditions.table(BLOBS, BlobName))
        self._drawn: dict[str, _Drawn] = {}
        self.kept: dict[str, Kept] = {}

    def scene(self, address: str, view: View) -> Scene:
        state, zoom = self._state, min(view.width, view.height) / (2 * UNIT)
        item = state.item(address)
        *levels, alpha = item.look.colour
        red, green, blue = (255 - (255 - level) * alpha // 255 for level in levels)
        layers, _ = self._children(address, UNIT, (0, 0), 0) if item.show else ([], 0)
        nodes = tuple(node for _, node in sorted(layers, key=lambda layer: layer[0]))
        x, y = view.width / 2, view.height / 2
        shown = [Group(x=x, y=y, scale=zoom * item.scale, rotation=item.angle, children=nodes)]
        if state.log.show:
            shown.append(Group(id="log", x=x, y=y, scale=zoom, children=_console(state.log)))
        keys = _keys(state.watched, address)
        return Scene(view.width, view.height, (red, green, blue), tuple(shown), keys=keys)

    def _children(
        self, parent: str, unit: float, centre: tuple[float, float], level: int
    ) -> tuple[list[_Layer], int]:
        """Those that are nobody's slave, each with its place in the order of painting."""
        state, layers, weight = self._state, list[_Layer](), 0
        links, slaves = state.links(parent), defaultdict[str, list[tuple[str, Link]]](list)
        for name, own in links.pairs():
            for link in own:
                slaves[f"{parent}/{link.master}"].append((f"{parent}/{name}", link))
        for name, item in state.children(parent).pairs():
            if item.show and name not in links:
                address = f"{parent}/{name}"
                party, own_weight = self._draw(address, item, unit, slaves, level)
                layers.append(((item.z, item.born), self._free(party, unit, centre)))
                weight += own_weight
        return layers, _bounded(weight)

    def _free(self, party: SyncedObject, unit: float, centre: tuple[float, float]) -> Group:
        address, item, body, nodes, bands = party
        old, x, y = (
            self._before.get(address),
            centre[0] + item.x * unit,
            centre[1] + item.y * unit,
        )
        group = old.group if old and old.item is item and old.nodes is nodes else None
        if group is None or bands or (group.x, group.y) != (x, y):
            left, top = (
                -body.width * (1 + item.xorigin) / 2,
                -body.height * (1 + item.yorigin) / 2,
            )
            box = Group(x=left, y=top, children=party.whole())
            group = Group(
                id=address, x=x, y=y, rotation=item.angle, scale=item.scale, children=(box,)
            )
        self.kept[address] = self.kept[address]._replace(group=group)
        return group

    def _draw(
        self,
        address: str,
        item: ScoreObject,
        unit: float,
        slaves: dict[str, list[tuple[str, Link]]],
        level: int,
    ) -> _Drawn:
        if address in self._drawn:
            return self._drawn[address]
        if level > MAX_LEVELS:
            raise ProtocolError(
                f"children and slaves are nested deeper than the limit of {MAX_LEVELS}"
            )
        state, kept = self._state, self._own(address, item, unit)
        body, nodes = kept.body, kept.nodes
        party = SyncedObject(address, item, body, nodes)
        layers, weight = list[_Layer](), 0
        if address in state.conditions.board:
            centre = body.width / 2, body.height / 2
            layers, weight = self._children(address, min(centre) or 1.0, centre, level + 1)
        for name, link in slaves.get(address, ()):
            if (follower := state.item(name)).show:
                slave, each = self._draw(name, follower, unit, slaves, level + 1)
                placed, copies = syncing.synced(state, slave, party, link)
                layers += (((follower.z, follower.born), node) for node in placed)
                weight = _bounded(weight + each * copies)
        if layers or item.debug_map or item.debug_name:
            layers.sort(key=lambda layer: layer[0])
            behind = (node for (z, _), node in layers if z < 0)
            front = (node for (z, _), node in layers if z >= 0)
            nodes = (*behind, *nodes, *self._debugging(party), *front)
        is_graph = item.look.kind == "graph"
        bands = partial(graphs.bands_of, state, address, item.look) if is_graph else None
        self._drawn[address] = _Drawn(
            SyncedObject(address, item, body, nodes, bands), weight + body.weight + 1
        )
        return self._drawn[address]

    def _own(self, address: str, item: ScoreObject, unit: float) -> Kept:
        watches, old = self._state.watches(address), self._before.get(address)
        setting = (unit, watches, item.look.file and self._files)
        if old and old.setting == setting and (old.item is item or old.item.look == item.look):
            body, nodes = old.body, old.nodes
        else:
            body = bodies.body_of(self._state, item.look, unit)
            nodes = (body.node, *_touch_box(address, body, watches))
        self.kept[address] = Kept(item, setting, body, nodes, None)
        return self.kept[address]

    def _debugging(self, party: SyncedObject) -> list[Node]:
        address, item, body = party[:3]
        nodes: list[Node] = [
            _tinted(
                maps.map_of(self._state, address, name), body.width, body.height, item.debug_map
            )
            for name in (maps.names_of(self._state, address) if item.debug_map else ())
        ]
        if item.debug_name:
            nodes.append(Text(y=-3, text=address.rpartition("/")[2], size=13, colour=_TINTS[1]))
        return nodes


def _bounded(weight: int) -> int:
    if weight > MAX_LEAVES:
        raise ProtocolError(f"the scene has more than the limit of {MAX_LEAVES} shapes")
    return weight


def _touch_box(address: str, body: Body, watches: Watches) -> list[Node]:
    if not any(watch.event in OF_POINTER for watch in watches.active):
        return []
    width, height = max(body.width, _LEAST_TOUCH), max(body.height, _LEAST_TOUCH)
    x, y, action = (body.width - width) / 2, (body.height - height) / 2, points(POINTER, address)
    return [Rectangle(x=x, y=y, width=width, height=height, opacity=0.0, action=action)]


@lru_cache(maxsize=16)
def _keys(watched: Table[Watches], scene: str) -> tuple[tuple[str, str], ...]:
    found = {
        (watch.key, watch.event)
        for address, watches in watched.pairs()
        for watch in watches.active
        if watch.event in OF_KEYS and scene_of(address) == scene
    }
    return tuple(
        (key + RELEASED * (event == "keyUp"), sends(KEY, scene, event, key))
        for key, event in sorted(found)
    )


@lru_cache(maxsize=32)
def _tinted(mapping: Mapping, width: float, height: float, level: int) -> Node:
    nodes: list[Node] = []
    boxes = {box: time for box, (time,) in reversed(mapping.pairs)}
    for number, ((across, down), time) in enumerate(
        sorted(boxes.items(), key=lambda pair: pair[1])
    ):
        x, y = float(across.start) * width, float(down.start) * height
        sides = float(across.end) * width - x, float(down.end) * height - y
        nodes.append(
            Rectangle(
                x=x, y=y, width=sides[0], height=sides[1], colour=_TINTS[number % 2], opacity=0.25
            )
        )
        if level > 1:
            nodes.append(
                Text(x=x + 2, y=y - 3, text="{}/{}".format(*sendable(time.start)), size=12)
            )
    return Group(children=tuple(nodes))


def _console(log: Log) -> tuple[Node, ...]:
    width, height = log.width * UNIT, log.height * UNIT
    left, top = log.x * UNIT - width / 2, log.y * UNIT - height / 2
    lines = log.lines[max(len(log.lines) - int(height // 19), 0) :]
    texts = (
        Text(x=left + 8, y=top + 19 * n - 3, text=shortened(line, 15, width - 16), size=15)
        for n, line in enumerate(lines, 1)
    )
    return Rectangle(x=left, y=top, width=width, height=height, colour=(236, 238, 242)), *texts
