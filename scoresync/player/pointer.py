"""The mouse and fingers, for nodes that want to hear all that they do."""

import time
from collections.abc import Callable, Hashable

from scoresync.player.touches import Point
from scoresync.protocol.osc import Message
from scoresync.scene.actions import POINT, message_of
from scoresync.scene.placement import Hit

_DOUBLE_SECONDS = 0.4


class Pointer:
    """static/js/pointer.js does the same. `size` gives the screen's."""

    def __init__(
        self, send: Callable[[Message], None], size: Callable[[], tuple[int, int]]
    ) -> None:
        self._send, self._size = send, size
        self._over: dict[Hashable, Hit] = {}
        self._held: dict[Hashable, Hit] = {}
        self._moved: dict[Hashable, Point] = {}
        self._pressed = ("", 0.0)

    @staticmethod
    def takes(found: Hit | None) -> bool:
        return found is not None and found.node.action.startswith(POINT)

    def hover(self, who: Hashable, found: Hit | None, point: Point) -> None:
        found, old = found if self.takes(found) else None, self._over.pop(who, None)
        if (old and old.node.action) != (found and found.node.action):
            for event, hit in (("leave", old), ("enter", found)):
                if hit:
                    self._tell(hit, event, point)
        if found:
            self._over[who] = found

    def press(self, who: Hashable, found: Hit, point: Point) -> None:
        self.hover(who, found, point)
        self._held[who] = found
        self._tell(found, "down", point)
        (action, at), self._pressed = self._pressed, (found.node.action, time.monotonic())
        if action == found.node.action and time.monotonic() < at + _DOUBLE_SECONDS:
            self._pressed = ("", 0.0)
            self._tell(found, "double", point)

    def move(self, who: Hashable, point: Point) -> None:
        if who in self._held:
            self._moved[who] = point

    def release(self, who: Hashable, point: Point) -> None:
        self.flush()
        if found := self._held.pop(who, None):
            self._tell(found, "up", point)

    def flush(self) -> None:
        moved, self._moved = self._moved, {}
        for who, point in moved.items():
            self._tell(self._held[who], "move", point)

    def _tell(self, hit: Hit, event: str, point: Point) -> None:
        (x, y), (width, height) = hit.frame.from_screen(*point), self._size()
        side = min(width, height)
        on_screen = (2 * point[0] - width) / side, (2 * point[1] - height) / side
        self._send(
            message_of(hit.node.action, event, x / hit.node.width, y / hit.node.height, *on_screen)
        )
