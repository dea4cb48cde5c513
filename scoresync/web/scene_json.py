"""Scenes as a page gets them: whole at first, and then only what differs.

Text and glyphs go as runs of outlines, so a page needs no fonts and sets them as every stand does.
"""

from collections.abc import Callable, Sequence
from typing import Any

from msgspec import to_builtins
from msgspec.structs import replace

from scoresync.pause_points import pause_point
from scoresync.scene import fonts, outlines, smufl
from scoresync.scene.nodes import Glyph, Group, Image, Node, Scene, Text

Json = dict[str, Any]


class SceneWriter:
    """For one message. `letters` gathers the outlines that it names, which a page may lack."""

    def __init__(self, image_key: Callable[[Image], str]) -> None:
        self._image_key = image_key
        self.letters: dict[str, outlines.Outline] = {}

    def scene(self, old: Scene | None, new: Scene) -> Json:
        return {
            "width": new.width,
            "height": new.height,
            "background": new.background,
            "turns": new.turns,
            "browses": new.browses,
            "keys": dict(new.keys),
            "tap": new.tap,
            "nodes": self._children(old.nodes if old else (), new.nodes),
            "upcoming": self._children(old.upcoming if old else (), new.upcoming),
        }

    def _children(self, old: Sequence[Node], new: Sequence[Node]) -> list[Any]:
        """Each item is a node, or `[first, count]` to keep some of the old ones.

        A group with `was` takes the old group of that index as the base of its own children.
        """
        same = {id(node): index for index, node in enumerate(old)}
        named = {node.id: index for index, node in enumerate(old) if node.id}
        items: list[Any] = []
        last = -1
        for node in new:
            index = same.get(id(node), named.get(node.id, last + 1))
            before = old[index] if index < len(old) else None
            if before is not node and before != node:
                is_like = isinstance(before, Group) and isinstance(node, Group)
                items.append(self._node(node, before) | ({"was": index} if is_like else {}))
                last = index
                continue
            if items and isinstance(items[-1], list) and sum(items[-1]) == index:
                items[-1][1] += 1
            else:
                items.append([index, 1])
            last = index
        return items

    def _node(self, node: Node, before: Node | None) -> Json:
        if isinstance(node, Group):
            pause_point()
            old = before.children if isinstance(before, Group) else ()
            return _plain(replace(node, children=())) | {
                "children": self._children(old, node.children)
            }
        if isinstance(node, Image):
            return _plain(replace(node, files=(), data=b"")) | {"key": self._image_key(node)}
        if isinstance(node, Glyph):
            self.letters[node.name] = smufl.symbol(node.name).outline
            return _plain(node) | {"type": "Letters", "run": [(node.name, 0, 1)]}
        if isinstance(node, Text):
            run = []
            for name, outline, x, squeeze in fonts.letters_of(node):
                self.letters[name] = outline
                run.append((name, round(x, 2), round(squeeze, 3)))
            return _plain(node) | {"type": "Letters", "run": run}
        return _plain(node)


def _plain(node: Node) -> Json:
    fields: Json = to_builtins(node)
    fields.pop("id", None)
    return fields
