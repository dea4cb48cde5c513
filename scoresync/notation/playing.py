"""The order in which bars are played, and when."""

from fractions import Fraction

from msgspec.structs import replace

from scoresync.musical_time.written import Meter, Visit, WrittenBar, WrittenTime
from scoresync.notation import settings
from scoresync.notation.draft import NotationError
from scoresync.notation.model import Bar, Score

USUAL_PACE = 100.0
MAX_PLAYED_BARS = 50_000
FERMATA_STRETCH = 1.5


def unfolded(bars: tuple[Bar, ...]) -> list[int]:
    """After a da capo or dal segno, repeats are not taken, and the last ending is."""
    order: list[int] = []
    index, opened, turn, has_jumped = 0, 0, 1, False
    jumps_taken: set[int] = set()
    while index < len(bars):
        bar, kinds = bars[index], {sign.kind for sign in bars[index].signs}
        after_endings = index > 0 and bars[index - 1].ending and not bar.ending
        if (bar.opens_repeat or after_endings) and index != opened:
            opened, turn = index, 1
        if bar.ending and not _is_played(bars, index, turn, has_jumped):
            index += 1
            continue
        order.append(index)
        if len(order) > MAX_PLAYED_BARS:
            raise NotationError(f"with its repeats it has more than {MAX_PLAYED_BARS} bars")
        times = max(bar.times, max(bar.ending.passes, default=0) + 1 if bar.ending else 0)
        coda = _bar_with(bars, "coda", index + 1) if has_jumped else None
        if bar.times and turn < times and not has_jumped:
            index, turn = opened, turn + 1
        elif kinds & {"da capo", "dal segno"} and index not in jumps_taken:
            jumps_taken.add(index)
            segno = _bar_with(bars[: index + 1], "segno", 0) if "dal segno" in kinds else 0
            index = opened = segno or 0
            turn, has_jumped = 1, True
        elif has_jumped and "fine" in kinds:
            # What follows the jump, if anything does, is the next movement.
            index, has_jumped = max(max(jumps_taken), index) + 1, False
            opened, turn = index, 1
        elif coda is not None and kinds & {"to coda", "coda"}:
            index, opened, turn, has_jumped = coda, coda, 1, False
        else:
            has_jumped = has_jumped and index not in jumps_taken
            if bar.times and not bar.ending:
                opened, turn = index + 1, 1
            index += 1
    return order


Shapes = dict[int, tuple[Bar, float, tuple[list[tuple[float, float]], float]]]
"""By a bar's place: the bar, the pace that it met, and what was worked out from those."""


def tempo_map(score: Score, known: Shapes | None = None) -> list[Visit]:
    """A bar has the tempo that is in force where it is written, however it is reached."""
    pace, shapes, known = USUAL_PACE, [], {} if known is None else known
    for index, bar in enumerate(score.bars):
        found = known.get(index)
        if not (found and found[0] is bar and found[1] == pace):
            found = known[index] = bar, pace, _shape(bar, pace)
        shape, pace = found[2]
        shapes.append(shape)
    visits, clock = [], 0.0
    for index in unfolded(score.bars) or [0]:
        visits.append(Visit(index, tuple([(at, clock + after) for at, after in shapes[index]])))
        clock = visits[-1].end
    return visits


def written_time(score: Score, visits: list[Visit]) -> WrittenTime:
    """For the musical map. `visits` are from `tempo_map`, and the meters are the top part's."""
    bars, meter = [], None
    for bar in score.bars:
        for change in bar.cells[0].changes:
            if isinstance(change.to, settings.Meter):
                unit = max((value for _, value in change.to.terms), default=0)
                meter = Meter(int(change.to.length * unit), unit) if unit else None
        marks = tuple(sign.text for sign in bar.signs if sign.kind == "rehearsal" and sign.text)
        bars.append(WrittenBar(bar.id, bar.label, meter, marks))
    return WrittenTime(visits[-1].end, bars, visits)


def has_same_times(one: Score, other: Score) -> bool:
    """Whether the tempo map of one serves the other. Quick, if they share most of their bars."""
    return len(one.bars) == len(other.bars) and all(
        a is b
        or (replace(a, cells=()) == replace(b, cells=()) and _shape(a, 60.0) == _shape(b, 60.0))
        for a, b in zip(one.bars, other.bars, strict=True)
    )


def _shape(bar: Bar, pace: float) -> tuple[list[tuple[float, float]], float]:
    paces = {min(sign.offset, bar.length): sign.pace for sign in bar.signs if sign.pace}
    held = [
        (figure.offset, figure.offset + figure.duration)
        for cell in bar.cells
        for figure in cell.figures
        if figure.markers and any(marker.name.endswith("fermata") for marker in figure.markers)
    ]
    if not paces and not held:
        length = float(bar.length)
        return [(0.0, 0.0), (length, 240 * length / pace)], pace
    edges = {Fraction(0), bar.length, *paces, *(edge for span in held for edge in span)}
    keys, last = [(0.0, 0.0)], Fraction(0)
    for edge in sorted(each for each in edges if each <= bar.length):
        if float(edge) > keys[-1][0]:
            stretch = FERMATA_STRETCH if any(start <= last < end for start, end in held) else 1
            keys.append((float(edge), keys[-1][1] + 240 * float(edge - last) * stretch / pace))
        pace, last = paces.get(edge, pace), edge
    return keys, pace


def _is_played(bars: tuple[Bar, ...], index: int, turn: int, has_jumped: bool) -> bool:
    ending, last = bars[index].ending, index
    while last + 1 < len(bars) and (after := bars[last + 1].ending) and not after.is_first:
        last += 1
    goes_back = bars[last].times > 0 and any(bar.ending for bar in bars[last + 1 : last + 2])
    if has_jumped or not (ending and ending.passes):
        return not goes_back or (not has_jumped and turn == 1)
    # An ending that does not lead back is the way out, even if its number is wrong.
    is_way_out = not bars[last].times and not any(b.ending for b in bars[last + 1 : last + 2])
    return turn in ending.passes or (is_way_out and max(ending.passes) > 1)


def _bar_with(bars: tuple[Bar, ...], kind: str, start: int) -> int | None:
    found = (n for n in range(start, len(bars)) if any(s.kind == kind for s in bars[n].signs))
    return next(found, None)
