"""A whole canvas as scene nodes. What has not changed keeps its nodes, for the painter's sake."""

from collections.abc import Hashable
from typing import NamedTuple

from scoresync.renderer.conditions import Conditions
from scoresync.scene.nodes import Node
from scoresync.score_types.canvas import maxscore, staves
from scoresync.score_types.canvas.drawing import ObjectDrawer, assembled
from scoresync.score_types.canvas.objects import IMAGES, OBJECTS, ROOT, CanvasObject
from scoresync.score_types.canvas.package import Package


class _Drawn(NamedTuple):
    item: CanvasObject
    sources: Hashable
    """All that its own marks depend on besides the object itself."""
    marks: list[Node]
    children: list[Node]
    node: Node


class _Drawing(NamedTuple):
    conditions: Conditions
    objects: dict[str, _Drawn]
    places: dict[str, int]
    """Each one's index among its siblings."""
    top: list[Node]


class Tree:
    def __init__(self, package: Package) -> None:
        self._draughtsman = ObjectDrawer(package)
        self._last: dict[int, _Drawing] = {}

    def nodes(self, conditions: Conditions, part: int) -> list[Node]:
        last = self._last.get(part) or _Drawing(Conditions(0), {}, {}, [])
        drawing = self._amended(last, conditions) or self._afresh(last, conditions, part)
        self._last[part] = drawing
        return drawing.top

    def _afresh(self, last: _Drawing, conditions: Conditions, part: int) -> _Drawing:
        families: dict[str, list[tuple[float, int, str, CanvasObject]]] = {}
        for name, item in conditions.table(OBJECTS, CanvasObject).pairs():
            if not part or item.part in (0, part):
                families.setdefault(item.parent, []).append((item.z, item.order, name, item))
        objects, places, pages = {}, {}, set(maxscore.pens(conditions))

        def draw(parent: str) -> list[Node]:
            nodes: list[Node] = []
            for _, _, name, item in sorted(families[parent]):
                children, before = draw(name) if name in families else [], last.objects.get(name)
                drawn = self._draw(conditions, name, item, children, before, name in pages)
                objects[name], places[name] = drawn, len(nodes)
                nodes.append(drawn.node)
            return nodes

        return _Drawing(conditions, objects, places, draw(ROOT) if families else [])

    def _amended(self, last: _Drawing, conditions: Conditions) -> _Drawing | None:
        """Most commands alter one object and leave the tree's shape alone. None for any other."""
        written = conditions.board.written_since(last.conditions.board)
        if written is None or conditions.blobs is not last.conditions.blobs:
            return None
        stored, pages = conditions.table(OBJECTS, CanvasObject), maxscore.pens(conditions)
        objects, top = dict(last.objects), list(last.top)
        for table, name in written:
            if table != OBJECTS or name is None or name not in objects or name not in stored:
                return None
            item, before = stored[name], objects[name]
            if (item.order, item.z) != (before.item.order, before.item.z):
                return None
            children = before.children
            while True:
                drawn = self._draw(conditions, name, item, children, objects[name], name in pages)
                objects[name], place, name = drawn, last.places[name], item.parent
                if name == ROOT:
                    top[place] = drawn.node
                    break
                item, children = objects[name].item, list(objects[name].children)
                children[place] = drawn.node
        return last._replace(conditions=conditions, objects=objects, top=top)

    def _draw(
        self,
        conditions: Conditions,
        name: str,
        item: CanvasObject,
        children: list[Node],
        before: _Drawn | None,
        has_page: bool,
    ) -> _Drawn:
        is_plain = not (item.image or has_page or item.kind == "stave")
        sources = None if is_plain else _sources(conditions, name, item)
        if before and before.item is item and before.sources == sources:
            if before.children == children:
                return before
            marks = before.marks
        else:
            marks = self._draughtsman.marks(conditions, name, item)
        inside = maxscore.on_page(conditions, name, item, children) if has_page else children
        return _Drawn(item, sources, marks, children, assembled(name, item, marks, inside))


def _sources(conditions: Conditions, name: str, item: CanvasObject) -> Hashable:
    blob, is_sent = conditions.blob(item.image), item.image in conditions.table(IMAGES, object)
    notes = staves.notes_of(conditions, name)
    return blob and blob.digest, is_sent, notes, maxscore.shown_tables(conditions, name)
