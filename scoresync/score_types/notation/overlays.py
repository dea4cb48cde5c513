"""What is laid over a line of music in play: the cursor, veils, marks and rest counts."""

import math
from bisect import bisect_right

from scoresync.engrave.lettering import HEAD_CENTRE
from scoresync.engrave.line.system import System
from scoresync.musical_time.musical_map import MusicalMap
from scoresync.musical_time.places import BarPlace
from scoresync.musical_time.rates import Rates
from scoresync.musical_time.written import Visit
from scoresync.renderer.layout import ORANGE
from scoresync.renderer.mark_flags import flag_width, mark_flag
from scoresync.scene.nodes import WHITE, Colour, Group, Node, Rectangle, Text
from scoresync.scene.track import Track, steps
from scoresync.score_types.notation.line_order import cursor_keys

DIVIDER: Colour = (40, 110, 220)
EARLY = 1e-3
"""A change comes this much before its time, so that a jump never lands just short of it."""
_FLAG_HEIGHT = 2.8
_COUNT: Colour = (205, 95, 0)


Marks = dict[int, list[tuple[float, str]]]
"""The console's, by the index of their bar: each with its offset there, and its name."""


def marks_by_bar(musical_map: MusicalMap) -> Marks:
    marks: Marks = {}
    for mark in musical_map.console_marks:
        place = mark.place
        if not isinstance(place, BarPlace):
            place = musical_map.written.place_at(
                musical_map.rates.written(musical_map.position_of(place) or 0.0)
            )
        if visit := musical_map.written.visit_of(place):
            marks.setdefault(visit.bar, []).append((place.quarters / 4, mark.name))
    return marks


def mark_flags(
    system: System, visits: list[Visit], marks: Marks, space: float, least: float
) -> list[Node]:
    """Over the top staff and clear of what is there, but with no top above the y of `least`."""
    scale, lane, nodes = space * system.scale, system.lanes[0], list[Node]()
    height, taken = _FLAG_HEIGHT * scale, -math.inf
    slots = {slot.measure.first_bar: slot for slot in system.slots}
    for bar, visit in sorted({visit.bar: visit for visit in visits if visit.bar in marks}.items()):
        cursor_x = Track(tuple(cursor_keys(system, [visit])))
        for offset, name in sorted(marks[bar]):
            x = cursor_x.at(visit.seconds_at(offset))
            if not offset and (slot := slots.get(bar)):
                x = slot.start if slot is system.slots[0] else slot.left
            x, width = max(x, taken), flag_width(name, height) / scale
            clear = lane.edge(x, x + width, True) * scale - height
            top = min(max(clear - 0.5 * scale, least), -(lane.reach + 0.5) * scale - height)
            pole = -lane.reach * scale - top - height
            nodes.append(mark_flag(name, x * scale, top, height, pole, is_over_music=top > clear))
            taken = x + width + 0.3
    return nodes


def cursor(system: System, visits: list[Visit], rates: Rates, space: float) -> Rectangle:
    scale, (top, bottom) = space * system.scale, system.staves
    width = max(round(0.45 * space), 2)
    keys = tuple(
        (round(rates.position(seconds) - EARLY, 4), round((x + HEAD_CENTRE) * scale - width / 2, 2))
        for seconds, x in cursor_keys(system, visits)
    )
    y, height = round((top - 1.6) * scale), round((bottom - top + 3.2) * scale)
    return Rectangle(
        id="cursor", x=Track(keys), y=y, width=width, height=height, colour=ORANGE, opacity=0.7
    )


def veils(system: System, visits: list[Visit], space: float) -> list[Node]:
    """Over the bars that are not played this time."""
    played, scale = {visit.bar for visit in visits}, space * system.scale
    top, bottom = round(system.top * scale) - 1, round(system.bottom * scale) + 1
    staff = max(round((system.staves[0] - 1) * scale), top)
    nodes: list[Node] = []
    for slot in (slot for slot in system.slots if slot.measure.first_bar not in played):
        # Over the staff, a tempo starts before the music, and the next bar's mark before its line.
        over = (slot.left, max(slot.right - 1.5, slot.left), top, staff)
        for left, right, y, end in (over, (slot.start, slot.right, staff, bottom)):
            x = round(left * scale)
            width = round(right * scale) + 1 - x
            nodes.append(
                Rectangle(x=x, y=y, width=width, height=end - y, colour=WHITE, opacity=0.72)
            )
    return nodes


def rest_counts(system: System, visits: list[Visit], rates: Rates, space: float) -> list[Node]:
    """Under a gathered rest: which of its bars is passing."""
    scale, nodes = space * system.scale, list[Node]()
    firsts = [slot.measure.first_bar for slot in system.slots]
    for visit in visits:
        slot = system.slots[bisect_right(firsts, visit.bar) - 1]
        if len(slot.measure.bars) > 1:
            start, end = (round(rates.position(at) - EARLY, 4) for at in (visit.start, visit.end))
            count = Text(
                text=str(visit.bar - slot.measure.first_bar + 1),
                size=2.4 * scale,
                colour=_COUNT,
                bold=True,
                align="centre",
            )
            x, y = (
                round((slot.start + slot.xs[-1]) / 2 * scale),
                round((system.staves[1] + 2.3) * scale),
            )
            nodes.append(
                Group(x=x, y=y, children=(count,), opacity=steps(0, [(start, 1), (end, 0)]))
            )
    return nodes
