"""Engraved music as a scrolling score of tiles, which an iPad opens."""

import io
import math
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement

import pygame
from PIL import Image

from scoresync.engrave.layout import Layout
from scoresync.engrave.lettering import HEAD_CENTRE
from scoresync.engrave.measures import Setter
from scoresync.engrave.scenes import system_nodes
from scoresync.engrave.timed import Timed, lead_in, speed_for, timed_line
from scoresync.errors import ScoresyncError
from scoresync.formats import limits
from scoresync.formats.score_files import OPUS
from scoresync.formats.sources import xml_bytes
from scoresync.notation.finding import part_names
from scoresync.notation.playing import tempo_map
from scoresync.paint.raster import STILL_PHASES, RasterPainter
from scoresync.scene.nodes import WHITE, Group, Scene
from scoresync.scene.track import Instant

_HEIGHT, _TILE_WIDTH = 716, 4096
_LARGEST_SPACE, _USUAL_STAFF = 10, 11.5


class ScrollingPackage:
    """The full score and each part pass at one speed, since a package has only one."""

    def __init__(self, setter: Setter, parts: tuple[int, ...], title: str) -> None:
        self._score, self._title, self._visits = setter.score, title, tempo_map(setter.score)
        views = [parts, *((part,) for part in parts if len(parts) > 1)]
        self._layouts = [Layout(setter, view, gathers=False) for view in views]
        self._names = ["Score", *(part_names(setter.score)[part] for part in parts)]
        whole = self._layouts[0]
        self._space = min(_LARGEST_SPACE, _HEIGHT / (_USUAL_STAFF * whole.staves + 6))
        self._start = math.ceil(
            max(lead_in(each, self._visits[0]) for each in self._layouts) * self._space
        )
        self._duration = math.ceil(self._visits[-1].end + 1)
        length = self._start + speed_for(whole, self._visits) * self._space * self._duration
        self._tiles = math.ceil(length / _TILE_WIDTH)
        self._tile_width = math.ceil(length / self._tiles)
        if self._tiles * len(views) > limits.MAX_FILES - 2:
            raise ScoresyncError(f"it would need more tiles than the limit of {limits.MAX_FILES}")
        self.lag = 0.0
        """Once it has been written: the most, in seconds, by which a note is off its time."""

    def content(self) -> Iterator[tuple[str, bytes]]:
        speed = (self._tiles * self._tile_width - self._start) / self._duration / self._space
        stems: list[str] = []
        for number, (layout, name) in enumerate(zip(self._layouts, self._names, strict=False)):
            stem = re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-") or "Part"
            stems.append(
                f"{stem}-{number}" if stem.casefold() in map(str.casefold, stems) else stem
            )
            line = timed_line(layout, self._visits, self._start / self._space - HEAD_CENTRE, speed)
            self.lag = max(self.lag, line.lag)
            for tile, data in enumerate(self._painted(line), 1):
                yield f"{stems[-1]}_{tile}.png", data
        prefs, opus = Element("advancedscroller"), Element("opus")
        SubElement(SubElement(prefs, "tiled"), "tiles").text = str(self._tiles)
        score = SubElement(opus, "score")
        for tag, value in (
            ("name", self._title),
            ("composer", self._score.composer.strip(",; ") or "Unknown"),
            ("type", "ScrollScore"),
            ("duration", self._duration),
            ("startoffset", self._start),
            ("readoffset", -25),
            *(("part" if n else "filename", f"{stem}_1.png") for n, stem in enumerate(stems)),
            ("prefsfile", "prefs.xml"),
        ):
            SubElement(score, tag).text = str(value)
        yield from (("prefs.xml", xml_bytes(prefs)), (OPUS, xml_bytes(opus)))

    def _painted(self, line: Timed) -> Iterator[bytes]:
        space, size = self._space, (self._tile_width, _HEIGHT)
        top, bottom = min(s.top for _, s in line.systems), max(s.bottom for _, s in line.systems)
        y = round((_HEIGHT - (top + bottom) * space) / 2)
        runs = tuple(
            Group(
                x=round(x * space),
                y=y,
                children=system_nodes(s, space),
            )
            for x, s in line.systems
        )
        painter, surface = RasterPainter(None, STILL_PHASES), pygame.Surface(size, 0, 32)
        for tile in range(self._tiles):
            scene = Scene(*size, WHITE, (Group(x=-tile * size[0], children=runs),))
            painter.paint(surface, scene, Instant(0))
            png = io.BytesIO()
            pixels = pygame.image.tobytes(surface, "RGBX")
            Image.frombytes("RGBX", size, pixels).getchannel(0).save(png, "PNG", compress_level=3)
            yield png.getvalue()
