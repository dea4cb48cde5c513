"""What each part plays, without what programs write differently: ids, voices, spelling, layout."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from scoresync.notation.model import Cell, Score
from scoresync.notation.settings import Transposition

Note = tuple[int, int, int]
"""Its start in the bar and its length, in ticks, and the pitch that sounds, in quarter tones."""
Notes = tuple[Note, ...]

_TICKS = 384  # in a whole note: coarse enough to hide how programs round tuplets


class Line(NamedTuple):
    """One part, bar by bar."""

    bars: list[Notes]
    transpositions: list[Transposition]


def ticks(time: Fraction) -> int:
    return (2 * _TICKS * time.numerator // time.denominator + 1) // 2


def transpositions_of(score: Score, part: int) -> list[Transposition]:
    now, found = Transposition(), []
    for bar in score.bars:
        for change in bar.cells[part].changes:
            now = change.to if isinstance(change.to, Transposition) else now
        found.append(now)
    return found


def lines_of(score: Score) -> list[Line]:
    lines = []
    for part in range(len(score.parts)):
        transpositions = transpositions_of(score, part)
        cells = zip((bar.cells[part] for bar in score.bars), transpositions, strict=True)
        lines.append(Line([notes_of(cell, 2 * by.semitones) for cell, by in cells], transpositions))
    return lines


def notes_of(cell: Cell, shift: int) -> Notes:
    """Cues are left out, since a part has them and the full score does not."""
    notes = {
        (ticks(figure.offset), ticks(figure.duration), round(2 * head.pitch.midi) + shift)
        for figure in cell.figures
        if not (figure.grace or figure.is_cue)
        for head in figure.heads
    }
    return tuple(sorted(notes))


def top_notes(notes: Notes) -> Iterator[Note]:
    """The highest of those that start together."""
    tops: dict[int, Note] = {}
    for note in notes:
        if note[0] not in tops or note[2] > tops[note[0]][2]:
            tops[note[0]] = note
    return iter(tops.values())


def melody(line: Line) -> list[Note]:
    return [note for notes in line.bars for note in top_notes(notes)]


def shifted(notes: Notes, shift: int) -> Notes:
    return tuple((at, length, pitch + shift) for at, length, pitch in notes) if shift else notes
