"""The marks of one chord: heads, ledger lines, and a stem that has no beam."""

from msgspec.structs import replace

from scoresync.engrave.bar.chord import Chord, Tone
from scoresync.engrave.bar.pitches import fret_of
from scoresync.engrave.marks import Mark, Words, moved, polyline, symbol, words
from scoresync.engrave.signatures import Staff
from scoresync.engrave.style import Parameters
from scoresync.scene import smufl

NOTE_NAMES = ("8th", "16th", "32nd", "64th", "128th", "256th", "512th", "1024th")
_FRET_SIZE, _LETTER_SIZE = 1.75, 1.45


def head_width(tone: Tone, chord: Chord) -> float:
    if tone.glyph == "text":
        return _lettering(tone, chord).right
    return smufl.metrics(tone.glyph).right * chord.scale


def head_marks(tone: Tone, chord: Chord) -> list[Mark]:
    head, x, scale = tone.head, chord.x + tone.x, chord.scale
    if not head.is_visible:
        return []
    if tone.glyph == "text":
        text = _lettering(tone, chord)
        marks = [moved(replace(text, figure=chord.figure.id), x, tone.y + 0.33 * text.size)]
    else:
        marks = [symbol("notehead", head.id, tone.glyph, x, tone.y, scale, chord.figure.id)]
    if head.in_parentheses:
        for side, at in (("Left", x - 0.5 * scale), ("Right", x + tone.width + 0.2 * scale)):
            marks.append(
                symbol("parenthesis", head.id, f"noteheadParenthesis{side}", at, tone.y, scale)
            )
    return marks


def ledger_lines(chord: Chord, tones: list[Tone], staff: Staff, sizes: Parameters) -> list[Mark]:
    """For those of its tones that are on this staff."""
    marks, half, overhang = [], sizes.ledger_line / 2, sizes.ledger_overhang * chord.scale
    first = (staff.lines if staff.lines > 1 else 3 if staff.lines else 99) + 1
    for sign, furthest in ((1, tones[-1].height), (-1, -tones[0].height)):
        for height in range(first, furthest + 1, 2):
            beyond = [tone for tone in tones if sign * tone.height >= height]
            left = chord.x + min([tone.x for tone in beyond]) - overhang
            right = chord.x + max([tone.x + tone.width for tone in beyond]) + overhang
            y = -sign * height / 2
            marks.append(Mark("ledger", chord.figure.id, left, y - half, right, y + half))
    return marks


def tip_of(chord: Chord) -> float:
    """Of its stem by itself, on the staff of the head at that end."""
    if chord.stem == "up":
        return chord.tones[-1].y - chord.stem_length
    return chord.tones[0].y + chord.stem_length


def stem_marks(chord: Chord, x: float, start: float, tip: float, sizes: Parameters) -> list[Mark]:
    """`x` is the stem's centre. With flags, a grace note's slash and a tremolo's strokes."""
    name, half, scale, is_up = chord.figure.id, sizes.stem / 2, chord.scale, chord.stem == "up"
    top, bottom = (tip, start) if tip < start else (start, tip)
    marks = [Mark("stem", name, x - half, top, x + half, bottom, name, chord.stem)]
    inward = scale if is_up else -scale
    if chord.flags and not chord.beams:
        glyph = f"flag{NOTE_NAMES[chord.flags - 1]}{chord.stem.title()}"
        flag = symbol("flag", name, glyph, x - half, tip, scale, name)
        if chord.flags > 2:  # the extra flags grow outwards, and the stem with them
            top, bottom = (flag.top + 0.1, bottom) if is_up else (top, flag.bottom - 0.1)
            marks[0] = replace(marks[0], top=top, bottom=bottom)
        marks.append(flag)
        if chord.figure.grace == "slashed":
            ends = (x - 0.65 * scale, tip + 2.3 * inward), (x + 1.3 * scale, tip + 0.7 * inward)
            marks.append(polyline("slash", name, sizes.stem, *ends))
    if chord.figure.tremolo > 0:
        room = 0.75 * (chord.beams or chord.flags) + 0.375 * min(chord.figure.tremolo, 5) + 0.45
        marks.append(tremolo_mark(chord, x, tip + room * inward))
    return marks


def tremolo_mark(chord: Chord, x: float, y: float) -> Mark:
    name = chord.figure.id
    return symbol(
        "tremolo", name, f"tremolo{min(chord.figure.tremolo, 5)}", x, y, chord.scale, name
    )


def _lettering(tone: Tone, chord: Chord) -> Words:
    is_fret = chord.staff.is_tablature
    text = fret_of(tone.head, chord.staff.lines)[1] if is_fret else tone.head.pitch.letter
    size = (_FRET_SIZE if is_fret else _LETTER_SIZE) * chord.scale
    return words("notehead", tone.head.id, text, size, bold=True)
