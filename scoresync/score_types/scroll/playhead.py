"""The line, or picture, that marks now."""

from dataclasses import dataclass

from scoresync.formats.images import image_size
from scoresync.formats.opus_settings import Settings
from scoresync.renderer.layout import ORANGE, Picture
from scoresync.scene.nodes import Colour, Image, Node, Rectangle
from scoresync.scene.track import steps
from scoresync.score_types.scroll.geometry import Geometry

_LINE_WIDTH = 4
_SHARE_LEFT_OF_NOW = {"left": 0.0, "centre": 0.5, "center": 0.5, "right": 1.0}


@dataclass(frozen=True)
class Playhead:
    colour: Colour
    image: Picture | None
    align: str

    @classmethod
    def read(cls, section: Settings) -> "Playhead":
        file = section.optional_file("image")
        return cls(
            section.colour("rgb", ORANGE),
            Picture(file, *image_size(section.files, file)) if file else None,
            section.keyword("align", tuple(_SHARE_LEFT_OF_NOW), "centre"),
        )

    def node(self, geometry: Geometry) -> Node:
        outside_preface = steps(0.0, [(0.0, 1.0)])
        share = _SHARE_LEFT_OF_NOW[self.align]
        if self.image is None:
            width = _LINE_WIDTH * geometry.factor
            return Rectangle(
                id="playhead",
                x=geometry.playhead - width * share,
                width=width,
                height=geometry.breadth,
                colour=self.colour,
                opacity=outside_preface,
                action="playhead",
            )
        scale = geometry.scale(self.image.height)
        return Image(
            id="playhead",
            x=geometry.playhead - self.image.width * scale * share,
            y=geometry.top(self.image.height),
            width=self.image.width * scale,
            height=self.image.height * scale,
            files=(self.image.file,),
            opacity=outside_preface,
            action="playhead",
        )
