"""Fitting a fixed drawing, or an image, to a screen."""

from collections.abc import Iterable
from typing import NamedTuple

from scoresync.renderer.conditions import View
from scoresync.scene.nodes import Bounds, Colour, Group, Image, Node

CONTROL_STRIP = 52
"""Pixels at the foot of the screen that are kept free for the transport bar."""
IPAD = (1024, 768)
ORANGE: Colour = (255, 128, 0)
"""What marks the present moment, in every type."""


class Picture(NamedTuple):
    file: str
    width: int
    height: int


def fitted(
    view: View, nodes: Iterable[Node], size: tuple[int, int] = IPAD, *, clip: bool = False
) -> Group:
    """A drawing of that size, as large as the screen allows, in its middle."""
    scale = min(view.width / size[0], view.height / size[1])
    return Group(
        id="canvas",
        x=(view.width - size[0] * scale) // 2,
        y=(view.height - size[1] * scale) // 2,
        scale=scale,
        clip=(0, 0, *size) if clip else None,
        children=tuple(nodes),
    )


def screen_factor(view: View) -> float:
    """How much larger the screen is than an iPad held the same way."""
    long, short = max(view.width, view.height), min(view.width, view.height)
    return min(long / IPAD[0], short / IPAD[1])


def above_controls(view: View) -> Bounds:
    return 0, 0, view.width, max(view.height - CONTROL_STRIP, 1)


def fit_box(picture: Picture, area: Bounds) -> Bounds:
    """Whole and centred in `area`, with its corner on a pixel."""
    left, top, right, bottom = area
    scale = min((right - left) / picture.width, (bottom - top) / picture.height)
    width, height = picture.width * scale, picture.height * scale
    x, y = round((left + right - width) / 2), round((top + bottom - height) / 2)
    return x, y, x + width, y + height


def image_in(
    picture: Picture, area: Bounds, backdrop: Colour | None = None, paper: str = ""
) -> Image:
    left, top, right, bottom = fit_box(picture, area)
    return Image(
        id=picture.file,
        x=left,
        y=top,
        width=right - left,
        height=bottom - top,
        files=(picture.file,),
        backdrop=backdrop,
        paper=paper,
    )
