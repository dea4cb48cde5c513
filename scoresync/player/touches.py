"""Touches on a score's own controls, by any number of fingers at once."""

from collections.abc import Callable, Hashable

from scoresync.protocol.osc import Message
from scoresync.scene.actions import message_of
from scoresync.scene.placement import Hit

Point = tuple[float, float]


class Touches:
    """A button acts as it is pressed, and a bar follows its finger wherever that goes."""

    def __init__(self, send: Callable[[Message], None]) -> None:
        self._send = send
        self._held: dict[Hashable, Hit] = {}
        self._moved: dict[Hashable, Point] = {}

    @staticmethod
    def takes(found: Hit | None) -> bool:
        return found is not None and found.node.action.startswith(("send ", "slide "))

    def press(self, finger: Hashable, found: Hit, point: Point) -> None:
        if found.node.action.startswith("send "):
            self._send(message_of(found.node.action))
        else:
            self._held[finger], self._moved[finger] = found, point

    def move(self, finger: Hashable, point: Point) -> None:
        if finger in self._held:
            self._moved[finger] = point

    def release(self, finger: Hashable) -> None:
        self.flush()
        self._held.pop(finger, None)

    def flush(self) -> None:
        """Once a frame: a mouse can report a thousand times a second."""
        moved, self._moved = self._moved, {}
        for finger, point in moved.items():
            bar = self._held[finger]
            self._send(message_of(bar.node.action, bar.height_at(*point)))
