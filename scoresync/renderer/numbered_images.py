"""Images in a numbered row: `a_1.png`, `a_2.png` and so on."""

from pathlib import PurePosixPath

from scoresync.formats import limits
from scoresync.formats.findings import ScoreError
from scoresync.formats.opus import Score
from scoresync.renderer.layout import Picture
from scoresync.renderer.opus_checks import picture_of


def numbered(score: Score, first: str, count: int | None = None) -> list[Picture]:
    """`count` of them, or else all up to the first gap. PNG and JPEG may be mixed."""
    path = PurePosixPath(first)
    if not path.stem.endswith("_1"):
        if (count or 1) > 1:
            raise ScoreError(
                f"{first!r} is the first of {count} images, so its name must end in _1"
            )
        return [picture_of(score, first)]
    stem, files = first.removesuffix(path.suffix)[:-1], [first]
    while count is None or len(files) < count:
        names = [f"{stem}{len(files) + 1}{end}" for end in (path.suffix, ".png", ".jpg", ".jpeg")]
        found = next(filter(None, map(score.files.find, names)), None)
        if found is None and count:
            raise ScoreError(f"there should be {count} images, but {names[0]!r} is missing")
        if found is None:
            break
        if len(files) == limits.MAX_PAGES:
            raise ScoreError(f"{first!r} starts more images than the limit of {limits.MAX_PAGES}")
        files.append(found)
    return [picture_of(score, file) for file in files]
