"""All that stands at one time on one staff, with its accidentals stacked and its dots in line."""

from msgspec import Struct

from scoresync.engrave.bar.chord import Chord, Tone
from scoresync.engrave.bar.heads import head_marks, ledger_lines, stem_marks, tip_of, tremolo_mark
from scoresync.engrave.bar.voices import separate
from scoresync.engrave.marks import Mark, Symbol, box_of, moved, polyline, shape, symbol
from scoresync.engrave.signatures import Staff
from scoresync.engrave.style import Parameters
from scoresync.scene import outlines, smufl

_ACCIDENTAL_GAP, _STACK_GAP = 0.2, 0.14
_DOT_GAP, _DOT_STEP = 0.4, 0.62
_BRACKETS = {"round": "accidentalParens", "square": "accidentalBracket"}
_IN_THE_WAY = ("notehead", "ledger", "stem", "rest", "parenthesis", "accidental")


class Cluster(Struct, gc=False):
    time: float
    staff: int
    marks: list[Mark]
    left: float = 0.0
    right: float = 0.0
    jutting: tuple[Mark, ...] = ()
    """Those marks that reach beyond the staff."""


def column_marks(
    chords: list[Chord], staves: tuple[Staff, ...], sizes: Parameters
) -> dict[int, list[Mark]]:
    """For chords that start together, by staff."""
    if len(chords) > 1 and len(notes := [chord for chord in chords if chord.tones]) > 1:
        separate(notes)
    marks: dict[int, list[Mark]] = {}
    has_accidentals = has_extras = False
    for chord in chords:
        figure, tones = chord.figure, chord.tones
        has_extras = has_extras or figure.dots > 0 or figure.arpeggio != ""
        chord.right = chord.x + chord.width
        if chord.rest:
            marks.setdefault(figure.staff, []).extend(rest_marks(chord, sizes))
            continue
        for tone in tones:
            marks.setdefault(tone.staff, []).extend(head_marks(tone, chord))
            has_accidentals = has_accidentals or tone.accidental != ""
        for number in {tone.staff for tone in tones} if chord.is_cross_staff else (tones[0].staff,):
            own = [t for t in tones if t.staff == number] if chord.is_cross_staff else tones
            staff = staves[number] if chord.is_cross_staff else chord.staff
            if own[-1].height > staff.lines or own[0].height < -staff.lines:
                marks[number] += (
                    [] if staff.is_tablature else ledger_lines(chord, own, staff, sizes)
                )
        if chord.stem_length and not (chord.beams or chord.is_cross_staff):
            x = chord.x + chord.stem_x
            marks[tones[0].staff] += stem_marks(chord, x, chord.stem_start, tip_of(chord), sizes)
        elif figure.tremolo > 0 and not chord.stem_length:
            y = chord.top - 1.3 if chord.stem == "up" else chord.bottom + 1.3
            marks[tones[0].staff].append(tremolo_mark(chord, chord.x + chord.width / 2, y))
    for number, own_marks in marks.items() if has_accidentals or has_extras else ():
        _add_dots(chords, number, own_marks)
        _add_accidentals(chords, number, own_marks)
        _add_arpeggio(chords, number, own_marks, sizes)
    return marks


def rest_marks(chord: Chord, sizes: Parameters) -> list[Mark]:
    """One that hangs from a line or sits on it needs a line of its own outside the staff."""
    rest, half = chord.rest, sizes.ledger_line / 2
    assert isinstance(rest, Symbol)
    if rest.glyph not in ("restWhole", "restHalf") or abs(rest.y) <= chord.staff.reach:
        return [rest]
    left, right = rest.left - sizes.ledger_overhang, rest.right + sizes.ledger_overhang
    return [rest, Mark("ledger", rest.id, left, rest.y - half, right, rest.y + half)]


def _add_dots(chords: list[Chord], staff: int, marks: list[Mark]) -> None:
    dotted = [chord for chord in chords if chord.figure.dots and not chord.figure.fills_bar]
    if not dotted:
        return
    edge = max((m.right for m in marks if m.kind in ("notehead", "rest", "parenthesis")), default=0)
    taken: set[float] = set()
    for chord in sorted(dotted, key=lambda chord: chord.layer == "lower"):
        ys, name, scale = _dot_heights(chord, staff, taken), chord.figure.id, chord.scale
        flags = (
            m.right - 0.2
            for m in marks
            if m.kind == "flag" and ys and m.top < max(ys) and min(ys) < m.bottom
        )
        x = max(edge, *flags, 0) + _DOT_GAP * scale
        for y in ys:
            xs = (x + n * _DOT_STEP * scale for n in range(chord.figure.dots))
            marks += [symbol("dot", name, "augmentationDot", at, y, scale, name) for at in xs]
            chord.right = marks[-1].right


