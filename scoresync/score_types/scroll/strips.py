"""The images that make up each part: one file, or numbered tiles."""

from scoresync.formats.findings import ScoreError
from scoresync.formats.images import image_size
from scoresync.formats.limits import MAX_FILES
from scoresync.formats.opus import Score
from scoresync.formats.score_files import safe_name
from scoresync.renderer.layout import Picture

Strip = tuple[Picture, ...]


def read_strips(score: Score, count: int, *, one_width: bool) -> list[Strip]:
    """A strip for the full score and for each part."""
    if not 1 <= count <= MAX_FILES:
        raise score.prefs.error("tiles", f"must be from 1 to {MAX_FILES}, not {count}")
    written = [score.settings.text("filename"), *score.settings.texts("part")]
    firsts = [safe_name(name) for name in written if score.files.find(name)]
    strips = [_read_strip(score, first, count) for first in firsts]
    for first, *others in strips if one_width else ():
        for tile in others:
            if tile.width != first.width:
                raise ScoreError(
                    f"tiles must have one width, but {tile.file!r} is {tile.width} pixels "
                    f"and {first.file!r} is {first.width}"
                )
    return strips


def _read_strip(score: Score, first: str, count: int) -> Strip:
    head, numbered, tail = first.rpartition("_1.")
    if count > 1 and not numbered:
        raise ScoreError(f"{first!r} is the first of {count} tiles, so its name must end in _1")
    names = [first, *(f"{head}_{number}.{tail}" for number in range(2, count + 1))]
    files = (score.prefs.required_file("tiles", name) for name in names)
    return tuple(Picture(file, *image_size(score.files, file)) for file in files)
