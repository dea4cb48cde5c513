"""Systems on pages of paper, under a title."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from scoresync.engrave.layout import Layout
from scoresync.engrave.line.lane import Lane
from scoresync.engrave.line.system import System
from scoresync.engrave.marks import Mark, moved, words

_USUAL_STAFF = 10.5
_SYSTEM_CLEARANCE, _MOST_SPREAD = 1.6, 9.0


class Placed(NamedTuple):
    system: System
    x: float
    y: float


class Page(NamedTuple):
    """Its titles are a system too."""

    width: float
    height: float
    millimetres: float
    """Of one staff space."""
    systems: list[Placed]


def pages_of(layout: Layout) -> Iterator[Page]:
    """Each is made only when it is asked for."""
    sizes = layout.style.sizes
    staff = sizes.staff_height if layout.staves < 3 else sizes.score_staff_height
    room = sizes.page_height - 2 * sizes.margin
    unit = min(staff / 4, room / (_USUAL_STAFF * layout.staves + 20))
    width, height, margin = sizes.page_width / unit, sizes.page_height / unit, sizes.margin / unit
    inner, foot = width - 2 * margin, height - margin
    number, systems = 1, list[System]()
    heading = _heading(layout, inner, number)

    def page(is_last: bool) -> Page:
        ys = _stacked(systems, margin + heading.bottom, layout)
        spare = foot - ys[-1] - systems[-1].bottom * systems[-1].scale
        spread = spare / max(len(systems) - 1, 1)
        spread = (
            min(spread, 2.0) if is_last and spread > _MOST_SPREAD / 2 else min(spread, _MOST_SPREAD)
        )
        placed = (
            Placed(s, margin, y + n * spread)
            for n, (s, y) in enumerate(zip(systems, ys, strict=True))
        )
        notice = [Placed(_notice(layout, inner), margin, foot + margin / 2)] * (number == 1)
        return Page(width, height, unit, [Placed(heading, margin, margin), *placed, *notice])

    for line in layout.lines(inner):
        system = layout.system(line, inner, foot - margin - heading.bottom)
        last = _stacked([*systems, system], margin + heading.bottom, layout)[-1]
        if systems and last + system.bottom * system.scale > foot:
            yield page(is_last=False)
            number, systems = number + 1, []
            heading = _heading(layout, inner, number)
        systems.append(system)
    yield page(is_last=True)


def _stacked(systems: list[System], top: float, layout: Layout) -> list[float]:
    ys = [top - systems[0].top * systems[0].scale]
    gap = layout.style.sizes.system_gap * (0.8 if layout.staves == 1 else 1)
    for above, below in pairwise(systems):
        least = above.staves[1] * above.scale + gap - below.staves[0] * below.scale
        if above.scale == below.scale == 1:
            clear = above.lanes[-2].y + above.lanes[-2].distance_to(below.lanes[0])
        else:
            clear = above.bottom * above.scale - below.top * below.scale
        ys.append(ys[-1] + max(least, clear + _SYSTEM_CLEARANCE))
    return ys


def _text(
    kind: str, text: str, size: float, room: float, at: tuple[float, float], share: float
) -> list[Mark]:
    """With that `share` of its width left of the point, and smaller if it needs to be."""
    mark = words(kind, "", text, size, bold=kind == "title")
    if mark.right > room:
        mark = words(kind, "", text, size * room / mark.right, bold=kind == "title")
    return [moved(mark, at[0] - share * mark.right, at[1])] if text else []


def _as_system(marks: list[Mark], width: float, bottom: float) -> System:
    lane = Lane(-1, 0, 0)
    lane.marks = marks
    return System([lane], [], width, 0, bottom)


def _heading(layout: Layout, width: float, number: int) -> System:
    score, sizes = layout.setter.score, layout.style.sizes
    is_part = len(layout.parts) < len(score.parts)
    part = score.parts[layout.parts[0]].name if is_part else ""
    if number > 1:
        side = 1 if number % 2 else 0
        marks = _text("page-number", str(number), sizes.words, width, (side * width, 0), side)
        return _as_system(
            marks + _text("name", part, sizes.words, width / 2, (width / 2, 0), 0.5), width, 2.5
        )
    marks, y = [], 0.0
    for kind, text, size in (
        ("title", score.title, sizes.title),
        ("subtitle", score.subtitle, sizes.title * 0.6),
    ):
        y += size * (1.5 if y else 0.8) * bool(text)
        marks += _text(kind, text, size, width, (width / 2, y), 0.5)
    left = part or score.lyricist
    y += 2 * sizes.tempo * bool(left or score.composer)
    marks += _text("name" if part else "lyricist", left, sizes.tempo, width * 0.45, (0, y), 0)
    marks += _text("composer", score.composer, sizes.tempo, width * 0.5, (width, y), 1)
    return _as_system(marks, width, y and y + 3)


def _notice(layout: Layout, width: float) -> System:
    rights, size = layout.setter.score.rights, layout.style.sizes.words * 0.75
    return _as_system(_text("rights", rights, size, width, (width / 2, 0), 0.5), width, 0)