def _dot_heights(chord: Chord, staff: int, taken: set[float]) -> list[float]:
    """Each in a space of its own: for a head on a line the one above, or below in a lower voice."""
    if isinstance(chord.rest, Symbol):
        is_here = chord.figure.staff == staff
        return [chord.rest.y + (0.5 if chord.rest.glyph == "restWhole" else -0.5)] * is_here
    ys, way = [], 0.5 if chord.layer == "lower" and chord.stem == "down" else -0.5
    for tone in reversed(chord.tones) if way < 0 else chord.tones:
        is_on_line = (tone.height + chord.staff.lines) % 2 == 1
        choices = (way, -way, 3 * -way) if is_on_line else (0.0, 2 * -way)
        free = [tone.y + dy for dy in choices if tone.y + dy not in taken]
        if (
            tone.staff == staff
            and free
            and (len(chord.tones) > 1 or is_on_line or free[0] == tone.y)
        ):
            ys.append(free[0])
            taken.add(free[0])
    return ys


def _add_accidentals(chords: list[Chord], staff: int, marks: list[Mark]) -> None:
    """From the outside in, each as far right as it can go."""
    wanted = {
        (tone.y, tone.accidental): (tone, chord)
        for chord in chords
        for tone in chord.tones
        if tone.accidental and tone.staff == staff and tone.head.is_visible
    }
    if not wanted:
        return
    waiting = [wanted[key] for key in sorted(wanted)]
    obstacles = [mark for mark in marks if mark.kind in _IN_THE_WAY]
    heads = len(obstacles)
    for turn in range(len(waiting)):
        tone, chord = waiting.pop(-(turn % 2))
        sign = _accidental(tone, chord)
        _, top, width, bottom = box_of(sign)
        level = [
            (n, m) for n, m in enumerate(obstacles) if m.top < bottom + 0.1 and top - 0.1 < m.bottom
        ]
        edges = (m.left + 0.1 * (m.kind == "ledger") for n, m in level if n < heads)
        right = min(0.0, *edges, chord.x) - _ACCIDENTAL_GAP * chord.scale
        for other in sorted((m for n, m in level if n >= heads), key=lambda mark: -mark.right):
            if other.left - _STACK_GAP < right and right - width < other.right + _STACK_GAP:
                right = other.left - _STACK_GAP
        placed = [moved(mark, right - width) for mark in sign]
        obstacles += placed
        marks += placed
        chord.accidentals += tuple(placed)


def _accidental(tone: Tone, chord: Chord) -> list[Mark]:
    pair = _BRACKETS.get(tone.head.accidental_brackets)
    glyphs = (f"{pair}Left", tone.accidental, f"{pair}Right") if pair else (tone.accidental,)
    marks: list[Mark] = []
    for glyph in glyphs:
        kind = "accidental" if glyph == tone.accidental else "parenthesis"
        x = (marks[-1].right + 0.05 if marks else 0) - smufl.metrics(glyph).left * chord.scale
        marks.append(symbol(kind, tone.head.id, glyph, x, tone.y, chord.scale, chord.figure.id))
    return marks


def _add_arpeggio(chords: list[Chord], staff: int, marks: list[Mark], sizes: Parameters) -> None:
    rolled = [chord for chord in chords if chord.figure.arpeggio]
    ys = [tone.y for chord in rolled for tone in chord.tones if tone.staff == staff]
    if not ys or not marks:
        return
    name, kind = rolled[0].figure.id, rolled[0].figure.arpeggio
    x, top, bottom = box_of(marks)[0] - 0.45, min(ys) - 0.7, max(ys) + 0.7
    if kind == "bracket":
        corners = (x + 0.3, top), (x - 0.2, top), (x - 0.2, bottom), (x + 0.3, bottom)
        marks.append(polyline("arpeggio", name, sizes.thin_line, *corners))
        return
    step, count = smufl.metrics("wiggleArpeggiatoUp").advance, max(round(bottom - top), 2)
    way, start = (1, top) if kind == "down" else (-1, bottom)
    outline: outlines.Outline = ()
    for n in range(count):
        glyph = "wiggleArpeggiatoUp" + "Arrow" * (n == count - 1 and kind != "plain")
        turned = (0, 4 * way, -4 * way, 0, x - 0.48 * (way > 0), start + way * n * step)
        outline += outlines.transformed(smufl.symbol(glyph).outline, turned)
    marks.append(shape("arpeggio", name, outline))
