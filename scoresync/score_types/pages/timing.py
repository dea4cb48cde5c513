"""How long each page, or each system of it, lasts."""

from collections.abc import Callable
from typing import NamedTuple

from scoresync.formats.findings import ScoreError
from scoresync.formats.numbers import parse_number
from scoresync.formats.opus_settings import Settings
from scoresync.renderer.layout import Picture
from scoresync.scene.nodes import Bounds
from scoresync.score_types.pages import systems

_WHOLE_PAGE: Bounds = (0, 0, 1, 1)
_OVERHANG = 0.012
_MOST_SYSTEMS = 64

Bands = Callable[[Picture], list[systems.Band]]


class Sweep(NamedTuple):
    """The cursor crosses `box` from left to right."""

    page: int
    box: Bounds
    seconds: float


def read_sweeps(section: Settings, pages: list[Picture], bands: Bands) -> list[Sweep]:
    """Empty if the section gives no times."""
    entries = section.sections("page")
    if entries and len(entries) != len(pages):
        name = pages[0].file.partition("#")[0]
        raise ScoreError(f"there are times for {len(entries)} pages, but {name!r} has {len(pages)}")
    sweeps = []
    for number, (entry, page) in enumerate(zip(entries, pages, strict=False)):
        systems = entry.sections("system")
        if len(systems) > _MOST_SYSTEMS:
            raise entry.error("system", f"appears more often than the limit of {_MOST_SYSTEMS}")
        boxes = [_box(system) for system in systems or [entry]]
        found = [_WHOLE_PAGE]
        if systems and None in boxes:
            found = _find_systems(entry, bands(page), len(systems), number)
        for index, system in enumerate(systems or [entry]):
            seconds = system.seconds("duration")
            if seconds <= 0:
                raise system.error("duration", f"must be above 0, on page {number + 1}")
            sweeps.append(Sweep(number, boxes[index] or found[index], seconds))
    return sweeps


def even_sweeps(pages: list[Picture]) -> list[Sweep]:
    return [Sweep(number, _WHOLE_PAGE, 1.0) for number in range(len(pages))]


def _find_systems(
    entry: Settings, bands: list[systems.Band], count: int, page: int
) -> list[Bounds]:
    found = systems.systems_in(bands, count)
    if len(found) == count:
        return [
            (left, top - _OVERHANG, right, bottom + _OVERHANG) for left, top, right, bottom in found
        ]
    entry.findings.problem(
        f"page {page + 1} has times for {count} systems, but {len(found)} were found on it, so it "
        "is divided evenly: give each <system> a <box>"
    )
    return [(0, n / count, 1, (n + 1) / count) for n in range(count)]


def _box(section: Settings) -> Bounds | None:
    text = section.text("box", "")
    if not text:
        return None
    try:
        left, top, right, bottom = (parse_number(n.strip("% ")) / 100 for n in text.split(","))
    except (ScoreError, ValueError):
        left = top = right = bottom = 0
    if not (0 <= left < right <= 1 and 0 <= top < bottom <= 1):
        raise section.error("box", f"must be left,top,right,bottom in percent, not {text!r}")
    return left, top, right, bottom
