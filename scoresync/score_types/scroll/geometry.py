"""Where a scrolling score sits on a screen, by the app's rules."""

from dataclasses import dataclass

from scoresync.renderer.conditions import View
from scoresync.renderer.layout import CONTROL_STRIP, screen_factor
from scoresync.scene.nodes import Group, Node


@dataclass(frozen=True)
class Geometry:
    """Measured along and across the music's travel, which a vertical score then turns."""

    view: View
    vertical: str
    read_offset: int

    @property
    def factor(self) -> float:
        return screen_factor(self.view)

    @property
    def length(self) -> int:
        return self.view.height if self.vertical else self.view.width

    @property
    def breadth(self) -> int:
        return self.view.width if self.vertical else self.view.height

    @property
    def usable(self) -> int:
        return self.view.width if self.vertical else max(self.view.height - CONTROL_STRIP, 1)

    @property
    def playhead(self) -> int:
        if self.read_offset >= 0:
            return self.read_offset
        return int(self.length * -self.read_offset / 100 + 0.5)

    def scale(self, image_height: int) -> float:
        return min(self.usable / image_height, self.factor)

    def top(self, image_height: int) -> float:
        return (self.usable - image_height * self.scale(image_height)) / 2

    def turned(self, nodes: tuple[Node, ...]) -> Group:
        if self.vertical == "up":
            return Group(id="view", x=self.view.width, rotation=90, children=nodes)
        if self.vertical == "down":
            return Group(id="view", y=self.view.height, rotation=270, children=nodes)
        return Group(id="view", children=nodes)
