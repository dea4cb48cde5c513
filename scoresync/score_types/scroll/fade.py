"""FadeScroller: numbered images in a random order, each fading in as it nears the playhead."""

import random
from dataclasses import dataclass
from typing import NamedTuple

from scoresync.formats.opus_settings import Settings
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.scene.nodes import Image, Node
from scoresync.scene.track import Track
from scoresync.score_types.scroll.strips import Strip

ADDRESS = "/Renderer/ScrollerData"
REQUEST = "/Renderer/ScrollerDataRequest"
MAX_PLACED = 2000


class Spot(NamedTuple):
    column: int
    number: int


@dataclass(frozen=True)
class Fade:
    widths: tuple[int, ...]
    overlap: int
    extra_width: int
    clear_above: float
    opaque_below: float

    @classmethod
    def read(cls, module: Settings, strip: Strip) -> "Fade":
        widths = tuple(tile.width for tile in strip)
        overlap, extra = int(module.number("overlap")), int(module.number("width"))
        near, far = sorted((module.number("fadestart"), module.number("fadeend")))
        if overlap < 1:
            raise module.error("overlap", "must be at least 1")
        if near == far:
            raise module.error("fadeend", "must differ from <fadestart>")
        fade = cls(widths, min(overlap, min(widths) // 2), extra, far, near)
        if extra >= 1 and fade.width / (min(widths) - fade.overlap) > MAX_PLACED:
            raise module.error("width", f"could take more than the limit of {MAX_PLACED} images")
        return fade

    @property
    def width(self) -> int:
        if self.extra_width < 1:
            return sum(self.widths) - self.overlap * (len(self.widths) - 1)
        return self.extra_width + sum(self.widths)

    def draw(self, chance: random.Random) -> list[Spot]:
        numbers = list(range(1, len(self.widths) + 1))
        chance.shuffle(numbers)
        spots: list[Spot] = []
        column = 0
        while column + self.overlap < self.width:
            number = chance.choice(numbers) if self.extra_width >= 1 else numbers[len(spots)]
            spots.append(Spot(column, number))
            column += self.widths[number - 1] - self.overlap
        return spots

    def nodes(self, spots: list[Spot], strip: Strip, scale: float, left: Track) -> list[Node]:
        """`left` is the screen x of the whole strip's left edge."""
        nodes: list[Node] = []
        for index, (column, number) in enumerate(spots):
            x = column * scale
            fading = ((self.opaque_below - x, 1.0), (self.clear_above - x, 0.0))
            nodes.append(
                Image(
                    id=f"image {index}",
                    x=x,
                    width=self.widths[number - 1] * scale,
                    height=strip[0].height * scale,
                    files=(strip[number - 1].file,),
                    paper=f"image {number}",
                    opacity=Track(fading, "cosine", left) if index else 1.0,
                )
            )
        return nodes

    def message(self, spots: list[Spot]) -> Message:
        return Message(ADDRESS, tuple(value for spot in spots for value in spot))

    def parse(self, incoming: Message) -> list[Spot]:
        if not 0 < len(incoming.args) <= 2 * max(MAX_PLACED, len(self.widths)):
            raise ProtocolError(f"{ADDRESS}: expected from 1 to {MAX_PLACED} images")
        spots = [
            Spot(
                arguments.integer(incoming, index, "left column"),
                arguments.integer(incoming, index + 1, "image number"),
            )
            for index in range(0, len(incoming.args), 2)
        ]
        if any(not 1 <= number <= len(self.widths) or abs(x) > 1e9 for x, number in spots):
            raise ProtocolError(f"{ADDRESS}: image numbers must be from 1 to {len(self.widths)}")
        return spots
