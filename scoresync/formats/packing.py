"""Writes packages: the same files always give the same bytes, and so the same hash."""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import PurePosixPath
from typing import IO
from xml.etree.ElementTree import Element, SubElement

from PIL import Image

from scoresync.formats import images
from scoresync.formats.descriptions import xml_bytes
from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.numbers import parse_seconds
from scoresync.formats.opus import Score
from scoresync.formats.score_files import OPUS, Files, check_package_size, safe_name
from scoresync.formats.xml_reader import read_xml

# The widest single image among the app's own scores is 11,800; past that, they use tiles.
WIDEST_UNTILED = 12_000
_TILE_WIDTH = 4096
_NUMERIC_TAGS = re.compile(
    r"(middle)?duration|(start|read)offset|tiles|overlap|width|fade(start|end|length)"
    r"|(min|max)(fragment|speed|clear|display)|pauselength|[xy]adjustmax"
    r"|change|fadetime|(min|max)event|startangle|rotations"
)
_FILE_TAGS = re.compile(r"filename|(prefs|audio|layer|cue)file|(audio)?part|instructions|image")

Content = Iterable[tuple[str, bytes]]


def write_zip(stream: IO[bytes], content: Content) -> None:
    total = 0
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in content:
            total += len(data)
            check_package_size(total)
            info = zipfile.ZipInfo(name)
            info.create_system, info.external_attr = 3, 0o644 << 16
            archive.writestr(info, data)


def as_stored(files: Files) -> Iterator[tuple[str, bytes]]:
    """The files that the scores use, unchanged. Whatever else lies in the folder stays private."""
    for name in sorted(set(files.used.values())):
        yield name, files.read(name)


def for_ipad(scores: list[Score]) -> Iterator[tuple[str, bytes]]:
    """The files under the names that the scores call them, with the XML as the app wants it."""
    files = scores[0].files
    documents = {score.settings.source for score in scores} | {s.prefs.source for s in scores}
    for asked, name in sorted(files.used.items()):
        yield asked, _clean_xml(files, name) if name in documents else files.read(name)


def needs_tiles(score: Score) -> bool:
    """Whether the score's images are too wide for an iPad, or in a format that it may not read."""
    return any(
        images.image_size(score.files, name)[0] > WIDEST_UNTILED
        or images.image_format(score.files, name) not in ("PNG", "JPEG")
        for name in score.images
    )


def as_tiles(score: Score) -> Iterator[tuple[str, bytes]]:
    """A score of bare images, with each one cut into PNG tiles of one width."""
    width = images.image_size(score.files, score.images[0])[0]
    count = math.ceil(width / _TILE_WIDTH)
    tile_width = math.ceil(width / count)
    opus = read_xml(score.files, OPUS, Findings())
    stems: set[str] = set()
    for element in (e for e in opus[0] if e.tag in ("filename", "part")):
        image = images.decode_image(score.files, str(score.files.find(element.text or "")))
        image = image.resize((count * tile_width, image.height), Image.Resampling.LANCZOS)
        stem = PurePosixPath(element.text or "").stem.replace("_1", "-1")
        while stem in stems:
            stem += "-"
        stems.add(stem)
        element.text = f"{stem}_1.png"
        for n in range(count):
            tile = io.BytesIO()
            image.crop((n * tile_width, 0, (n + 1) * tile_width, image.height)).save(tile, "PNG")
            yield f"{stem}_{n + 1}.png", tile.getvalue()
    for name in filter(
        None, (score.instructions, *score.audio, score.settings.optional_file("cuefile"))
    ):
        yield name, score.files.read(name)
    prefs = Element("advancedscroller")
    SubElement(SubElement(prefs, "tiled"), "tiles").text = str(count)
    SubElement(opus[0], "prefsfile").text = "prefs.xml"
    yield "prefs.xml", xml_bytes(prefs)
    yield OPUS, xml_bytes(_plain_values(opus))


def _clean_xml(files: Files, name: str) -> bytes:
    return xml_bytes(_plain_values(read_xml(files, name, Findings())))


def _plain_values(root: Element) -> Element:
    for element in root.iter():
        # An empty element may crash the app.
        element[:] = [child for child in element if child.text or len(child)]
        with suppress(ScoreError):
            if _NUMERIC_TAGS.fullmatch(element.tag):
                element.text = f"{parse_seconds(element.text or ''):.10g}"
            elif _FILE_TAGS.fullmatch(element.tag):
                element.text = safe_name(element.text or "")
    return root
