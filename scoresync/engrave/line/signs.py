"""What stands over a system's top staff: bar numbers, endings, tempos, rehearsal marks, jumps."""

from itertools import pairwise

from scoresync.engrave.bar.pitches import time_of
from scoresync.engrave.lettering import sign_marks
from scoresync.engrave.line.lane import Lane
from scoresync.engrave.line.row import Slot
from scoresync.engrave.marks import Mark, box_of, moved, polyline, words
from scoresync.engrave.style import Parameters
from scoresync.notation.model import Sign

_AT_BAR_END = ("da capo", "dal segno", "to coda", "fine")
_ORDER = ("segno", "coda", "rehearsal")
_ENDING_HEIGHT = 2.0


def draw_bar_numbers(lane: Lane, slots: list[Slot], sizes: Parameters, every: int) -> None:
    """At the start of a system, after a cut, and on a strip at `every` so many bars."""
    for number, (before, slot) in enumerate(zip([None, *slots], slots, strict=False)):
        bar = slot.measure.bars[0]
        labels = (before.measure.bars[-1].label if before else "", bar.label)
        skips = all(map(str.isdecimal, labels)) and abs(int(labels[1]) - int(labels[0])) > 1
        is_due = skips or not (number % every if every else number)
        if is_due and slot.measure.first_bar and bar.label[:1].isdigit():
            mark = words("bar-number", bar.id, bar.label, sizes.words * 0.8, italic=True)
            lane.stack([mark], slot.left - mark.right * 0.5 * bool(number), True, 0.35, 1.0)


def draw_endings(lane: Lane, slots: list[Slot], sizes: Parameters, ends_next: bool) -> None:
    """Those that adjoin are at one height. `ends_next` is whether the last goes on no further."""
    marks: list[Mark] = []
    for slot, after in pairwise([*slots, None]):
        assert slot
        first, last = slot.measure.bars[0], slot.measure.bars[-1]
        if not (first.ending and last.ending):
            continue
        left = slot.start - 0.5 if slot is slots[0] else slot.left + 0.1 * first.ending.is_first
        following = after.measure.bars[0].ending if after else None
        is_end = (following is None or following.is_first) if after else ends_next
        right = slot.right - 0.35 * is_end
        corners = [(left, 0.0)] * first.ending.is_first + [
            (left, -_ENDING_HEIGHT),
            (right, -_ENDING_HEIGHT),
        ]
        corners += [(right, 0.0)] * (is_end and last.ending.is_closed)
        marks.append(polyline("ending", first.id, sizes.thin_line, *corners))
        if first.ending.is_first:
            label = words(
                "ending-number", first.id, first.ending.text, sizes.words * 0.9, bold=True
            )
            marks.append(moved(label, left + 0.5, -0.35))
        if following is None:
            lane.stack(marks, 0, True, 0.3, 1.2)
            marks = []


def draw_signs(lane: Lane, slots: list[Slot], sizes: Parameters) -> None:
    for slot in slots:
        bars, taken = slot.measure.bars, -1e9
        if bars[-1].times > 2 and not bars[-1].ending:
            times = words(
                "repeat-count", bars[-1].id, f"{bars[-1].times}\u00d7", sizes.words, bold=True
            )
            lane.stack([times], slot.right - times.right, True, 0.5, 1.0)
        for sign in sorted(bars[0].signs, key=lambda sign: (sign.offset, sign.kind not in _ORDER)):
            if marks := sign_marks(sign, sizes):
                width = box_of(marks)[2]
                x = _x_of(sign, slot, width, slot is slots[0])
                x = max(x, taken) if not sign.offset and sign.kind not in _AT_BAR_END else x
                x = max(min(x, slots[-1].right - width), 0)
                lane.stack(marks, x, True, 0.6, 1.8)
                taken = x + width + 0.8


def _x_of(sign: Sign, slot: Slot, width: float, opens_line: bool) -> float:
    if sign.kind in _AT_BAR_END or sign.offset >= slot.measure.bars[0].length:
        return slot.right - width
    if sign.offset:
        return slot.x_at(time_of(sign.offset))
    if sign.kind == "tempo":
        return slot.start - 1.8 if opens_line else slot.left + 0.4
    return slot.start - width / 2 if opens_line else slot.left - width / 2
