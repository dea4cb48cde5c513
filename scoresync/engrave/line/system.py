"""One system, through all the passes that need its width."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from scoresync.engrave import barlines, signatures
from scoresync.engrave.line import dynamics, extenders, frame, markers, signs
from scoresync.engrave.line.beams import draw_beams
from scoresync.engrave.line.lane import Lane
from scoresync.engrave.line.lyrics import draw_lyrics
from scoresync.engrave.line.notes import place_notes
from scoresync.engrave.line.row import Row, Slot
from scoresync.engrave.line.slurs import draw_slurs
from scoresync.engrave.line.ties import draw_ties
from scoresync.engrave.line.tuplets import draw_tuplets
from scoresync.engrave.marks import Mark
from scoresync.engrave.measures import Measure, Measures
from scoresync.engrave.spacing import force_for
from scoresync.engrave.style import Style
from scoresync.pause_points import pause_point

_STAFF_CLEARANCE, _MOST_SPREAD = 0.8, 4.5
_AFTER_SIGNATURE = 0.6


class System(NamedTuple):
    """y is 0 on the first staff's middle line. The last lane has what belongs to no one staff."""

    lanes: list[Lane]
    slots: list[Slot]
    width: float
    top: float
    bottom: float
    scale: float = 1.0
    """It is drawn this much smaller, where it would not fit otherwise."""

    @property
    def height(self) -> float:
        return (self.bottom - self.top) * self.scale

    @property
    def staves(self) -> tuple[float, float]:
        """From the top line of the first to the bottom line of the last."""
        return -self.lanes[0].reach, self.lanes[-2].y + self.lanes[-2].reach

    def runs(self) -> Iterator[tuple[Lane, float, Sequence[Mark]]]:
        """All its marks, each run with its lane and its x."""
        for lane in self.lanes:
            yield lane, 0.0, lane.marks
            yield from ((lane, x, marks) for x, marks in lane.shared)


def slots_of(measures: list[Measure], left: float, right: float, style: Style) -> list[Slot]:
    """Justified between those two, or at natural width if `right` is infinite."""
    sizes, heads = style.sizes, []
    for measure in measures:
        opens = measure is measures[0]
        is_plain = not opens and measure.before == measure.staves
        head = (
            0.0 if is_plain else signatures.signature_width(measure.staves, measure.before, opens)
        )
        heads.append(
            head + _AFTER_SIGNATURE * opens + barlines.opening_width(measure.bars[0], sizes)
        )
    tails = [barlines.closing_width(measure.bars[-1], sizes) for measure in measures]
    rigid = sum(heads) + sum(tails) + sum(measure.columns.lead for measure in measures)
    rubbers = [rubber for measure in measures for rubber in measure.columns.rubbers]
    force = force_for(rubbers, right - left - rigid) if right < math.inf else sizes.rubber
    slots = []
    for measure, head, tail in zip(measures, heads, tails, strict=True):
        lengths = (rubber.length(force) for rubber in measure.columns.rubbers)
        xs = list(accumulate(lengths, initial=left + head + measure.columns.lead))
        slots.append(Slot(measure, left, left + head, xs, xs[-1] + tail))
        left = slots[-1].right
    return slots


def draw_system(
    measures: Measures,
    margin: frame.Margin,
    slots: list[Slot],
    *,
    is_first: bool = False,
    shows_next: bool = True,
    height: float = 0.0,
    numbers_every: int = 0,
) -> System:
    """With a `height`, its parts move apart to fill that, within reason."""
    style, last = measures.setter.style, slots[-1].measure
    end = slots[-1].right + last.widths.closing * shows_next
    rows: list[list[Lane]] = []
    for number in range(len(measures.parts)):
        pause_point()
        first = sum(map(len, rows))
        rows.append(_part_lanes(measures, number, first, slots, end, shows_next))
    lanes, bars = [lane for row in rows for lane in row], measures.setter.score.bars
    following = bars[last.first_bar + len(last.bars) :][:1]
    goes_on = any(bar.ending and not bar.ending.is_first for bar in following)
    signs.draw_bar_numbers(lanes[0], slots, style.sizes, numbers_every)
    signs.draw_endings(lanes[0], slots, style.sizes, not goes_on)
    signs.draw_signs(lanes[0], slots, style.sizes)
    _stack_parts(rows, height, style)
    whole = Lane(-1, 0, 0)
    frame.draw_barlines(whole, margin.barline_groups(rows), slots, style.sizes)
    if slots[0].left >= margin.widths[is_first]:  # not where it runs on from another
        margin.draw(whole, rows, slots[0].left, is_first)
    for number, lane in enumerate(lanes):
        lane.marks[:0] = frame.staff_lines(lane, number, slots, end, style.sizes.staff_line)
    top = min(lanes[0].top, -lanes[0].reach - 1.5)
    bottom = lanes[-1].y + max(lanes[-1].bottom, lanes[-1].reach + 1.5)
    return System([*lanes, whole], slots, end, top, bottom)


