"""A scrolling score on paper: its strip cut into rows, each with the time at which it starts."""

import math
from collections.abc import Iterator

from msgspec.structs import replace

from scoresync.errors import ScoresyncError
from scoresync.formats.limits import MAX_PAGES
from scoresync.paint.printing.extents import extent_of, placed_within
from scoresync.paint.printing.sheets import (
    A4,
    UNITS_IN_POINT,
    PartInk,
    Sheet,
    all_nodes,
    flag_name,
)
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.hosted import HostedRenderer
from scoresync.renderer.layout import CONTROL_STRIP, IPAD
from scoresync.scene.fonts import shortened
from scoresync.scene.nodes import Colour, Group, Image, Node, Rectangle, Text
from scoresync.scene.track import Track

_WIDTH, _HEIGHT = A4[::-1]
_MARGIN, _TEXT, _GAP = (points * UNITS_IN_POINT for points in (28, 9, 18))
_IPAD_PIXEL = 0.545 * UNITS_IN_POINT
_REPEATED = 0.04
"""This share of a row comes again at the start of the next, so that no sign is only seen cut."""
_GREY: Colour = (110, 110, 110)


def strip_sheets(
    renderer: HostedRenderer, conditions: Conditions, part: int, ink: PartInk, notes: list[str]
) -> Iterator[Sheet]:
    view = View(IPAD[0], IPAD[1] + CONTROL_STRIP, part, playhead=False)
    groups = (n for n in all_nodes(renderer.scene(conditions, view).nodes) if isinstance(n, Group))
    named = {group.id: group for group in groups}
    image, *others = named["strip"].children
    if not (isinstance(image, Image) and image.paper == "strip"):
        raise ScoresyncError("this score is put together as it plays, so it cannot be printed")
    flags = [replace(node, opacity=1.0) for node in others if flag_name(node)]
    if len(flags) < len(others):
        notes.append("The layer that moves over the music is not printed.")
    nodes = (*ink.over(image), *flags)
    reach = (-IPAD[0], -IPAD[1], image.width + IPAD[0], image.height + IPAD[1])
    left, top, right, bottom = extent_of(placed_within(nodes, reach), reach)
    room, length = _HEIGHT - 2 * _MARGIN - _TEXT, _WIDTH - 2 * _MARGIN
    scale = min((room / 2 - _GAP) / (bottom - top), _IPAD_PIXEL)
    pitch, span = (bottom - top) * scale + _GAP, length / scale
    rows, step = int(room / pitch + 1e-6), span * (1 - _REPEATED)
    count = max(math.ceil((right - left - span) / step), 0) + 1
    if (pages := math.ceil(count / rows)) > MAX_PAGES:
        raise ScoresyncError(f"it would take {pages} pages, over the limit of {MAX_PAGES}")

    def row(number: int) -> Group:
        start = left + number * step
        music = Group(
            x=-start * scale,
            y=-top * scale,
            scale=scale,
            clip=(start, top, start + span, bottom),
            children=nodes,
        )
        time = _time_at(named["strip"], image, start)
        label = Text(y=-_TEXT / 3, text=time, size=_TEXT, colour=_GREY)
        rule = Rectangle(width=min(span, right - start) * scale, height=1, colour=_GREY)
        y = _MARGIN + _TEXT + _GAP + number % rows * pitch
        return Group(x=_MARGIN, y=y, children=(music, label, rule))

    title = f"{renderer.parts[part]} \u00b7 {renderer.score.identity.name}"
    turn = named["view"].rotation
    for page in range(pages):
        lines = map(row, range(page * rows, min((page + 1) * rows, count)))
        shown = (*_heading(title, f"{page + 1} of {pages}"), *lines)
        yield Sheet(_WIDTH, _HEIGHT, shown, rotation=0 if isinstance(turn, Track) else int(turn))


def _heading(title: str, page: str) -> tuple[Node, Node]:
    title = shortened(title, _TEXT, 0.8 * _WIDTH, bold=True)
    return (
        Text(x=_MARGIN, y=_MARGIN, text=title, size=_TEXT, bold=True),
        Text(x=_WIDTH - _MARGIN, y=_MARGIN, text=page, size=_TEXT, align="right"),
    )


def _time_at(strip: Group, image: Image, x: float) -> str:
    """Nothing for a palindrome, which passes each place more than once."""
    if not isinstance(strip.x, Track) or len(strip.x.keys) != 2:
        return ""
    (start, first), (end, last) = strip.x.keys
    # The image's far edge reaches the playhead at the end.
    seconds = round(end - (image.width - x) * (end - start) / (first - last))
    return f"{seconds // 60}:{seconds % 60:02}" if seconds >= 0 else ""
