"""Figures to chords: each head's height on its staff, and the accidental that it needs."""

from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

from scoresync.engrave.bar.chord import Chord, Tone
from scoresync.engrave.signatures import Staff, staff_of
from scoresync.engrave.style import Parameters
from scoresync.notation.model import Cell, Figure, Head
from scoresync.notation.settings import Key
from scoresync.notation.vocabulary import accidental_for

_rank = attrgetter("rank")
_GUITAR = (64, 59, 55, 50, 45, 40, 35, 30)
_BASS = (43, 38, 33, 28)


class Ottava(NamedTuple):
    staff: int
    start: float
    end: float
    octaves: int


class Context(NamedTuple):
    """All that a cell's looks depend on, besides itself."""

    staves: tuple[Staff, ...]
    length: Fraction
    upbeat: Fraction
    """How far into its meter a bar starts that lacks its first beats."""
    ottavas: tuple[Ottava, ...] = ()


def time_of(offset: Fraction) -> float:
    return offset.numerator / offset.denominator


def chords_of(cell: Cell, context: Context, sizes: Parameters) -> list[Chord]:
    staves, chords = list(context.staves), []
    changes = [change for change in reversed(cell.changes) if change.offset]
    altered: dict[tuple[int, int], float] = {}
    keys = [dict(staff.setting.key.signs()) for staff in staves]
    for figure in cell.figures:
        while changes and changes[-1].offset <= figure.offset:
            change = changes.pop()
            staves[change.staff] = staff_of(staves[change.staff].setting.changed(change.to))
            if isinstance(change.to, Key):
                keys[change.staff], altered = dict(change.to.signs()), {}
        if not figure.is_visible:
            continue
        time, value, tones = time_of(figure.offset), time_of(figure.value), []
        for head in figure.heads:
            staff, (step, alter) = staves[head.staff], head.pitch
            if staff.is_tablature:
                tones.append(_on_string(head, staff))
                continue
            height = step - staff.middle
            for ottava in context.ottavas:
                if ottava.staff == head.staff and ottava.start <= time < ottava.end:
                    height -= 7 * ottava.octaves
            if staff.lines == 1 and not head.is_pitched and height <= -3:
                height += 4  # programs disagree on whether the one line is the bottom or the middle
            tone, place = Tone(head, head.staff, height, height * -0.5), (head.staff, step)
            expected = altered.get(place, keys[head.staff].get(step % 7, 0.0))
            if head.accidental:
                tone.accidental = "" if head.accidental == "none" else head.accidental
                altered[place] = alter
            elif alter != expected and head.is_pitched and not head.is_tied:
                tone.accidental, altered[place] = accidental_for(alter), alter
            tones.append(tone)
        chords.append(_chord(figure, time, value, staves[figure.staff], tones, sizes))
    return chords


def fret_of(head: Head, lines: int) -> tuple[int, str]:
    """Its string and fret. Where the file gives none, the lowest fret in the usual tuning."""
    if head.string and head.fret:
        return head.string, head.fret
    tuning, midi = (_BASS if lines == 4 else _GUITAR)[: max(lines, 1)], round(head.pitch.midi)
    playable = (n for n, open_string in enumerate(tuning, 1) if open_string <= midi)
    string = min(head.string or next(playable, len(tuning)), len(tuning))
    return string, head.fret or str(max(midi - tuning[string - 1], 0))


def _on_string(head: Head, staff: Staff) -> Tone:
    height = staff.lines + 1 - 2 * fret_of(head, staff.lines)[0]
    return Tone(head, head.staff, height, -height * staff.gap / 2)


def _chord(
    figure: Figure, time: float, value: float, staff: Staff, tones: list[Tone], sizes: Parameters
) -> Chord:
    scale = sizes.grace_scale if figure.grace else sizes.cue_scale if figure.is_cue else 1.0
    flags = max(figure.value.denominator.bit_length() - 3, 0)
    chord = Chord(figure, time, time + time_of(figure.duration), value, flags, scale, staff, tones)
    if len(tones) > 1:
        tones.sort(key=_rank)
        chord.is_cross_staff = tones[0].staff != tones[-1].staff
    return chord