def _draw_row(row: Row) -> None:
    """From the notes outwards. The priority rule says which markers go inside slurs and ottavas."""
    slur, ottava = row.style.rules.rank("SLUR"), row.style.rules.rank("OCTAVE")
    place_notes(row)
    draw_beams(row)
    draw_ties(row)
    extenders.draw_glissandos(row)
    outer = sorted(((slur, draw_slurs), (ottava, extenders.draw_ottavas)), key=lambda each: each[0])
    markers.draw_markers(row, -1, outer[0][0])
    outer[0][1](row)
    draw_tuplets(row)
    markers.draw_markers(row, outer[0][0], outer[1][0])
    extenders.draw_trill_lines(row)
    markers.draw_string_numbers(row)
    outer[1][1](row)
    markers.draw_markers(row, outer[1][0], math.inf)
    draw_lyrics(row)
    dynamics.draw_rows(row, "figures")
    dynamics.draw_dynamics(row)
    extenders.draw_brackets(row)
    extenders.draw_pedals(row)
    dynamics.draw_rows(row, "chord")


def _part_lanes(
    measures: Measures, number: int, first: int, slots: list[Slot], end: float, shows_next: bool
) -> list[Lane]:
    """What crosses staves depends on their distance, so it is drawn again if that has changed."""
    part, setter = measures.parts[number], measures.setter
    style, own = setter.style, setter.part(part)
    count = setter.score.parts[part].staves
    reaches = [max(slot.measure.staves[first + n].reach for slot in slots) for n in range(count)]
    bars = range(
        slots[0].measure.first_bar, slots[-1].measure.first_bar + len(slots[-1].measure.bars)
    )
    spans = list({id(reach): reach for bar in bars for reach in own.reaches.get(bar, ())}.values())
    gaps = [above + style.sizes.staff_gap + 0.5 + below for above, below in pairwise(reaches)]
    for is_final in (False, True):
        ys = accumulate(gaps, initial=0.0)
        lanes = [Lane(part, end, reach, y) for reach, y in zip(reaches, ys, strict=True)]
        frame.draw_signatures(lanes, slots, first, shows_next, style.sizes)
        row = Row(style, slots, number, lanes, spans)
        _draw_row(row)
        needed = [
            max(gap, _distance(*pair, style))
            for gap, pair in zip(gaps, pairwise(lanes), strict=True)
        ]
        if is_final or needed == gaps:
            break
        gaps = needed
        if not _crosses_staves(row):
            for lane, y in zip(lanes, accumulate(gaps, initial=0.0), strict=True):
                lane.y = y
            break
    return lanes


def _crosses_staves(row: Row) -> bool:
    homes = {(note.chord.figure.voice, note.lane) for note in row.notes}
    wanders = len(homes) > len({voice for voice, _ in homes})
    ends = (row.ends(reach) or (None, None) for reach in row.spans("slur", "glissando"))
    lanes = ({row.notes[n].lane for n in pair if n is not None} for pair in ends)
    return (
        wanders or any(n.chord.is_cross_staff for n in row.notes) or any(len(e) > 1 for e in lanes)
    )


def _distance(above: Lane, below: Lane, style: Style) -> float:
    least = max(above.reach, 1) + style.sizes.staff_gap + max(below.reach, 1)
    return max(above.distance_to(below) + _STAFF_CLEARANCE + 0.5 * above.has_lyrics, least)


def _stack_parts(rows: list[list[Lane]], height: float, style: Style) -> None:
    gaps = [_distance(above[-1], below[0], style) for above, below in pairwise(rows)]
    natural = sum(gaps) + sum(row[-1].y for row in rows) + rows[-1][-1].bottom - rows[0][0].top
    # The closest pairs gain first, so that the staves come out as even as they can.
    spare, widest = height - natural, min(gaps, default=0) + _MOST_SPREAD
    while spare > 0.25 and gaps and min(gaps) < widest:
        gaps[gaps.index(min(gaps))] += 0.25
        spare -= 0.25
    for gap, (above, below) in zip(gaps, pairwise(rows), strict=True):
        shift = above[-1].y + gap
        for lane in below:
            lane.y += shift
