"""LayeredScroller: a second image that rides on the strip, and comes and goes at random."""

import random
from dataclasses import dataclass

from scoresync.formats.images import image_size
from scoresync.formats.opus_settings import Settings
from scoresync.renderer.layout import Picture
from scoresync.scene.nodes import Group, Image, Node
from scoresync.scene.track import Track

MAX_SHOWINGS = 2000


@dataclass(frozen=True)
class Layer:
    image: Picture
    clear: tuple[int, int]
    display: tuple[int, int]
    fade: float
    origin: tuple[int, int]
    adjust: tuple[int, int]
    pivot: tuple[int, int] | None

    @classmethod
    def read(cls, module: Settings) -> "Layer":
        def span(name: str) -> tuple[int, int]:
            least, most = sorted(max(int(module.seconds(end + name)), 0) for end in ("min", "max"))
            return least, most

        file = module.file("layerfile")
        return cls(
            image=Picture(file, *image_size(module.files, file)),
            clear=span("clear"),
            display=span("display"),
            fade=max(module.seconds("fadelength"), 0),
            origin=module.point("origin") or (0, 0),
            adjust=(
                abs(int(module.number("xadjustmax", 0))),
                abs(int(module.number("yadjustmax", 0))),
            ),
            pivot=module.point("rotationcentre") if module.flag("allowrotation", True) else None,
        )

    def nodes(self, chance: random.Random, duration: float, scale: float) -> list[Node]:
        """One node a showing."""
        nodes: list[Node] = []
        pivot_x, pivot_y = self.pivot or (0, 0)
        shown = chance.randint(*self.clear)
        while shown < duration and len(nodes) < MAX_SHOWINGS:
            hidden = shown + max(chance.randint(*self.display), 1)
            again = hidden + chance.randint(*self.clear)
            fade_in, fade_out = min(self.fade, hidden - shown), min(self.fade, again - hidden)
            keys = ((shown, 0), (shown + fade_in, 1), (hidden, 1), (hidden + fade_out, 0))
            shift_x, shift_y = (chance.randint(-most, most) for most in self.adjust)
            image = Image(
                id=f"layer {len(nodes)}",
                x=-pivot_x * scale,
                y=-pivot_y * scale,
                width=self.image.width * scale,
                height=self.image.height * scale,
                files=(self.image.file,),
            )
            nodes.append(
                Group(
                    id=f"showing {len(nodes)}",
                    x=(self.origin[0] + shift_x + pivot_x) * scale,
                    y=(self.origin[1] + shift_y + pivot_y) * scale,
                    rotation=chance.uniform(0, 360) if self.pivot else 0.0,
                    opacity=Track(keys),
                    children=(image,),
                )
            )
            shown = again
        return nodes
