"""Images in a numbered row: `a_1.png`, `a_2.png` and so on."""

import re
from pathlib import PurePosixPath

from scoresync.formats import images, limits
from scoresync.formats.findings import ScoreError
from scoresync.formats.opus import Score
from scoresync.formats.page_numbers import listed
from scoresync.formats.score_files import loose_name
from scoresync.renderer.layout import Picture
from scoresync.renderer.opus_checks import picture_of

_NUMBERED = re.compile(r"(.*?)(?<!\d)(\d{1,18})(\)?)(\.\w+)", re.DOTALL)


def numbered(score: Score, first: str, count: int | None = None) -> list[Picture]:
    """As an iPad finds them: `count` of them, or else all up to the first gap."""
    files = unbroken_row(score, first, count)
    if count is None and (rest := rest_of_row(score, files, images.SUFFIXES)):
        score.findings.problem(
            f"{listed(rest.values())} will not be shown: the names must end in _1, _2 and so on, "
            "without a gap"
        )
    return [picture_of(score, file) for file in files]


def unbroken_row(score: Score, first: str, count: int | None = None) -> list[str]:
    """PNG and JPEG may be mixed."""
    path = PurePosixPath(first)
    if not path.stem.endswith("_1"):
        if (count or 1) > 1:
            raise ScoreError(
                f"{first!r} is the first of {count} images, so its name must end in _1"
            )
        return [first]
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
    return files


def number_of(name: str) -> int:
    match = _NUMBERED.fullmatch(name)
    return int(match[2]) if match else 1


def rest_of_row(score: Score, row: list[str], suffixes: tuple[str, ...]) -> dict[int, str]:
    """The files named like these but for a higher number, up to one that starts another part."""
    last = _NUMBERED.fullmatch(loose_name(row[-1]))
    if not last:
        return {}
    found: dict[int, str] = {}
    for name in score.files:
        match = _NUMBERED.fullmatch(loose_name(name))
        is_alike = match and match.group(1, 3) == last.group(1, 3) and match[4] in suffixes
        if match and is_alike and (int(match[2]) not in found or match[4] == last[4]):
            found[int(match[2])] = name
    rest = {}
    for number, name in sorted(found.items()):
        if number > int(last[2]):
            if name in (*score.images, score.instructions):
                break
            rest[number] = name
    return rest
